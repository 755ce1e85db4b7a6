//! The `Decimal` of the `rust_decimal` crate: 96 bits of digits, at most 28 behind the point.

use crate::error::error;
use crate::schema::Decimal;

/// The same number, at the scale nearest to its own that `rust_decimal` has room for.
fn fit(decimal: &Decimal) -> Option<rust_decimal::Decimal> {
    let mut digits = decimal.unscaled.to_i128()?;
    let Ok(mut scale) = u32::try_from(decimal.scale) else {
        let zeros = if digits == 0 { 0 } else { decimal.scale.unsigned_abs() };
        let digits = digits.checked_mul(10i128.checked_pow(zeros)?)?;
        return rust_decimal::Decimal::try_from_i128_with_scale(digits, 0).ok();
    };
    if digits == 0 {
        scale = scale.min(rust_decimal::Decimal::MAX_SCALE);
    }
    loop {
        match rust_decimal::Decimal::try_from_i128_with_scale(digits, scale) {
            Ok(fitted) => return Some(fitted),
            Err(_) if scale > 0 && digits % 10 == 0 => (digits, scale) = (digits / 10, scale - 1),
            Err(_) => return None,
        }
    }
}

written_as! {
    rust_decimal::Decimal => Decimal,
    write: |decimal| if decimal.is_zero() && decimal.is_sign_negative() {
        Err(error!(Inexact, "a decimal that is negative zero would lose its sign"))
    } else {
        Ok(Decimal { unscaled: decimal.mantissa().into(), scale: decimal.scale() as i32 })
    },
    read: |decimal| fit(&decimal).ok_or_else(|| {
        error!(Inexact, "the decimal is too large or too precise for rust_decimal::Decimal")
    }),
    placeholder: Self::ZERO,
}
