use fury_core::Encode;

#[derive(Encode)]
#[fury(opaque)]
#[fury(evolving = "no")]
#[fury(strict, strict)]
#[fury(encode_bound = "T Encode")]
struct Options {
    #[fury(flatten)]
    a: u32,
    #[fury(tag = 4294967296)]
    b: u32,
    #[fury(tag)]
    c: u32,
    #[fury(rename = "")]
    d: u32,
    #[fury(fixed, sli)]
    e: u64,
}

#[derive(Encode)]
enum Cases {
    #[fury(default)]
    A,
}

#[derive(Encode)]
union Bits {
    a: u32,
}

fn main() {}
