//! The standard structs, and a class that Python allowed, as derived types.

use fury_core::{Decode, Encode, Fury, Value};

use crate::{bytes_of, rows};

#[derive(Encode, Decode, PartialEq, Debug)]
struct Path {
    path: String,
}

#[derive(Encode, Decode, PartialEq, Debug)]
struct Complex {
    re: f64,
    im: f64,
}

#[derive(Encode, Decode, PartialEq, Debug)]
struct Network {
    address: String,
    prefix: u8,
}

#[derive(Decode, PartialEq, Debug)]
struct Options {
    label: String,
    size: i32,
}

fn vector(name: &str) -> Vec<u8> {
    bytes_of(rows("standard.jsonl").iter().find(|row| row["name"] == name).unwrap())
}

fn holds<T>(name: &str, identity: &str, value: T)
where
    T: Encode + for<'de> Decode<'de> + PartialEq + std::fmt::Debug + 'static,
{
    let fury = Fury::builder().refs(false).register_named::<T>(identity).build().unwrap();
    assert_eq!(fury.decode::<T>(&vector(name)).unwrap(), value);
    assert_eq!(fury.encode(&value).unwrap(), vector(name), "{name}");
}

#[test]
fn a_derived_struct_of_the_same_name_has_the_same_bytes() {
    holds("path", "fury.Path", Path { path: "/etc/hosts".into() });
    holds("complex", "fury.Complex", Complex { re: 1.5, im: -2.0 });
    holds("ip_network", "fury.IpNetwork", Network { address: "10.0.0.0".into(), prefix: 8 });
}

#[test]
fn the_types_of_std_need_no_registration() {
    assert_eq!(fury_core::to_vec(std::path::Path::new("/etc/hosts")).unwrap(), vector("path"));
    let address: std::net::IpAddr = fury_core::from_slice(&vector("ip_address")).unwrap();
    assert_eq!(address.to_string(), "2001:db8::1");
    assert_eq!(fury_core::to_vec(&address).unwrap(), vector("ip_address"));
}

#[test]
fn a_derived_struct_reads_an_allowed_class() {
    let options = fury_core::from_slice::<Options>(&vector("allowed")).unwrap();
    assert_eq!(options, Options { label: "a".into(), size: 3 });
}

#[test]
fn a_value_passes_each_on_unchanged() {
    let fury = Fury::builder().refs(false).build().unwrap();
    for row in rows("standard.jsonl") {
        let value = fury.decode::<Value>(&bytes_of(&row)).unwrap();
        assert_eq!(fury.encode(&value).unwrap(), bytes_of(&row), "{}", row["name"]);
    }
}
