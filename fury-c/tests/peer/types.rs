//! The types of `rust.h`, and values that the C tests build too.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};

use fury_core::{Encode, Fury, FuryBuilder};

use crate::{Result, evolution, save, setups};

#[derive(Encode)]
#[fury(evolving = false)]
struct Point {
    x: f32,
    y: f32,
}

#[derive(Encode)]
struct Meters(u32);

#[derive(Encode)]
struct Marker {}

#[derive(Encode)]
enum Level {
    #[fury(tag = 9)]
    High,
    #[fury(tag = 3)]
    Low,
}

#[derive(Encode)]
enum Event {
    Idle,
    Moved(Point),
    Pair(Meters, String),
    Named { at: Point, level: Level },
}

#[derive(Encode)]
enum Expr {
    Number(i64),
    Sum(Box<Expr>, Box<Expr>),
}

#[derive(Encode)]
struct Sample {
    flag: bool,
    tiny: i8,
    small: u16,
    #[fury(tag = 1)]
    count: u64,
    delta: i32,
    #[fury(fixed)]
    wide: i64,
    #[fury(sli)]
    id: u64,
    ratio: f64,
    #[fury(rename = "title")]
    name: String,
    data: Vec<u8>,
    digest: [u8; 2],
    #[fury(array)]
    samples: Vec<f64>,
    maybe: Option<i32>,
    nothing: Option<String>,
    at: Point,
    level: Level,
    events: Vec<Event>,
    expr: Expr,
    index: BTreeMap<String, Option<Point>>,
    tags: BTreeSet<i16>,
    grid: Vec<Vec<u32>>,
    pair: (bool, String),
    marker: Marker,
    labels: Vec<Rc<String>>,
    votes: BTreeMap<Rc<String>, bool>,
    number: Rc<i32>,
}

type Link = Rc<RefCell<Node>>;

#[derive(Encode, Default)]
struct Node {
    name: String,
    parent: Weak<RefCell<Node>>,
    next: Option<Link>,
    children: Vec<Link>,
}

#[derive(Encode)]
struct Wide {
    by_number: BTreeMap<u32, Option<String>>,
}

fn register(builder: FuryBuilder) -> FuryBuilder {
    (builder.register::<Point>(1).register::<Marker>(2).register::<Level>(3))
        .register::<Event>(4)
        .register_named::<Expr>("test.Expr")
        .register::<Sample>(5)
        .register_named::<Node>("test.Node")
        .register::<Wide>(6)
}

fn sample(setup: &str) -> Sample {
    let label = Rc::new(String::from("shared"));
    let mut events = vec![
        Event::Idle,
        Event::Moved(Point { x: 3.0, y: 4.0 }),
        Event::Pair(Meters(5), "m".into()),
        Event::Named { at: Point { x: 0.0, y: 1.0 }, level: Level::Low },
    ];
    // The Fory format has no case with named fields.
    events.truncate(if setup.starts_with("fory") { 3 } else { 4 });
    Sample {
        flag: true,
        tiny: -128,
        small: 65535,
        count: u64::MAX,
        delta: -70_000,
        wide: i64::MIN,
        id: 1 << 40,
        ratio: -0.0,
        name: "größe €".into(),
        data: vec![0, 255, 7],
        digest: [1, 2],
        samples: vec![0.5, -2.25],
        maybe: Some(-1),
        nothing: None,
        at: Point { x: 1.5, y: -2.0 },
        level: Level::High,
        events,
        expr: Expr::Sum(Expr::Number(1).into(), Expr::Number(-2).into()),
        index: [("a".into(), Some(Point { x: 7.0, y: 8.0 })), ("b".into(), None)].into(),
        tags: [-3, 4].into(),
        grid: vec![vec![1, 300], vec![]],
        pair: (false, String::new()),
        marker: Marker {},
        labels: vec![label.clone(), label.clone()],
        votes: [(label, true)].into(),
        number: Rc::new(42),
    }
}

/// A root with two children, which are each other's `next`.
fn tree() -> Link {
    let node = |name: &str, parent| {
        Link::new(RefCell::new(Node { name: name.into(), parent, ..Node::default() }))
    };
    let root = node("root", Weak::new());
    let [left, right] = ["left", "right"].map(|name| node(name, Rc::downgrade(&root)));
    (left.borrow_mut().next, right.borrow_mut().next) = (Some(right.clone()), Some(left.clone()));
    root.borrow_mut().children = vec![left, right];
    root
}

pub fn save_all() -> Result {
    let all = evolution::register_reader(register(Fury::builder())).build()?;
    std::fs::write("rust.json", all.schema::<Vec<String>>()?.to_json())?;

    let sorted = register(Fury::builder().deterministic(true)).build()?;
    let wide =
        Wide { by_number: (0..300).map(|n| (n, (n % 100 != 0).then(|| "x".into()))).collect() };
    save("wide", "sorted", &sorted, &wide)?;
    for (setup, builder) in setups() {
        let fury = register(builder).build()?;
        save("sample", setup, &fury, &sample(setup))?;
        save("wide", setup, &fury, &wide)?;
        save("strings", setup, &fury, &vec!["a", "b"])?;
        if setup != "fory_copies" {
            save("tree", setup, &fury, &tree())?;
        }
    }
    Ok(())
}
