//! Comparing the fields of two structs, and the cases of two enums or unions.

use super::Verdict::{IfValuesFit, Never};
use super::{Comparison, Standing};
use crate::decode::targets;
use crate::format::{PlacedField, WireFormat};
use crate::schema::{Case, Definition, Form, Mode, Model, Sort, Style};

impl<'a, F: WireFormat> Comparison<'a, F> {
    fn has_bare_fields(&self, ty: &Definition) -> bool {
        let is_struct = matches!(ty.sort, Sort::Struct | Sort::CaseFields);
        is_struct && !F::describes(self.settings.mode, ty.evolving, false)
    }

    /// The described fields of `ty` or the bare ones, in the order of the wire.
    fn arranged(&self, model: &Model, ty: &Definition, described: bool) -> Vec<PlacedField> {
        let mut fields = F::arrange(model.def_of(ty), self.settings.mode, self.settings.tracking);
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
        for placed in self.arranged(writer, ty, true) {
            let field = &ty.fields[placed.index];
            let path = format!("{}.{}", ty.name, field.name);
            match targets.get(&field.key).map(|index| usize::from(*index)) {
                Some(index) => {
                    filled[index] = true;
                    self.place(&field.ty, &own.fields[index].ty, &path, Standing::Field);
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
                self.place(&field.ty, &own_field.ty, &path, Standing::Bare);
            }
        }
        let hashes = |model: &Model, ty| {
            let hashes = F::schema_hash(model.def_of(ty), mode, self.settings.tracking);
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
            Some(own) if own.sort == Sort::Struct && ty.sort == Sort::Struct => {
                self.later(ty, Some(own));
            }
            Some(own) if own.sort == Sort::Union && ty.sort == Sort::Union => {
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

    pub(super) fn cases(&mut self, ty: &'a Definition, own: &'a Definition) {
        // Each language has its own casing.
        let plain = |name: &str| name.replace('_', "").to_lowercase();
        for case in &ty.cases {
            let path = format!("{}.{}", ty.name, case.name);
            let is_namesake = |name: &str| plain(name) == plain(&case.name);
            match own.case(case.number as u32) {
                Some(read) => {
                    let has_moved = own.cases.iter().any(|other| is_namesake(&other.name))
                        || ty.cases.iter().any(|other| plain(&other.name) == plain(&read.name));
                    if has_moved && !is_namesake(&read.name) {
                        self.note(Never, &path, format_args!("it is read as {}", read.name));
                    } else {
                        self.place(&case.payload, &read.payload, &path, Standing::Typed);
                    }
                }
                None if own.flexible && own.sort == Sort::Union => self.skipped(&case.payload),
                None if own.flexible && case.payload.form == Form::Unit => {}
                None => self.note(IfValuesFit, &path, "the reader has no case of this number"),
            }
        }
    }
}
