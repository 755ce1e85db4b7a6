//! C: one header with type declarations, and the constant tables that `fury-c` interprets.

mod declarations;
mod layout;
mod tables;

use std::fmt::Write;

use fury_core::__private::Model;

use super::names::Casing;
use super::text::NOTICE;
use crate::failure::Result;

/// Every global name starts with `prefix` and an underscore, as C has no modules.
pub fn generate(model: &Model, prefix: &str) -> Result<String> {
    let prefix = Casing::Snake.apply(prefix, "schema");
    let layout = layout::of(model, &prefix)?;
    let mut out = String::new();
    let written = writeln!(
        out,
        "/* {NOTICE} */\n\n\
         #ifndef FURY_GENERATED_{prefix}\n#define FURY_GENERATED_{prefix}\n\n\
         #include <fury.h>\n\n\
         #if FURY_TABLE_VERSION != 1\n#error \"generate this file again for this fury.h\"\n#endif\n"
    );
    written
        .and_then(|()| declarations::write(&mut out, &layout, &prefix))
        .and_then(|()| tables::write(&mut out, &layout, &prefix))
        .expect("a string takes any text");
    Ok(out + "\n#endif\n")
}
