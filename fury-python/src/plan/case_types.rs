//! The wire type that a `UnionCase` came with, where its Python value does not tell it.
//!
//! Fory's libraries read a case as the type that they declare, whatever the message says. It is
//! kept as the names of its kinds, such as `LIST VAR_UINT32`, so that it can be pickled.

use std::sync::{LazyLock, Mutex, PoisonError};

use fury_core::__private::{FieldType, Kind};
use hashbrown::HashMap;

use crate::plan::hint::{Hint, kind_named, type_code};

/// What to remember of a `kind` with such elements, or keys and values, if anything.
pub fn describe(kind: Kind, sides: [Option<Kind>; 2]) -> Option<String> {
    let is_lost = |kind: &Kind| match kind.array_item() {
        Some(_) => type_code(*kind).is_none(),
        None => kind.is_number() && !matches!(kind, Kind::VarInt64 | Kind::Float64),
    };
    let sides = sides.map(|side| side.filter(is_lost).unwrap_or(Kind::Object));
    let kinds = [kind, sides[0], sides[1]];
    kinds.iter().any(is_lost).then(|| kinds.map(Kind::name).join(" "))
}

/// The hint that writes such a value back.
pub fn hint_of(description: &str) -> Option<&'static Hint> {
    static HINTS: LazyLock<Mutex<HashMap<[Kind; 3], &'static Hint>>> =
        LazyLock::new(Mutex::default);

    let kinds = description.split(' ').map(|name| kind_named(name).ok());
    let kinds @ [kind, sides @ ..]: [Kind; 3] =
        kinds.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    let mut hints = HINTS.lock().unwrap_or_else(PoisonError::into_inner);
    // There are few such types, so each is kept for good.
    Some(hints.entry(kinds).or_insert_with(|| {
        let mut ty = FieldType::of(kind);
        for (child, side) in ty.children.iter_mut().zip(sides) {
            *child = FieldType { nullable: true, ..FieldType::of(side) };
        }
        ty.tracked = !kind.is_primitive();
        Box::leak(Box::new(Hint::of_declared(&ty)))
    }))
}
