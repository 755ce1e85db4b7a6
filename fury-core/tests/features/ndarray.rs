use fury_core::value::Tensor;
use fury_core::{ErrorKind, Fury};
use ndarray::{ArcArray2, Array1, Array2, ArrayD, CowArray, Ix2, arr0, array, s};

use crate::support::*;

#[test]
fn an_array_is_a_tensor() {
    assert_wire(arr0(7i64), "06ff1e001a080700000000000000");
    let (matrix, tensor) =
        (array![[1, 2], [3, 4]], Tensor { shape: vec![2, 2], items: vec![1, 2, 3, 4] });
    assert_written_as(matrix.clone().into_dyn(), &tensor);
    assert_written_as(ArcArray2::from(matrix), &tensor);
    assert_written_as(
        Array2::<bool>::default((0, 3)),
        Tensor { shape: vec![0, 3], items: &[true; 0][..] },
    );
}

#[test]
fn any_strides_are_written_in_row_major_order() {
    let matrix = array![[1u8, 2, 3], [4, 5, 6]];
    assert_written_as(array![[1u8, 4], [2, 5], [3, 6]], matrix.t());
    assert_written_as(array![[4u8, 6], [1, 3]], matrix.slice(s![..;-1, ..;2]));
}

#[test]
fn the_rank_and_the_items_must_fit() {
    assert_eq!(convert::<Array1<i32>>(array![[1]]).unwrap_err().kind(), ErrorKind::TypeMismatch);
    assert_does_not_fit::<Array1<f32>>(array![0.1f64]);
    assert_does_not_fit::<ArrayD<u8>>(Tensor { shape: vec![0, u64::MAX], items: Vec::<u8>::new() });
}

#[test]
fn a_list_is_an_array_of_one_dimension() {
    assert_eq!(convert::<Array1<f32>>(vec![1, 2]).unwrap(), array![1.0, 2.0]);
    assert_eq!(convert::<Array2<f32>>(vec![1, 2]).unwrap_err().kind(), ErrorKind::TypeMismatch);
}

#[test]
fn a_cow_array_is_a_view_of_its_out_of_band_buffer() {
    let (fury, matrix) = (Fury::default(), array![[1u8, 2], [3, 4]]);
    let message = fury.encode_out_of_band(&matrix, |buffer| buffer.as_ptr() == matrix.as_ptr());
    let message = message.unwrap();
    let back: CowArray<u8, Ix2> = fury.decode_out_of_band(&message, matrix.as_slice()).unwrap();
    assert_eq!((back.as_ptr(), back.dim()), (matrix.as_ptr(), (2, 2)));
}
