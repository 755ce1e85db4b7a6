use num_complex::{Complex32, Complex64};

use crate::support::*;

#[test]
fn both_widths_are_the_standard_struct() {
    let vector = "1617000000ff4000000000000000c0000000000000f83f00011113d9a4f06af2be02234a9691c6ba2731eb25c0080b02a180080b02c480";
    assert_wire(Complex64::new(1.5, -2.0), vector);
    assert_wire(Complex32::new(1.5, -2.0), vector);
    assert_does_not_fit::<Complex32>(Complex64::new(0.0, 0.1));
    assert!(convert::<Complex32>(Complex32::new(f32::NAN, 0.0)).unwrap().re.is_nan());
}
