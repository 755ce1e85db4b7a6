//! The catalog, with `fury-core`.

mod catalog;
mod schema;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut cases = catalog::cases();
    cases.0.values_mut().for_each(|case| case.register = schema::register);
    fury_fory_driver::run(&cases)
}
