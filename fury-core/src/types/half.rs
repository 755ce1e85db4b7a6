//! The 16-bit floats of the `half` crate.

use half::{bf16, f16};

use super::number::{FromNumber, read_fixed};
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::Result;
use crate::format::number::Number;
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Type};
use crate::wire::float::{BFLOAT16, FLOAT16};
use crate::wire::{Reader, Writer};

from_number!(Float64: f16 => |n| FLOAT16.narrow(n.to_f64()?).map(|bits| Self::from_bits(bits as u16)));
from_number!(Float64: bf16 => |n| BFLOAT16.narrow(n.to_f64()?).map(|bits| Self::from_bits(bits as u16)));

primitive!(f16, Float16, fixed);
primitive!(bf16, BFloat16, fixed);

array_item!(f16: Float16, bf16: BFloat16);
