//! The Rust that `fury gen` wrote in the first release still compiles, and means the same.

#[rustfmt::skip]
#[allow(warnings, clippy::all, reason = "it cannot follow later lints")]
#[path = "../../frozen/schema/generated.rs"]
mod generated;

use std::rc::Rc;

use fury_core::{Fury, Mode, Schema};

use generated::{Level, Root, register};

#[test]
fn generated_types_read_and_write_their_messages() {
    let described = &include_bytes!("../../frozen/schema/meta_share.fury")[..];
    let bare = &include_bytes!("../../frozen/schema/consistent.fury")[..];
    // Rust has no bases, so its defs differ from the schema's. Bare fields compare the values alone.
    let fury = register(Fury::builder().mode(Mode::Consistent)).build().unwrap();
    for message in [described, bare] {
        let sample: Root = fury.decode(message).unwrap();
        assert_eq!((sample.id, sample.level, sample.patch), (7, Level::High, Some(Some(4))));
        let child = sample.tree.borrow().children[0].clone();
        assert!(Rc::ptr_eq(&child.borrow().parent.upgrade().unwrap(), &sample.tree));
        assert_eq!(fury.encode(&sample).unwrap(), bare);
    }
}

#[test]
fn generated_types_export_an_option_inside_an_option() {
    let patch = r#"{"name": "var_int32", "nullable": true, "nullable_twice": true}"#;
    assert!(Schema::of::<Root>().unwrap().to_json().contains(patch));
}
