//! The catalog, with Fory's Rust library.

mod catalog;
mod schema;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut cases = catalog::cases();
    cases.0.values_mut().for_each(|case| case.register = schema::register);
    fory_peer::run(&cases)
}
