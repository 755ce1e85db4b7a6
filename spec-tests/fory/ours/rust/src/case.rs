//! A case with its Rust type erased, so that one table holds them all.

use std::collections::BTreeMap;

use fury_core::{DecodeOwned, Encode, Format, Fury, Mode, Result, Value};

use crate::schema;

pub trait Data: Encode + DecodeOwned + 'static {}
impl<T: Encode + DecodeOwned + 'static> Data for T {}

type Write = Box<dyn Fn(&Fury) -> Result<Vec<u8>>>;

pub struct Case {
    pub write: Write,
    /// Writes the value that a reader must find.
    pub expected: Option<Write>,
    /// Reads with the first codec, and writes that with the second.
    pub transcode: fn(&Fury, &[u8], &Fury) -> Result<Vec<u8>>,
    pub namespace: Option<&'static str>,
    pub tracked: bool,
}

impl Case {
    /// Makes this an evolution: the reader expects another type, which only one mode allows.
    pub fn evolves_to<T: Data>(&mut self, expected: T) {
        self.expected = Some(Box::new(move |fury| fury.encode(&expected)));
        self.transcode = transcode::<T>;
    }

    pub fn codec(&self, mode: &str, reading: bool) -> Result<Fury> {
        let mode = if mode == "compatible" { Mode::MetaShare } else { Mode::Consistent };
        let builder = Fury::builder().format(Format::Fory).mode(mode);
        let builder = if self.tracked { builder.refs(true) } else { builder };
        schema::register(builder, self.namespace, reading).build()
    }

    /// Values compare by their bytes in the Fury format, which tell every bit and all sharing.
    pub fn judge(&self) -> Result<Fury> {
        schema::register(Fury::builder().refs(self.tracked), self.namespace, true).build()
    }
}

pub fn transcode<T: Data>(reader: &Fury, bytes: &[u8], writer: &Fury) -> Result<Vec<u8>> {
    writer.encode(&reader.decode::<T>(bytes)?)
}

pub fn show(bytes: &[u8]) -> Result<String> {
    fury_core::from_slice::<Value>(bytes).map(|value| value.to_string())
}

/// An `Err` says why a case cannot be run.
#[derive(Default)]
pub struct Cases(pub BTreeMap<String, Result<Case, &'static str>>);

impl Cases {
    pub fn add<T: Data>(&mut self, name: &str, value: T) -> &mut Case {
        let case = Case {
            write: Box::new(move |fury| fury.encode(&value)),
            expected: None,
            transcode: transcode::<T>,
            namespace: None,
            tracked: false,
        };
        self.0.entry(name.into()).insert_entry(Ok(case)).into_mut().as_mut().unwrap()
    }

    pub fn by_id_and_name<T: Data>(&mut self, name: &str, value: impl Fn() -> T) {
        self.add(name, value());
        self.add(&format!("{name}_named"), value()).namespace = Some("demo");
    }

    pub fn unsupported(&mut self, name: &str, reason: &'static str) {
        self.0.insert(name.into(), Err(reason));
    }
}
