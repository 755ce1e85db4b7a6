use fury_core::Array;
use smallvec::SmallVec;

use crate::support::*;

type Two<T> = SmallVec<[T; 2]>;

#[test]
fn inline_or_spilled_it_is_written_as_a_vec() {
    assert_wire(Two::from_slice(&[1, -1]), "06ff0e0204050201");
    assert_wire(Two::from_slice(&[1, -1, 0]), "06ff0e030405020100");
    assert_wire(Two::from_slice(b"ab"), "06ff14026162");
    assert_wire(Two::from_slice(b"abc"), "06ff1403616263");
    assert_wire(Array(Two::from_slice(&[1, -1])), "06ff190801000000ffffffff");
    assert_written_as(Two::from_slice(&[Some('a'), None, None]), [Some('a'), None, None]);
}

#[test]
fn what_fits_is_read_inline() {
    assert!(!convert::<Two<i32>>([1, 2]).unwrap().spilled());
    assert!(!convert::<Array<Two<i32>>>(Array([1, 2])).unwrap().0.spilled());
}

#[test]
fn an_error_names_the_element() {
    assert_eq!(convert::<Two<i8>>([1, 300]).unwrap_err().path(), "[1]");
}
