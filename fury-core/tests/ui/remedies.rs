use std::borrow::Cow;

use fury_core::{Decode, Encode};

pub struct Foreign;

#[derive(Encode, Decode)]
pub struct OneErrorForEachDerive {
    pub value: Option<Foreign>,
}

#[derive(Encode, Decode)]
pub struct Borrows {
    pub names: Vec<Cow<'static, str>>,
}

#[derive(Encode, Decode)]
#[fury(deny_unknown_fields)]
pub struct SerdeSpellings {
    #[fury(default = "limits::most")]
    pub a: u32,
    #[fury(with = "humantime_serde")]
    pub b: u32,
    #[fury(serialize_with = "write")]
    pub c: u32,
}

fn main() {}
