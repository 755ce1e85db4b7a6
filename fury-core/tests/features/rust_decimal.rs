use fury_core::{ErrorKind, value};
use rust_decimal::Decimal;

use crate::support::*;

fn wire(unscaled: i128, scale: i32) -> value::Decimal {
    value::Decimal { unscaled: unscaled.into(), scale }
}

fn read(unscaled: i128, scale: i32) -> String {
    convert::<Decimal>(wire(unscaled, scale)).unwrap().to_string()
}

#[test]
fn digits_and_scale_are_kept() {
    assert_wire(Decimal::new(-1250, 2), "06ff13048627");
    let long = Decimal::from_i128_with_scale(1234567890123456789012, 3);
    assert_wire(long, "06ff130625143a20d80b3b12ed42");
    assert_written_as(Decimal::MIN, wire(1 - (1 << 96), 0));
    assert_eq!(read(-1250, 2), "-12.50");
}

#[test]
fn a_scale_out_of_range_moves_if_the_number_stays() {
    assert_eq!(read(12, -3), "12000");
    assert_eq!(read(0, -10_000), "0");
    assert_eq!(read(0, 10_000), format!("0.{}", "0".repeat(28)));
    assert_eq!(read(100, 30), format!("0.{}1", "0".repeat(27)));
    assert_eq!(read(10i128.pow(30), 2), format!("1{}", "0".repeat(28)));
}

#[test]
fn nothing_is_rounded() {
    for (unscaled, scale) in [(1, 29), (101, 30), (1 << 96, 0), (1 << 96, 5), (1, -29), (1, -9999)]
    {
        assert_does_not_fit::<Decimal>(wire(unscaled, scale));
    }
    assert_does_not_fit::<Decimal>(wire(i128::MIN, 0));
}

#[test]
fn negative_zero_is_refused() {
    let mut zero = Decimal::ZERO;
    zero.set_sign_negative(true);
    assert_refused(zero, ErrorKind::Inexact);
}
