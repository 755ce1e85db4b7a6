//! Writes, checks, relays or damages the catalog with `fury-core`. README.md has the protocol.

mod case;
mod catalog;
mod schema;

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use case::{Case, show, transcode};
use fury_core::{Fury, Value};

/// What is wrong, if anything.
type Outcome = Result<Option<String>, Box<dyn Error>>;
type Action = fn(&Case, &str, &Path) -> Outcome;

const LONGEST_IN_BAND: usize = 4;
const USAGE: &str = "usage: fury-fory-driver write|check|relay|damage DIR";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [command, folder] = &arguments[..] else { return Err(USAGE.into()) };
    let action: Action = match command.as_str() {
        "write" => write,
        "check" => check,
        "relay" => relay,
        "damage" => damage,
        _ => return Err(USAGE.into()),
    };
    fs::create_dir_all(folder)?;
    for (name, case) in &catalog::cases().0 {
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

/// Reads the file into a `Value`, and writes that in its place.
fn relay(case: &Case, mode: &str, file: &Path) -> Outcome {
    let codec = case.codec(mode, false)?;
    let (bytes, buffer) = (fs::read(file)?, buffer_beside(file));
    store(case, &codec, transcode::<Value>(&codec, (&bytes, buffer.as_deref()), &codec)?, file)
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
