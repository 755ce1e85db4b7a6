//! The types of std that are written as other types. `spec-tests` exchanges them with Python.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{CStr, CString, OsStr, OsString};
use std::fmt::Debug;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV6};
use std::num::{Saturating, Wrapping};
use std::ops::{Bound, Range, RangeFrom, RangeInclusive};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use fury_core::{Decode, DecodeOwned, Encode, ErrorKind, Fury, Value, from_slice, to_vec};

use crate::support::*;

data! {
    struct Places<T> {
        plain: T,
        optional: Option<T>,
        absent: Option<T>,
        list: Vec<T>,
        map: BTreeMap<u8, T>,
        shared: Rc<T>,
    }
}

/// Alone and in each sort of place, in every mode of both formats.
#[track_caller]
fn comes_back<T: Encode + DecodeOwned + Clone + PartialEq + Debug + 'static>(values: &[T]) {
    for fury in both_formats_from(Fury::builder().register::<Places<T>>(1)) {
        for value in values {
            assert_eq!(copy(&fury, value), *value, "{fury:?}");
            let places = Places {
                plain: value.clone(),
                optional: Some(value.clone()),
                absent: None,
                list: values.to_vec(),
                map: (0..).zip(values.to_vec()).collect(),
                shared: Rc::new(value.clone()),
            };
            assert_eq!(copy(&fury, &places), places, "{fury:?}");
        }
    }
}

#[test]
fn paths_and_the_strings_of_the_system() {
    comes_back(&["/etc/hosts", "", "größe/.."].map(PathBuf::from));
    comes_back(&["a", "é"].map(OsString::from));
    comes_back(&[c"", c"a\xff"].map(CString::from));
    round_trip::<(Box<Path>, Rc<OsStr>, Arc<CStr>)>((
        Path::new("a").into(),
        OsStr::new("b").into(),
        c"c".into(),
    ));
    round_trip(BTreeSet::from(["a", "b"].map(PathBuf::from)));

    let bytes = to_vec(Path::new("/tmp")).unwrap();
    assert_eq!(from_slice::<&Path>(&bytes).unwrap(), Path::new("/tmp"));
    assert!(matches!(from_slice::<Cow<'_, Path>>(&bytes).unwrap(), Cow::Borrowed(_)));
    assert_unreadable::<CString>(b"a\0b", ErrorKind::Inexact, "");
}

#[cfg(unix)]
#[test]
fn a_path_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;

    // The last is how WTF-8 would spell a surrogate.
    let paths = [&b"caf\xe9"[..], b"\xff\xf0\x9f\x98\x80\xc3", b"\xed\xb2\x80"];
    comes_back(&paths.map(|bytes| PathBuf::from(OsStr::from_bytes(bytes))));
    assert_reads(OsStr::from_bytes(b"a\xe9"), Value::Utf16(vec![0x61, 0xdce9]));
    for lone in [0xd800, 0xdc61] {
        assert_unreadable::<OsString>(Value::Utf16(vec![lone]), ErrorKind::Inexact, "");
    }
}

#[test]
fn addresses() {
    comes_back::<IpAddr>(&["10.0.0.1", "::1", "::ffff:1.2.3.4"].map(|text| text.parse().unwrap()));
    let scoped = SocketAddrV6::new("fe80::1".parse().unwrap(), 443, 7, 3);
    comes_back::<SocketAddr>(&["127.0.0.1:80".parse().unwrap(), scoped.into()]);
    comes_back(&[scoped]);

    assert_reads(Ipv4Addr::LOCALHOST, IpAddr::from(Ipv4Addr::LOCALHOST));
    assert_unreadable::<Ipv4Addr>(Ipv6Addr::LOCALHOST, ErrorKind::Inexact, "");
    assert_reads(("::1", 80), SocketAddr::from((Ipv6Addr::LOCALHOST, 80)));
    assert_unreadable::<SocketAddr>(("localhost", 80), ErrorKind::Inexact, "");
}

#[test]
#[allow(clippy::reversed_empty_ranges, reason = "such ranges are values too")]
fn ranges() {
    comes_back(&[0..3, 5..2, u64::MAX..u64::MAX]);
    comes_back(&[0.5..1.5]);
    comes_back(&['a'..='z', 'b'..='a']);
    comes_back(&[-1i8..]);
    comes_back(&[..String::from("end")]);
    round_trip(vec![Bound::Unbounded, Bound::Included(1), Bound::Excluded(2)]);

    assert_reads(1u8..2, 1i64..2);
    assert_unreadable::<Range<u8>>(1.., ErrorKind::TypeMismatch, "Steps.stop");
    assert_unreadable::<RangeFrom<u8>>(1..2, ErrorKind::TypeMismatch, "Steps.stop");

    let mut exhausted: RangeInclusive<u8> = 1..=1;
    exhausted.next();
    assert_unwritable(exhausted, ErrorKind::Unsupported, "");
}

#[test]
fn a_result_is_an_enum_with_data() {
    data! { enum Own { Ok(()), Err(String) } }
    let results = vec![Ok(()), Err(String::from("no"))];
    assert_reads(&results, vec![Own::Ok(()), Own::Err("no".into())]);
    round_trip(results);
    for fury in both_formats_from(Fury::builder().register::<Result<i32, String>>(1)) {
        assert_eq!(copy::<Result<i32, String>>(&fury, &Ok(1)), Ok(1));
    }
}

#[test]
fn wrappers_and_atomics_are_their_content() {
    comes_back(&[Reverse(Wrapping(Saturating(7u8)))]);
    assert_reads(
        (Wrapping(1u8), AtomicU64::new(2), format_args!("{}", 3)),
        (1, 2, String::from("3")),
    );
    let flag: AtomicBool = copy(&Fury::default(), &AtomicBool::new(true));
    assert!(flag.load(Ordering::Relaxed));
}

#[test]
fn a_tuple_has_up_to_sixteen_elements() {
    let long = (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    assert_reads(copy(&consistent(), &long), Vec::from_iter(0..16));
}

#[test]
fn a_cycle_leads_through_these_types_and_past_them() {
    #[derive(Encode, Decode)]
    struct Node {
        next: Result<Reverse<Link<Node>>, ()>,
        rest: (PathBuf, IpAddr, SocketAddr, Range<u8>, CString),
    }

    let rest = ("a".into(), [1; 4].into(), ([2; 4], 3).into(), 4..5, c"b".into());
    let node = link(Node { next: Err(()), rest });
    node.borrow_mut().next = Ok(Reverse(node.clone()));
    for fury in codecs() {
        let back = copy(&fury, &node);
        assert!(Rc::ptr_eq(&back, &back.borrow().next.as_ref().unwrap().0));
        assert_eq!(back.borrow().rest, node.borrow().rest);
    }
}

#[test]
fn a_null_inside_some_comes_back_where_no_type_is_declared() {
    data! {
        struct Patch {
            #[fury(any)]
            limit: Option<Option<i32>>,
            #[fury(any)]
            limits: Vec<Option<Option<i32>>>,
            done: Option<()>,
            values: BTreeMap<u8, Option<Value>>,
        }
    }
    let nested = [None, Some(None), Some(Some(1))];
    for fury in both_formats_from(Fury::builder().register::<Patch>(1)) {
        for limit in nested {
            assert_eq!(copy(&fury, &(limit, vec![limit; 2])), (limit, vec![limit; 2]));
            let values = [(0, None), (1, Some(Value::Null)), (2, Some(3.into()))].into();
            let patch = Patch { limit, limits: nested.into(), done: limit.map(drop), values };
            assert_eq!(copy(&fury, &patch), patch, "{fury:?}");
        }
    }
    assert_unreadable::<Option<i32>>(Some(None::<i32>), ErrorKind::TypeMismatch, "");
}
