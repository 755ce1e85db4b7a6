//! What hashing or comparing one key costs, found out before the interpreter starts on it.
//!
//! The unit is a byte of a plain key, which takes under a nanosecond. A value counts each time that
//! it is reached, since the interpreter does not notice sharing.

use fury_core::__private::error;
use fury_core::Result;
use hashbrown::HashMap;
use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PySet, PyString, PyTuple};

use crate::cpython::{Object, class_address, small_int};
use crate::plan::Context;
use crate::plan::class::Class;
use crate::support::error::Carry;
use crate::support::imports::intern;
use crate::support::stack;

/// At its default recursion limit, Python cannot compare deeper keys.
const MAX_DEPTH: usize = 1000;
/// The interpreter's stack for one level of a key, if that runs a method.
const STACK_PER_LEVEL: usize = 2 << 10;

const VALUE: usize = 16;
const INSTANCE: usize = 128;
/// Up to this length, a string counts as any other value.
const SHORT: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    Hashing,
    /// This also enters what keeps its hash, such as a frozenset.
    Comparing,
}

#[derive(Clone, Copy, Default)]
pub struct KeyCost {
    pub bytes: usize,
    depth: usize,
    /// Whether comparing may cost more than this.
    pub hides_more: bool,
}

impl KeyCost {
    pub const PLAIN: KeyCost = KeyCost { bytes: VALUE, depth: 0, hides_more: false };

    /// Runs what hashes or compares the key. Nothing in the interpreter guards its stack meanwhile.
    #[inline]
    pub fn with_stack<T>(self, body: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.depth < 4 { body() } else { stack::with_room(self.depth * STACK_PER_LEVEL, body) }
    }
}

/// Measures the keys of one message.
#[derive(Default)]
pub struct CostMeter<'t> {
    /// The class that was looked up last.
    recent: Option<&'t Class>,
    /// In bytes.
    widest_int: usize,
    has_decimal: bool,
}

impl<'t> CostMeter<'t> {
    /// The count stops soon after it has passed `most`.
    #[inline]
    pub fn measure<'py>(
        &mut self,
        cx: Context<'t, 'py>,
        key: &Object<'py>,
        task: Task,
        most: usize,
    ) -> Result<KeyCost> {
        let mut walk = Walk { cx, meter: self, task, most, size: KeyCost::default() };
        walk.add(key, 0)?;
        let mut size = walk.size;
        if task == Task::Comparing && self.has_decimal {
            // Beside a `Decimal` an `int` is converted, which takes the square of its length.
            size.bytes = size.bytes.saturating_mul(1 + self.widest_int.saturating_pow(2) / 256);
        }
        Ok(size)
    }
}

struct Walk<'a, 't, 'py> {
    cx: Context<'t, 'py>,
    meter: &'a mut CostMeter<'t>,
    task: Task,
    most: usize,
    size: KeyCost,
}

impl<'py> Walk<'_, '_, 'py> {
    fn charge(&mut self, bytes: usize) {
        self.size.bytes = self.size.bytes.saturating_add(bytes);
    }

    #[inline(always)]
    fn add(&mut self, value: &Object<'py>, depth: usize) -> Result<()> {
        self.charge(VALUE);
        if let Ok(int) = value.cast::<PyInt>() {
            return if small_int(int).is_some() { Ok(()) } else { self.add_wide_int(int) };
        }
        if value.is_exact_instance_of::<PyString>() || value.is_exact_instance_of::<PyBytes>() {
            let len = value.len().carry()?;
            if len > SHORT && self.enters_cached() {
                self.charge(len / 8);
            }
            return Ok(());
        }
        if value.is_exact_instance_of::<PyFloat>() || value.is_none() {
            return Ok(());
        }
        self.add_other(value, depth + 1)
    }

    /// Whether to go on into a value whose hash does not depend on doing so.
    fn enters_cached(&mut self) -> bool {
        self.size.hides_more |= self.task == Task::Hashing;
        self.task == Task::Comparing
    }

    #[inline(never)]
    fn add_wide_int(&mut self, int: &Object<'py>) -> Result<()> {
        let bits = int.call_method0(intern!(int.py(), "bit_length")).carry()?;
        let bytes = bits.extract::<usize>().carry()? / 8;
        self.meter.widest_int = self.meter.widest_int.max(bytes);
        self.charge(bytes);
        Ok(())
    }

    #[inline(never)]
    fn add_other(&mut self, value: &Object<'py>, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(error!(Limit, "a key or set element nests deeper than {MAX_DEPTH}"));
        }
        self.size.depth = self.size.depth.max(depth);
        match self.size.bytes > self.most {
            true => Ok(()),
            false if depth < 4 => self.add_content(value, depth),
            false => stack::with_stack(|| self.add_content(value, depth)),
        }
    }

    fn add_content(&mut self, value: &Object<'py>, depth: usize) -> Result<()> {
        if let Ok(tuple) = value.cast::<PyTuple>() {
            return tuple.as_slice().iter().try_for_each(|item| self.add(item, depth));
        }
        let is_set = value.is_instance_of::<PyFrozenSet>() || value.is_instance_of::<PySet>();
        match (value.cast_exact::<PyDict>(), value.cast_exact::<PyList>()) {
            (Err(_), Err(_)) if !is_set => self.add_instance(value, depth),
            _ if !self.enters_cached() => Ok(()),
            (Ok(dict), _) => {
                self.add_keys(dict, depth)?;
                dict.values().iter().try_for_each(|item| self.add(&item, depth))
            }
            (_, Ok(list)) => list.iter().try_for_each(|item| self.add(&item, depth)),
            _ => self.add_keys(value, depth),
        }
    }

    /// Comparing two sets compares each element with all that have its hash.
    fn add_keys(&mut self, collection: &Object<'py>, depth: usize) -> Result<()> {
        let mut counts = HashMap::<isize, usize>::new();
        for key in collection.try_iter().carry()? {
            let (key, before) = (key.carry()?, self.size.bytes);
            self.add(&key, depth)?;
            if self.size.bytes > self.most {
                break;
            }
            let collisions =
                counts.entry(self.size.with_stack(|| key.hash().carry())?).or_default();
            self.charge((self.size.bytes - before).saturating_mul(*collisions));
            *collisions += 1;
        }
        Ok(())
    }

    fn add_instance(&mut self, value: &Object<'py>, depth: usize) -> Result<()> {
        self.charge(INSTANCE);
        let class = match self.meter.recent {
            Some(class) if class.class.as_ptr().addr() == class_address(value) => class,
            _ => self.meter.recent.insert(self.cx.class_of(&value.get_type())?),
        };
        if class.class.is(&self.cx.imports.decimal) {
            (self.meter.has_decimal, self.size.hides_more) = (true, true);
        }
        for attribute in self.cx.hashed(class)? {
            match attribute.get(value) {
                Ok(member) => self.add(&member, depth)?,
                // A cycle has left it unfinished.
                Err(error) if error.is_instance_of::<PyAttributeError>(self.cx.py) => {}
                Err(error) => return Err(error).carry(),
            }
        }
        Ok(())
    }
}
