//! Decides whether `cpython/layout.rs` may read the interpreter's objects in place.

use pyo3_build_config::PythonImplementation;

fn main() {
    pyo3_build_config::use_pyo3_cfgs();
    println!("cargo::rustc-check-cfg=cfg(known_layout)");
    println!("cargo::rerun-if-env-changed=FURY_PORTABLE");

    let python = pyo3_build_config::get();
    let is_tested = python.implementation() == PythonImplementation::CPython
        && (python.version().major, python.version().minor) >= (3, 11)
        && (python.version().major, python.version().minor) <= (3, 14)
        && !python.is_free_threaded();
    if is_tested && std::env::var_os("FURY_PORTABLE").is_none() {
        println!("cargo::rustc-cfg=known_layout");
    }
}
