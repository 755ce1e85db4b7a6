//! `Result`, and the wrappers of std that are written as their content.

use std::cmp::Reverse;
use std::fmt::Arguments;
use std::num::{Saturating, Wrapping};
use std::result;
use std::sync::atomic::{self, Ordering};

use fury_derive::{Decode, Encode};

use super::repr::{decode_as, encode_as};
use crate::decode::Decode;
use crate::encode::Encode;

#[derive(Encode, Decode)]
#[fury(crate = crate)]
enum Result<T, E> {
    Ok(T),
    Err(E),
}

encode_as!([T: Encode, E: Encode] result::Result<T, E> => Result<&T, &E>, |result| {
    Ok(result.as_ref().map_or_else(Result::Err, Result::Ok))
});
decode_as!(['de, T: Decode<'de>, E: Decode<'de>] result::Result<T, E> => Result<T, E>, |result| {
    match result {
        Result::Ok(value) => Ok(value),
        Result::Err(error) => Err(error),
    }
});

macro_rules! wrapper {
    ($($name:ident),*) => {$(
        encode_as!([T: Encode] $name<T> => &T, |wrapper| Ok(&wrapper.0));
        decode_as!(['de, T: Decode<'de>] $name<T> => T, |content| $name(content));
    )*};
}

wrapper!(Reverse, Saturating, Wrapping);

macro_rules! atomic {
    ($($width:literal: $($name:ident($content:ty))*;)*) => {$($(
        #[cfg(target_has_atomic = $width)]
        encode_as!([] atomic::$name => $content, |atomic| Ok(atomic.load(Ordering::Relaxed)));
        #[cfg(target_has_atomic = $width)]
        decode_as!(['de] atomic::$name => $content, |content| Self::new(content));
    )*)*};
}

atomic! {
    "8": AtomicBool(bool) AtomicI8(i8) AtomicU8(u8);
    "16": AtomicI16(i16) AtomicU16(u16);
    "32": AtomicI32(i32) AtomicU32(u32);
    "64": AtomicI64(i64) AtomicU64(u64);
    "ptr": AtomicIsize(isize) AtomicUsize(usize);
}

encode_as!([] Arguments<'_> => String, |arguments| Ok(arguments.to_string()));
