//! Runs an action on a folder of cases with `fury-core`. README.md has the protocol.

#![allow(missing_docs, reason = "only the drivers use it")]

mod case;
mod word;

use std::error::Error;
use std::path::Path;
use std::{env, fs};

pub use case::{Case, Cases, Data};
use case::{show, transcode};
use fury_core::{Decode, Encode, Fury, Identity, UnknownFields, Value};
pub use word::Word;

/// What is wrong, if anything.
type Outcome = Result<Option<String>, Box<dyn Error>>;
type Action = fn(&Case, &str, &Path) -> Outcome;

const LONGEST_IN_BAND: usize = 4;
const USAGE: &str = "usage: fury-fory-driver write|check|echo|relay|keep|damage DIR";

pub fn run(cases: &Cases) -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [command, folder] = &arguments[..] else { return Err(USAGE.into()) };
    let action: Action = match command.as_str() {
        "write" => write,
        "check" => check,
        "echo" => echo,
        "relay" => relay,
        "keep" => keep,
        "damage" => damage,
        _ => return Err(USAGE.into()),
    };
    fs::create_dir_all(folder)?;
    for (name, case) in &cases.0 {
        let evolves = case.expected.is_some();
        for mode in &["compatible", "same-schema"][..if evolves { 1 } else { 2 }] {
            let file = Path::new(folder).join(format!("{name}.{mode}.bin"));
            if command != "write" && !file.exists() {
                continue;
            }
            let (result, detail) = match action(case, mode, &file) {
                Err(error) => ("error", error.to_string()),
                Ok(Some(fault)) => ("wrong", fault),
                Ok(None) => ("ok", String::new()),
            };
            let line =
                serde_json::json!({"case": name, "mode": mode, "result": result, "detail": detail});
            println!("{line}");
        }
    }
    Ok(())
}

fn write(case: &Case, mode: &str, file: &Path) -> Outcome {
    let codec = case.codec(mode, false)?;
    store(case, &codec, (case.write)(&codec)?, file)
}

/// Saves a message that has all its buffers in band, and takes the long one out if it should be.
fn store(case: &Case, codec: &Fury, mut message: Vec<u8>, file: &Path) -> Outcome {
    let mut outside = None;
    if case.out_of_band {
        message = codec.encode_out_of_band(&codec.decode::<Value>(&message)?, |buffer| {
            buffer.len() > LONGEST_IN_BAND && outside.replace(buffer.to_vec()).is_none()
        })?;
    }
    outside.map(|buffer| fs::write(file.with_extension("buffer"), buffer)).transpose()?;
    fs::write(file, message)?;
    Ok(None)
}

fn buffer_beside(file: &Path) -> Option<Vec<u8>> {
    fs::read(file.with_extension("buffer")).ok()
}

fn check(case: &Case, mode: &str, file: &Path) -> Outcome {
    let judge = case.judge()?;
    let found = (case.transcode)(
        &case.codec(mode, true)?,
        (&fs::read(file)?, buffer_beside(file).as_deref()),
        &judge,
    )?;
    let expected = case.expected.as_ref().unwrap_or(&case.write)(&judge)?;
    if found == expected {
        return Ok(None);
    }
    Ok(Some(format!("{}, expected {}", show(&found)?, show(&expected)?)))
}

/// Reads the file into its type, and writes that in its place.
fn echo(case: &Case, mode: &str, file: &Path) -> Outcome {
    write_back(case, &case.codec(mode, true)?, case.transcode, file)
}

/// Likewise with a `Value`, and no type at hand.
fn relay(case: &Case, mode: &str, file: &Path) -> Outcome {
    let codec =
        if case.root.is_some() { case.builder(mode).build() } else { case.codec(mode, false) };
    write_back(case, &codec?, transcode::<Value>, file)
}

/// Likewise with a type for the root that lacks every field, and keeps them.
fn keep(case: &Case, mode: &str, file: &Path) -> Outcome {
    #[derive(Encode, Decode)]
    struct Rest {
        #[fury(unknown)]
        rest: UnknownFields,
    }
    let builder = match &case.root {
        Some(Identity::Id(id)) => case.builder(mode).register::<Rest>(*id),
        Some(Identity::Name(name)) => case.builder(mode).register_named::<Rest>(name),
        _ => return Err("the case does not say what its root goes by".into()),
    };
    write_back(case, &builder.build()?, transcode::<Rest>, file)
}

fn write_back(case: &Case, codec: &Fury, transcode: case::Transcode, file: &Path) -> Outcome {
    let (bytes, buffer) = (fs::read(file)?, buffer_beside(file));
    store(case, codec, transcode(codec, (&bytes, buffer.as_deref()), codec)?, file)
}

/// Reads every truncation, which must fail, and damages every byte. A panic ends the program.
fn damage(case: &Case, mode: &str, file: &Path) -> Outcome {
    let (codec, mut bytes) = (case.codec(mode, true)?, fs::read(file)?);
    let buffer = buffer_beside(file);
    let is_read = |bytes: &[u8]| {
        (case.transcode)(&codec, (bytes, buffer.as_deref()), &codec).is_ok()
            | codec.decode::<Value>(bytes).is_ok()
    };
    let masks = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0xff];
    // A long message repeats itself, so there the masks take turns.
    let tries = if bytes.len() < 256 { masks.len() } else { 1 };
    for at in 0..bytes.len() {
        if is_read(&bytes[..at]) {
            return Ok(Some(format!("its first {at} bytes are read as a message")));
        }
        for mask in masks.iter().cycle().skip(at % masks.len()).take(tries) {
            bytes[at] ^= mask;
            is_read(&bytes);
            bytes[at] ^= mask;
        }
    }
    Ok(None)
}
