//! The standard structs, such as `fury.Path`, for which a language has types of its own.

use fury_core::__private::{Category, Definition, Model};
use fury_core::Identity;

use super::graph::named_in;

/// The classes of each in Python. A zoned time needs a place that does not declare `datetime`.
const PYTHON: [(&str, &[&str]); 8] = [
    ("builtins.range", &["range"]),
    ("builtins.slice", &["slice"]),
    ("fury.Complex", &["complex"]),
    ("fury.IpAddress", &["ipaddress.IPv4Address", "ipaddress.IPv6Address"]),
    ("fury.IpInterface", &["ipaddress.IPv4Interface", "ipaddress.IPv6Interface"]),
    ("fury.IpNetwork", &["ipaddress.IPv4Network", "ipaddress.IPv6Network"]),
    ("fury.Path", &["pathlib.Path"]),
    ("fury.ZonedDateTime", &["dt.datetime", "Any"]),
];

/// The name of the standard struct that `ty` is, or that a polymorphic `ty` always holds.
pub fn name(model: &Model, ty: &Definition) -> Option<&'static str> {
    if ty.category != Category::Polymorphic {
        let Identity::Name(own) = &ty.identity else { return None };
        return PYTHON.iter().map(|(name, _)| *name).find(|name| name == own);
    }
    let mut members = ty.members.iter().map(|member| name(model, model.definition(member)?));
    let first = members.next()??;
    members.all(|other| other == Some(first)).then_some(first)
}

pub fn python_classes(model: &Model, ty: &Definition) -> Option<&'static [&'static str]> {
    let own = name(model, ty)?;
    PYTHON.iter().find(|(name, _)| *name == own).map(|(_, classes)| *classes)
}

/// Whether `ty` is a place for one standard struct, or such a struct that stands in no other place.
pub fn needs_no_item(model: &Model, ty: &Definition) -> bool {
    let holds_it = |node| named_in(node).any(|index| model.types[index].key == ty.key);
    let others = model.types.iter().filter(|other| name(model, other).is_none());
    let mut places = others.flat_map(Definition::nodes).chain(&model.root);
    name(model, ty).is_some() && (ty.category == Category::Polymorphic || !places.any(holds_it))
}
