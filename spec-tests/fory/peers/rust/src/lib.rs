//! Writes or checks cases with Fory's Rust library: `write DIR` or `check DIR`.

#![allow(missing_docs, reason = "only the drivers use it")]

mod case;
mod word;

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::{env, fs};

pub use case::{Case, Cases, Value};
use fory::Fory;
pub use word::Word;

type Outcome = Result<(&'static str, String), Box<dyn Error>>;

pub fn run(Cases(cases): &Cases) -> Result<(), Box<dyn Error>> {
    match &env::args().skip(1).collect::<Vec<_>>()[..] {
        [action, folder] if action == "write" => {
            fs::create_dir_all(folder)?;
            for (name, case) in cases {
                for mode in case.modes {
                    let file = Path::new(folder).join(format!("{name}.{mode}.bin"));
                    report(name, mode, || write(case, mode, &file));
                }
            }
        }
        [action, folder] if action == "check" => {
            let mut files = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
            files.sort_by_key(|file| file.file_name());
            for file in files {
                let file_name = file.file_name().to_string_lossy().into_owned();
                if let [name, mode, "bin"] = file_name.split('.').collect::<Vec<_>>()[..] {
                    let case = cases.get(name).ok_or("no such case");
                    report(name, mode, || check(case?, mode, &file.path()));
                }
            }
        }
        _ => return Err("usage: write DIR | check DIR".into()),
    }
    Ok(())
}

fn library(case: &Case, mode: &str, reading: bool) -> Result<Fory, fory::Error> {
    let mut fory = Fory::builder().compatible(mode == "compatible").track_ref(case.tracked).build();
    (case.register)(&mut fory, case.namespace, reading)?;
    Ok(fory)
}

fn write(case: &Case, mode: &str, file: &Path) -> Outcome {
    match &case.write {
        Ok(write) => fs::write(file, write(&library(case, mode, false)?)?)?,
        Err(reason) => return Ok(("unsupported", reason.to_string())),
    }
    Ok(("ok", String::new()))
}

fn check(case: &Case, mode: &str, file: &Path) -> Outcome {
    let (read, expect) = match &case.read {
        Ok(reader) => reader,
        Err(reason) => return Ok(("unsupported", reason.to_string())),
    };
    let fory = library(case, mode, true)?;
    let (found, expected) = (read(&fory, &fs::read(file)?)?, expect(&fory)?);
    if found == expected {
        Ok(("ok", String::new()))
    } else {
        Ok(("wrong", format!("{found}, expected {expected}")))
    }
}

fn report(case: &str, mode: &str, action: impl FnOnce() -> Outcome) {
    let (result, detail) = catch_unwind(AssertUnwindSafe(action))
        .unwrap_or_else(|_| Err("panicked; see standard error".into()))
        .unwrap_or_else(|error| ("error", error.to_string()));
    let line = serde_json::json!({"case": case, "mode": mode, "result": result, "detail": detail});
    println!("{line}");
}
