//! Type parameters stand in for unfit types, so that rustc lists no implementors.

use fury_core::{Decode, Encode};

#[derive(Encode)]
#[fury(encode_bound = "")]
struct NotEncodable<T> {
    value: T,
}

#[derive(Decode)]
#[fury(decode_bound = "")]
struct NotDecodable<T> {
    value: T,
}

#[derive(Encode)]
struct Encodings<T> {
    #[fury(fixed)]
    a: T,
    #[fury(sli)]
    b: T,
    #[fury(array)]
    c: T,
}

fn main() {}
