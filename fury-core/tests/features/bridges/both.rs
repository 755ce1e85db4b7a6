//! What holds for each of the two bridges.

macro_rules! tests {
    ($module:ident: $bridge:ident, $write:ident, $read:ident, $sample:ident) => {
        mod $module {
            use fury_core::bridges::$bridge;

            use super::*;

            #[test]
            fn every_sort_of_type_comes_back() {
                let bridge = $bridge::new().unwrap();
                assert_eq!(bridge.$read(&bridge.$write(&$sample()).unwrap()).unwrap(), $sample());
            }

            #[test]
            fn every_cut_is_an_error() {
                let bridge = $bridge::new().unwrap();
                let bytes = bridge.$write(&$sample()).unwrap();
                for len in 0..bytes.len() {
                    let error = bridge.$read(&bytes[..len]).unwrap_err();
                    assert!(error.kind() == Truncated && error.offset().unwrap() <= len, "{error}");
                }
            }

            #[test]
            fn damage_gives_an_error_or_a_value_that_survives() {
                let codec = Fury::builder().max_empty_items(100).build().unwrap();
                let bridge = $bridge::with_codec(&codec).unwrap();
                let bytes = bridge.$write(&$sample()).unwrap();
                let mut survivors = 0;
                for (at, bit) in (0..bytes.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
                    let mut damaged = bytes.clone();
                    damaged[at] ^= 1 << bit;
                    if let Ok(value) = bridge.$read(&damaged) {
                        let again = bridge.$read(&bridge.$write(&value).unwrap()).unwrap();
                        // As text, where a NaN equals itself.
                        assert_eq!(format!("{again:?}"), format!("{value:?}"));
                        survivors += 1;
                    }
                }
                assert!((1..bytes.len() * 8).contains(&survivors));
            }

            #[test]
            fn depth_is_limited_alike_in_both_directions_and_needs_no_large_stack() {
                let check = || {
                    let roomy = Fury::builder().max_depth(10_001).build().unwrap();
                    let (bridge, roomy) = ($bridge::new().unwrap(), $bridge::with_codec(&roomy));
                    let bytes = bridge.$write(&Link::chain(10_000)).unwrap();
                    assert_eq!(bridge.$read(&bytes).unwrap().len(), 10_000);

                    let bytes = roomy.unwrap().$write(&Link::chain(10_001)).unwrap();
                    assert_eq!(bridge.$write(&Link::chain(10_001)).unwrap_err().kind(), Limit);
                    assert_eq!(bridge.$read(&bytes).err().unwrap().kind(), Limit);
                };
                thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
            }

            #[test]
            fn what_is_shared_is_copied_within_the_limit() {
                let point = Rc::new(Point { y: 1, x: 2 });
                let shared = $bridge::new().unwrap().$write(&vec![point.clone(), point]).unwrap();
                let copies = vec![Point { y: 1, x: 2 }, Point { y: 1, x: 2 }];
                assert_eq!(shared, $bridge::new().unwrap().$write(&copies).unwrap());

                let doubled = |tree: Common, _| Common::Many(vec![Rc::new(tree); 2]);
                let codec = Fury::builder().max_copied_bytes(10_000).build().unwrap();
                let bridge = $bridge::with_codec(&codec).unwrap();
                let error = bridge.$write(&(0..64).fold(Common::Nothing, doubled)).unwrap_err();
                assert!(error.kind() == Limit && error.message().contains("max_copied_bytes"));
            }

            #[test]
            fn a_cycle_is_an_error() {
                let node = Rc::new(RefCell::new(Node { next: None }));
                node.borrow_mut().next = Some(node.clone());
                let result = $bridge::new().unwrap().$write(&node);
                node.borrow_mut().next = None;
                assert_fails(result, Reference, "has no cycles (at Node.next)");
            }

            #[test]
            fn a_case_that_was_only_passed_on_is_an_error() {
                let unknown: Open = convert(Level::Low).unwrap();
                assert_fails($bridge::new().unwrap().$write(&unknown), Unknown, "that Open lacks");
            }

            #[test]
            fn types_that_neither_format_has_are_refused() {
                assert_fails($bridge::<Value>::new(), Config, "declare the root");
                assert_fails($bridge::<Vec<Value>>::new(), Unsupported, "has no type `any`");
                assert_fails($bridge::<Weak<u8>>::new(), Unsupported, "has no weak references");
                assert_fails($bridge::<Access>::new(), Unsupported, "has no flags such as Access");
                let error = $bridge::<Option<Box<Option<u8>>>>::new().unwrap_err();
                assert!(error.message().starts_with("an option inside an option"), "{error}");
            }
        }
    };
}

use std::cell::RefCell;
use std::iter::successors;
use std::rc::{Rc, Weak};
use std::thread;

use fury_core::ErrorKind::*;
use fury_core::{Decode, Encode, Fury, Value};

use super::assert_fails;
use super::types::*;
use crate::support::convert;

tests!(uniffi: Uniffi, lower, lift, in_uniffi);
tests!(rustbif: Rustbif, write, read, in_rustbif);

#[derive(Encode, Decode)]
struct Link {
    next: Option<Box<Link>>,
}

impl Link {
    fn chain(len: usize) -> Self {
        (1..len).fold(Link { next: None }, |next, _| Link { next: Some(next.into()) })
    }

    fn len(&self) -> usize {
        successors(Some(self), |link| link.next.as_deref()).count()
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        while let Some(mut next) = self.next.take() {
            self.next = next.next.take();
        }
    }
}

#[derive(Encode)]
struct Node {
    next: Option<Rc<RefCell<Node>>>,
}

#[derive(Encode, Decode)]
enum Open {
    Known,
    #[fury(unknown)]
    Other(u32),
}

bitflags::bitflags! {
    #[derive(Encode, Debug)]
    #[fury(flags)]
    struct Access: u8 {
        const READ = 1;
    }
}
