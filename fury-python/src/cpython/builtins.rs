//! Classifies an object by its exact class, without running any Python code.

use std::ops::{BitAnd, BitOr};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicUsize};

use fury_core::__private::Kind;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyNone, PyString, PyTzInfo};

use super::{Object, class_address, exactly, small_decimal, small_int};

/// The built-in and standard classes that have a wire type. Subclasses are `Other`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Builtin {
    Str,
    /// An `int` that an `i64` holds.
    Int,
    Float,
    Bool,
    Bytes,
    /// A `datetime` that is naive or in UTC, with no fold.
    DateTime,
    Date,
    /// A `time` with no zone and no fold.
    Time,
    Delta,
    Uuid,
    /// A `Decimal` that [`small_decimal`] takes.
    Decimal,
    List,
    Dict,
    Tuple,
    Set,
    FrozenSet,
    /// Any other `datetime`. It comes back in UTC.
    ZonedDateTime,
    None,
    Other,
}

/// Each with its class and its wire type, in the order of the enum.
const ALL: [(Builtin, (&str, &str), Kind); 18] = [
    (Builtin::Str, ("builtins", "str"), Kind::String),
    (Builtin::Int, ("builtins", "int"), Kind::VarInt64),
    (Builtin::Float, ("builtins", "float"), Kind::Float64),
    (Builtin::Bool, ("builtins", "bool"), Kind::Bool),
    (Builtin::Bytes, ("builtins", "bytes"), Kind::Binary),
    (Builtin::DateTime, ("datetime", "datetime"), Kind::Timestamp),
    (Builtin::Date, ("datetime", "date"), Kind::Date),
    (Builtin::Time, ("datetime", "time"), Kind::Time),
    (Builtin::Delta, ("datetime", "timedelta"), Kind::Duration),
    (Builtin::Uuid, ("uuid", "UUID"), Kind::Uuid),
    (Builtin::Decimal, ("decimal", "Decimal"), Kind::Decimal),
    (Builtin::List, ("builtins", "list"), Kind::List),
    (Builtin::Dict, ("builtins", "dict"), Kind::Map),
    (Builtin::Tuple, ("builtins", "tuple"), Kind::Tuple),
    (Builtin::Set, ("builtins", "set"), Kind::Set),
    (Builtin::FrozenSet, ("builtins", "frozenset"), Kind::Set),
    (Builtin::ZonedDateTime, ("datetime", "datetime"), Kind::Timestamp),
    (Builtin::None, ("types", "NoneType"), Kind::Object),
];

const SLOTS: usize = 64;

/// A hash table from the address of a class to its index in [`ALL`], with no collisions.
struct ClassTable {
    multiplier: AtomicUsize,
    classes: [AtomicUsize; SLOTS],
    indexes: [AtomicU8; SLOTS],
    utc: AtomicUsize,
}

static TABLE: ClassTable = ClassTable {
    multiplier: AtomicUsize::new(0),
    classes: [const { AtomicUsize::new(0) }; SLOTS],
    indexes: [const { AtomicU8::new(0) }; SLOTS],
    utc: AtomicUsize::new(0),
};

#[inline(always)]
fn slot_of(class: usize, multiplier: usize) -> usize {
    class.wrapping_mul(multiplier) >> (usize::BITS - SLOTS.ilog2())
}

impl Builtin {
    /// The wire type of each, up to `None`.
    pub const KINDS: [Kind; Self::None as usize] = {
        let (mut kinds, mut index) = ([Kind::Object; _], 0);
        while index < kinds.len() {
            kinds[index] = ALL[index].2;
            index += 1;
        }
        kinds
    };

    /// Fills the table, at import. The classes in it are never freed.
    pub fn install(py: Python<'_>) -> PyResult<()> {
        TABLE.utc.store(PyTzInfo::utc(py)?.to_owned().into_ptr().addr(), Relaxed);
        let mut classes = Vec::new();
        for (builtin, (module, name), _) in ALL {
            let class = py.import(module)?.getattr(name)?;
            // A library that fakes the clock replaces the classes of `datetime` with its own.
            let is_real = module != "datetime" || is_time_class(&class);
            if is_real && builtin != Self::ZonedDateTime {
                classes.push((class.into_ptr().addr(), builtin as u8));
            }
        }
        let has_no_collision = |multiplier: &usize| {
            let slots = classes.iter().map(|(class, _)| 1_u64 << slot_of(*class, *multiplier));
            slots.fold(0, u64::bitor).count_ones() as usize == classes.len()
        };
        let mut candidates = (1..).map(|n: usize| n.wrapping_mul(0x9e37_79b9_7f4a_7c15_u64 as _));
        let multiplier = candidates.find(has_no_collision).unwrap_or_default();
        TABLE.multiplier.store(multiplier, Relaxed);
        for (class, index) in classes {
            TABLE.classes[slot_of(class, multiplier)].store(class, Relaxed);
            TABLE.indexes[slot_of(class, multiplier)].store(index, Relaxed);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn of(object: &Object<'_>) -> Self {
        if object.is_exact_instance_of::<PyString>() {
            return Self::Str;
        }
        if let Some(int) = exactly::<PyInt>(object) {
            return if small_int(int).is_some() { Self::Int } else { Self::Other };
        }
        match Self::of_class(class_address(object)) {
            found @ (Self::DateTime | Self::Time | Self::Decimal) => found.by_content(object),
            found => found,
        }
    }

    /// What most instances of the class at an address are.
    #[inline(always)]
    pub fn of_class(class: usize) -> Self {
        let slot = slot_of(class, TABLE.multiplier.load(Relaxed));
        if TABLE.classes[slot].load(Relaxed) != class {
            return Self::Other;
        }
        // SAFETY: the table holds only numbers that were cast from this enum, which is one byte.
        unsafe { std::mem::transmute::<u8, Self>(TABLE.indexes[slot].load(Relaxed)) }
    }

    #[inline(never)]
    fn by_content(self, object: &Object<'_>) -> Self {
        let raw = object.as_ptr();
        // SAFETY: `self` says which class the object is of.
        let (zone, fold) = unsafe {
            match self {
                Self::DateTime => {
                    (ffi::PyDateTime_DATE_GET_TZINFO(raw), ffi::PyDateTime_DATE_GET_FOLD(raw))
                }
                Self::Time => {
                    (ffi::PyDateTime_TIME_GET_TZINFO(raw), ffi::PyDateTime_TIME_GET_FOLD(raw))
                }
                _ => return if small_decimal(object).is_some() { self } else { Self::Other },
            }
        };
        let is_naive = zone == PyNone::get(object.py()).as_ptr();
        match self {
            _ if fold == 0 && is_naive => self,
            Self::DateTime if fold == 0 && zone.addr() == TABLE.utc.load(Relaxed) => self,
            Self::DateTime => Self::ZonedDateTime,
            _ => Self::Other,
        }
    }

    #[inline(always)]
    pub const fn bit(self) -> Builtins {
        Builtins(1 << self as u8)
    }

    #[inline(always)]
    pub fn is_container(self) -> bool {
        self.is_in(Builtins::CONTAINERS)
    }

    /// Whether `object` is among the [`Builtins::PRIMITIVES`].
    #[inline(always)]
    pub fn is_primitive(object: &Object<'_>) -> bool {
        Self::of(object).is_in(Builtins::PRIMITIVES)
    }

    #[inline(always)]
    pub fn is_in(self, set: Builtins) -> bool {
        set.0 >> self as u8 & 1 != 0
    }
}

fn is_time_class(class: &Object<'_>) -> bool {
    // SAFETY: getting UTC has loaded the table of the datetime module.
    let api = unsafe { &*ffi::PyDateTimeAPI() };
    [api.DateTimeType, api.DateType, api.TimeType, api.DeltaType].contains(&class.as_ptr().cast())
}

/// A set of [`Builtin`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Builtins(u32);

impl Builtins {
    pub const EMPTY: Self = Self(0);
    /// All but `Other`.
    pub const ALL: Self = Self((1 << Builtin::Other as u8) - 1);
    /// Those whose identity is kept.
    pub const CONTAINERS: Self = {
        use Builtin::*;
        Self::of(&[List, Dict, Tuple, Set, FrozenSet])
    };
    /// Those that are small, and cheap to hash and compare.
    pub const PRIMITIVES: Self = {
        use Builtin::*;
        Self::of(&[Str, Int, Float, Bool, None])
    };
    /// Those that hold no other object.
    pub const SCALARS: Self = Self::ALL.without(Self::CONTAINERS).without(Self::LOSSY);
    /// Those that come back changed where nothing declares them.
    pub const LOSSY: Self = Self::of(&[Builtin::FrozenSet, Builtin::ZonedDateTime]);

    pub const fn of(mut members: &[Builtin]) -> Self {
        let mut bits = 0;
        while let [first, rest @ ..] = members {
            (bits, members) = (bits | first.bit().0, rest);
        }
        Self(bits)
    }

    /// Those that are written as a `kind`.
    #[inline(always)]
    pub fn of_kind(kind: Kind) -> Self {
        const BY_KIND: [u32; Kind::ALL.len()] = {
            let (mut table, mut index) = ([0; _], 0);
            while index < Builtin::None as usize {
                table[ALL[index].2 as usize] |= 1 << index;
                index += 1;
            }
            table
        };
        Self(BY_KIND[kind as usize])
    }

    /// The wire type of the first member that is not `None`.
    #[inline(always)]
    pub fn first_kind(self) -> Option<Kind> {
        Builtin::KINDS.get(self.0.trailing_zeros() as usize).copied()
    }

    #[inline(always)]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline(always)]
    pub fn is_single(self) -> bool {
        self.0.is_power_of_two()
    }

    #[inline(always)]
    pub fn has_all(self, other: Self) -> bool {
        other.without(self) == Self::EMPTY
    }

    #[inline(always)]
    pub fn has_any(self, other: Self) -> bool {
        self & other != Self::EMPTY
    }
}

impl BitOr for Builtins {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Builtins {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
