// Fory's Rust library. What its compiler makes of shop.fdl is put in front of this.

mod cases;

use fory_peer::{Case, Cases, run};

fn set_up(case: &mut Case) {
    case.register = |fory, _, _| register_types(fory);
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut cases = Cases::default();
    cases::add(&mut cases);
    run(&cases)
}
