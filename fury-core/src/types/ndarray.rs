//! The arrays of the `ndarray` crate, as tensors.

use std::borrow::Cow;

use ndarray::{ArcArray, Array, ArrayBase, ArrayView, CowArray, Data, Dimension};

use super::array::ArrayItem;
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{Result, error};
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Outline, Tensor, Type};

impl<T: ArrayItem, S: Data<Elem = T>, D: Dimension> Encode for ArrayBase<S, D> {
    const TYPE: Type = Type::of(Kind::Tensor);

    fn outline() -> Outline {
        Outline::tensor(Kind::Tensor, Some(T::KIND))
    }

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        let items = self.as_slice().map_or_else(|| self.iter().copied().collect(), Cow::Borrowed);
        let shape = self.shape().iter().map(|axis| *axis as u64).collect();
        Tensor { shape, items }.encode_value(e, declared)
    }
}

/// Borrows items that have the right type and alignment, and copies any others.
impl<'de: 'a, 'a, T: ArrayItem + Decode<'de>, D: Dimension> Decode<'de> for CowArray<'a, T, D> {
    const TYPE: Type = Type::of(Kind::Tensor);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        let start = d.input.position();
        let Tensor { shape, items } = Tensor::<Cow<'a, [T]>>::decode_value(d, ty)?;
        let rank = D::NDIM.unwrap_or(shape.len());
        if rank != shape.len() {
            let found = shape.len();
            let error = error!(TypeMismatch, "expected a tensor of rank {rank}, found {found}");
            return Err(error.at(start));
        }
        let mut axes = D::zeros(rank);
        for (index, len) in shape.iter().enumerate() {
            axes[index] = usize::try_from(*len).unwrap_or(usize::MAX);
        }
        let array = match items {
            Cow::Borrowed(items) => ArrayView::from_shape(axes, items).map(Self::from),
            Cow::Owned(items) => Array::from_shape_vec(axes, items).map(Self::from),
        };
        array
            .map_err(|_| error!(Inexact, "an axis of the tensor is too long for ndarray").at(start))
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        Some(Array::from_elem(D::zeros(D::NDIM.unwrap_or(1)), T::placeholder(pointers)?).into())
    }
}

macro_rules! owned {
    ($($name:ident),*) => {$(
        impl<'de, T: ArrayItem + Decode<'de> + 'static, D: Dimension> Decode<'de> for $name<T, D> {
            const TYPE: Type = Type::of(Kind::Tensor);

            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                CowArray::decode_value(d, ty).map(|array| array.into_owned().into())
            }

            fn placeholder(pointers: u8) -> Option<Self> {
                CowArray::placeholder(pointers).map(|array| array.into_owned().into())
            }
        }
    )*};
}

owned!(Array, ArcArray);
