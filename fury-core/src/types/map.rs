//! Maps.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Type};

/// Implements both traits for a map with the usual methods.
macro_rules! map {
    ($ty:ty, [$($hasher:ident)?], [$($bounds:tt)*], $with_capacity:expr) => {
        impl<K: Encode, V: Encode, $($hasher)?> Encode for $ty {
            const TYPE: Type = Type::collection(Kind::Map, &[K::TYPE, V::TYPE]);

            fn outline() -> $crate::schema::Outline {
                $crate::schema::Outline::of_type(&<Self as Encode>::TYPE, &[K::outline, V::outline])
            }

            #[inline]
            fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
                e.encode_map(self.len(), self.iter(), declared)
            }
        }

        impl<'de, K, V, $($hasher: BuildHasher + Default)?> Decode<'de> for $ty
        where
            K: Decode<'de> + $($bounds)*,
            V: Decode<'de>,
        {
            const TYPE: Type = Type::collection(Kind::Map, &[K::TYPE, V::TYPE]);

            fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
                d.read_pairs(ty, $with_capacity, |map, key, value| map.insert(key, value).is_none())
            }

            fn placeholder(_: u8) -> Option<Self> {
                Some(Self::default())
            }
        }
    };
}

map!(BTreeMap<K, V>, [], [Ord], |_| Self::new());
map!(HashMap<K, V, S>, [S], [Hash + Eq], |len| Self::with_capacity_and_hasher(len, S::default()));
