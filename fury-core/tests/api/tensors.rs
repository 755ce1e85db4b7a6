//! Tensors, dense and sparse.

use std::borrow::Cow;
use std::collections::BTreeSet;

use fury_core::value::{PackedArray, SparseLayout, SparseTensor, Tensor};
use fury_core::{Array, ErrorKind, Format, Fury};

use crate::support::*;

fn tensor<T>(shape: &[u64], items: Vec<T>) -> Tensor<Vec<T>> {
    Tensor { shape: shape.into(), items }
}

fn sparse<T, I>(columns: Vec<I>, rows: Vec<I>, values: Vec<T>) -> SparseTensor<Vec<T>, Vec<I>> {
    SparseTensor {
        layout: SparseLayout::Coo,
        shape: vec![2, 3],
        indexes: vec![rows, columns],
        values,
    }
}

#[test]
fn tensors_of_any_rank_survive_in_any_place() {
    data! {
        struct Model {
            weights: Vec<Tensor<Vec<f32>>>,
            mask: Option<Tensor<Vec<bool>>>,
            counts: SparseTensor<Vec<u16>, Vec<i64>>,
        }
    }
    round_trip(Model {
        weights: vec![
            tensor(&[], vec![1.0]),
            tensor(&[0, 9], vec![]),
            tensor(&[2, 1, 2], vec![0.5; 4]),
        ],
        mask: Some(tensor(&[2], vec![true, false])),
        counts: sparse(vec![2, 0], vec![0, 1], vec![5, 7]),
    });
}

#[test]
fn items_are_converted_exactly_or_not_at_all() {
    assert_reads(tensor(&[1, 2], vec![1i64, 300]), tensor(&[1, 2], vec![1u16, 300]));
    assert_unreadable::<Tensor<Vec<u8>>>(tensor(&[2], vec![1i64, 300]), ErrorKind::Inexact, "[1]");
    assert_reads(
        sparse(vec![2i64], vec![1], vec![0.5f32]),
        sparse(vec![2u8], vec![1], vec![0.5f64]),
    );
}

#[test]
fn a_packed_array_is_a_tensor_of_one_dimension() {
    assert_reads(Array([1, 2]), tensor(&[2], vec![1, 2]));
    assert_unreadable::<Tensor<Vec<u8>>>("text", ErrorKind::TypeMismatch, "");
}

#[test]
fn a_list_a_set_or_a_tuple_is_a_tensor_of_one_dimension() {
    assert_reads(vec![1i64, 2], tensor(&[2], vec![1f32, 2.0]));
    assert_reads(BTreeSet::from([true]), tensor(&[1], vec![true]));
    assert_reads((1u8, 2.0), tensor(&[2], vec![1i32, 2]));
    assert_reads(Vec::<String>::new(), tensor::<u8>(&[0], vec![]));
    assert_unreadable::<Tensor<Vec<u8>>>(vec![1, 300], ErrorKind::Inexact, "[1]");
    assert_unreadable::<Tensor<Vec<u8>>>(vec![vec![1]], ErrorKind::TypeMismatch, "[0]");
}

#[test]
fn with_no_type_of_item_declared_the_elements_settle_it() {
    let flat = |len, items| Tensor { shape: vec![len], items };
    assert_reads(Vec::<u8>::new(), flat(0, PackedArray::from_items::<u8>(&[])));
    assert_reads(Vec::<i32>::new(), flat(0, PackedArray::from_items::<f64>(&[])));
    assert_reads(vec![true], flat(1, PackedArray::from_items(&[true])));
    assert_reads(vec![-2], flat(1, PackedArray::from_items(&[-2i64])));
    assert_reads(vec![u64::MAX], flat(1, PackedArray::from_items(&[u64::MAX])));
    assert_reads((1, 2.0), flat(2, PackedArray::from_items(&[1f64, 2.0])));
    assert_reads((i64::MAX, 2.0), flat(2, PackedArray::from_items(&[i64::MAX, 2])));
    assert_unreadable::<Tensor<PackedArray>>((0.5, i64::MAX), ErrorKind::Inexact, "[1]");
    assert_unreadable::<Tensor<PackedArray>>((1, true), ErrorKind::TypeMismatch, "[1]");
}

#[test]
fn what_would_not_read_back_is_not_written() {
    assert_unwritable(tensor(&[2, 2], vec![1, 2, 3]), ErrorKind::Malformed, "");
    assert_unwritable(sparse(vec![3], vec![0], vec![1.0]), ErrorKind::Malformed, "");
    let fory = Fury::builder().format(Format::Fory).build().unwrap();
    assert_fails(fory.encode(&tensor(&[1], vec![1])), ErrorKind::Unsupported, "");
}

#[test]
fn a_cow_borrows_only_aligned_items() {
    let message = fury_core::to_vec(&tensor(&[2], vec![1u32, 2])).unwrap();
    let mut room = vec![0; message.len() + 4];
    let borrowed = (0..4).filter(|shift| {
        let moved = &mut room[*shift..][..message.len()];
        moved.copy_from_slice(&message);
        let read: Tensor<Cow<[u32]>> = fury_core::from_slice(moved).unwrap();
        assert_eq!(*read.items, [1, 2]);
        matches!(read.items, Cow::Borrowed(_))
    });
    assert_eq!(borrowed.count(), 1);
}

#[test]
fn the_default_tensor_can_be_written() {
    round_trip(Tensor::<Vec<f32>>::default());
}
