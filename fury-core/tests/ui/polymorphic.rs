trait Samples: std::any::Any {}

impl Samples for Vec<i32> {}
impl Samples for Vec<i64> {}

fury_core::polymorphic!(dyn Samples => Vec<i32>, Vec<i64>);

trait AnyPet: std::any::Any {}

#[derive(fury_core::Encode, fury_core::Decode)]
struct Pet {
    name: String,
}

#[derive(fury_core::Encode, fury_core::Decode)]
struct Stray(String);

impl AnyPet for Pet {}
impl AnyPet for Stray {}

fury_core::polymorphic!(dyn AnyPet as Pet => Stray);

fn main() {}
