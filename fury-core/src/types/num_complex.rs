//! The `Complex` of the `num-complex` crate.

use fury_derive::{Decode, Encode};

use super::any::Any;
use crate::error::{Result, error};
use crate::wire::float::FLOAT32;

#[derive(Encode, Decode)]
#[fury(crate = crate, __standard = "fury.Complex")]
struct Complex {
    re: f64,
    im: f64,
}

written_as! {
    num_complex::Complex64 => Any<Complex>,
    write: |&Self { re, im }| Ok(Any(Complex { re, im })),
    read: |Any(Complex { re, im })| Ok(Self { re, im }),
    placeholder: Self::default(),
    outline: one_of!(Complex),
}

fn widen(part: f32) -> f64 {
    FLOAT32.widen(part.to_bits())
}

fn narrow(part: f64) -> Result<f32> {
    let bits = FLOAT32.narrow(part).ok_or_else(|| error!(Inexact, "{part} does not fit f32"))?;
    Ok(f32::from_bits(bits))
}

written_as! {
    num_complex::Complex32 => Any<Complex>,
    write: |number| Ok(Any(Complex { re: widen(number.re), im: widen(number.im) })),
    read: |Any(number)| narrow(number.re).and_then(|re| Ok(Self { re, im: narrow(number.im)? })),
    placeholder: Self::default(),
    outline: one_of!(Complex),
}
