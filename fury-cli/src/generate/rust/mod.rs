//! Rust types for a schema.
//!
//! `lower` gives each type of the schema its plain counterpart. `pointers` and `traits` add what
//! only shows when the types are seen together, and `print` writes them out.

mod defaults;
mod item;
mod names;

mod lower;
mod pointers;
mod traits;

mod print;

use fury_core::__private::Model;

use crate::failure::Result;

pub fn generate(model: &Model) -> Result<String> {
    let mut items = lower::items(model)?;
    pointers::box_recursion(&mut items);
    pointers::open_cycles(&mut items);
    traits::make_keys_hash(&mut items)?;
    Ok(print::module(&items))
}
