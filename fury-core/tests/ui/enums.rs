use fury_core::Encode;

#[derive(Encode)]
#[fury(evolving = false)]
enum Tags {
    #[fury(tag = 1)]
    A,
    #[fury(tag = 1, rename = "b")]
    B,
    C,
}

#[derive(Encode)]
#[fury(by_name)]
enum Names {
    #[fury(tag = 1)]
    A,
    #[fury(rename = "A")]
    B,
}

#[derive(Encode)]
#[fury(by_name)]
enum WithData {
    A(u8),
}

#[derive(Encode)]
#[fury(flags)]
enum NoFlags {}

#[derive(Encode)]
enum Keepers {
    #[fury(unknown, tag = 1)]
    A(u32),
    #[fury(unknown)]
    B,
}

fn main() {}
