trait Samples: std::any::Any {}

impl Samples for Vec<i32> {}
impl Samples for Vec<i64> {}

fury_core::polymorphic!(dyn Samples => Vec<i32>, Vec<i64>);

fn main() {}
