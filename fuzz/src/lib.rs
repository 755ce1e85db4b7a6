//! What the targets share: codecs that know the types of the golden files, and the property that
//! whatever decodes also encodes, and decodes equal.

#[path = "../../fury-core/tests/features/bridges/types.rs"]
pub mod bridge_types;
#[path = "../../spec-tests/fory/ours/rust/src/schema.rs"]
#[expect(clippy::new_without_default, reason = "they are not public where they are defined")]
pub mod fory_types;
#[path = "../../spec-tests/tests/vectors/types.rs"]
pub mod fury_types;
mod memory;

use std::sync::LazyLock;

use fury_core::{DecodeOwned, Encode, Error, Format, Fury, FuryBuilder, Mode, Value};

/// Codecs that differ in their limits alone.
pub struct Codecs {
    /// It has the `untrusted` preset, with lower counts that short inputs can reach.
    pub reader: Fury,
    /// For writing what was read, and reading that.
    pub writer: Fury,
}

impl Codecs {
    fn new(builder: FuryBuilder, mode: Mode) -> Self {
        let builder = builder.mode(mode).refs(true);
        let limited = builder.clone().untrusted();
        let limited = limited.max_type_defs(64).max_fields(64).max_frame_bytes(1000);
        let build = |builder: FuryBuilder| builder.max_cache_bytes(256 << 10).build().unwrap();
        Self { reader: build(limited), writer: build(builder) }
    }

    /// The value of `message`, if it has one. Reading must stay within the bound on memory.
    pub fn read<T: DecodeOwned>(&self, message: &[u8]) -> Option<T> {
        accepted(memory::within_bound(message.len(), || self.reader.decode(message)), message)
    }

    /// [`read`](Self::read) for a message that may name two out-of-band buffers.
    pub fn read_value(&self, message: &[u8]) -> Option<Value> {
        const BUFFERS: [&[u8]; 2] = [&[0, 1, 0, 1, 1, 0, 0, 0], &[]];
        let read = || self.reader.decode_out_of_band(message, BUFFERS);
        accepted(memory::within_bound(message.len() + BUFFERS[0].len(), read), message)
    }
}

/// In meta share, key-value and consistent mode. The last one reads all three.
pub static FURY: LazyLock<[Codecs; 3]> = LazyLock::new(|| {
    [Mode::MetaShare, Mode::KeyValue, Mode::Consistent]
        .map(|mode| Codecs::new(fury_types::builder(), mode))
});

/// In compatible and same-schema mode, which a message does not tell apart.
pub static FORY: LazyLock<[Codecs; 2]> = LazyLock::new(|| {
    let builder = fory_types::register(Fury::builder().format(Format::Fory), None, true);
    [Mode::MetaShare, Mode::Consistent].map(|mode| Codecs::new(builder.clone(), mode))
});

/// Whether `message` starts as those of the Fory format do.
pub fn is_fory(message: &[u8]) -> bool {
    matches!(message, [1 | 3, _, ..])
}

/// The value, or else checks that the error can be shown and has a place in `message`.
fn accepted<T>(result: Result<T, Error>, message: &[u8]) -> Option<T> {
    let check = |error: &Error| {
        assert!(error.offset().is_some_and(|offset| offset <= message.len()), "{error}");
    };
    result.inspect_err(check).ok()
}

/// A reader takes a value as it comes, even where the message's own def declares another type, no
/// null or no sharing. A writer refuses to repeat that, with one of these errors.
const CONTRADICTIONS: [&str; 5] = [
    "the field is declared",
    "the field cannot hold a struct of another type",
    "a null cannot stand here",
    "does not fit",
    "would come back unshared",
];

/// What was read must be written, unless it contradicts its def or the error has one of the
/// `excuses`.
pub fn written(result: Result<Vec<u8>, Error>, excuses: &[&str]) -> Option<Vec<u8>> {
    let check = |error: &Error| {
        let is_excused =
            CONTRADICTIONS.iter().chain(excuses).any(|excuse| error.message().contains(excuse));
        assert!(is_excused, "what was read cannot be written: {error}");
    };
    result.inspect_err(check).ok()
}

/// `value` as it comes back through `fury`, unless writing it is excused.
pub fn relayed(fury: &Fury, value: &Value, excuses: &[&str]) -> Option<Value> {
    let bytes = written(fury.encode(value), excuses)?;
    Some(fury.decode(&bytes).expect("what was written can be read"))
}

/// Checks that `value` comes back equal through `fury`.
pub fn assert_survives(fury: &Fury, value: &Value, excuses: &[&str]) {
    let Some(again) = relayed(fury, value, excuses) else { return };
    assert!(again == *value, "{value} came back as {again}");
}

/// Checks that whatever a bridge reads from `input` comes back through it, to the last bit.
pub fn assert_bridged<T: Encode>(
    input: &[u8],
    read: impl Fn(&[u8]) -> Result<T, Error>,
    write: impl Fn(&T) -> Result<Vec<u8>, Error>,
) {
    // What only the reader's own type refuses has a path and no offset.
    let has_place = |e: &Error| e.offset().map_or(!e.path().is_empty(), |at| at <= input.len());
    let Ok(value) = read(input).inspect_err(|error| assert!(has_place(error), "{error}")) else {
        return;
    };
    let bytes = write(&value).expect("what was read can be written");
    let again = read(&bytes).expect("what was written can be read");
    assert_eq!(fury_core::to_vec(&again).unwrap(), fury_core::to_vec(&value).unwrap());
}
