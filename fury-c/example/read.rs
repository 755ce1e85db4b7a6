//! Reads the graph that main.c wrote, and checks that it has kept its shape.

use std::cell::RefCell;
use std::rc::Rc;

use fury_core::{BoxError, Decode, Encode, Fury};

type Link = Rc<RefCell<Package>>;

#[derive(Encode, Decode)]
struct Package {
    name: String,
    size: u32,
    homepage: Option<String>,
    depends: Vec<Link>,
}

fn main() -> Result<(), BoxError> {
    let path = std::env::args_os().nth(1).ok_or("name the message to read")?;
    let fury = Fury::builder().register_named::<Package>("example.Package").build()?;
    let hello: Package = fury.decode(&std::fs::read(path)?)?;
    assert_eq!((hello.name.as_str(), hello.size, &hello.homepage), ("hello", 280, &None));

    let [libc, libgcc] = &hello.depends[..] else { return Err("expected two packages".into()) };
    assert!(Rc::ptr_eq(&libc.borrow().depends[0], libgcc));
    assert!(Rc::ptr_eq(&libgcc.borrow().depends[0], libc));
    let (libc, libgcc) = (libc.borrow(), libgcc.borrow());
    assert_eq!((libc.name.as_str(), libc.size), ("libc6", 12_985));
    println!(
        "Rust read hello, which needs {} and {}, which need each other",
        libc.name, libgcc.name
    );
    Ok(())
}
