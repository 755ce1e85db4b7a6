//! The Rust side of `python/test_generated.py`, which also writes the modules of `fury gen` here.

mod everything;
mod exchange;
mod graphs;
mod odd;
mod order;

mod originals;

use std::fs;
use std::path::Path;

use fury_core::{DecodeOwned, Encode, Format, Fury, FuryBuilder};

use crate::{MODES, Outcome};

/// A builder for each setting, with the name that its files end in.
fn settings() -> Vec<(String, FuryBuilder)> {
    let mut settings = Vec::new();
    for (format_name, format) in [("fury", Format::Fury), ("fory", Format::Fory)] {
        for ((name, mode), refs) in MODES.into_iter().flat_map(|mode| [(mode, false), (mode, true)])
        {
            let builder = Fury::builder().format(format).mode(mode).refs(refs).deterministic(true);
            let tracking = if refs { "tracked" } else { "untracked" };
            if (format, name) != (Format::Fory, "key_value") {
                settings.push((format!("{format_name}.{name}.{tracking}"), builder));
            }
        }
    }
    settings
}

/// Writes the schema of `Order`, and the messages of the original types.
pub fn write_originals(folder: &Path) -> Outcome {
    for (setting, builder) in settings() {
        let codec = originals::register_order(builder.clone()).build()?;
        fs::write(folder.join("order.json"), codec.schema::<originals::Order>()?.to_json())?;
        fs::write(folder.join(format!("order.{setting}")), codec.encode(&originals::order())?)?;
        if setting.starts_with("fury") {
            let codec = originals::everything::register(builder).build()?;
            let value = originals::everything(setting.ends_with(".tracked"));
            fs::write(folder.join(format!("everything.{setting}")), codec.encode(&value)?)?;
        }
    }
    Ok(())
}

/// Reads each file as the generated type that its name starts with, and writes it back.
pub fn relay_all(folder: &Path) -> Outcome {
    let settings = settings();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().into_string().map_err(|_| "a file's name is not UTF-8")?;
        let (ty, setting) = name.split_once('.').ok_or("a file's name has no setting")?;
        let (_, builder) =
            settings.iter().find(|(name, _)| name == setting).ok_or("no such setting")?;
        let (path, builder) = (folder.join(&name), builder.clone());
        let relayed = match ty {
            "everything" => relay::<everything::Root>(&path, everything::register(builder)),
            "order" => relay::<order::Root>(&path, order::register(builder)),
            "odd" => relay::<odd::Root>(&path, odd::register(builder)),
            "trees" => relay::<exchange::Root>(&path, exchange::register(builder)),
            "graphs" => relay::<graphs::Root>(&path, graphs::register(builder)),
            "ring" => relay::<Link<graphs::Ring>>(&path, graphs::register(builder)),
            "keys" => relay::<graphs::Keys>(&path, graphs::register(builder)),
            // A set on a cycle has no deterministic order.
            "town" => {
                relay::<Link<graphs::Town>>(&path, graphs::register(builder).deterministic(false))
            }
            "settings" => relay::<graphs::Settings>(&path, graphs::register(builder)),
            _ => Err("no such type".into()),
        };
        relayed.map_err(|error| format!("{name}: {error}"))?;
    }
    Ok(())
}

type Link<T> = std::rc::Rc<std::cell::RefCell<T>>;

fn relay<T: Encode + DecodeOwned>(path: &Path, builder: FuryBuilder) -> Outcome {
    let codec = builder.build()?;
    let value: T = codec.decode(&fs::read(path)?)?;
    Ok(fs::write(path, codec.encode(&value)?)?)
}
