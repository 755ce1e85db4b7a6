//! The types and values that `python/exchange_cases.py` has too.

use std::any::Any;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::Ipv4Addr;
use std::rc::{Rc, Weak};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fury_core::value::{Date, Decimal, Time, Timestamp, Uuid};
use fury_core::{Adapter, Array, BoxError, Decode, Encode, Ext, Fixed, FuryBuilder, Sli, Value};
use half::{bf16, f16};

use crate::{Exchange, Outcome};

pub fn register(builder: FuryBuilder) -> FuryBuilder {
    builder
        .register::<Circle>(1)
        .register_named::<Square>("shapes.Square")
        .register::<Level>(2)
        .register::<Unit>(3)
        .register::<Access>(4)
        .register::<Event>(5)
        .register::<Rgb>(6)
        .register::<Origin>(7)
}

pub fn run(exchange: &Exchange<'_>) -> Outcome {
    exchange.case("numbers", numbers())?;
    exchange.case("scalars", scalars())?;
    exchange.case("collections", collections())?;
    exchange.case("user_types", user_types())?;
    exchange.case("undeclared", undeclared())?;
    if exchange.refs {
        exchange.case("graph", graph())?;
    }
    Ok(())
}

#[derive(Encode, Decode)]
struct Numbers {
    flag: bool,
    small: (i8, i16, u8, u16),
    varints: (i32, u32, i64, u64),
    fixed: (Fixed<i32>, Fixed<u32>, Fixed<i64>, Fixed<u64>),
    sli: (Sli<i64>, Sli<u64>),
    floats: (f16, bf16, f32, f64),
    big: Vec<i128>,
    #[fury(fixed)]
    hash: u64,
    maybe: Option<i16>,
}

fn numbers() -> Numbers {
    Numbers {
        flag: true,
        small: (i8::MIN, i16::MIN, u8::MAX, u16::MAX),
        varints: (i32::MIN, u32::MAX, i64::MIN, u64::MAX),
        fixed: (Fixed(-1), Fixed(1), Fixed(i64::MAX), Fixed(u64::MAX)),
        sli: (Sli(-(1 << 30)), Sli(1 << 31)),
        floats: (f16::from_f32(1.5), bf16::from_f32(-2.0), 0.25, -0.0),
        big: vec![0, -1, (1 << 62) - 1, 1 << 62, -(1 << 100)],
        hash: 0xdead_beef,
        maybe: None,
    }
}

#[derive(Encode, Decode)]
struct Scalars {
    text: String,
    data: Vec<u8>,
    price: Decimal,
    id: Uuid,
    span: Duration,
    instant: SystemTime,
    wall_clock: Timestamp,
    day: Date,
    time: Time,
}

fn scalars() -> Scalars {
    Scalars {
        text: "aé漢😀".into(),
        data: vec![0, 255],
        price: Decimal { unscaled: (-1250i128).into(), scale: 2 },
        id: Uuid(7u128.to_be_bytes()),
        span: Duration::from_micros(86_400_000_001),
        instant: UNIX_EPOCH - Duration::from_millis(1750),
        wall_clock: Timestamp::naive(fury_core::value::Duration::new(86_400, 1000).unwrap()),
        day: Date(-719_162),
        time: Time::from_nanos(3_600_000_000_000).unwrap(),
    }
}

#[derive(Encode, Decode)]
struct Collections {
    nested: Vec<Vec<Option<String>>>,
    words: HashSet<String>,
    by_pair: HashMap<(i64, i64), String>,
    long: BTreeMap<i64, Option<Vec<i64>>>,
    #[fury(array)]
    samples: Vec<f32>,
    masks: Vec<Array<Vec<bool>>>,
    empty: BTreeMap<String, i64>,
}

fn collections() -> Collections {
    Collections {
        nested: vec![vec![], vec![None], vec![Some("a".into()), None]],
        words: ["one", "two", "three"].map(String::from).into(),
        by_pair: [((0, 5), "wall".into()), ((-1, 2), "door".into())].into(),
        long: (0..300).map(|key| (key, (key != 130).then(|| vec![key]))).collect(),
        samples: vec![0.5, -1.0],
        masks: vec![Array(vec![true, false])],
        empty: BTreeMap::new(),
    }
}

#[derive(Encode, Decode)]
enum Level {
    #[fury(tag = 10)]
    Low,
    #[fury(tag = 20)]
    High,
}

#[derive(Encode, Decode)]
#[fury(by_name)]
enum Unit {
    #[fury(rename = "METRE")]
    Metre,
    #[fury(rename = "FOOT")]
    Foot,
}

bitflags::bitflags! {
    #[derive(Encode, Decode)]
    #[fury(flags)]
    struct Access: u8 {
        const READ = 1;
        const WRITE = 2;
    }
}

#[derive(Encode, Decode)]
enum Event {
    Quit,
    Key(char),
    Move(i32, i32),
    Click { button: u8, level: Level },
}

#[derive(Encode, Decode)]
#[fury(ext)]
struct Rgb([u8; 3]);

impl Ext for Rgb {
    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
        out.extend(self.0);
        Ok(())
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
        Ok(Self(bytes.try_into()?))
    }
}

struct AsText;

impl Adapter<Ipv4Addr> for AsText {
    type Repr = String;

    fn to_repr(address: &Ipv4Addr) -> Result<String, BoxError> {
        Ok(address.to_string())
    }

    fn from_repr(text: String) -> Result<Ipv4Addr, BoxError> {
        Ok(text.parse()?)
    }
}

#[derive(Encode, Decode)]
#[fury(evolving = false)]
struct Origin {
    x: f64,
    label: String,
}

#[derive(Encode, Decode)]
struct Tagged<T> {
    #[fury(tag = 1)]
    value: T,
}

#[derive(Encode, Decode)]
struct UserId(u32);

#[derive(Encode, Decode)]
struct UserTypes {
    level: Level,
    unit: Unit,
    access: Access,
    events: Vec<Event>,
    color: Rgb,
    #[fury(with = AsText)]
    address: Ipv4Addr,
    origins: BTreeMap<String, Origin>,
    number: Tagged<i64>,
    text: Tagged<String>,
    user: UserId,
}

fn user_types() -> UserTypes {
    UserTypes {
        level: Level::High,
        unit: Unit::Foot,
        access: Access::READ | Access::WRITE,
        events: vec![
            Event::Quit,
            Event::Key('q'),
            Event::Move(-1, 1),
            Event::Click { button: 2, level: Level::Low },
        ],
        color: Rgb([1, 2, 3]),
        address: Ipv4Addr::LOCALHOST,
        origins: [("o".into(), Origin { x: 0.5, label: "zero".into() })].into(),
        number: Tagged { value: 1 },
        text: Tagged { value: "one".into() },
        user: UserId(7),
    }
}

#[derive(Encode, Decode)]
struct Circle {
    radius: f64,
}

#[derive(Encode, Decode)]
struct Square {
    side: i64,
}

trait Thing: Any {}
impl Thing for Circle {}
impl Thing for Square {}
impl Thing for Level {}
impl Thing for Unit {}
impl Thing for Access {}
impl Thing for Event {}
impl Thing for Rgb {}
fury_core::polymorphic!(dyn Thing => Circle, Square, Level, Unit, Access, Event, Rgb);

#[derive(Encode, Decode)]
struct Undeclared {
    things: Vec<Box<dyn Thing>>,
    favourite: Box<dyn Thing>,
    anything: Vec<Value>,
}

fn undeclared() -> Undeclared {
    Undeclared {
        things: vec![
            Box::new(Circle { radius: 1.5 }),
            Box::new(Square { side: 2 }),
            Box::new(Level::Low),
            Box::new(Unit::Metre),
            Box::new(Access::WRITE),
            Box::new(Event::Move(3, 4)),
            Box::new(Rgb([4, 5, 6])),
        ],
        favourite: Box::new(Square { side: 3 }),
        anything: vec![1i64.into(), u64::MAX.into(), "two".into(), Value::Null, true.into()],
    }
}

#[derive(Encode, Decode)]
struct Node {
    name: String,
    parent: Weak<RefCell<Node>>,
    children: Vec<Rc<RefCell<Node>>>,
    tags: Rc<Vec<String>>,
    owner: Rc<dyn Thing>,
}

/// A root with one child twice. The child points at its parent, and at itself.
fn graph() -> Rc<RefCell<Node>> {
    let (tags, owner) = (Rc::new(vec!["t".into()]), Rc::new(Circle { radius: 1.0 }));
    let node = |name: &str, parent| {
        let (tags, owner) = (tags.clone(), owner.clone());
        Rc::new(RefCell::new(Node { name: name.into(), parent, children: vec![], tags, owner }))
    };
    let root = node("root", Weak::new());
    let child = node("child", Rc::downgrade(&root));
    child.borrow_mut().children.push(child.clone());
    root.borrow_mut().children = vec![child.clone(), child];
    root
}
