//! Enums and flags.

use fury_core::__private::{Definition, Sort};

use super::layout::{Imports, class, comment, options, statement, string};
use crate::generate::is_numbered_by_position;
use crate::generate::names::{Casing, Scope};
use crate::generate::text::origin;

/// What each case is called in its class.
pub fn member_names(ty: &Definition) -> Vec<String> {
    let noun = if ty.sort == Sort::Flags { "flag" } else { "case" };
    Scope::new(&["I O"]).claim_all(ty.cases.iter().map(|case| &case.name), Casing::Shouting, noun)
}

pub fn definition(ty: &Definition, name: &str, imports: &mut Imports) -> String {
    let mut body = String::new();
    for (case, member) in ty.cases.iter().zip(member_names(ty)) {
        let value = match ty.sort {
            Sort::EnumByName => string(&case.wire_name),
            Sort::Flags => format!("0x{:X}", case.number),
            _ => case.number.to_string(),
        };
        body += &comment(4, origin(&case.name, &member));
        body += &statement(4, &format!("{member} = "), &value.into(), "");
    }

    let single_bits = ty.cases.iter().map(|flag| flag.number).filter(|bits| bits.is_power_of_two());
    let (base, option) = match ty.sort {
        Sort::Flags if ty.flexible => ("enum.IntFlag", None),
        // A `Flag` refuses a bit that has no name of its own.
        Sort::Flags if single_bits.sum::<u64>() != ty.known_bits() => {
            ("enum.IntFlag", Some("strict=True"))
        }
        Sort::Flags => ("enum.Flag", None),
        Sort::EnumByName => ("enum.Enum", Some("by=\"value\"")),
        _ => ("enum.Enum", (!is_numbered_by_position(ty)).then_some("by=\"tag\"")),
    };
    let unknown = (ty.flexible && ty.sort != Sort::Flags).then_some("unknown=True");
    options(option.into_iter().chain(unknown).map(String::from).collect())
        + &class(name, vec![imports.of(base).into()], &body)
}
