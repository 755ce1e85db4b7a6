use fury_core::ErrorKind;
use num_bigint::{BigInt, BigUint};

use crate::support::*;

#[test]
fn small_and_large_forms() {
    assert_wire(BigInt::from(0), "06ff2f00");
    assert_wire(BigUint::from(0u8), "06ff2f00");
    assert_wire(BigInt::from(-1), "06ff2f02");
    assert_wire(BigUint::from(1u8) << 64u8, "06ff2f25000000000000000001");
    assert_wire(BigInt::from(-1) << 136u8, "06ff2f4b000000000000000000000000000000000001");
    assert_written_as(BigInt::from(i128::MIN), i128::MIN);
}

#[test]
fn other_numbers_convert_only_when_exact() {
    assert_eq!(convert::<BigInt>(-5i8).unwrap(), BigInt::from(-5));
    assert_eq!(convert::<BigUint>(2f64.powi(200)).unwrap(), BigUint::from(1u8) << 200u8);
    assert_does_not_fit::<BigUint>(-1);
    assert_does_not_fit::<BigInt>(0.5);
}

#[test]
fn more_digits_than_the_wire_holds_are_refused() {
    assert_refused(BigInt::from(1) << 80_000u32, ErrorKind::Unsupported);
}
