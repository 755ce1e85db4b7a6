//! What the source of the Rust library must keep to.

mod imports;
mod rustdoc;
mod surface;

use std::path::{Path, PathBuf};

/// The file or folder at `path` from the root of the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}
