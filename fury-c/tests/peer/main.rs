//! Writes what the C tests expect of Rust into a folder: a schema, messages and layout assertions.

#[allow(dead_code, reason = "only the layouts and the constants are looked at")]
#[path = "../../src/abi.rs"]
mod abi;
mod evolution;
mod handles;
mod layout;
mod types;

use std::fs;

use fury_core::{BoxError, Encode, Format, Fury, FuryBuilder, Mode};

type Result<T = ()> = std::result::Result<T, BoxError>;

/// The settings that `SETUPS` in support.c has under the same names.
fn setups() -> [(&'static str, FuryBuilder); 6] {
    let fory = || Fury::builder().format(Format::Fory);
    [
        ("meta_share", Fury::builder()),
        ("key_value", Fury::builder().mode(Mode::KeyValue)),
        ("fory", fory().refs(true)),
        ("consistent", Fury::builder().mode(Mode::Consistent)),
        ("fory_consistent", fory().refs(true).mode(Mode::Consistent)),
        ("fory_copies", fory()),
    ]
}

fn save(name: &str, setup: &str, fury: &Fury, value: &impl Encode) -> Result {
    let bytes = fury.encode(value).map_err(|error| format!("{name}.{setup}: {error}"))?;
    Ok(fs::write(format!("{name}.{setup}"), bytes)?)
}

fn main() -> Result {
    std::env::set_current_dir(std::env::args_os().nth(1).ok_or("name the folder")?)?;
    fs::write("layout.h", layout::assertions())?;
    types::save_all()?;
    evolution::save_all()?;
    handles::save_all()
}
