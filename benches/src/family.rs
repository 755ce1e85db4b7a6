//! The family of shapes that `build.rs` generates, beside postcard and fory.
//!
//! No mechanism was made for any of them, so their median and worst say what to expect of a type
//! that no benchmark has.

use std::collections::BTreeMap;
use std::time::Duration;

use fury_core::Mode;

use crate::Result;
use crate::codecs::{Codec, Fory, Ours, Postcard};
use crate::entry::Entry;
use crate::report::Table;
use crate::timing::Budget;
use crate::workloads::random::{self, Rng};
use crate::workloads::{BASELINE, FORY_FORMAT, Workload, keep};

/// How many values of its type a message holds, and its rows.
type Shape = (usize, fn(&mut Rng) -> Result<Vec<Entry>>);

include!(concat!(env!("OUT_DIR"), "/shapes.rs"));

pub const NAME: &str = "family";
/// Which of our rows is compared with which peer.
const PAIRS: [(&str, &str); 3] =
    [(BASELINE, "postcard"), (BASELINE, "fory"), (FORY_FORMAT, "fory")];

/// Prints the ratios of each shape, and then their median and worst.
pub fn report(budget: Budget) -> Result<Vec<Table>> {
    let budget = match budget {
        Budget::Time(all) => {
            Budget::Time(all.max(Duration::from_secs(1)) * 4 / SHAPES.len() as u32)
        }
        rounds => rounds,
    };
    println!("### {NAME}: {} generated shapes\n", SHAPES.len());
    println!("| Shape | Values | Over postcard | Over fory | Fory format, over fory |");
    println!("|---|--:|--:|--:|--:|");
    let (mut rng, mut tables, mut columns) =
        (random::seeded(), Vec::new(), PAIRS.map(|_| Vec::new()));
    for (number, (count, entries)) in SHAPES.into_iter().enumerate() {
        let workload = Workload { name: NAME, description: "", entries: |_| Ok(Vec::new()) };
        let table = Table::measure(&workload, entries(&mut rng)?, budget)?;
        let speeds = PAIRS.map(|(ours, theirs)| table.speeds(ours, theirs));
        println!("| {number} | {count} | {} |", speeds.map(cell).join(" | "));
        columns.iter_mut().zip(speeds).for_each(|(column, speeds)| column.extend(speeds));
        tables.push(table);
    }
    for (name, quantile) in [("Median", 0.5), ("Worst", 0.0)] {
        let cells = columns.each_ref().map(|column| {
            cell(Some([0, 1].map(|side| {
                let mut speeds = Vec::from_iter(column.iter().map(|pair| pair[side]));
                speeds.sort_by(f64::total_cmp);
                speeds[((speeds.len() - 1) as f64 * quantile) as usize]
            })))
        });
        println!("| **{name}** | | {} |", cells.join(" | "));
    }
    println!(
        "\nEncode / decode. fory holds no tuples or enums with fields, which half the shapes may have."
    );
    Ok(tables)
}

fn cell(speeds: Option<[f64; 2]>) -> String {
    speeds.map_or("-".into(), |[encode, decode]| format!("{encode:.2} / {decode:.2}"))
}

fn without_fory<T: PartialEq + 'static>(value: T) -> Result<Vec<Entry>>
where
    Ours: Codec<T>,
    Postcard: Codec<T>,
{
    ours_and_postcard(keep(value))
}

fn with_fory<T: PartialEq + 'static>(value: T, fory: Fory) -> Result<Vec<Entry>>
where
    Ours: Codec<T>,
    Postcard: Codec<T>,
    Fory: Codec<T>,
{
    let value = keep(value);
    let mut entries = ours_and_postcard(value)?;
    entries.push(Entry::round_trip(FORY_FORMAT, fory.ours()?, value));
    entries.push(Entry::round_trip("fory", fory, value));
    Ok(entries)
}

pub fn ours_and_postcard<T: PartialEq>(value: &'static T) -> Result<Vec<Entry>>
where
    Ours: Codec<T>,
    Postcard: Codec<T>,
{
    Ok(vec![
        Entry::round_trip(BASELINE, Ours::new(Mode::default())?, value),
        Entry::round_trip("postcard", Postcard::default(), value),
    ])
}

/// A type with random values of the sizes that ordinary data has.
pub trait Sample {
    fn sample(rng: &mut Rng) -> Self;
}

pub fn sample<T: Sample>(rng: &mut Rng) -> T {
    T::sample(rng)
}

macro_rules! samples {
    ($($ty:ty: |$rng:ident| $value:expr;)*) => {$(
        impl Sample for $ty {
            fn sample($rng: &mut Rng) -> Self {
                $value
            }
        }
    )*};
}

samples! {
    bool: |rng| rng.bool();
    u8: |rng| rng.u8(..);
    i32: |rng| rng.i32(-50..5_000);
    u32: |rng| rng.u32(..100);
    i64: |rng| rng.i64(1_700_000_000_000..1_800_000_000_000);
    u64: |rng| rng.u64(..10_000_000);
    f32: |rng| rng.f32();
    f64: |rng| rng.f64();
    String: |rng| random::text(rng, 3..=40);
}

impl<T: Sample> Sample for Option<T> {
    fn sample(rng: &mut Rng) -> Self {
        (rng.u32(..3) != 0).then(|| sample(rng))
    }
}

impl<A: Sample, B: Sample> Sample for (A, B) {
    fn sample(rng: &mut Rng) -> Self {
        (sample(rng), sample(rng))
    }
}

impl<T: Sample> Sample for Vec<T> {
    fn sample(rng: &mut Rng) -> Self {
        (0..rng.usize(..7)).map(|_| sample(rng)).collect()
    }
}

impl<K: Sample + Ord, V: Sample> Sample for BTreeMap<K, V> {
    fn sample(rng: &mut Rng) -> Self {
        Vec::sample(rng).into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_codec_reads_back_every_shape() {
        for (_, entries) in super::SHAPES {
            for entry in entries(&mut super::random::seeded()).unwrap() {
                assert!(entry.prepare().unwrap().size.is_some());
            }
        }
    }
}
