//! Exact conversion between `f64` and the narrower floats.
//!
//! Casts round, and may quiet a NaN. These functions keep every bit or refuse.

/// A binary floating-point layout narrower than `f64`.
#[derive(Clone, Copy)]
pub struct Narrow {
    exponent_bits: u32,
    fraction_bits: u32,
}

pub const FLOAT16: Narrow = Narrow { exponent_bits: 5, fraction_bits: 10 };
pub const BFLOAT16: Narrow = Narrow { exponent_bits: 8, fraction_bits: 7 };
pub const FLOAT32: Narrow = Narrow { exponent_bits: 8, fraction_bits: 23 };

const WIDE_FRACTION_BITS: u32 = 52;
const WIDE_BIAS: i32 = 1023;
const WIDE_TOP_EXPONENT: u64 = 0x7ff;

impl Narrow {
    /// The exponent of infinities and NaNs.
    const fn top_exponent(self) -> u32 {
        (1 << self.exponent_bits) - 1
    }

    const fn bias(self) -> i32 {
        (self.top_exponent() / 2) as i32
    }

    /// The smallest subnormal number, of which the others are multiples.
    #[inline]
    fn tiniest(self) -> f64 {
        let exponent = WIDE_BIAS + 1 - self.bias() - self.fraction_bits as i32;
        f64::from_bits((exponent as u64) << WIDE_FRACTION_BITS)
    }

    #[inline]
    pub fn widen(self, bits: u32) -> f64 {
        let sign = u64::from(bits >> (self.exponent_bits + self.fraction_bits)) << 63;
        let exponent = bits >> self.fraction_bits & self.top_exponent();
        let fraction = bits & ((1 << self.fraction_bits) - 1);
        if exponent == 0 {
            return f64::from_bits(sign | (f64::from(fraction) * self.tiniest()).to_bits());
        }
        let exponent = if exponent == self.top_exponent() {
            WIDE_TOP_EXPONENT
        } else {
            (exponent as i32 - self.bias() + WIDE_BIAS) as u64
        };
        let fraction = u64::from(fraction) << (WIDE_FRACTION_BITS - self.fraction_bits);
        f64::from_bits(sign | exponent << WIDE_FRACTION_BITS | fraction)
    }

    /// The bits that widen to `value`, if there are any.
    #[inline]
    pub fn narrow(self, value: f64) -> Option<u32> {
        let wide = value.to_bits();
        let sign = ((wide >> 63) as u32) << (self.exponent_bits + self.fraction_bits);
        let exponent = (wide >> WIDE_FRACTION_BITS & WIDE_TOP_EXPONENT) as i32 - WIDE_BIAS;
        let exponent = (exponent + self.bias()).min(self.top_exponent() as i32);
        let magnitude = if exponent <= 0 {
            (value.abs() / self.tiniest()) as u32
        } else {
            let fraction = (wide << 12 >> (64 - self.fraction_bits)) as u32;
            (exponent as u32) << self.fraction_bits | fraction
        };
        let bits = sign | magnitude;
        (self.widen(bits).to_bits() == wide).then_some(bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(layout: Narrow, bits: u32, expected: f64) {
        let wide = layout.widen(bits);
        assert!(wide.to_bits() == expected.to_bits() || wide.is_nan() && expected.is_nan());
        assert_eq!(layout.narrow(wide), Some(bits));
        assert_eq!(layout.narrow(f64::from_bits(wide.to_bits() + 1)), None);
    }

    #[test]
    fn agrees_with_the_half_crate_and_with_casts() {
        for bits in 0..=u16::MAX {
            check(FLOAT16, bits.into(), half::f16::from_bits(bits).to_f64());
            check(BFLOAT16, bits.into(), half::bf16::from_bits(bits).to_f64());
            let single = u32::from(bits) * 0x1_0001;
            check(FLOAT32, single, f32::from_bits(single).into());
        }
    }

    #[test]
    fn refuses_what_is_too_large_or_too_small() {
        for value in [65536.0, 1e300, 1e-300, 0.1] {
            assert_eq!(FLOAT16.narrow(value), None);
        }
    }
}
