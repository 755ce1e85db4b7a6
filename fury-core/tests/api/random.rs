//! Round trips of seeded random schemas and values, in every mode of both formats.

use std::collections::BTreeMap;
use std::rc::Rc;

use fury_core::records::Channel;
use fury_core::value::*;
use fury_core::{Format, Fury, Identity, Mode};

use crate::support::*;

const CASES: u64 = 400;

/// A linear congruential generator, with what the codec under test can hold.
struct Dice {
    state: u64,
    format: Format,
    /// Whether the mode can describe types that no program declares.
    describes: bool,
    graph: Graph,
    shared: Vec<Shared>,
}

impl Dice {
    fn new(seed: u64, format: Format, mode: Mode) -> Self {
        let describes = mode != Mode::Consistent;
        Self { state: seed, format, describes, graph: Graph::new(), shared: Vec::new() }
    }

    fn below(&mut self, bound: u32) -> u32 {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.state >> 33) as u32 % bound
    }

    /// Of any length in bits.
    fn int(&mut self) -> i64 {
        let shift = self.below(64);
        self.state.rotate_left(17) as i64 >> shift
    }

    fn many<T, C: FromIterator<T>>(&mut self, mut one: impl FnMut(&mut Self) -> T) -> C {
        (0..self.below(5)).map(|_| one(self)).collect()
    }

    fn maybe<T>(&mut self, one: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.below(3) != 0).then(|| one(self))
    }

    fn text(&mut self) -> String {
        self.many(|dice| ['a', 'Z', '\0', 'é', '語', '😀'][dice.below(6) as usize])
    }

    fn identity(&mut self) -> Identity {
        match self.below(6) {
            id @ 0..3 => Identity::Id(id * 1000),
            number => Identity::Name(format!("random.T{number}")),
        }
    }

    fn scalar(&mut self) -> Value {
        let int = self.int();
        match self.below(if self.format == Format::Fury { 17 } else { 13 }) {
            0 => Value::Null,
            1 => (int < 0).into(),
            2 => (int as i8).into(),
            3 => (int as i32).into(),
            4 => int.into(),
            5 => (int as u64).into(),
            6 => f32::from_bits(int as u32).into(),
            7 => f64::from_bits(int as u64).into(),
            8 => self.text().into(),
            9 => Value::Bytes(self.text().into()),
            10 => {
                Decimal { unscaled: i128::from(int).into(), scale: self.below(9) as i32 - 4 }.into()
            }
            11 => Duration::from_nanos(int.into()).into(),
            12 => PackedArray::from_items(&self.many::<_, Vec<_>>(Self::int)).into(),
            13 => (i128::from(int) << 40).into(),
            14 => Uuid((int as u128).to_le_bytes()).into(),
            15 => Value::Utf16(vec![0xd800, 0x61]),
            _ => Value::Tuple(self.many(Self::text)),
        }
    }

    /// Distinct keys of two types.
    fn keys(&mut self) -> impl Iterator<Item = Value> + use<> {
        let (len, texts) = ([0, 1, 2, 5, 5, 130][self.below(6) as usize], self.below(4));
        (0..len).map(move |key| if key % 3 < texts { key.to_string().into() } else { key.into() })
    }

    /// Each record has a schema of its own, though many have one identity.
    fn record(&mut self, levels: u32) -> Record {
        let names = ["a", "name", "x2", "long_field_name", "größe"];
        (0..self.below(6)).fold(Record::new(self.identity()), |record, _| {
            let key = match self.below(8) as usize {
                tag @ 5.. => FieldKey::Tag(1 << tag),
                name => names[name].into(),
            };
            record.with(key, self.value(levels))
        })
    }

    fn value(&mut self, levels: u32) -> Value {
        let Some(below) = levels.checked_sub(1) else { return self.scalar() };
        match self.below(if self.describes { 11 } else { 6 }) {
            0 => self.scalar(),
            1 => self.many(|dice| dice.value(below)),
            2 => Value::Set(self.keys().collect()),
            3 => {
                let keys = self.keys();
                let entry = |(index, key)| (key, self.value(if index < 3 { below } else { 0 }));
                keys.enumerate().map(entry).collect::<Map>().into()
            }
            4 => {
                // What lies inside it may lead back to it.
                let node = self.graph.add();
                self.shared.push(node.clone());
                node.set(self.many::<_, Value>(|dice| dice.value(below))).unwrap();
                node.into()
            }
            5 => {
                let index = self.below(self.shared.len() as u32 + 1) as usize;
                self.shared.get(index).cloned().into()
            }
            6 => EnumCase { identity: self.identity(), case: self.below(200) }.into(),
            7 => UnionCase::new(self.identity(), self.below(200), self.value(below)).into(),
            _ => self.record(below).into(),
        }
    }
}

/// Runs `check` for each seed, in every mode of both formats.
fn for_each_case(builder: fury_core::FuryBuilder, check: impl Fn(&Fury, &mut Channel, Dice)) {
    for format in [Format::Fury, Format::Fory] {
        for mode in [Mode::MetaShare, Mode::KeyValue, Mode::Consistent] {
            if (format, mode) != (Format::Fory, Mode::KeyValue) {
                let fury = builder.clone().format(format).mode(mode).refs(true).build().unwrap();
                let mut channel = Channel::new(&fury);
                (0..CASES)
                    .for_each(|seed| check(&fury, &mut channel, Dice::new(seed, format, mode)));
            }
        }
    }
}

#[test]
fn values_of_random_schemas() {
    for_each_case(Fury::builder(), |fury, channel, mut dice| {
        let value = dice.value(4);
        let bytes = fury.encode(&value).unwrap_or_else(|error| panic!("{error}: {value}"));
        let back: Value = fury.decode(&bytes).unwrap_or_else(|error| panic!("{error}: {value}"));
        assert_eq!(back, value);
        assert_eq!(fury.encode(&back).unwrap().len(), bytes.len(), "{value}");

        let message = channel.encode(&value).unwrap();
        assert_eq!(channel.decode::<Value>(&message).unwrap(), value);
        let end = dice.below(bytes.len() as u32) as usize;
        assert!(fury.decode::<Value>(&bytes[..end]).is_err(), "{value} cut at {end}");
    });
}

#[test]
fn random_values_of_derived_types() {
    data! {
        enum Case { Text(String), Number(i64), Inner(Leaf) }
        struct Leaf { narrow: i16, wide: u64, #[fury(tag = 1)] note: Option<String> }
        struct Tree {
            leaves: Vec<Option<Leaf>>, cases: BTreeMap<String, Case>, children: Vec<Rc<Tree>>,
            rows: Option<Vec<Vec<i64>>>,
        }
    }

    fn leaf(dice: &mut Dice) -> Leaf {
        Leaf { narrow: dice.int() as i16, wide: dice.int() as u64, note: dice.maybe(Dice::text) }
    }

    fn case(dice: &mut Dice) -> Case {
        match dice.below(3) {
            0 => Case::Text(dice.text()),
            1 => Case::Number(dice.int()),
            _ => Case::Inner(leaf(dice)),
        }
    }

    let builder = Fury::builder().register::<Case>(1).register::<Tree>(2);
    for_each_case(builder.register_named::<Leaf>("random.Leaf"), |fury, _, mut dice| {
        let mut trees: Vec<Rc<Tree>> = Vec::new();
        for count in 1..5 {
            let earlier =
                dice.many::<_, Vec<_>>(|dice| trees.get(dice.below(count) as usize).cloned());
            trees.push(Rc::new(Tree {
                leaves: dice.many(|dice| dice.maybe(leaf)),
                cases: dice.many(|dice| (dice.text(), case(dice))),
                children: earlier.into_iter().flatten().collect(),
                rows: dice.maybe(|dice| dice.many(|dice| dice.many(Dice::int))),
            }));
        }
        let back = copy(fury, &trees);
        assert_eq!(back, trees);
        assert!(back.iter().map(Rc::strong_count).eq(trees.iter().map(Rc::strong_count)));
        assert_eq!(
            read_as::<Vec<Rc<Tree>>>(fury, &read_as::<Value>(fury, &trees).unwrap()).unwrap(),
            trees
        );
    });
}
