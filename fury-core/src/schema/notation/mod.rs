//! The text of scalars that JSON lacks, in schema files and in the command's JSON.

pub mod time;

use std::fmt::Display;

use super::{BigInt, Decimal, Uuid};
use crate::error::display_with;

/// More than the largest decimal of either format has. Converting digits takes quadratic time.
pub const MAX_DIGITS: usize = 25_000;

/// Where the hyphens of a UUID stand among its hex digits.
const UUID_GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

pub fn uuid(Uuid(bytes): Uuid) -> impl Display {
    display_with(move |f| {
        let digits = format!("{:032x}", u128::from_be_bytes(bytes));
        let mut rest = digits.as_str();
        UUID_GROUPS.iter().try_for_each(|len| {
            let group;
            (group, rest) = rest.split_at(*len);
            write!(f, "{group}{}", if rest.is_empty() { "" } else { "-" })
        })
    })
}

pub fn parse_uuid(text: &str) -> Option<Uuid> {
    let digits = text.replace('-', "");
    let is_uuid = text.split('-').map(str::len).eq(UUID_GROUPS)
        && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let number = u128::from_str_radix(&digits, 16).ok().filter(|_| is_uuid)?;
    Some(Uuid(number.to_be_bytes()))
}

/// Such as `-1.50` or `15E+3`, with exactly those digits.
pub fn parse_decimal(text: &str) -> Option<Decimal> {
    let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (is_negative, number) =
        number.strip_prefix('-').map_or((false, number), |rest| (true, rest));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let digit = |c: char| c.to_digit(10).map(|digit| digit as u8);
    let digits: Vec<u8> =
        whole.chars().chain(fraction.chars()).map(digit).collect::<Option<_>>()?;
    if whole.is_empty() || digits.len() > MAX_DIGITS {
        return None;
    }
    let scale = (fraction.len() as i32).checked_sub(exponent.parse().ok()?)?;
    let unscaled = BigInt::from_digits(is_negative, &digits);
    (unscaled.is_negative() == is_negative).then_some(Decimal { unscaled, scale })
}
