//! The Rust side of `python/test_bulk_exchange.py`: checks Python's files, and answers each.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use fury_core::records::{RecordReader, RecordWriter};
use fury_core::value::{SparseLayout, SparseTensor};
use fury_core::{Array, ArrowTable, Decode, Encode, Format, Fury, Mode};
use ndarray::{Array2, array};

use crate::Outcome;

#[derive(Encode, Decode, Debug, PartialEq)]
struct Dataset {
    matrix: Array2<f32>,
    sparse: SparseTensor<Vec<f64>, Vec<i32>>,
    batch: RecordBatch,
    table: ArrowTable,
    squares: BTreeMap<i64, i64>,
}

/// What both formats can hold.
#[derive(Encode, Decode, Debug, PartialEq)]
struct Sample {
    number: i64,
    #[fury(array)]
    levels: Vec<i16>,
}

fn dataset() -> Outcome<Dataset> {
    let ids: ArrayRef = Arc::new(Int64Array::from(vec![Some(1), None]));
    let names: ArrayRef = Arc::new(StringArray::from(vec!["a", "größe"]));
    let batch =
        RecordBatch::try_from_iter_with_nullable([("id", ids, true), ("name", names, true)])?;
    Ok(Dataset {
        matrix: array![[1.0, 4.0], [2.0, 5.0], [3.0, 6.0]].reversed_axes(),
        sparse: SparseTensor {
            layout: SparseLayout::Csc,
            shape: vec![2, 3],
            indexes: vec![vec![0, 1, 1, 2], vec![1, 0]],
            values: vec![7.0, 5.0],
        },
        table: ArrowTable { schema: batch.schema(), batches: vec![batch.clone(); 2] },
        batch,
        squares: (0..300).map(|n| (n, n * n)).collect(),
    })
}

fn sample(number: i64) -> Sample {
    Sample { number, levels: vec![number as i16, -2] }
}

/// Reads `python.<name>` with its buffers, and writes `rust.<name>` likewise.
fn answer_out_of_band<T>(fury: &Fury, folder: &Path, name: &str, value: &T) -> Outcome
where
    T: Encode + for<'de> Decode<'de> + PartialEq + std::fmt::Debug,
{
    let (message, buffers): (Vec<u8>, Vec<Vec<u8>>) =
        fury_core::from_slice(&fs::read(folder.join(format!("python.{name}")))?)?;
    assert_eq!(&fury.decode_out_of_band::<T>(&message, buffers.iter().map(Vec::as_slice))?, value);

    let mut buffers = Vec::new();
    let message = fury.encode_out_of_band(value, |buffer| {
        buffers.push(buffer.to_vec());
        true
    })?;
    Ok(fs::write(folder.join(format!("rust.{name}")), fury_core::to_vec(&(message, buffers))?)?)
}

/// Checks the log's first three records, and appends three more.
fn extend_log(fury: &Fury, path: &Path) -> Outcome {
    let (mut log, torn_tail) = RecordWriter::append(fury, path)?;
    assert_eq!(torn_tail.map(|torn| torn.position.number), Some(3));
    let found: Vec<Sample> = RecordReader::open(fury, path)?.iter().collect::<Result<_, _>>()?;
    assert_eq!(found, [0, 1, 2].map(sample));
    (3..6).try_for_each(|number| log.write(&sample(number)))?;
    Ok(log.sync()?)
}

pub fn answer(folder: &Path) -> Outcome {
    let (builder, dataset) = (Fury::builder().register::<Sample>(1), dataset()?);
    for (name, mode) in crate::MODES {
        let fury = builder.clone().mode(mode).build()?;
        let streamed = File::open(folder.join(format!("python.{name}.streamed")))?;
        assert_eq!(fury.decode_from::<Dataset>(streamed)?, dataset);
        fury.encode_to(File::create(folder.join(format!("rust.{name}.streamed")))?, &dataset)?;
        answer_out_of_band(&fury, folder, name, &dataset)?;
        extend_log(&fury, &folder.join(format!("{name}.log")))?;
    }
    let fory = builder.format(Format::Fory).mode(Mode::MetaShare).build()?;
    answer_out_of_band(&fory, folder, "fory", &Array(vec![1.5f64, -2.0]))?;
    extend_log(&fory, &folder.join("fory.log"))
}
