//! A case with its Rust type erased, so that one table holds them all.

use std::collections::BTreeMap;
use std::env;

use fury_core::{
    DecodeOwned, Encode, Format, Fury, FuryBuilder, Identity, Mode, Peer, Result, Value,
};

pub trait Data: Encode + DecodeOwned + 'static {}
impl<T: Encode + DecodeOwned + 'static> Data for T {}

type Write = Box<dyn Fn(&Fury) -> Result<Vec<u8>>>;
/// A message, and its out-of-band buffer if it has one.
type Input<'a> = (&'a [u8], Option<&'a [u8]>);
/// Reads with the first codec, and writes that with the second.
pub type Transcode = fn(&Fury, Input, &Fury) -> Result<Vec<u8>>;

pub struct Case {
    pub write: Write,
    /// Writes the value that a reader must find.
    pub expected: Option<Write>,
    pub transcode: Transcode,
    /// Takes the namespace, and whether the codec is to read.
    pub register: fn(FuryBuilder, Option<&str>, bool) -> FuryBuilder,
    /// What the root goes by, in a case that is not the catalog's.
    pub root: Option<Identity>,
    pub namespace: Option<&'static str>,
    pub tracked: bool,
    pub out_of_band: bool,
}

impl Case {
    /// Makes this an evolution: the reader expects another type, which only one mode allows.
    pub fn evolves_to<T: Data>(&mut self, expected: T) {
        self.expected = Some(Box::new(move |fury| fury.encode(&expected)));
        self.transcode = transcode::<T>;
    }

    pub fn builder(&self, mode: &str) -> FuryBuilder {
        let mode = if mode == "compatible" { Mode::MetaShare } else { Mode::Consistent };
        let builder = Fury::builder().format(Format::Fory).mode(mode);
        let builder = if self.tracked { builder.refs(true) } else { builder };
        match env::var("FORY_PEER").as_deref() {
            Ok("pyfory") => builder.peer(Peer::Pyfory),
            Ok("java") => builder.peer(Peer::Java),
            Ok("rust") => builder.peer(Peer::Rust),
            _ => builder,
        }
    }

    pub fn codec(&self, mode: &str, reading: bool) -> Result<Fury> {
        (self.register)(self.builder(mode), self.namespace, reading).build()
    }

    /// Values compare by their bytes in the Fury format, which tell every bit and all sharing.
    /// Only the catalog has types that must be registered for that.
    pub fn judge(&self) -> Result<Fury> {
        let builder = Fury::builder().refs(self.tracked);
        match self.root {
            Some(_) => builder.build(),
            None => (self.register)(builder, self.namespace, true).build(),
        }
    }
}

pub fn transcode<T: Data>(reader: &Fury, (bytes, buffer): Input, writer: &Fury) -> Result<Vec<u8>> {
    writer.encode(&match buffer {
        Some(_) => reader.decode_out_of_band::<T>(bytes, buffer)?,
        None => reader.decode(bytes)?,
    })
}

pub fn show(bytes: &[u8]) -> Result<String> {
    fury_core::from_slice::<Value>(bytes).map(|value| value.to_string())
}

#[derive(Default)]
pub struct Cases(pub BTreeMap<String, Case>);

impl Cases {
    pub fn add<T: Data>(&mut self, name: &str, value: T) -> &mut Case {
        let case = Case {
            write: Box::new(move |fury| fury.encode(&value)),
            expected: None,
            transcode: transcode::<T>,
            register: |builder, _, _| builder,
            root: None,
            namespace: None,
            tracked: false,
            out_of_band: false,
        };
        self.0.entry(name.into()).insert_entry(case).into_mut()
    }

    pub fn by_id_and_name<T: Data>(&mut self, name: &str, value: impl Fn() -> T) {
        self.add(name, value());
        self.add(&format!("{name}_named"), value()).namespace = Some("demo");
    }
}
