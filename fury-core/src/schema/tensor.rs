//! Packed arrays and tensors.

use super::Kind;
use crate::error::{Result, error};

/// The bytes of a packed array, known to be whole and valid items.
#[derive(Clone, Copy, Debug)]
pub struct Packed<'a> {
    array: Kind,
    item: Kind,
    bytes: &'a [u8],
}

impl<'a> Packed<'a> {
    /// `array` is an `_ARRAY` type.
    pub fn new(array: Kind, bytes: &'a [u8]) -> Result<Self> {
        let item = array.array_item().ok_or_else(|| error!(Malformed, "{array} is no array"))?;
        if !bytes.len().is_multiple_of(item.width()) {
            return Err(error!(Malformed, "{} bytes are no whole items of {array}", bytes.len()));
        }
        if item == Kind::Bool && bytes.iter().any(|byte| *byte > 1) {
            return Err(error!(Malformed, "an item of a BOOL_ARRAY is neither 0 nor 1"));
        }
        Ok(Self { array, item, bytes })
    }

    pub fn kind(self) -> Kind {
        self.array
    }

    pub fn item(self) -> Kind {
        self.item
    }

    pub fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    pub fn count(self) -> usize {
        self.bytes.len() / self.item.width()
    }

    /// The items as indexes, with `None` for one that is negative or no integer.
    fn indexes(self) -> impl Iterator<Item = Option<u64>> + use<'a> {
        use Kind::*;
        let signed = matches!(self.item, Int8 | Int16 | Int32 | Int64);
        let unsigned = matches!(self.item, UInt8 | UInt16 | UInt32 | UInt64);
        self.bytes.chunks_exact(self.item.width()).map(move |item| {
            let valid = unsigned || signed && item.last().is_some_and(|top| *top < 0x80);
            valid.then(|| item.iter().rev().fold(0, |high, byte| high << 8 | u64::from(*byte)))
        })
    }
}

/// An array with a shape: what numpy calls an `ndarray`.
///
/// `A` holds the items, which are bools, integers or floats of up to 64 bits. It is a `Vec`, a `Cow`
/// or a [`PackedArray`](crate::value::PackedArray), or for writing a slice.
///
/// ```
/// use fury_core::value::Tensor;
///
/// let matrix = Tensor { shape: vec![2, 3], items: vec![1u8, 2, 3, 4, 5, 6] };
/// let back: Tensor<Vec<f32>> = fury_core::from_slice(&fury_core::to_vec(&matrix)?)?;
/// assert_eq!((back.shape[1], back.items[5]), (3, 6.0));
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tensor<A> {
    /// The length of each axis.
    pub shape: Vec<u64>,
    /// In row-major order.
    pub items: A,
}

/// One axis of length 0. With no axis at all, a tensor holds one item.
impl<A: Default> Default for Tensor<A> {
    fn default() -> Self {
        Self { shape: vec![0], items: A::default() }
    }
}

/// How a [`SparseTensor`] lists the places of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SparseLayout {
    /// One index array for each axis.
    Coo,
    /// Where each row starts, then the column of each value.
    Csr,
    /// Where each column starts, then the row of each value.
    Csc,
}

/// A tensor that lists only some of its items. `A` holds the values, and `I` an index array.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SparseTensor<A, I = A> {
    /// What `indexes` means.
    pub layout: SparseLayout,
    /// The length of each axis.
    pub shape: Vec<u64>,
    /// Arrays of integers that say where the values are.
    pub indexes: Vec<I>,
    /// The items that are listed.
    pub values: A,
}

#[doc(hidden)]
impl Tensor<Packed<'_>> {
    pub fn check(&self) -> Result<()> {
        let size = self.shape.iter().fold(1u64, |size, axis| size.saturating_mul(*axis));
        match self.items.count() as u64 {
            count if count == size => Ok(()),
            count => Err(error!(Malformed, "a tensor's shape has {size} items, its data {count}")),
        }
    }

    /// How many rows there are before an axis of length 0. No item backs them.
    pub fn empty_rows(&self) -> usize {
        let Some(zero) = self.shape.iter().position(|axis| *axis == 0) else { return 0 };
        let rows = self.shape[..zero].iter().fold(1u64, |rows, axis| rows.saturating_mul(*axis));
        rows.try_into().unwrap_or(usize::MAX)
    }
}

#[doc(hidden)]
impl SparseTensor<Packed<'_>> {
    pub fn check(&self) -> Result<()> {
        let count = self.values.count();
        let within = |array: &Packed<'_>, axis: u64| {
            array.count() == count && array.indexes().all(|index| index.is_some_and(|i| i < axis))
        };
        let partitions = |pointers: &Packed<'_>, axis: u64| {
            let last = pointers.indexes().try_fold(0, |last, next| next.filter(|n| *n >= last));
            axis.checked_add(1) == Some(pointers.count() as u64)
                && pointers.indexes().next() == Some(Some(0))
                && last == Some(count as u64)
        };
        let valid = match (self.layout, &self.shape[..], &self.indexes[..]) {
            (SparseLayout::Coo, shape, arrays) => {
                shape.len() == arrays.len() && arrays.iter().zip(shape).all(|(a, n)| within(a, *n))
            }
            (SparseLayout::Csr, &[outer, inner], [pointers, indexes])
            | (SparseLayout::Csc, &[inner, outer], [pointers, indexes]) => {
                partitions(pointers, outer) && within(indexes, inner)
            }
            _ => false,
        };
        if !valid {
            return Err(error!(
                Malformed,
                "a sparse tensor's indexes do not fit its shape and values"
            ));
        }
        Ok(())
    }
}
