//! The map and set of the `hashbrown` crate.

use std::hash::{BuildHasher, Hash};

use hashbrown::{HashMap, HashSet};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Type};

map!(HashMap<K, V, S>, [S], [Hash + Eq], |len| Self::with_capacity_and_hasher(len, S::default()));
set!(HashSet<T, S>, [S], [Hash + Eq], |len| Self::with_capacity_and_hasher(len, S::default()));
