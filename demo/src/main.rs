//! Reads the package graph that `demo.py` wrote, changes it, and writes it back.

use std::cell::RefCell;
use std::error::Error;
use std::rc::{Rc, Weak};
use std::time::Instant;
use std::{env, fs};

use fury_core::{Decode, Encode};

type PackageRef = Rc<RefCell<Package>>;

/// Python declares every integer as `int`. The widths here are Rust's own choice.
#[derive(Encode, Decode)]
struct Package {
    name: String,
    version: String,
    size: u64,
    depends: Vec<PackageRef>,
    recommends: Vec<PackageRef>,
    needed_by: Vec<Weak<RefCell<Package>>>,
    /// How many packages depend on this one. This program fills it in.
    users: u32,
}

#[derive(Encode, Decode)]
struct Index {
    packages: Vec<PackageRef>,
    /// The package with the most users. This program fills it in.
    most_used: Option<PackageRef>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [input, output] = &arguments[..] else {
        return Err("usage: fury-demo INPUT OUTPUT".into());
    };
    // Each package that a walk meets for the first time lies two levels below the last one.
    let fury = fury_core::Fury::builder().max_depth(1_000_000).build()?;

    let (bytes, start) = (fs::read(input)?, Instant::now());
    let mut index: Index = fury.decode(&bytes)?;
    println!("Rust read {} packages in {:.1?}", index.packages.len(), start.elapsed());

    // The counts come out right only if each edge leads to the one object of its package.
    for package in &index.packages {
        let depends = package.borrow().depends.clone();
        depends.iter().for_each(|dependency| dependency.borrow_mut().users += 1);
    }
    index.most_used = index.packages.iter().max_by_key(|package| package.borrow().users).cloned();

    let start = Instant::now();
    let bytes = fury.encode(&index)?;
    println!("Rust counted their users and wrote {} bytes in {:.1?}", bytes.len(), start.elapsed());
    Ok(fs::write(output, bytes)?)
}
