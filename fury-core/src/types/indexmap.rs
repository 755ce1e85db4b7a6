//! The map and set of the `indexmap` crate.
//!
//! They keep their order, unless the codec is deterministic: like `==`, that disregards it.

use std::hash::{BuildHasher, Hash};

use indexmap::{IndexMap, IndexSet};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Type};

map!(IndexMap<K, V, S>, [S], [Hash + Eq], |len| Self::with_capacity_and_hasher(len, S::default()));
set!(IndexSet<T, S>, [S], [Hash + Eq], |len| Self::with_capacity_and_hasher(len, S::default()));
