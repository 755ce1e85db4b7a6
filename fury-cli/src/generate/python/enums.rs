//! Enums and flags.

use fury_core::__private::{ActsAs, Category, Definition};

use super::classes::KEYWORDS;
use super::constants::untyped;
use super::layout::{Imports, class, comment, options, string};
use crate::generate::is_numbered_by_position;
use crate::generate::names::{Casing, Scope};
use crate::generate::text::origin;

/// Whether the members can have the values of the source. They are then written by position or by
/// name, and not by value.
fn keeps_values(ty: &Definition) -> bool {
    let is_member_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !KEYWORDS.split(' ').chain(["False", "None", "True", "mro"]).any(|word| word == name)
    };
    ty.cases.iter().any(|case| case.value.is_some())
        && match ty.category {
            Category::EnumByName => ty.cases.iter().all(|case| is_member_name(&case.wire_name)),
            _ => is_numbered_by_position(ty),
        }
}

/// What each case is called in its class.
pub fn member_names(ty: &Definition) -> Vec<String> {
    if ty.category == Category::EnumByName && keeps_values(ty) {
        return ty.cases.iter().map(|case| case.wire_name.clone()).collect();
    }
    let noun = if ty.category == Category::Flags { "flag" } else { "case" };
    Scope::new(&["I O"]).claim_all(ty.cases.iter().map(|case| &case.name), Casing::Shouting, noun)
}

pub fn definition(ty: &Definition, name: &str, imports: &mut Imports) -> String {
    let (mut body, keeps_values) = (String::new(), keeps_values(ty));
    for (case, member) in ty.cases.iter().zip(member_names(ty)) {
        let value = match (ty.category, case.value.as_ref().filter(|_| keeps_values)) {
            (_, Some(value)) => untyped(value),
            (Category::EnumByName, _) => string(&case.wire_name),
            (Category::Flags, _) => format!("0x{:X}", case.number),
            _ => case.number.to_string(),
        };
        body += &comment(4, origin(&case.name, &member));
        body += &format!("    {member} = {value}\n");
    }

    let single_bits = ty.cases.iter().map(|flag| flag.number).filter(|bits| bits.is_power_of_two());
    let (base, option) = match ty.category {
        Category::Flags if ty.flexible => ("enum.IntFlag", None),
        // A `Flag` refuses a bit that has no name of its own.
        Category::Flags if single_bits.sum::<u64>() != ty.known_bits() => {
            ("enum.IntFlag", Some("strict=True"))
        }
        Category::Flags => ("enum.Flag", None),
        Category::EnumByName if keeps_values => ("enum.Enum", Some("by=\"name\"")),
        Category::EnumByName => ("enum.Enum", Some("by=\"value\"")),
        _ => ("enum.Enum", (!is_numbered_by_position(ty)).then_some("by=\"tag\"")),
    };
    let unknown = (ty.flexible && ty.category != Category::Flags).then_some("unknown=True");
    let has_own_values = keeps_values || ty.cases.iter().all(|case| case.value.is_none());
    let bases = match ty.acts_as.filter(|_| has_own_values) {
        Some(ActsAs::Int) => vec![imports.of("enum.IntEnum").into()],
        Some(ActsAs::String) => vec!["str".into(), imports.of(base).into()],
        None => vec![imports.of(base).into()],
    };
    options(option.into_iter().chain(unknown).map(String::from).collect())
        + &class(name, &bases, &body)
}
