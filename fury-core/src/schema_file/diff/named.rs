//! Comparing the fields of two structs, and the cases of two enums or unions.

use super::Verdict::{IfValuesFit, Never};
use super::{Comparison, TypeSource};
use crate::decode::targets;
use crate::format::{PlacedField, WireFormat};
use crate::schema::{
    ActsAs, Case, Category, Definition, Form, Kind, Literal, Member, Mode, Model, Style,
};

/// Each language has its own casing.
fn have_same_name(one: &str, other: &str) -> bool {
    let plain = |name: &str| name.replace('_', "").to_lowercase();
    plain(one) == plain(other)
}

/// Whether a case is read as one that stands for another value in the source.
fn changes_value((ty, case): (&Definition, &Case), (own, read): (&Definition, &Case)) -> bool {
    // Values that count from 1 mean nothing, unless the members are used as numbers.
    let are_automatic = |ty: &Definition| {
        let mut cases = ty.cases.iter().zip(1..);
        ty.acts_as.is_none() && cases.all(|(case, next)| case.value == Some(Literal::Int(next)))
    };
    let value = |ty: &Definition, case: &Case| match (&case.value, ty.acts_as) {
        (None, Some(ActsAs::Int)) => Some(Literal::Int(case.number.into())),
        (None, Some(ActsAs::String)) => Some(Literal::Text(case.wire_name.clone())),
        (given, _) => given.clone(),
    };
    value(ty, case).zip(value(own, read)).is_some_and(|(old, new)| old != new)
        && !(are_automatic(ty) && are_automatic(own))
}

/// Whether the field at `index` brings its type meta, as an `any` and a shared primitive do.
fn is_object(model: &Model, ty: &Definition, index: usize) -> bool {
    model.def_of(ty).fields[index].ty.kind == Kind::Object
}

/// The field of `own` that has the name of `field` and does not get its value, which goes to
/// `target`. A field that has a new name leaves its old one free.
fn unmatched_field_with_name(
    ty: &Definition,
    own: &Definition,
    field: &Member,
    target: Option<usize>,
) -> Option<usize> {
    let is_renamed = |index: usize| ty.fields.iter().all(|old| old.name != own.fields[index].name);
    let namesake = own.fields.iter().position(|own| own.name == field.name);
    namesake.filter(|_| namesake != target && !target.is_some_and(is_renamed))
}

impl<'a, F: WireFormat> Comparison<'a, F> {
    fn has_bare_fields(&self, ty: &Definition) -> bool {
        let is_struct = matches!(ty.category, Category::Struct | Category::CaseFields);
        is_struct && !F::describes(self.settings.mode, ty.evolving, false)
    }

    /// The described fields of `ty` or the bare ones, in the order of the wire.
    fn arranged(&self, model: &Model, ty: &Definition, described: bool) -> Vec<PlacedField> {
        let mut fields = F::arrange(model.def_of(ty), &self.settings);
        fields.retain(|field| field.described == described);
        fields
    }

    pub(super) fn structs(&mut self, ty: &'a Definition, own: &'a Definition) {
        let (writer, reader) = (self.writer, self.reader);
        for subclass in writer.types.iter().filter(|other| other.descends_from(ty)) {
            // Only a registered struct is ever written in the place of its base.
            if !subclass.identity.is_anonymous() && reader.registered(&subclass.identity).is_none()
            {
                self.later(subclass, Some(own).filter(|_| !self.has_bare_fields(subclass)));
            }
        }

        let mut filled = vec![false; own.fields.len()];
        if self.has_bare_fields(ty) {
            match self.bare_fields(ty, own) {
                Ok(indexes) => indexes.into_iter().for_each(|index| filled[index] = true),
                Err(reason) => return self.note(Never, &ty.name, reason),
            }
        }
        let targets = targets::<F>(writer.def_of(ty), reader.def_of(own));
        let target = |field: &Member| targets.get(&field.key).map(|index| usize::from(*index));
        for placed in self.arranged(writer, ty, true) {
            let field = &ty.fields[placed.index];
            let path = format!("{}.{}", ty.name, field.name);
            if let Some(index) = unmatched_field_with_name(ty, own, field, target(field)) {
                let (key, own_key) = (&field.key, &own.fields[index].key);
                let reason = format_args!("it goes by {key}, and the reader looks for {own_key}");
                self.note(Never, &path, reason);
                filled[index] = true;
            }
            match target(field) {
                Some(index) => {
                    filled[index] = true;
                    let is_typed = is_object(writer, ty, placed.index);
                    let source = if is_typed { TypeSource::Typed } else { TypeSource::Field };
                    self.place(&field.ty, &own.fields[index].ty, &path, source);
                }
                None if own.strict => self.note(Never, &path, "the reader is strict and lacks it"),
                None => self.skipped(&field.ty),
            }
        }
        for (field, _) in own.fields.iter().zip(filled).filter(|(_, filled)| !filled) {
            if !field.has_default && !reader.takes_null(&field.ty) {
                let path = format!("{}.{}", own.name, field.name);
                self.note(Never, &path, "the writer lacks it, and it has no default");
            }
        }
    }

    /// Bare fields go by their position on the wire. Returns those of `own` that are read.
    fn bare_fields(&mut self, ty: &Definition, own: &Definition) -> Result<Vec<usize>, String> {
        let (writer, reader, mode) = (self.writer, self.reader, self.settings.mode);
        if mode != Mode::Consistent && own.evolving {
            return Err("it is written with bare fields, but the reader's is evolving".into());
        }
        let (written, read) = (self.arranged(writer, ty, false), self.arranged(reader, own, false));
        if written.len() != read.len() {
            return Err(format!("{} bare fields are read as {}", written.len(), read.len()));
        }
        let before = self.findings.len();
        for (placed, own_placed) in written.iter().zip(&read) {
            let (field, own_field) = (&ty.fields[placed.index], &own.fields[own_placed.index]);
            let path = format!("{}.{}", ty.name, field.name);
            let is_renamed = placed.index == own_placed.index
                && own.fields.iter().all(|other| other.key != field.key)
                && ty.fields.iter().all(|other| other.key != own_field.key);
            if field.key != own_field.key && !is_renamed {
                let reason =
                    format_args!("it is bare, and stands where {} is read", own_field.name);
                self.note(Never, &path, reason);
            } else if placed.framing != own_placed.framing {
                let reason = "it is bare, and differs in its type or in being nullable or shared";
                self.note(Never, &path, reason);
            } else {
                let is_typed =
                    is_object(writer, ty, placed.index) && is_object(reader, own, own_placed.index);
                let source = if is_typed { TypeSource::Typed } else { TypeSource::Bare };
                self.place(&field.ty, &own_field.ty, &path, source);
            }
        }
        let hashes = |model: &Model, ty| {
            let hashes = F::schema_hash(model.def_of(ty), &self.settings);
            hashes.map_err(|error| error.to_string())
        };
        let is_explained = self.findings[before..].iter().any(|finding| finding.verdict == Never);
        match hashes(writer, ty)?.zip(hashes(reader, own)?) {
            Some((written, accepted)) if !accepted.contains(&written[0]) && !is_explained => {
                Err("the schema hashes differ".into())
            }
            _ => Ok(read.iter().map(|placed| placed.index).collect()),
        }
    }

    /// A type whose values are skipped, or read as anything.
    pub(super) fn without_type(&mut self, ty: &'a Definition) {
        match self.reader.registered(&ty.identity) {
            Some(own) if own.category == Category::Struct && ty.category == Category::Struct => {
                self.later(ty, Some(own));
            }
            Some(own) if own.category == Category::Union && ty.category == Category::Union => {
                self.later(ty, Some(own));
                let is_bare = |case: &&Case| {
                    let fields = self.writer.definition(&case.payload);
                    case.style == Style::Fields && fields.is_some_and(|ty| self.has_bare_fields(ty))
                };
                if let Some(case) = ty.cases.iter().find(is_bare) {
                    let reason =
                        "it has bare fields, which Python reads undeclared and Rust does not";
                    self.note(IfValuesFit, &format!("{}.{}", ty.name, case.name), reason);
                }
            }
            _ if self.has_bare_fields(ty) => {
                self.note(Never, &ty.name, "it has bare fields, and the reader has no type for it");
            }
            _ => ty.nodes().for_each(|node| self.skipped(node)),
        }
    }

    /// The cases of two enums or unions, or the bits of two sets of flags.
    pub(super) fn cases(&mut self, ty: &'a Definition, own: &'a Definition) {
        for case in &ty.cases {
            let path = format!("{}.{}", ty.name, case.name);
            let is_read_as = |read: &&Case| match own.category {
                Category::EnumByName => read.wire_name == case.wire_name,
                // A name for a combination of flags may gain bits.
                Category::Flags => read.number == case.number && case.number.is_power_of_two(),
                _ => read.number == case.number,
            };
            let names = |ty: &Definition, name: &str| {
                ty.cases.iter().any(|other| have_same_name(&other.name, name))
            };
            match (own.cases.iter().find(is_read_as), own.category) {
                (Some(read), _) => {
                    let has_moved = names(own, &case.name) || names(ty, &read.name);
                    if has_moved && !have_same_name(&case.name, &read.name) {
                        self.note(Never, &path, format_args!("it is read as {}", read.name));
                    } else if changes_value((ty, case), (own, read)) {
                        self.note(Never, &path, "it is read as a case that has another value");
                    } else {
                        self.place(&case.payload, &read.payload, &path, TypeSource::Typed);
                    }
                }
                (_, Category::Union) if own.flexible => self.skipped(&case.payload),
                _ if own.flexible && case.payload.form == Form::Unit => {}
                (_, Category::Flags) if case.number & !own.known_bits() == 0 => {}
                (_, Category::Flags) => self.note(IfValuesFit, &path, "the reader lacks this flag"),
                (_, Category::EnumByName) => {
                    self.note(IfValuesFit, &path, "the reader has no case of this name");
                }
                _ => self.note(IfValuesFit, &path, "the reader has no case of this number"),
            }
        }
    }
}
