//! Writing through serde into a message that cannot be rearranged in place.
//!
//! That is every message but a plain meta-share one: the others number things by their position,
//! are sorted, or leave the buffer early. The value is written as a meta-share message of its own,
//! which is read as a [`Value`] and written again.

use std::marker::PhantomData;
use std::sync::LazyLock;

use crate::codec::Root;
use crate::decode::{Decode, Decoder};
use crate::encode::Encoder;
use crate::engine::{Engine, ReadRoot, WriteRoot};
use crate::error::{Error, Result};
use crate::format::{FuryFormat, Slot, WireFormat, WireType};
use crate::limits::{Budget, Depth, HIGHEST_MAX_DEPTH, Nesting};
use crate::schema::{Format, Identity, Limits, Registry, Settings, TypeDef};
use crate::value::Value;
use crate::value::walk::{DeclaredType, walk};
use crate::wire::VecSink;

/// It has no limits of its own. Those of the real message apply when the value is written again.
static CODEC: LazyLock<(Engine, Registry)> = LazyLock::new(|| {
    let limits = Limits {
        max_depth: HIGHEST_MAX_DEPTH,
        max_empty_items: Budget::fixed(usize::MAX),
        max_type_defs: usize::MAX,
        max_fields: Limits::HIGHEST_MAX_FIELDS,
        ..Limits::default()
    };
    (Engine::new(Settings { limits, ..Settings::of(Format::Fury) }), Registry::default())
});

pub const NULL_MESSAGE: &[u8] = &[1];

type Write<'w> = dyn Fn(&mut Encoder<'_, FuryFormat>) -> Result<()> + 'w;

/// The meta-share message that `write` makes, starting at `depth`.
pub fn to_message(depth: Depth, write: &Write<'_>) -> Result<Vec<u8>> {
    struct Message<'w>(Depth, &'w Write<'w>);

    impl WriteRoot for Message<'_> {
        fn write<F: WireFormat>(self, e: &mut Encoder<'_, F>) -> Result<()> {
            *e.depth() = self.0;
            self.1(e.as_rearrangeable().expect("the codec writes plain meta-share messages"))
        }
    }

    let mut message = Vec::new();
    CODEC.0.write(&mut VecSink(&mut message), &CODEC.1, Message(depth, write)).map(|()| message)
}

pub fn from_message<'de, T: Decode<'de>>(message: &'de [u8]) -> Result<T> {
    CODEC.0.read(message, &CODEC.1, Root(PhantomData::<T>)).map_err(Error::without_offset)
}

/// Reads `message` so that writing the value again keeps the names of variants.
pub fn to_value(message: &[u8]) -> Result<Value> {
    CODEC.0.read(message, &CODEC.1, KeepCaseNames).map_err(Error::without_offset)
}

#[derive(Clone, Copy)]
struct KeepCaseNames;

impl DeclaredType for KeepCaseNames {
    fn read_value<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Value> {
        let mut value = walk(self, d, ty.kind, ty)?;
        let identity = match &mut value {
            Value::Enum(case) => &mut case.identity,
            Value::Union(case) => &mut case.identity,
            _ => return Ok(value),
        };
        *identity = d.def(ty).and_then(TypeDef::case_identity).unwrap_or(Identity::Anonymous);
        Ok(value)
    }
}

impl<'de> ReadRoot<'de> for KeepCaseNames {
    type Output = Value;

    fn read<F: WireFormat>(self, d: &mut Decoder<'de, '_, F>) -> Result<Value> {
        self.read_at(d, Slot::ANY)
    }
}
