//! Inputs that are the same in every run.

use std::ops::RangeInclusive;

pub use fastrand::Rng;

pub fn seeded() -> Rng {
    Rng::with_seed(2024)
}

/// ASCII letters and digits.
pub fn text(rng: &mut Rng, length: RangeInclusive<usize>) -> String {
    (0..rng.usize(length)).map(|_| rng.alphanumeric()).collect()
}

pub fn one_of(rng: &mut Rng, choices: &[&str]) -> String {
    choices[rng.usize(..choices.len())].to_owned()
}

/// A number of either sign, whose every bit length is about as likely.
pub fn any_width(rng: &mut Rng) -> i64 {
    rng.i64(..) >> rng.u32(..64)
}
