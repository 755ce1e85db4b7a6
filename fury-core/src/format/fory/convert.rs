//! The conversions between bools, strings, numbers and decimals that a field may undergo in Fory's
//! compatible mode. Each keeps the value exactly, or is refused.

use crate::format::Convertible;
use crate::format::number::Number;
use crate::schema::{BigInt, Decimal, Kind};

/// The longest text that is read as a number.
const MAX_TEXT: usize = 320;
/// The most digits that a conversion may spell out, before or behind the point.
const MAX_DIGITS: i64 = 256;
/// Enough places to print any `f64` exactly.
const FLOAT_PLACES: usize = 1074;

/// A finite number as decimal text: `digits` × 10^`exponent`, with no zero at either end.
#[derive(PartialEq)]
struct Exact {
    negative: bool,
    digits: String,
    exponent: i64,
}

impl Exact {
    fn new(negative: bool, digits: &str, exponent: i64) -> Self {
        let trimmed = digits.trim_end_matches('0');
        let exponent =
            if trimmed.is_empty() { 0 } else { exponent + (digits.len() - trimmed.len()) as i64 };
        Self { negative, digits: trimmed.trim_start_matches('0').into(), exponent }
    }

    /// Fory's grammar: no plus sign, no leading zero, and digits on both sides of a point.
    fn parse(text: &str) -> Option<Self> {
        let is_digits =
            |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let is_integer = |part: &str| {
            let part = part.strip_prefix('-').unwrap_or(part);
            is_digits(part) && (part == "0" || !part.starts_with('0'))
        };
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
        if !(is_integer(whole) && is_digits(fraction) && is_integer(exponent)) {
            return None;
        }
        let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
        let digits = [whole.trim_start_matches('-'), fraction].concat();
        Some(Self::new(text.starts_with('-'), &digits, exponent))
    }

    fn of_float(value: f64) -> Option<Self> {
        Self::parse(&format!("{value:.FLOAT_PLACES$}"))
    }

    fn of(value: &Convertible<'_>) -> Option<Self> {
        let exact = match value {
            Convertible::Bool(value) => Self::new(false, if *value { "1" } else { "0" }, 0),
            Convertible::Number(Number::Float(value)) => Self::of_float(*value)?,
            Convertible::Number(number) => Self::parse(&number.to_bigint()?.to_string())?,
            Convertible::Decimal(decimal) => Self::parse(&decimal.to_string())?,
            Convertible::Text(text) => {
                Self::parse(Some(text).filter(|text| text.len() <= MAX_TEXT)?)?
            }
        };
        let whole_digits = exact.digits.len() as i64 + exact.exponent.max(0);
        (whole_digits <= MAX_DIGITS && -exact.exponent <= MAX_DIGITS).then_some(exact)
    }

    /// With the smallest scale that is not negative.
    fn to_decimal(&self) -> Decimal {
        let zeros = std::iter::repeat_n(0, self.exponent.max(0) as usize);
        let digits: Vec<u8> = self.digits.bytes().map(|digit| digit - b'0').chain(zeros).collect();
        Decimal {
            unscaled: BigInt::from_digits(self.negative, &digits),
            scale: (-self.exponent).max(0) as i32,
        }
    }

    /// Without an exponent. `as_float` adds a point to a whole number, and keeps the sign of zero.
    fn to_text(&self, as_float: bool) -> String {
        let places = (-self.exponent).max(0) as usize;
        let digits = self.digits.clone() + &"0".repeat(self.exponent.max(0) as usize);
        let digits = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if self.negative && (as_float || !self.digits.is_empty()) { "-" } else { "" };
        match fraction {
            "" if as_float => format!("{sign}{whole}.0"),
            "" => format!("{sign}{whole}"),
            _ => format!("{sign}{whole}.{fraction}"),
        }
    }
}

/// The integer that a decimal is, if it is one.
pub fn whole_number(decimal: &Decimal) -> Option<BigInt> {
    if decimal.scale == 0 {
        return Some(decimal.unscaled.clone());
    }
    let reduced = Exact::of(&Convertible::Decimal(decimal.clone()))?.to_decimal();
    (reduced.scale == 0).then_some(reduced.unscaled)
}

/// `value` as a BOOL, STRING, DECIMAL or, for any other `to`, a number.
pub fn convert(value: Convertible<'_>, to: Kind) -> Option<Convertible<'static>> {
    Some(match (&value, to) {
        (Convertible::Text(text), Kind::Bool) => Convertible::Bool(match &**text {
            "0" | "false" => false,
            "1" | "true" => true,
            _ => return None,
        }),
        (Convertible::Bool(value), Kind::String) => Convertible::Text(value.to_string().into()),
        (_, Kind::Bool) => match Exact::of(&value)?.to_text(false).as_str() {
            "0" => Convertible::Bool(false),
            "1" => Convertible::Bool(true),
            _ => return None,
        },
        (_, Kind::String) => {
            let as_float = matches!(value, Convertible::Number(Number::Float(_)));
            Convertible::Text(Exact::of(&value)?.to_text(as_float).into())
        }
        (_, Kind::Decimal) => Convertible::Decimal(Exact::of(&value)?.to_decimal()),
        (Convertible::Decimal(decimal), _) if decimal.scale == 0 => {
            Convertible::Number(decimal.unscaled.clone().into())
        }
        _ if to.is_float() => {
            let exact = Exact::of(&value)?;
            let float = exact.to_text(true).parse().ok()?;
            Convertible::Number(Number::Float(
                Some(float).filter(|f| Exact::of_float(*f) == Some(exact))?,
            ))
        }
        _ => Convertible::Number(whole_number(&Exact::of(&value)?.to_decimal())?.into()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(value: Convertible<'_>, to: Kind) -> Option<String> {
        convert(value, to).map(|converted| converted.to_string())
    }

    #[test]
    fn text_converts_only_when_exact_and_in_the_grammar() {
        let text = |text: &'static str, to| shown(Convertible::Text(text.into()), to);
        assert_eq!(text("1.50e1", Kind::VarInt64).unwrap(), "15");
        assert_eq!(text("-0.0", Kind::Float64).unwrap(), "-0.0");
        assert_eq!(text("0.250", Kind::Decimal).unwrap(), "25E-2");
        assert_eq!(text("true", Kind::Bool).unwrap(), "true");
        for refused in ["0.1", "+1", "01", "1.", " 1", "NaN", "1e999", "", "-"] {
            assert_eq!(text(refused, Kind::Float64), None, "{refused}");
        }
        assert_eq!(text("1.5", Kind::VarInt64), None);
        assert_eq!(text("1.0", Kind::Bool), None);
    }

    #[test]
    fn numbers_are_spelled_out_in_full() {
        let float = |value, to| shown(Convertible::Number(Number::Float(value)), to);
        assert_eq!(float(1e3, Kind::String).unwrap(), "\"1000.0\"");
        assert_eq!(float(-0.03125, Kind::String).unwrap(), "\"-0.03125\"");
        assert_eq!(float(-0.0, Kind::Bool).unwrap(), "false");
        assert_eq!(float(f64::INFINITY, Kind::String), None);
        assert_eq!(float(2.0, Kind::Bool), None);
    }
}
