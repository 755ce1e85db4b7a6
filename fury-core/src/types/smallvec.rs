//! `SmallVec`, which is written as a `Vec` is.

use smallvec::{Array, SmallVec};

use super::array::{ArrayItem, ArrayItems, FromItems};
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Outline, Type};

impl<A: Array<Item: Encode>> Encode for SmallVec<A> {
    const TYPE: Type = Type::sequence(&[A::Item::TYPE]);

    fn outline() -> Outline {
        Outline::of_type(&<Self as Encode>::TYPE, &[A::Item::outline])
    }

    #[inline]
    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        e.encode_slice(self, declared)
    }
}

impl<'de, A: Array<Item: Decode<'de>>> Decode<'de> for SmallVec<A> {
    const TYPE: Type = Type::sequence(&[A::Item::TYPE]);

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        d.read_list(ty, |d, len, slot| {
            let item = A::Item::TYPE;
            if len > A::size() && item.bulk && slot.is_bare(item.kind) {
                return A::Item::decode_bulk(&mut d.input, len).map(Self::from_vec);
            }
            // Not through a `Vec`: what fits inline takes no allocation.
            let mut items = Self::with_capacity(d.capacity_for(len, size_of::<A::Item>()));
            for index in 0..len {
                items.push(A::Item::decode_at(d, slot).map_err(|error| error.in_item(index))?);
            }
            Ok(items)
        })
    }

    fn placeholder(_: u8) -> Option<Self> {
        Some(Self::new())
    }
}

impl<A: Array<Item: ArrayItem>> ArrayItems for SmallVec<A> {
    type Item = A::Item;

    #[inline]
    fn items(&self) -> Option<&[A::Item]> {
        Some(self)
    }
}

impl<A: Array<Item: ArrayItem>> FromItems for SmallVec<A> {
    fn from_items(items: Vec<A::Item>) -> Result<Self> {
        Ok(if items.len() > A::size() { Self::from_vec(items) } else { Self::from_slice(&items) })
    }
}
