//! Arrow record batches and tables, as IPC streams.

mod survey;

use std::panic::catch_unwind;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_buffer::Buffer;
use arrow_ipc::reader::StreamDecoder;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::{ArrowError, Schema, SchemaRef};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{Result, error};
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Type};

/// Record batches of one schema: what pyarrow calls a `Table`.
#[derive(Clone, Debug, PartialEq)]
pub struct ArrowTable {
    /// The schema of every batch.
    pub schema: SchemaRef,
    /// The rows.
    pub batches: Vec<RecordBatch>,
}

fn write_stream<F: WireFormat>(
    e: &mut Encoder<'_, F>,
    schema: &Schema,
    batches: &[RecordBatch],
) -> Result<()> {
    if let Some(index) = batches.iter().position(|batch| **batch.schema_ref() != *schema) {
        return Err(
            error!(TypeMismatch, "a batch has another schema than its table").in_item(index)
        );
    }
    let stream = StreamWriter::try_new(Vec::new(), schema).and_then(|mut writer| {
        batches.iter().try_for_each(|batch| writer.write(batch))?;
        writer.into_inner()
    });
    e.write_buffer(&stream.map_err(|cause| error!(Unsupported, "{cause}").caused_by(cause.into()))?)
}

/// Unlike arrow's `StreamReader`, its decoder allocates nothing for a length that is only claimed.
fn parse_stream(stream: &[u8]) -> Result<ArrowTable, ArrowError> {
    let (mut decoder, mut rest) = (StreamDecoder::new(), Buffer::from(stream));
    let mut batches = Vec::new();
    while !rest.is_empty() {
        batches.extend(decoder.decode(&mut rest)?);
    }
    decoder.finish()?;
    let schema = decoder.schema().ok_or_else(|| ArrowError::IpcError("no schema".into()))?;
    Ok(ArrowTable { schema, batches })
}

impl Encode for ArrowTable {
    const TYPE: Type = Type::of(Kind::ArrowTable);

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
        write_stream(e, &self.schema, &self.batches)
    }
}

impl<'de> Decode<'de> for ArrowTable {
    const TYPE: Type = Type::of(Kind::ArrowTable);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        if ty.kind != Kind::ArrowRecordBatch {
            d.expect(Kind::ArrowTable, ty)?;
        }
        let (start, stream) = (d.input.position(), d.read_buffer()?);
        survey::copies_for(stream).and_then(|len| d.charge_repeat(len)).map_err(|e| e.at(start))?;
        // arrow panics on some damaged streams.
        let error = match catch_unwind(|| parse_stream(stream)) {
            Ok(Ok(table)) => return Ok(table),
            Ok(Err(cause)) => {
                error!(Malformed, "the Arrow stream is invalid: {cause}").caused_by(cause.into())
            }
            Err(_) => error!(Malformed, "the Arrow stream is invalid"),
        };
        Err(error.at(start))
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self { schema: Arc::new(Schema::empty()), batches: Vec::new() })
    }
}

impl Encode for RecordBatch {
    const TYPE: Type = Type::of(Kind::ArrowRecordBatch);

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
        write_stream(e, self.schema_ref(), std::slice::from_ref(self))
    }
}

impl<'de> Decode<'de> for RecordBatch {
    const TYPE: Type = Type::of(Kind::ArrowRecordBatch);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        if ty.kind != Kind::ArrowTable {
            d.expect(Kind::ArrowRecordBatch, ty)?;
        }
        let start = d.input.position();
        let ArrowTable { schema, mut batches } = ArrowTable::decode_value(d, ty)?;
        match batches.len() {
            0 | 1 => Ok(batches.pop().unwrap_or_else(|| Self::new_empty(schema))),
            count => {
                Err(error!(TypeMismatch, "expected one record batch, found {count}").at(start))
            }
        }
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self::new_empty(Arc::new(Schema::empty())))
    }
}
