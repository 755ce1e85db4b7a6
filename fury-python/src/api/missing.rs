//! Finding all that a codec would have to allow to write a value, or to read a message.

use std::fmt;

use fury_core::__private::{
    Decoder, FieldKey, Head, Identity, Kind, Offering, ReadRoot, Sending, Slot, VecSink,
    WireFormat, WireType,
};
use fury_core::{Error, ErrorKind, Result};
use hashbrown::HashSet;
use pyo3::prelude::*;

use crate::cpython::Object;
use crate::plan::Context;
use crate::support::error::{Carry, Remedy};
use crate::support::imports::from_package;
use crate::write;

/// The struct that stands for a class or a function as a value. `_table.py` knows it too.
const GLOBAL: &str = "python.Global";

/// Writes `object` and discards the bytes, with a table that allows everything. Returns a `Missing`.
pub fn for_writing<'py>(
    cx: Context<'_, 'py>,
    object: &Object<'py>,
    annotation: Option<&Object<'py>>,
) -> Result<Object<'py>> {
    let types = cx.allowing_all()?;
    let cx = types.attach(cx.py);
    let root = write::Root { cx, object, hint: cx.root_hint(annotation)?, sink_failed: None };
    let mut bytes = Vec::new();
    let (mut sink, mut how) = (VecSink(&mut bytes), Sending::default());
    how.delivery.out_of_band = true;
    let take = |_: &[u8], _: &dyn std::any::Any| Ok(true);
    types.engine.send(&mut Offering { sink: &mut sink, take }, &cx, root, how)?;
    cx.table().getattr("missing").carry()
}

/// Adds to an error about one class the line that allows all that is lacking.
#[cold]
pub fn explain_writing<'py>(
    cx: Context<'_, 'py>,
    error: Error,
    object: &Object<'py>,
    annotation: Option<&Object<'py>>,
) -> Error {
    let is_opaque = Remedy::of(&error).is_some();
    if error.kind() != ErrorKind::Unregistered && !is_opaque {
        return error;
    }
    match for_writing(cx, object, annotation) {
        Ok(missing) => with_line(cx, error, &missing),
        // Allowing would not help, so the reason why is the better error.
        Err(deeper) if is_opaque || cx.types.options.exact => deeper,
        Err(_) => error,
    }
}

/// The same for a message, which `reread` reads again. It also names the format of other bytes.
#[cold]
pub fn explain_reading(
    cx: Context<'_, '_>,
    message: &[u8],
    error: Error,
    reread: impl FnOnce(Names<'_>) -> Result<()>,
) -> Error {
    if let Some(other) = other_format(message)
        .filter(|_| error.offset().is_some_and(|at| at < 8) && error.path().is_empty())
    {
        return error.caused_by(Box::new(Remedy(format!("; these bytes look like {other}"))));
    }
    if error.kind() != ErrorKind::Unregistered {
        return error;
    }
    let mut found = Found::default();
    // What comes before a fault is still worth naming.
    drop(reread(Names(&mut found)));
    match found.lacking(cx) {
        Ok(missing) => with_line(cx, error, &missing),
        Err(_) => error,
    }
}

/// No header of ours starts as these do.
fn other_format(message: &[u8]) -> Option<&'static str> {
    match message {
        [0x80, 2..=5, .., b'.'] => Some("a pickle, which only pickle.loads reads"),
        [0x1f, 0x8b, ..] => Some("gzip; decompress them first"),
        [b'{' | b'[' | b'"', rest @ ..]
            if matches!(rest.trim_ascii_end().last(), Some(b'}' | b']' | b'"')) =>
        {
            Some("JSON; use json.loads, or `fury convert --from json`")
        }
        _ => None,
    }
}

fn with_line(cx: Context<'_, '_>, error: Error, missing: &Object<'_>) -> Error {
    let line = from_package(cx.py, "_missing", "advice")
        .and_then(|advice| advice.call1((missing,))?.extract());
    match line {
        Ok(Some(line)) => error.caused_by(Box::new(Remedy(line))),
        _ => error,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Instance,
    Call,
    Value,
}

impl fmt::Display for Use {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["instance", "call", "value"][*self as usize])
    }
}

/// The names in a message, in their order.
#[derive(Default)]
pub struct Found {
    names: Vec<(String, Use)>,
    seen: HashSet<(String, Use)>,
    /// The types that have been looked at, by their place among the message's defs.
    types: HashSet<(u32, Use)>,
}

impl Found {
    /// A `Missing` of those that the codec lacks.
    pub fn lacking<'py>(&self, cx: Context<'_, 'py>) -> Result<Object<'py>> {
        let is_unregistered = |name: &String| !cx.is_registered(&Identity::Name(name.clone()));
        let names =
            self.names.iter().filter(|(name, how)| *how == Use::Value || is_unregistered(name));
        let names: Vec<_> = names.map(|(name, how)| (name, how.to_string())).collect();
        cx.table().call_method1("lacking", (names,)).carry()
    }

    fn add(&mut self, name: &str, how: Use) {
        if self.seen.insert((name.into(), how)) {
            self.names.push((name.into(), how));
        }
    }

    fn add_type<F: WireFormat>(&mut self, d: &Decoder<'_, '_, F>, ty: WireType, how: Use) {
        if let Identity::Name(name) = d.identity(ty)
            && self.types.insert((ty.detail, how))
        {
            self.add(name, how);
        }
    }

    fn visit<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, slot: Slot) -> Result<bool> {
        match d.read_head(slot)? {
            Head::Null => return Ok(false),
            Head::Untracked(ty) => self.visit_value(d, ty)?,
            Head::Tracked(value) if value.is_here => {
                d.read_tracked(value, |d, ty| self.visit_value(d, ty))?
            }
            Head::Tracked(_) => {}
        }
        Ok(true)
    }

    fn visit_value<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
    ) -> Result<()> {
        if ty.kind.is_user() {
            self.add_type(d, ty, Use::Instance);
        }
        match ty.kind {
            Kind::Struct => self.visit_struct(d, ty),
            Kind::Enum | Kind::Union => {
                d.read_case(ty, None, |d, _, slot| self.visit(d, slot).map(drop))
            }
            Kind::Map => d.read_map(ty, |d, len| {
                d.read_entries(ty, len, |d, _, key, value| {
                    self.visit(d, key).and_then(|_| self.visit(d, value)).map(drop)
                })
            }),
            kind if kind.is_list() => d.read_list(ty, |d, len, slot| {
                (0..len).try_for_each(|_| self.visit(d, slot).map(drop))
            }),
            _ => d.skip_value(ty),
        }
    }

    fn visit_struct<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
    ) -> Result<()> {
        let is_global = matches!(d.identity(ty), Identity::Name(name) if name == GLOBAL);
        let (plan, mut are_there) = (d.plan(ty, None)?, Vec::new());
        let layout = d.read_fields(plan, |d, step| {
            if is_global
                && d.peek_type(step.slot)?.is_some_and(|ty| ty.kind == Kind::String)
                && let Some(ty) = d.read_untracked_head(step.slot)?
            {
                return d.read_str(ty).map(|name| self.add(&name, Use::Value));
            }
            self.visit(d, step.slot).map(|is_there| are_there.push(is_there))
        })?;
        let def = d.unknown_fields(layout);
        let mut fields = def.fields.iter().zip(are_there);
        if fields.any(|(field, is_there)| {
            is_there && matches!(&field.key, FieldKey::Name(name) if name == "$call")
        }) {
            self.add_type(d, ty, Use::Call);
        }
        Ok(())
    }
}

/// Reads a message for its names alone. It makes no object and runs no code of any class.
pub struct Names<'a>(pub &'a mut Found);

impl ReadRoot<'_> for Names<'_> {
    type Output = ();

    fn read<F: WireFormat>(self, d: &mut Decoder<'_, '_, F>) -> Result<()> {
        self.0.visit(d, Slot::ANY).map(drop)
    }
}
