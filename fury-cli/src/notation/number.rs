//! Numbers as JSON spells them, and back without a change of value.

use std::fmt::{self, Display};

use fury_core::__private::notation::MAX_DIGITS;
use fury_core::Value;
use fury_core::value::{BigInt, Decimal, Float, Int, Kind};

/// A decimal with more zeros than this behind the point is written with an exponent.
const MAX_LEADING_ZEROS: usize = 6;
const STANDARD_NAN: u64 = 0x7ff8 << 48;

/// The type of `-0`, which is no integer of the wire, and yet is not spelled as `-0.0` is.
pub const NEGATIVE_ZERO: Kind = Kind::Float16;

/// A number in JSON's syntax, taken apart.
#[derive(Clone, Copy)]
pub struct Literal<'a> {
    text: &'a str,
    whole: &'a str,
    fraction: &'a str,
    exponent: Option<&'a str>,
}

impl<'a> Literal<'a> {
    /// The number that `text` starts with.
    pub fn prefix_of(text: &'a str) -> Option<Self> {
        fn digits(text: &str) -> Option<(&str, &str)> {
            let len = text.bytes().take_while(u8::is_ascii_digit).count();
            (len != 0).then(|| text.split_at(len))
        }
        let (whole, rest) = digits(text.strip_prefix('-').unwrap_or(text))?;
        if whole.len() > 1 && whole.starts_with('0') {
            return None;
        }
        let (fraction, rest) = rest.strip_prefix('.').map_or(Some(("", rest)), digits)?;
        let (exponent, rest) = match rest.strip_prefix(['e', 'E']) {
            Some(signed) => {
                let (_, rest) = digits(signed.strip_prefix(['+', '-']).unwrap_or(signed))?;
                (Some(&signed[..signed.len() - rest.len()]), rest)
            }
            None => (None, rest),
        };
        Some(Self { text: &text[..text.len() - rest.len()], whole, fraction, exponent })
    }

    pub fn parse(text: &'a str) -> Option<Self> {
        Self::prefix_of(text).filter(|literal| literal.text == text)
    }

    pub fn text(self) -> &'a str {
        self.text
    }

    fn is_integer(self) -> bool {
        self.fraction.is_empty() && self.exponent.is_none()
    }

    fn digits(self) -> impl Iterator<Item = u8> + Clone {
        self.whole.bytes().chain(self.fraction.bytes())
    }

    /// How many of the digits stand behind the point.
    fn scale(self) -> Option<i64> {
        (self.fraction.len() as i64).checked_sub(self.exponent.map_or(Ok(0), str::parse).ok()?)
    }

    /// The digits with no zeros at either end, and their scale.
    fn significant(self) -> Option<(Vec<u8>, i64)> {
        let mut digits: Vec<u8> = self.digits().skip_while(|digit| *digit == b'0').collect();
        let zeros = digits.iter().rev().take_while(|digit| **digit == b'0').count();
        digits.truncate(digits.len() - zeros);
        let scale = if digits.is_empty() { 0 } else { self.scale()?.checked_sub(zeros as i64)? };
        Some((digits, scale))
    }

    /// Whether `spelled`, which has the same sign, is the same number.
    fn equals(self, spelled: &str) -> bool {
        let other = || Literal::parse(spelled)?.significant();
        self.text == spelled || other().is_some_and(|other| Some(other) == self.significant())
    }

    /// The value as an integer or a float, if that is written as an equal number, else as a
    /// decimal. `None` if no decimal holds it.
    pub fn to_value(self) -> Option<Value> {
        if self.text == "-0" {
            return Float::new(-0.0, NEGATIVE_ZERO).map(Value::from);
        }
        if self.is_integer() {
            return match self.text.parse().ok().and_then(plain_int) {
                Some(int) => Some(int.into()),
                None => self.to_decimal().map(|decimal| decimal.unscaled.into()),
            };
        }
        let nearest: f64 = self.text.parse().ok()?;
        if self.equals(&format!("{nearest:?}")) {
            return Some(nearest.into());
        }
        // With a scale of 0 it would pass for an integer.
        let zeros = usize::from(self.scale()? == 0);
        self.decimal_with(zeros).map(Value::from)
    }

    /// With exactly these digits. No decimal is a negative zero, but `-0` is also a plain integer.
    pub fn to_decimal(self) -> Option<Decimal> {
        let has_sign = self.text.starts_with('-') && self.text != "-0";
        self.decimal_with(0).filter(|decimal| decimal.unscaled.is_negative() == has_sign)
    }

    fn decimal_with(self, more_zeros: usize) -> Option<Decimal> {
        let digits = self.digits().map(|digit| digit - b'0').chain(vec![0; more_zeros]);
        let digits = Some(digits.collect::<Vec<_>>()).filter(|all| all.len() <= MAX_DIGITS)?;
        let unscaled = BigInt::from_digits(self.text.starts_with('-'), &digits);
        Some(Decimal { unscaled, scale: (self.scale()? + more_zeros as i64).try_into().ok()? })
    }

    /// The float of the type `kind` that this is a spelling of, to however many digits.
    pub fn to_float(self, kind: Kind) -> Option<Float> {
        let nearest = match kind {
            Kind::Float32 => self.text.parse::<f32>().ok()?.into(),
            _ => self.text.parse::<f64>().ok()?,
        };
        let (float, digits) = (Float::new(nearest, kind)?, self.significant()?.0.len());
        let decimals = u16::try_from(digits.saturating_sub(1)).ok()?.into();
        let is_spelling = self.equals(&shortest(float).to_string())
            || self.equals(&format!("{nearest:?}"))
            || self.equals(&format!("{nearest:.decimals$e}"));
        is_spelling.then_some(float)
    }
}

/// `value` as the type that an integer has where nothing declares one, unless that is BIGINT.
pub fn plain_int(value: i128) -> Option<Int> {
    Int::new(value, Kind::VarInt64).or_else(|| Int::new(value, Kind::VarUInt64))
}

/// The fewest digits that give the same float of its type. It is no JSON unless it is finite.
pub fn shortest(float: Float) -> impl Display {
    fmt::from_fn(move |f| match float.get() {
        f64::INFINITY => f.write_str("Infinity"),
        f64::NEG_INFINITY => f.write_str("-Infinity"),
        value if value.is_nan() && value.to_bits() != STANDARD_NAN => {
            write!(f, "NaN:{:016x}", value.to_bits())
        }
        value if float.kind() == Kind::Float32 => write!(f, "{:?}", value as f32),
        value => write!(f, "{value:?}"),
    })
}

/// What [`shortest`] gives for a float that is not finite.
pub fn parse_non_finite(text: &str) -> Option<f64> {
    match text {
        "Infinity" => Some(f64::INFINITY),
        "-Infinity" => Some(f64::NEG_INFINITY),
        "NaN" => Some(f64::from_bits(STANDARD_NAN)),
        _ => {
            let bits = u64::from_str_radix(text.strip_prefix("NaN:")?, 16).ok()?;
            Some(f64::from_bits(bits)).filter(|value| value.is_nan())
        }
    }
}

/// A JSON number with the decimal's own digits and scale, such as `1.50` or `15e3`.
pub fn decimal(Decimal { unscaled, scale }: &Decimal) -> String {
    let text = unscaled.to_string();
    let (sign, digits) = text.split_at(unscaled.is_negative().into());
    match usize::try_from(*scale) {
        Ok(0) => text,
        Ok(scale) if scale <= digits.len() + MAX_LEADING_ZEROS => {
            let padded = "0".repeat((scale + 1).saturating_sub(digits.len())) + digits;
            let (whole, fraction) = padded.split_at(padded.len() - scale);
            format!("{sign}{whole}.{fraction}")
        }
        _ => format!("{text}e{}", -i64::from(*scale)),
    }
}
