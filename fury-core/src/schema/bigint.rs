//! Integers of any size, as far as a serializer needs them.

use std::fmt;

use smallvec::SmallVec;

/// An integer of any size. It carries digits and does no arithmetic: the `num-bigint` feature
/// supports a type that does.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BigInt {
    /// Never set for zero.
    negative: bool,
    /// Little endian; the last byte is not zero.
    magnitude: SmallVec<[u8; 16]>,
}

impl BigInt {
    /// The integer with this sign and little-endian magnitude.
    pub fn from_magnitude(negative: bool, magnitude: &[u8]) -> Self {
        let len = magnitude.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
        Self { negative: negative && len != 0, magnitude: magnitude[..len].into() }
    }

    /// The integer with this sign and these decimal digits (0 to 9, highest first).
    #[doc(hidden)]
    pub fn from_digits(negative: bool, digits: &[u8]) -> Self {
        let mut magnitude = SmallVec::<[u8; 16]>::new();
        for group in digits.chunks(16) {
            let factor = 10u64.pow(group.len() as u32);
            let mut carry = group.iter().fold(0, |high, digit| high * 10 + u64::from(*digit));
            for byte in &mut magnitude {
                let sum = u64::from(*byte) * factor + carry;
                (*byte, carry) = (sum as u8, sum >> 8);
            }
            while carry != 0 {
                magnitude.push(carry as u8);
                carry >>= 8;
            }
        }
        Self::from_magnitude(negative, &magnitude)
    }

    /// Whether the integer is below zero.
    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// The absolute value, little endian and with no zero byte at the end.
    pub fn magnitude(&self) -> &[u8] {
        &self.magnitude
    }

    fn small_magnitude(&self) -> Option<u128> {
        let mut bytes = [0; 16];
        bytes.get_mut(..self.magnitude.len())?.copy_from_slice(&self.magnitude);
        Some(u128::from_le_bytes(bytes))
    }

    /// The value, if an `i128` holds it.
    pub fn to_i128(&self) -> Option<i128> {
        let magnitude = self.small_magnitude()?;
        if self.negative {
            0i128.checked_sub_unsigned(magnitude)
        } else {
            magnitude.try_into().ok()
        }
    }

    /// The value, if a `u128` holds it.
    pub fn to_u128(&self) -> Option<u128> {
        self.small_magnitude().filter(|_| !self.negative)
    }

    /// The value, if an `f64` holds it exactly.
    pub fn to_f64(&self) -> Option<f64> {
        let digits = self.magnitude.iter().rev();
        let size = digits.fold(0.0, |high, byte| high * 256.0 + f64::from(*byte));
        let value = if self.negative { -size } else { size };
        (Self::from_f64(value)? == *self).then_some(value)
    }

    /// The integer that `value` is, if it is one. Negative zero is not: its sign would be lost.
    pub fn from_f64(value: f64) -> Option<Self> {
        if value.fract() != 0.0 || value == 0.0 && value.is_sign_negative() {
            return None;
        }
        let (mut rest, mut magnitude) = (value.abs(), SmallVec::new());
        while rest != 0.0 {
            magnitude.push((rest % 256.0) as u8);
            rest = (rest / 256.0).trunc();
        }
        Some(Self { negative: value < 0.0, magnitude })
    }
}

impl From<i128> for BigInt {
    fn from(value: i128) -> Self {
        Self::from_magnitude(value < 0, &value.unsigned_abs().to_le_bytes())
    }
}

impl From<u128> for BigInt {
    fn from(value: u128) -> Self {
        Self::from_magnitude(false, &value.to_le_bytes())
    }
}

macro_rules! from_narrower {
    ($($int:ty),*) => {$(
        impl From<$int> for BigInt {
            fn from(value: $int) -> Self {
                i128::from(value).into()
            }
        }
    )*};
}

from_narrower!(i8, i16, i32, i64, u8, u16, u32, u64);

impl fmt::Display for BigInt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const GROUP: u64 = 10u64.pow(16);
        // Groups of 16 decimal digits, lowest first.
        let mut groups = vec![0];
        for byte in self.magnitude.iter().rev() {
            let mut carry = u64::from(*byte);
            for group in &mut groups {
                let sum = *group * 256 + carry;
                (*group, carry) = (sum % GROUP, sum / GROUP);
            }
            groups.extend((carry != 0).then_some(carry));
        }
        let mut digits = groups.pop().unwrap_or(0).to_string();
        digits.extend(groups.iter().rev().map(|group| format!("{group:016}")));
        f.pad_integral(!self.negative, "", &digits)
    }
}

impl fmt::Debug for BigInt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_and_converts_like_i128() {
        for value in [0, -1, 255, 256, 10i128.pow(16), 10i128.pow(32) + 7, i128::MIN, i128::MAX] {
            let big = BigInt::from(value);
            assert_eq!((big.to_string(), big.to_i128()), (value.to_string(), Some(value)));
        }
        assert_eq!(BigInt::from(u128::MAX).to_i128(), None);
    }

    #[test]
    fn converts_to_and_from_floats_only_when_exact() {
        for value in [0.0, -3.0, 1e22, f64::MAX] {
            assert_eq!(BigInt::from_f64(value).unwrap().to_f64(), Some(value));
        }
        for value in [0.5, -0.0, f64::NAN, f64::INFINITY] {
            assert_eq!(BigInt::from_f64(value), None);
        }
        assert_eq!(BigInt::from((1i128 << 53) + 1).to_f64(), None);
    }
}
