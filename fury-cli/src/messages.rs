//! The messages of an input, in either wire format: a single one, or those of a record file.

use std::io::Seek;

use fury_core::__private::frames::block::Header;
use fury_core::__private::frames::{MAGIC, SIGNATURE};
use fury_core::__private::{HeldDefs, Observer, RawReader, Readable, Tracer, Version, format_of};
use fury_core::records::Channel;
use fury_core::{BySchema, Decode, ErrorKind, Format, Fury, Mode, RecordPosition, Value};

use crate::codec::Codec;
use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::lines::looks_like_json;

/// How compressed files start, which no message does, and what unpacks them.
const COMPRESSED: [(&[u8], &str); 3] =
    [(b"\x1f\x8b\x08", "gzip"), (b"\x28\xb5\x2f\xfd", "zstd"), (b"\xfd7zXZ", "xz")];

/// An empty file is a record file with no records, and one whose first byte is damaged is one too.
pub fn is_record_file(head: &[u8]) -> bool {
    let has_the_rest =
        |rest: &[u8]| matches!(rest.strip_prefix(&SIGNATURE[1..]), Some([1 | 2, ..]));
    head.split_first().is_none_or(|(first, rest)| *first == MAGIC[0] || has_the_rest(rest))
}

pub fn format_name(format: Format) -> &'static str {
    if format == Format::Fory { "Fory" } else { "Fury" }
}

pub struct Messages<'c> {
    source: Source,
    readers: Readers<'c>,
    /// Set after damage has been reported, so that the next call moves past it.
    is_at_damage: bool,
}

enum Source {
    /// The flag says whether it is still unread.
    Single(Vec<u8>, bool),
    Records(Box<RawReader<Input>>),
}

/// What carries over from one message to the next.
struct Readers<'c> {
    codec: &'c Codec,
    /// One for each format.
    codecs: [(Fury, Channel); 2],
    /// A channel accepts a record's defs only once, so each pass over the records needs its own.
    typed_channels: [Channel; 2],
    traced_defs: HeldDefs,
}

pub struct Message<'a, 'c> {
    pub bytes: &'a [u8],
    /// Where its frame or block starts, if it is a record.
    pub record: Option<RecordPosition>,
    /// The header of its block, in a record file of version 2.
    pub block: Option<Header>,
    pub version: Option<Version>,
    readers: &'a mut Readers<'c>,
}

impl<'c> Messages<'c> {
    pub fn open(input: Input, codec: &'c Codec) -> Result<Self> {
        if looks_like_json(input.head()) && !is_record_file(input.head()) {
            let message = "this is text, not a message; `fury convert` reads JSON";
            return Err(Failure::new(Status::Damaged, message));
        }
        if let Some((_, tool)) =
            COMPRESSED.iter().find(|(magic, _)| input.head().starts_with(magic))
        {
            let message = format!("this is compressed; pipe it through `{tool} -dc`");
            return Err(Failure::new(Status::Damaged, message));
        }
        // A codec in consistent mode reads all of Fury's modes, and giving a schema opts in to bare
        // fields.
        let fory_mode = if codec.mode == Mode::KeyValue { Mode::MetaShare } else { codec.mode };
        let fury = codec.build(Format::Fury, Mode::Consistent, codec.refs.unwrap_or(true))?;
        let fory = codec.build(Format::Fory, fory_mode, codec.refs.unwrap_or(false))?;
        let typed_channels = [&fury, &fory].map(Channel::new);
        let codecs = [fury, fory].map(|fury| (fury.clone(), Channel::new(&fury)));
        let source = match is_record_file(input.head()) {
            true => {
                let mut records = RawReader::new(input, &codec.limits);
                if records.get_ref().can_seek() {
                    records.set_seeker(Input::seek);
                }
                Source::Records(records.into())
            }
            false => Source::Single(input.read_all()?, true),
        };
        let readers = Readers { codec, codecs, typed_channels, traced_defs: HeldDefs::default() };
        Ok(Self { source, readers, is_at_damage: false })
    }

    pub fn is_record_file(&self) -> bool {
        matches!(self.source, Source::Records(_))
    }

    /// How many bytes of a record file have been found whole, its magic included.
    pub fn whole_bytes(&self) -> u64 {
        if let Source::Records(records) = &self.source { records.passed_bytes() } else { 0 }
    }

    pub fn version(&self) -> Option<Version> {
        if let Source::Records(records) = &self.source { records.version() } else { None }
    }

    /// How many records the file has, if the headers of its blocks can tell.
    pub fn count_quickly(&mut self) -> Result<Option<u64>> {
        match (self.version(), &mut self.source) {
            (Some(Version::Blocks(_)), Source::Records(records))
                if records.get_ref().can_seek() =>
            {
                records.count().map(Some).map_err(Failure::reading)
            }
            _ => Ok(None),
        }
    }

    /// After a failure it goes on with the next record that can be found.
    pub fn next(&mut self) -> Result<Option<Message<'_, 'c>>> {
        let readers = &mut self.readers;
        let records = match &mut self.source {
            Source::Records(records) => records,
            Source::Single(bytes, is_due) => {
                let message = Message { bytes, record: None, block: None, version: None, readers };
                return Ok(std::mem::take(is_due).then_some(message));
            }
        };
        if std::mem::take(&mut self.is_at_damage) {
            records.skip_damaged().map_err(Failure::reading)?;
        }
        let found = records.read().map_err(|error| {
            self.is_at_damage = error.kind() == ErrorKind::Damaged;
            Failure::reading(error)
        })?;
        Ok(found.map(|raw| Message {
            bytes: raw.message,
            record: Some(raw.position),
            block: raw.block,
            version: raw.version,
            readers,
        }))
    }

    /// Each message's value, read when it is asked for.
    pub fn values(mut self) -> impl Iterator<Item = Result<Value>> {
        std::iter::from_fn(move || {
            self.next().transpose().map(|message| message.and_then(|mut message| message.value()))
        })
    }
}

impl<'a> Message<'a, '_> {
    pub fn format(&self) -> Format {
        format_of(self.bytes, Format::Fury)
    }

    fn codec_index(&self) -> usize {
        usize::from(self.format() == Format::Fory)
    }

    pub fn value(&mut self) -> Result<Value> {
        let index = self.codec_index();
        let Readers { codec, codecs, .. } = &mut *self.readers;
        let (fury, channel) = &mut codecs[index];
        let channel = self.record.map(|_| channel);
        let decoded = match codec.schema {
            Some(_) => decode(self.bytes, codec, fury, channel).map(|BySchema(value)| value),
            None => decode(self.bytes, codec, fury, channel),
        };
        decoded.map_err(|error| self.failure(error))
    }

    /// Fails unless the schema's types can read the message, which has been found undamaged.
    pub fn check_schema(&mut self) -> Result<()> {
        let index = self.codec_index();
        let Readers { codec, codecs, typed_channels, .. } = &mut *self.readers;
        let channel = self.record.map(|_| &mut typed_channels[index]);
        match decode(self.bytes, codec, &codecs[index].0, channel) {
            Ok(Readable) => Ok(()),
            Err(error) => Err(self.failure(error).instead_of(Status::Damaged, Status::Schema)),
        }
    }

    /// Tells `observer` about each byte, and fails as [`value`](Self::value) does.
    pub fn trace(&mut self, observer: &mut dyn Observer) -> Result<()> {
        let index = self.codec_index();
        let Readers { codec, codecs, traced_defs, .. } = &mut *self.readers;
        let channel = self.record.map(|_| traced_defs);
        let tracer = Tracer { fury: &codecs[index].0, buffers: &codec.buffers, channel };
        let traced = tracer.trace(self.bytes, observer);
        // A trace keeps no values, so it misses a key that stands twice.
        self.value()?;
        traced.map_err(|error| self.failure(error))
    }

    fn failure(&self, error: fury_core::Error) -> Failure {
        let is_mismatch = matches!(error.kind(), ErrorKind::TypeMismatch | ErrorKind::Unknown);
        let failure = Failure::reading(match self.record {
            Some(position) => error.in_record(position),
            None => error,
        });
        let codec = self.readers.codec;
        let failure = match codec.schema {
            Some(_) if is_mismatch => return failure.instead_of(Status::Damaged, Status::Schema),
            Some(_) => failure.hinting(Status::Schema, "--root names the message's type"),
            None => failure.hinting(Status::Schema, "--schema gives the types"),
        };
        match (self.format(), codec.mode) {
            (Format::Fory, Mode::MetaShare) => {
                failure.hinting(Status::Schema, "Fory's same-schema mode needs --mode consistent")
            }
            _ => failure,
        }
    }
}

/// A record is read through the `channel` of its file.
fn decode<T: for<'de> Decode<'de>>(
    bytes: &[u8],
    codec: &Codec,
    fury: &Fury,
    channel: Option<&mut Channel>,
) -> fury_core::Result<T> {
    match channel {
        Some(channel) => channel.decode(bytes),
        None => fury.decode_out_of_band(bytes, codec.buffers.iter().map(Vec::as_slice)),
    }
}
