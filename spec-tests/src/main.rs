//! The Rust side of `python/test_exchange.py`: writes its cases as files, and checks Python's.

mod bulk;
mod cases;
mod generated;
mod std_types;

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use fury_core::{BySchema, DecodeOwned, Encode, Format, Fury, Mode, Schema, Value, Verdict};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const MODES: [(&str, Mode); 3] = [
    ("meta_share", Mode::MetaShare),
    ("key_value", Mode::KeyValue),
    ("consistent", Mode::Consistent),
];

/// What to do with the file of each case.
struct Exchange<'a> {
    command: &'a str,
    folder: &'a Path,
    mode: (&'a str, Mode),
    refs: bool,
    codec: Fury,
}

impl Exchange<'_> {
    /// A case that both languages write and read.
    fn case<T: Encode + DecodeOwned>(&self, name: &str, value: T) -> Outcome {
        let tracking = if self.refs { "tracked" } else { "untracked" };
        let path = self.folder.join(format!("{name}.{}.{tracking}.fury", self.mode.0));
        let own = self.codec.encode(&value)?;
        let outcome = match self.command {
            "write" => fs::write(&path, own).map_err(Into::into),
            "check" => self.check::<T>(&path, &own),
            "relay" => self.relay(&path),
            "schemas" => {
                fs::write(path.with_extension("json"), self.codec.schema::<T>()?.to_json())
                    .map_err(Into::into)
            }
            "by_schema" => self.relay_by_schema::<T>(&path),
            other => Err(format!("unknown command {other}").into()),
        };
        outcome.map_err(|error| format!("{}: {error}", path.display()).into())
    }

    /// Values compare by their own bytes, which tell every bit and all sharing.
    fn check<T: Encode + DecodeOwned>(&self, path: &Path, expected: &[u8]) -> Outcome {
        let read: T = self.codec.decode(&fs::read(path)?)?;
        if self.codec.encode(&read)? != expected {
            return Err("the file holds another value".into());
        }
        Ok(())
    }

    /// Reads the file by the schema beside it, and writes it back. Each language's types must be
    /// able to read those of the other.
    fn relay_by_schema<T: Encode>(&self, path: &Path) -> Outcome {
        let schema = Schema::from_json(&fs::read_to_string(path.with_extension("json"))?)?;
        let own = self.codec.schema::<T>()?;
        for findings in [own.reading(&schema, &self.codec), schema.reading(&own, &self.codec)] {
            if Verdict::of(&findings) == Verdict::Never {
                return Err(format!("the schemas do not match: {findings:?}").into());
            }
        }
        let codec = self.codec.with_schema(&schema);
        let value: BySchema = codec.decode(&fs::read(path)?)?;
        Ok(fs::write(path, codec.encode(&value)?)?)
    }

    /// Reads the file with no type at hand, and writes it back.
    fn relay(&self, path: &Path) -> Outcome {
        if self.mode.1 != Mode::Consistent {
            let value: Value = self.codec.decode(&fs::read(path)?)?;
            fs::write(path, self.codec.encode(&value)?)?;
        }
        Ok(())
    }
}

fn main() -> Outcome {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [command, folder] = &arguments[..] else {
        return Err("usage: fury-spec-tests COMMAND FOLDER".into());
    };
    match command.as_str() {
        "bulk" => return bulk::answer(folder.as_ref()),
        "originals" => return generated::write_originals(folder.as_ref()),
        "generated" => return generated::relay_all(folder.as_ref()),
        _ => {}
    }
    if let Some(command) = command.strip_prefix("std_") {
        let modes = MODES.into_iter().chain([("fory", Mode::MetaShare)]);
        for (mode, refs) in modes.flat_map(|mode| [(mode, false), (mode, true)]) {
            let format = if mode.0 == "fory" { Format::Fory } else { Format::Fury };
            let codec = std_types::register(Fury::builder().format(format).mode(mode.1).refs(refs));
            let (folder, codec) = (folder.as_ref(), codec.deterministic(true).build()?);
            std_types::run(&Exchange { command, folder, mode, refs, codec })?;
        }
        return Ok(());
    }
    for (mode, refs) in MODES.into_iter().flat_map(|mode| [(mode, false), (mode, true)]) {
        let builder = Fury::builder().mode(mode.1).refs(refs).deterministic(true);
        let codec = cases::register(builder).build()?;
        cases::run(&Exchange { command, folder: folder.as_ref(), mode, refs, codec })?;
    }
    Ok(())
}
