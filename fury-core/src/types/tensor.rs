//! Tensors, dense and sparse, over any storage of their items.

use std::borrow::Cow;

use super::array::ArrayItem;
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Outline, Packed, SparseLayout, SparseTensor, Tensor, Type};
use crate::wire::Reader;

/// What can hold the items of a tensor.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold the items of a tensor",
    note = "use a Vec, slice or Cow of primitives, or a PackedArray"
)]
pub trait TensorItems {
    /// The type of the items, if it is the same for all values.
    const ITEM: Option<Kind> = None;

    /// The type and the bytes of the packed array.
    fn to_packed(&self) -> (Kind, Cow<'_, [u8]>);
}

/// What the items of a tensor can be read into.
#[diagnostic::on_unimplemented(
    message = "the items of a tensor cannot be read into `{Self}`",
    note = "use a Vec or Cow of primitives, or a PackedArray"
)]
pub trait FromPacked<'de>: Sized {
    fn from_packed<F: WireFormat>(d: &mut Decoder<'de, '_, F>, packed: Packed<'de>)
    -> Result<Self>;

    /// Reads the elements of a list, set or tuple, and counts them.
    fn from_list<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType)
    -> Result<(Self, usize)>;

    fn empty() -> Self;
}

macro_rules! tensor_items {
    ($($ty:ty),*) => {$(
        impl<T: ArrayItem> TensorItems for $ty {
            const ITEM: Option<Kind> = Some(T::KIND);

            fn to_packed(&self) -> (Kind, Cow<'_, [u8]>) {
                (T::ARRAY, T::to_bytes(self))
            }
        }
    )*};
}

tensor_items!(Vec<T>, &[T], Cow<'_, [T]>);

impl<'de, T: ArrayItem + Decode<'de>> FromPacked<'de> for Vec<T> {
    fn from_packed<F: WireFormat>(
        d: &mut Decoder<'de, '_, F>,
        packed: Packed<'de>,
    ) -> Result<Self> {
        if packed.kind() != T::ARRAY {
            return d.convert_items(packed);
        }
        T::unpack(&mut Reader::new(packed.bytes()), packed.count())
    }

    fn from_list<F: WireFormat>(
        d: &mut Decoder<'de, '_, F>,
        ty: WireType,
    ) -> Result<(Self, usize)> {
        let items = d.read_vec(ty)?;
        let len = items.len();
        Ok((items, len))
    }

    fn empty() -> Self {
        Vec::new()
    }
}

/// Borrows items that have the right type and alignment, and copies any others.
impl<'de: 'a, 'a, T: ArrayItem + Decode<'de>> FromPacked<'de> for Cow<'a, [T]> {
    fn from_packed<F: WireFormat>(
        d: &mut Decoder<'de, '_, F>,
        packed: Packed<'de>,
    ) -> Result<Self> {
        match T::borrow(packed) {
            Some(items) => Ok(Cow::Borrowed(items)),
            None => Vec::from_packed(d, packed).map(Cow::Owned),
        }
    }

    fn from_list<F: WireFormat>(
        d: &mut Decoder<'de, '_, F>,
        ty: WireType,
    ) -> Result<(Self, usize)> {
        Vec::from_list(d, ty).map(|(items, len)| (Cow::Owned(items), len))
    }

    fn empty() -> Self {
        Cow::default()
    }
}

impl<A: TensorItems> Encode for Tensor<A> {
    const TYPE: Type = Type::of(Kind::Tensor);

    fn outline() -> Outline {
        Outline::tensor(Kind::Tensor, A::ITEM)
    }

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
        let (kind, bytes) = self.items.to_packed();
        let tensor = Tensor { shape: self.shape.clone(), items: Packed::new(kind, &bytes)? };
        e.write_tensor(&tensor, Encoder::write_buffer)
    }
}

impl<'de, A: FromPacked<'de>> Decode<'de> for Tensor<A> {
    const TYPE: Type = Type::of(Kind::Tensor);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        if ty.kind.is_list() {
            let (items, len) = A::from_list(d, ty)?;
            return Ok(Self { shape: vec![len as u64], items });
        }
        let Tensor { shape, items } = d.read_as_tensor(ty)?;
        Ok(Self { shape, items: A::from_packed(d, items)? })
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self { shape: vec![0], items: A::empty() })
    }
}

impl<A: TensorItems, I: TensorItems> Encode for SparseTensor<A, I> {
    const TYPE: Type = Type::of(Kind::SparseTensor);

    fn outline() -> Outline {
        Outline::tensor(Kind::SparseTensor, A::ITEM)
    }

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, _: bool) -> Result<()> {
        let indexes: Vec<_> = self.indexes.iter().map(I::to_packed).collect();
        let indexes = indexes.iter().map(|(kind, bytes)| Packed::new(*kind, bytes));
        let (kind, values) = self.values.to_packed();
        let tensor = SparseTensor {
            layout: self.layout,
            shape: self.shape.clone(),
            indexes: indexes.collect::<Result<_>>()?,
            values: Packed::new(kind, &values)?,
        };
        e.write_sparse(&tensor, |e, _, bytes| e.write_buffer(bytes))
    }
}

impl<'de, A: FromPacked<'de>, I: FromPacked<'de>> Decode<'de> for SparseTensor<A, I> {
    const TYPE: Type = Type::of(Kind::SparseTensor);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        d.expect(Kind::SparseTensor, ty)?;
        let SparseTensor { layout, shape, indexes, values } = d.read_sparse()?;
        let indexes = indexes.into_iter().map(|array| I::from_packed(d, array));
        let indexes = indexes.collect::<Result<_>>()?;
        Ok(Self { layout, shape, indexes, values: A::from_packed(d, values)? })
    }

    fn placeholder(_: u8) -> Option<Self> {
        let layout = SparseLayout::Coo;
        Some(Self { layout, shape: Vec::new(), indexes: Vec::new(), values: A::empty() })
    }
}
