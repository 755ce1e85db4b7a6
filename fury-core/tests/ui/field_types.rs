use fury_core::{Decode, Encode};

#[derive(Encode)]
struct NotUnknownFields {
    #[fury(unknown)]
    rest: u8,
}

#[derive(Decode)]
struct WrongDefault {
    #[fury(skip, default = String::new)]
    count: u8,
}

fn main() {}
