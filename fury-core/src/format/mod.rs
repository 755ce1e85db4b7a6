//! The wire formats. Every flag's bit and every type's number stands in this folder.
//!
//! A format is a set of stateless functions behind the traits below, one trait to a topic.
//! Encoders and decoders are generic over [`WireFormat`], so nothing is dispatched per value.

mod buffers;
mod delivery;
mod explain;
mod fory;
pub mod frames;
mod framing;
mod fury;
pub mod number;
mod order;
mod refs;

pub use buffers::Buffers;
pub use delivery::{Deliveries, Delivery, can_stream};
pub use explain::{Explain, Notes};
pub use fory::{ForyFormat, case_risk, peer_risks};
pub use framing::{
    Convertible, Declared, DefTable, ElementTypes, Elements, Framing, Parent, PlacedField, Repeat,
    SchemaHash, Slot, WireType,
};
pub use fury::{FuryFormat, HeldDefs, SentDefs};
pub use order::{def_order, field_order, sorted_indexes};
pub use refs::Flag;

use crate::error::Result;
use crate::schema::{
    BigInt, Catalog, Date, Decimal, Duration, FieldDef, FieldKey, FieldType, Format, Kind, Mode,
    Packed, Peer, Settings, SparseLayout, SparseTensor, Tensor, Time, Timestamp, TypeDef, Uuid,
};
use crate::wire::{Reader, Writer};

/// Anyone can work out the hash of a def, except a fuzzer.
const CHECKS_HASHES: bool = !cfg!(fuzzing);

/// A whole wire format.
pub trait WireFormat:
    TypeMeta
    + Tracking
    + Structs
    + Collections
    + Tensors
    + Deliveries
    + Explain
    + sealed::Sealed
    + 'static
{
    const FORMAT: Format;
}

/// The format of `message`. One that is in neither counts as Fury's, which says what is wrong.
#[inline]
pub fn format_of(message: &[u8], own: Format) -> Format {
    match *message {
        // On its own, Fory's header is Fury's null.
        [first] if ForyFormat::is_header(first) && FuryFormat::is_header(first) => own,
        [first, ..] if ForyFormat::is_header(first) => Format::Fory,
        _ => Format::Fury,
    }
}

/// The format of the first message in `bytes`. Fury's null is Fory's header, but with no flag next.
pub fn format_of_first(bytes: &[u8], own: Format) -> Format {
    match *bytes {
        [first, next, ..] if ForyFormat::is_header(first) && !Flag::starts_with(next) => {
            let is_next_message = FuryFormat::is_header(next) || ForyFormat::is_header(next);
            format_of(&bytes[..1], if is_next_message { Format::Fury } else { own })
        }
        _ => format_of(bytes, own),
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::ForyFormat {}
    impl Sealed for super::FuryFormat {}
}

/// What stands before and after the root value.
pub trait Envelope {
    /// Reused from message to message, and reset by `begin_message`.
    type WriteState: Default;
    /// Reused likewise. It refers into one [`DefTable`] and is dropped together with it.
    type ReadState: Default;

    /// Whether a message can start with this byte.
    fn is_header(byte: u8) -> bool;

    fn begin_message(out: &mut Writer<'_>, state: &mut Self::WriteState, mode: Mode);

    fn finish_message(out: &mut Writer<'_>, state: &Self::WriteState, mode: Mode) -> Result<()>;

    /// Takes in everything but the root value, and leaves `input` holding just that. Returns the
    /// message's mode, which is the reader's own in a format that does not say.
    fn open_message(
        input: &mut Reader<'_>,
        state: &mut Self::ReadState,
        defs: &mut DefTable,
        own_mode: Mode,
    ) -> Result<Mode>;

    /// The length of the message that `bytes` start with, if its envelope tells.
    fn message_len(_bytes: &[u8], _state: &mut Self::ReadState, _: &mut DefTable) -> Option<usize> {
        None
    }

    /// Whether type meta means in the open message what it meant in the one before.
    #[inline(always)]
    fn repeats_types(_state: &Self::ReadState) -> bool {
        false
    }
}

/// Type meta: the bytes that say what a value is.
pub trait TypeMeta: Envelope {
    /// What is worked out once for a user type, so that writing its type meta is cheap.
    type Prepared;

    /// Whether type meta, or a header, can say that a value is null: [`WireType::NULL`].
    const HAS_NULL_TYPE: bool = false;

    /// The length of a struct's later type meta, if it is among the first types of a message.
    const USUAL_TYPE_META: usize;

    /// OBJECT stands for the null type.
    fn write_builtin_type(out: &mut Writer<'_>, kind: Kind) -> Result<()>;

    fn prepare_type(def: &TypeDef, settings: &Settings) -> Result<Self::Prepared>;

    /// Writes a user type's first type meta in a message, and returns the bytes for later ones.
    fn introduce_type(
        out: &mut Writer<'_>,
        state: &mut Self::WriteState,
        prepared: &Self::Prepared,
    ) -> Result<Repeat>;

    /// Counts the type that the last message introduced next as introduced, if this message can.
    #[inline(always)]
    fn relist_type(_state: &mut Self::WriteState) -> bool {
        false
    }

    /// How many types the message has described or named so far.
    fn type_defs_written(state: &Self::WriteState) -> usize;

    fn read_type(
        input: &mut Reader<'_>,
        state: &mut Self::ReadState,
        defs: &mut DefTable,
        catalog: &dyn Catalog,
    ) -> Result<WireType>;

    /// The built-in type that `byte` stands for as a whole type meta, if any.
    fn builtin_kind(byte: u8) -> Option<Kind>;

    /// Consumes type meta that says `kind` and no more, if the format can tell at one look.
    #[inline(always)]
    fn eat_builtin_type(_input: &mut Reader<'_>, _kind: Kind) -> bool {
        false
    }

    /// Consumes type meta that says null, and the ref flag before it if it is `flagged`.
    #[inline]
    fn eat_null_type(_input: &mut Reader<'_>, _flagged: bool) -> bool {
        false
    }

    /// Whether a value of a declared type brings type meta all the same.
    fn brings_type(mode: Mode, parent: Parent, declared: Declared) -> bool;
}

/// Which values take ref ids, with tracking on. By default, those that the writer finds shared.
pub trait Tracking {
    /// Whether a value of a declared type may take one.
    #[inline(always)]
    fn may_track(_peer: Option<Peer>, _parent: Parent, _declared: Declared) -> bool {
        true
    }

    /// Whether a value of `kind` may take one at all.
    #[inline(always)]
    fn tracks_kind(_peer: Option<Peer>, _kind: Kind) -> bool {
        true
    }

    /// Whether a value of `kind` takes one wherever it may, even if nothing shares it.
    #[inline(always)]
    fn needs_id(_peer: Option<Peer>, _kind: Kind) -> bool {
        false
    }
}

/// The layout of a struct's fields.
pub trait Structs: Envelope {
    /// Whether [`schema_hash`](Self::schema_hash) ever gives one.
    const HAS_SCHEMA_HASH: bool = false;

    /// The types that the format declares for the elements, or the keys and values, of `ty`.
    #[inline]
    fn children(ty: &FieldType) -> &[FieldType] {
        &ty.children
    }

    /// Whether the message says what a field is.
    fn describes(mode: Mode, evolving: bool, tagged: bool) -> bool;

    /// Whether a ref flag stands before a field's value.
    fn flags_field(described: bool, declared: Declared) -> bool;

    /// The fields of `def` in the order of the wire.
    fn arrange(def: &TypeDef, settings: &Settings) -> Vec<PlacedField>;

    /// The bytes that stand before each of the arranged fields, and those after the last.
    fn separators(
        def: &TypeDef,
        fields: &[PlacedField],
        settings: &Settings,
    ) -> Result<Vec<Vec<u8>>>;

    /// The u32 that must stand before the bare fields of `def`, if one must.
    fn schema_hash(_def: &TypeDef, _settings: &Settings) -> Result<Option<SchemaHash>> {
        Ok(None)
    }

    /// What other writers may have called a field that goes by `key`.
    fn aliases(_key: &FieldKey) -> Vec<FieldKey> {
        Vec::new()
    }

    /// Whether described fields bring their own field info, rather than stand in a type def.
    fn has_inline_fields(mode: Mode) -> bool;

    fn read_inline_count(input: &mut Reader<'_>) -> Result<u32>;

    fn read_inline_field(input: &mut Reader<'_>) -> Result<FieldDef>;
}

/// The framing of lists and maps. Their lengths are `uvar32` in every format.
pub trait Collections: TypeMeta {
    /// The most entries in one chunk of a map.
    const MAX_CHUNK: usize;
    /// Whether the entries of a chunk must agree in their types, and a null ends it.
    const UNIFORM_CHUNKS: bool = false;

    /// Whether the elements of a tuple of one type stand as those of a list do.
    const DECLARES_TUPLES: bool = false;
    /// Whether the elements of a list or map that is a union's value stand as in a field.
    const DECLARES_CASES: bool = false;

    /// Fails if a map's key cannot be of this type.
    #[inline]
    fn check_key(_kind: Kind) -> Result<()> {
        Ok(())
    }

    /// Whether the union's value that `input` is at may rely on a declared type.
    #[inline(always)]
    fn is_at_declared_case(_input: &Reader<'_>) -> bool {
        false
    }

    /// If the elements are [`ElementTypes::Same`], the caller writes their type meta next.
    fn write_list_header(out: &mut Writer<'_>, elements: Elements) -> Framing;

    /// The caller writes type meta next for each side that is [`ElementTypes::Same`] and whose
    /// framing has none.
    fn write_chunk_header(out: &mut Writer<'_>, size: usize, sides: [Elements; 2]) -> [Framing; 2];

    fn read_list_header(input: &mut Reader<'_>) -> Result<(ElementTypes, Framing)>;

    /// Where the elements of a list stand, if the format can tell at one look that each takes a
    /// byte or more and that no def is involved. With `None`, `input` is of no further use.
    #[inline(always)]
    fn eat_plain_list_header(_input: &mut Reader<'_>) -> Option<Slot> {
        None
    }

    /// The size of the next chunk, which is at least 1 and at most `left`, and its two sides.
    fn read_chunk_header(
        input: &mut Reader<'_>,
        state: &Self::ReadState,
        left: usize,
    ) -> Result<(usize, [(ElementTypes, Framing); 2])>;
}

/// Values that hold no other values, apart from primitives and strings, which all formats share.
pub trait Scalars: Envelope {
    /// Whether a field's value may be read as another family of scalar.
    const CONVERTS_FIELDS: bool = false;
    /// Whether an ext that can tell its own end stands with no length before it.
    const HAS_BARE_EXTS: bool = false;

    /// `value` as the family that `to` is of, if that changes nothing.
    fn convert(_value: Convertible<'_>, _to: Kind) -> Option<Convertible<'static>> {
        None
    }

    fn write_bigint(out: &mut Writer<'_>, value: &BigInt) -> Result<()>;
    fn read_bigint(input: &mut Reader<'_>) -> Result<BigInt>;

    fn write_decimal(out: &mut Writer<'_>, value: &Decimal) -> Result<()>;
    fn read_decimal(input: &mut Reader<'_>) -> Result<Decimal>;

    fn write_duration(out: &mut Writer<'_>, value: &Duration) -> Result<()>;
    fn read_duration(input: &mut Reader<'_>) -> Result<Duration>;

    fn write_timestamp(out: &mut Writer<'_>, value: &Timestamp) -> Result<()>;
    fn read_timestamp(input: &mut Reader<'_>) -> Result<Timestamp>;

    fn write_date(out: &mut Writer<'_>, value: &Date) -> Result<()>;
    fn read_date(input: &mut Reader<'_>) -> Result<Date>;

    fn write_time(out: &mut Writer<'_>, value: &Time) -> Result<()>;
    fn read_time(input: &mut Reader<'_>) -> Result<Time>;

    fn write_uuid(out: &mut Writer<'_>, value: &Uuid) -> Result<()>;
    fn read_uuid(input: &mut Reader<'_>) -> Result<Uuid>;

    /// Starts a buffer, whose `len` bytes the caller writes next.
    fn begin_buffer(out: &mut Writer<'_>, len: usize) -> Result<()>;
    fn read_buffer<'de>(
        input: &mut Reader<'de>,
        state: &Self::ReadState,
        outside: Option<&mut Buffers<'de>>,
    ) -> Result<&'de [u8]>;

    #[inline(always)]
    fn write_str(out: &mut Writer<'_>, text: &str, _peer: Option<Peer>) {
        out.str(text);
    }

    fn write_ext(out: &mut Writer<'_>, bytes: &[u8]) -> Result<()>;
    fn read_ext<'de>(input: &mut Reader<'de>) -> Result<&'de [u8]>;
}

/// Tensors, dense and sparse.
pub trait Tensors: Scalars {
    /// Starts a tensor. The caller writes the type meta and the buffer of its items next.
    fn begin_tensor(out: &mut Writer<'_>, shape: &[u64]) -> Result<()>;
    fn read_tensor<'de>(
        input: &mut Reader<'de>,
        state: &Self::ReadState,
        outside: Option<&mut Buffers<'de>>,
    ) -> Result<Tensor<Packed<'de>>>;

    /// Starts a sparse tensor. The caller writes its index arrays and its values likewise.
    fn begin_sparse(out: &mut Writer<'_>, layout: SparseLayout, shape: &[u64]) -> Result<()>;
    fn read_sparse<'de>(
        input: &mut Reader<'de>,
        state: &Self::ReadState,
        outside: Option<&mut Buffers<'de>>,
    ) -> Result<SparseTensor<Packed<'de>>>;
}
