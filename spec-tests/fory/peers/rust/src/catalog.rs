//! The catalog's values. README.md describes them.

use std::any::Any;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fory::{BFloat16, Date, Decimal, Duration, Float16, RcWeak, Timestamp};
use num_bigint::BigInt;

use crate::schema::*;
use fory_peer::{Cases, Value};

const P: Point = Point { x: 1, y: -2 };
const Q: Point = Point { x: 3, y: 4 };

pub fn cases() -> Cases {
    let mut cases = Cases::default();
    for group in [scalars, arrays, containers, structs, dynamic, user_types, graphs] {
        group(&mut cases);
    }
    for name in ["out_of_band", "out_of_band_array"] {
        cases.unsupported(name, "the crate has no out-of-band buffers");
    }
    cases
}

fn s(text: &str) -> String {
    text.into()
}

fn words(texts: &[&str]) -> Vec<String> {
    texts.iter().copied().map(s).collect()
}

fn map<V, const N: usize>(entries: [(&str, V); N]) -> BTreeMap<String, V> {
    entries.into_iter().map(|(key, value)| (s(key), value)).collect()
}

fn decimal((unscaled, scale): (i128, i32)) -> Decimal {
    Decimal::new(BigInt::from(unscaled), scale)
}

fn scalars(c: &mut Cases) {
    c.add("null", None::<String>);
    c.add("bool", true);
    c.add("int8", i8::MIN);
    c.add("int16", i16::MIN);
    c.add("int32", i32::MIN);
    c.add("int64", i64::MIN);
    c.add("uint8", u8::MAX);
    c.add("uint16", u16::MAX);
    c.add("uint32", u32::MAX);
    c.add("uint64", u64::MAX);
    c.add("float16", Float16::from_f32(1.5));
    c.add("bfloat16", BFloat16::from_f32(1.5));
    c.add("float32", 1.5f32);
    c.add("float64", -0.1f64);
    c.add("halves", Halves::new(Float16::from_f32(1.5), BFloat16::from_f32(-2.0)));
    c.add("string", s("hello"));
    c.add("strings", words(&["", "hello", "café", "中文", "a😀", &"a".repeat(4096)]));
    c.add("texts", Texts::new(s(""), s("hello"), s("café"), s("中文"), s("a😀")));

    let (day, span) = (Date::from_epoch_days(-1), Duration::from_millis(-1500));
    let instant = Timestamp::from_epoch_millis(1_700_000_000_250);
    c.add("date", day);
    c.add("timestamp", instant);
    c.add("duration", span);
    c.add("times", Times::new(day, instant, span));
    let big = 12345678901234567890123456789012;
    let decimals = [(0, 0), (-12345, 3), (5, -3), (big, 2), (i64::MIN.into(), 0)];
    c.add("decimals", decimals.map(decimal).to_vec());
    c.add("binary", vec![0u8, 1, 255]);
    c.add("receipt", Receipt::new(decimal((-12345, 3)), vec![0, 1, 255]));
}

fn arrays(c: &mut Cases) {
    macro_rules! roots_and_fields {
        ($($name:literal: $items:expr,)*) => {
            $(c.add(concat!("array_", $name), $items.to_vec());)*
            c.add("arrays", Arrays::new($($items.to_vec()),*));
        };
    }
    roots_and_fields! {
        "bool": [true, false],
        "int8": [1i8, -2], "int16": [1i16, -2], "int32": [1i32, -2], "int64": [1i64, -2],
        "uint8": [1u8, 200], "uint16": [1u16, 200], "uint32": [1u32, 200], "uint64": [1u64, 200],
        "float16": [1.5, -2.0].map(Float16::from_f32),
        "bfloat16": [1.5, -2.0].map(BFloat16::from_f32),
        "float32": [1.5f32, -2.0], "float64": [1.5f64, -2.0],
    }
    c.unsupported("array_uint8", "outside a field, a `Vec<u8>` is binary");
}

fn containers(c: &mut Cases) {
    let squares: BTreeMap<i64, i64> = (0..300).map(|i| (i, i * i)).collect();
    c.add("list_empty", words(&[]));
    c.add("list_nulls", vec![Some(s("a")), None]);
    c.add("list_nested", vec![words(&["a"]), vec![], words(&["b", "c"])]);
    c.add("list_long", (0..300).map(|i| i.to_string()).collect::<Vec<_>>());
    c.add("list_struct_nulls", vec![Some(P), None]);
    c.add("set_empty", BTreeSet::<i64>::new());
    c.add("set", BTreeSet::from([1i64, 2, 3]));
    c.add("map_empty", map::<String, 0>([]));
    c.add("map_null_value", map([("a", None), ("b", Some(s("x")))]));
    c.add("map_null_key", BTreeMap::from([(None, s("x")), (Some(s("b")), s("y"))]));
    c.add("map_null_both", BTreeMap::from([(None::<String>, None::<String>)]));
    c.add("map_struct_null_key", BTreeMap::from([(None::<String>, P)]));
    c.add("map_nested", map([("a", map([("b", words(&["c"]))]))]));
    c.add("map_long", squares.clone());

    let lists = || Lists::new(vec![], vec![1, -2], words(&["a", "b"]), [s("c")].into());
    c.add("lists", lists());
    c.add("tracked_lists", lists()).tracked = true;
    c.add("maps", Maps::new(map([]), map([("a", 1)]), squares));
    c.add("nested", Nested::new(vec![words(&["a"]), vec![]], map([("k", words(&["b"]))])));
    c.add("list_holes", ListHoles::new(vec![Some(s("a")), None]));
    let values = map([("a", None), ("b", Some(s("y")))]);
    c.add("map_holes", MapHoles::new([(None, s("x"))].into(), values));
    let values = map([("a", None), ("b", Some(P))]);
    c.add("struct_holes", StructHoles::new(Some(P), vec![Some(Q), None], values));
}

#[rustfmt::skip]
fn structs(c: &mut Cases) {
    c.add("numbers_low", Numbers::new(false, i8::MIN, i16::MIN, i32::MIN, i32::MIN,
        i64::MIN, i64::MIN, i64::MIN, 0, 0, 0, 0, 0, 0, 0, -0.0, f64::NEG_INFINITY));
    c.add("numbers_high", Numbers::new(true, i8::MAX, i16::MAX, i32::MAX, i32::MAX,
        i64::MAX, i64::MAX, i64::MAX, u8::MAX, u16::MAX, u32::MAX, u32::MAX,
        u64::MAX, u64::MAX, u64::MAX, 1.5, 1e300));
    c.add("numbers_small", Numbers::new(true, -1, -2, -3, -4, -5, -6, -7,
        8, 9, 10, 11, 12, 13, 14, 0.5, 0.25));
    c.add("empty", Empty::new());
    c.add("nullable_set",
        Optionals::new(Some(7), Some(s("a")), Some(Color::Blue), Some(words(&["b"]))));
    c.add("nullable_unset", Optionals::new(None, None, None, None));
    c.add("tagged", Tagged::new(s("a"), 7, s("b"), s("c")));
    c.add("snake", Snake::new(s("a"), 7));
    c.add("camel", Camel::new(s("a"), 7));
    c.add("acronym", Acronym::new(s("a")));
    c.add("many", Many::new(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19,
        20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32));
    let fixed = FixedPoint { x: 1, y: -2 };
    c.by_id_and_name("fixed", || fixed);
    c.by_id_and_name("fixed_fields", || FixedHolder::new(fixed, vec![FixedPoint { x: 3, y: 4 }]));
    c.add("form_choices", Choices::new(s("HIGH"), 3));
    c.add("form_big", Big::new(decimal((-1 << 100, 0))));
    c.add("form_tuple", Couple::new((1, s("a"))));
    c.add("evolve_fields", Person::new(7, s("a"), words(&["b"]), P))
        .evolves_to(NewPerson::new(7, s("a"), None, 0));
    c.add("evolve_scalars", Reading::new(7, 1.5, s("42"))).evolves_to(NewReading::new(7, 1.5, 42));
}

fn dynamic(c: &mut Cases) {
    fn any(value: impl Any) -> Box<dyn Any> {
        Box::new(value)
    }
    fn show(value: &dyn Any) -> String {
        let (int, flag) = (value.downcast_ref::<i64>(), value.downcast_ref::<bool>());
        let (text, point) = (value.downcast_ref::<String>(), value.downcast_ref::<Point>());
        format!("{:?}", (int, flag, text, point))
    }
    let field = |holder: &Dynamic| show(&*holder.value);
    c.described("any_int", Dynamic::new(any(7i64)), field);
    c.described("any_string", Dynamic::new(any(s("a"))), field);
    c.unsupported("any_null", "a `Box<dyn Any>` cannot be null");
    c.described("any_struct", Dynamic::new(any(P)), field);
    c.described("any_struct_named", Dynamic::new(any(P)), field).namespace = Some("demo");
    c.described("list_mixed", vec![any(1i64), any(s("a")), any(true)], |items| {
        items.iter().map(|item| show(&**item)).collect()
    });
    c.described("map_mixed", map([("a", any(1i64)), ("b", any(s("x")))]), |entries| {
        entries.iter().map(|(key, value)| key.clone() + &show(&**value)).collect()
    });
}

fn user_types(c: &mut Cases) {
    kind(c, "struct", [P, Q], (StructField::new, StructList::new, StructMap::new));
    kind(c, "enum", [Color::Blue, Color::Red], (EnumField::new, EnumList::new, EnumMap::new));
    let shapes = [Shape::Label(s("a")), Shape::Size(7)];
    kind(c, "union", shapes, (UnionField::new, UnionList::new, UnionMap::new));
    kind(c, "ext", [Blob(b"ab".into()), Blob(vec![])], (ExtField::new, ExtList::new, ExtMap::new));
    c.by_id_and_name("union_of_struct", || Shape::Spot(P));
    c.add("enum_set", BTreeSet::from([Color::Blue]));
    c.add("enum_keys", BTreeMap::from([(Color::Blue, s("a"))]));
    c.add("long_name_positive", P).namespace = Some("org.example.interop.catalog.alpha");
    c.add("long_name_negative", P).namespace = Some("org.example.interop.catalog.gamma");
}

fn kind<T: Value + Clone, F: Value, L: Value, M: Value>(
    c: &mut Cases,
    kind: &str,
    items: [T; 2],
    holders: (impl Fn(T) -> F, impl Fn(Vec<T>) -> L, impl Fn(BTreeMap<String, T>) -> M),
) {
    let entries = || map([("a", items[0].clone()), ("b", items[1].clone())]);
    c.by_id_and_name(kind, || items[0].clone());
    c.by_id_and_name(&format!("{kind}_list"), || items.to_vec());
    c.by_id_and_name(&format!("{kind}_map"), entries);
    c.by_id_and_name(&format!("{kind}_field"), || holders.0(items[0].clone()));
    c.by_id_and_name(&format!("{kind}_list_field"), || holders.1(items.to_vec()));
    c.by_id_and_name(&format!("{kind}_map_field"), || holders.2(entries()));
}

fn graphs(c: &mut Cases) {
    let (p, q) = (Rc::new(P), Rc::new(Q));
    let points = vec![p.clone(), q.clone(), p.clone()];
    c.add("tracked_int", 7i64).tracked = true;
    c.add("tracked_struct_list", StructList::new(vec![P, Q])).tracked = true;
    c.add("tracked_marked", Marked::new(words(&["a"]).into(), p.clone())).tracked = true;
    c.add("tracked_text", Label::new(s("a").into())).tracked = true;
    c.add("untracked_fields", Pair::new(Some(p.clone()), None));
    c.described("shared_list", points.clone(), |list| sharing(list, list)).tracked = true;
    c.described("shared_fields", Pair::new(Some(p.clone()), Some(p)), |pair| {
        sharing(pair, pair.left.iter().chain(&pair.right))
    })
    .tracked = true;
    c.described("shared_elements", Group::new(points, map([("a", q)])), |group| {
        sharing(group, group.items.iter().chain(group.values.values()))
    })
    .tracked = true;

    let node = |label, parent| Rc::new(RefCell::new(Node::new(s(label), vec![], parent)));
    let tree = node("root", RcWeak::new());
    tree.borrow_mut().children = ["a", "b"].map(|label| node(label, RcWeak::from(&tree))).into();
    c.described("cycle_tree", tree, |root| family(root, root)).tracked = true;
    c.unsupported("cycle_list", "a cycle needs a weak pointer, declared in a struct");
}

/// Describes a value, and for each of its points the first place that holds the same one.
fn sharing<'a>(value: &impl Value, points: impl IntoIterator<Item = &'a Rc<Point>>) -> String {
    let points: Vec<_> = points.into_iter().collect();
    let firsts = points.iter().map(|a| points.iter().position(|b| Rc::ptr_eq(a, b)));
    format!("{value:?} {:?}", firsts.collect::<Vec<_>>())
}

fn family(node: &Rc<RefCell<Node>>, root: &Rc<RefCell<Node>>) -> String {
    let node = node.borrow();
    let parent_is_root = node.parent.upgrade().map(|parent| Rc::ptr_eq(&parent, root));
    let children: Vec<_> = node.children.iter().map(|child| family(child, root)).collect();
    format!("{} {parent_is_root:?} [{}]", node.label, children.join(", "))
}
