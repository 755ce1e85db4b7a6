//! A case with its Rust type erased, so that one table holds them all.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::rc::Rc;

use fory::{Error, Fory, Serializer};

type Write = Box<dyn Fn(&Fory) -> Result<Vec<u8>, Error>>;
type Read = Box<dyn Fn(&Fory, &[u8]) -> Result<String, Error>>;
type Expect = Box<dyn Fn(&Fory) -> Result<String, Error>>;

pub trait Value: Serializer<Target = Self> + Debug + Sized + 'static {}
impl<T: Serializer<Target = T> + Debug + 'static> Value for T {}

/// An `Err` says why the library has no way to do it.
pub struct Case {
    pub write: Result<Write, &'static str>,
    /// Describes what it reads, and comes with the description to expect.
    pub read: Result<(Read, Expect), &'static str>,
    pub modes: &'static [&'static str],
    pub namespace: Option<&'static str>,
    pub tracked: bool,
    /// Takes the namespace, and whether the library is to read.
    pub register: fn(&mut Fory, Option<&str>, bool) -> Result<(), Error>,
}

impl Case {
    /// Makes this an evolution: the reader expects another type, which only one mode allows.
    pub fn evolves_to<T: Value>(&mut self, expected: T) {
        self.read = Ok(reader(expected.into(), debug));
        self.modes = &["compatible"];
    }
}

#[derive(Default)]
pub struct Cases(pub BTreeMap<String, Case>);

impl Cases {
    pub fn add<T: Value>(&mut self, name: &str, value: T) -> &mut Case {
        self.described(name, value, debug)
    }

    pub fn by_id_and_name<T: Value>(&mut self, name: &str, value: impl Fn() -> T) {
        self.add(name, value());
        self.add(&format!("{name}_named"), value()).namespace = Some("demo");
    }

    /// For values whose `Debug` leaves something out: identity, or what is in an `Any`.
    pub fn described<T: Value>(&mut self, name: &str, value: T, by: fn(&T) -> String) -> &mut Case {
        let (case, value) = (self.unsupported(name, ""), Rc::new(value));
        case.read = Ok(reader(value.clone(), by));
        case.write = Ok(Box::new(move |fory| fory.serialize(&*value)));
        case
    }

    pub fn unsupported(&mut self, name: &str, reason: &'static str) -> &mut Case {
        let case = Case {
            write: Err(reason),
            read: Err(reason),
            modes: &["compatible", "same-schema"],
            namespace: None,
            tracked: false,
            register: |_, _, _| Ok(()),
        };
        self.0.entry(name.into()).insert_entry(case).into_mut()
    }
}

/// The size of the value's own message tells how much of it is shared.
fn reader<T: Value>(expected: Rc<T>, by: fn(&T) -> String) -> (Read, Expect) {
    let describe = move |fory: &Fory, value: &T| {
        Ok(format!("{} in {} bytes", by(value), fory.serialize(value)?.len()))
    };
    (
        Box::new(move |fory, bytes| describe(fory, &fory.deserialize(bytes)?)),
        Box::new(move |fory| describe(fory, &expected)),
    )
}

fn debug<T: Debug>(value: &T) -> String {
    format!("{value:?}")
}
