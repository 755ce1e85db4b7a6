use fury_core::{Array, Decode, Encode};
use half::{bf16, f16};

use crate::support::*;

#[test]
fn alone_in_lists_and_packed() {
    let (half, brain) = (f16::from_f32(1.5), bf16::from_f32(1.5));
    assert_wire(half, "06ff09003e");
    assert_wire(brain, "06ff2ec03f");
    assert_wire(vec![half, -half], "06ff0e020409003e00be");
    assert_wire(Array(vec![half, -half]), "06ff1b04003e00be");
    assert_wire(Array([brain]), "06ff3402c03f");
}

#[test]
fn fields_sort_by_width_then_type() {
    #[derive(Encode, Decode, PartialEq, Debug)]
    struct Weights {
        a: u8,
        b: bf16,
        c: f16,
    }
    assert_wire(Weights { a: 7, b: bf16::ONE, c: f16::ONE }, "06ff22003c803f07");
}

#[test]
fn a_signalling_nan_keeps_its_bits_through_a_wider_float() {
    let wide: f64 = convert(f16::from_bits(0x7c01)).unwrap();
    assert_eq!(convert::<f16>(wide).unwrap().to_bits(), 0x7c01);
}

#[test]
fn other_numbers_convert_only_when_exact() {
    assert_eq!(convert::<Vec<f16>>(Array([2048i64])).unwrap(), [f16::from_f32(2048.0)]);
    assert_eq!(convert::<bf16>(f16::ONE).unwrap(), bf16::ONE);
    assert_does_not_fit::<f16>(2049);
    assert_does_not_fit::<f16>(0.1);
    assert_does_not_fit::<f16>(bf16::MAX);
    assert_does_not_fit::<bf16>(f16::MAX);
}
