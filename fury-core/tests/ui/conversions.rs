use fury_core::Encode;

#[derive(Encode)]
#[fury(transparent, repr)]
struct TwoWays(u8);

#[derive(Encode)]
#[fury(transparent)]
struct TwoFields(u8, u8);

#[derive(Encode)]
#[fury(from = u8, into = u8, strict)]
struct Converted {
    #[fury(tag = 1)]
    a: u8,
}

#[derive(Encode)]
#[fury(cyclic, rename_all = "Title Case")]
struct Names {
    #[fury(alias = "b")]
    a: u8,
    b: u8,
}

#[derive(Encode)]
#[fury(rename_all = "snake_case", default)]
enum ByPosition {
    #[fury(alias = "B")]
    A,
}

fn main() {}
