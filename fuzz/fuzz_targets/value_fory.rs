//! Any message in the Fory format, as a `Value`.

#![no_main]

use std::collections::HashSet;

use fury_core::Value;
use fury_fuzz::{Codecs, FORY, assert_survives, is_fory, relayed};

/// A reader is more lenient than Fory's libraries are, and a writer is not.
const EXCUSES: &[&str] = &[
    "the Fory format has no anonymous types",
    "the Fory format cannot hold a field with no name",
    "the Fory format cannot hold a map whose key",
    "two fields of",
];

/// Whether the name of some field has a capital. The format writes it in snake case.
fn has_capitals(root: &Value) -> bool {
    let (mut pending, mut seen) = (vec![root], HashSet::new());
    while let Some(value) = pending.pop().map(Value::resolve) {
        match value {
            _ if !seen.insert(std::ptr::from_ref(value)) => {}
            Value::Record(record) => {
                let is_capital = |letter: char| letter.is_ascii_uppercase();
                if record.iter().any(|(key, _)| key.to_string().contains(is_capital)) {
                    return true;
                }
                pending.extend(record.iter().map(|(_, value)| value));
            }
            Value::Map(map) => pending.extend(map.iter().flat_map(<[_; 2]>::from)),
            Value::Union(case) => pending.push(case.value()),
            other => pending.extend(other.as_slice().unwrap_or_default()),
        }
    }
    false
}

libfuzzer_sys::fuzz_target!(|message: &[u8]| {
    for codecs @ Codecs { writer, .. } in FORY.iter().filter(|_| is_fory(message)) {
        if let Some(value) = codecs.read_value(message) {
            let value = match has_capitals(&value) {
                true => relayed(writer, &value, EXCUSES),
                false => Some(value),
            };
            value.inspect(|value| assert_survives(writer, value, EXCUSES));
        }
    }
});
