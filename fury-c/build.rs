//! Gives the shared library the name that `make c-install` installs it under.

fn main() {
    let is = |key, value| std::env::var(key).is_ok_and(|found| found == value);
    if is("CARGO_CFG_TARGET_FAMILY", "unix") && !is("CARGO_CFG_TARGET_VENDOR", "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libfury.so.1");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
