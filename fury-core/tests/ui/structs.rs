use fury_core::{Decode, UnknownFields};

#[derive(Decode)]
#[fury(by_name, unknown)]
struct Keys {
    #[fury(tag = 1)]
    a: u8,
    #[fury(tag = 1)]
    b: u8,
    c: u8,
    #[fury(rename = "c")]
    d: u8,
    #[fury(tag = 2, rename = "f")]
    e: u8,
    #[fury(skip, fixed)]
    g: u32,
}

#[derive(Decode)]
#[fury(strict)]
struct Unnamed(#[fury(default)] u8, u8, #[fury(unknown)] UnknownFields);

#[derive(Decode)]
#[fury(strict, evolving = false)]
struct Keepers {
    #[fury(unknown, default)]
    a: UnknownFields,
    #[fury(unknown)]
    b: UnknownFields,
}

#[derive(Decode)]
#[fury(ext, flags)]
struct Opaque(#[fury(skip)] u8);

fn main() {}
