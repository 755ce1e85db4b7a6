//! Writing a struct. Its fields go to the spare buffer in serde's order, and are copied from there
//! in the order of the wire. For a struct inside it, the two buffers change places again.

use std::ops::Range;

use serde::Serialize;
use serde::ser::{SerializeStruct, SerializeStructVariant};

use super::state::Part;
use super::types::{Node, ValueType};
use super::{Head, Serializer, discard};
use crate::error::{Error, Result};
use crate::schema::Kind;
use crate::wire::Writer;

pub struct Struct<'f, 'c, 'o, 's> {
    /// Its `spare` is where the struct goes.
    fields: Serializer<'f, 'o, 'c, 's>,
    name: &'static str,
    node: &'s Node,
    /// The index of the first field's part.
    base: usize,
    /// Where the struct starts, and what stands before it.
    start: usize,
    head: Head,
    /// The variant whose data this is.
    pub variant: Option<ValueType>,
}

impl<'f, 'c, 'o, 's> Struct<'f, 'c, 'o, 's> {
    #[inline(always)]
    pub fn new(at: Serializer<'f, 'c, 'o, 's>, name: &'static str) -> Self {
        let Serializer { out, spare, state, levels, top, head, wrappers } = at;
        let (node, start) = (state.types.begin(Kind::Struct, name), out.position());
        let fields = Serializer { out: spare, spare: out, state, levels, top, head, wrappers };
        Self { fields: fields.deeper(), name, node, base: top, start, head, variant: None }
    }
}

impl SerializeStruct for Struct<'_, '_, '_, '_> {
    type Ok = ValueType;
    type Error = Error;

    #[inline(always)]
    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        let (fields, owner) = (&mut self.fields, self.name);
        let (start, ty) = fields.child(Head::Field, value).map_err(|e| in_field(e, owner, name))?;
        fields.state.parts.at(fields.top).start = start;
        fields.top += 1;
        self.node = fields.state.types.add_field(self.node, name, ty);
        Ok(())
    }

    #[inline(always)]
    fn end(self) -> Result<ValueType> {
        let Serializer { out, spare, state, top, .. } = self.fields.check_depth()?;
        state.parts.at(top).start = out.position();
        if spare.position() != self.start {
            // A field has failed halfway.
            discard(spare, self.start);
        }
        let ty = state.type_at(self.node)?;
        self.head.of_struct().write(spare, ty.id());
        move_fields(out, spare, &state.parts.0[self.base..=top], self.node.runs());
        Ok(self.variant.unwrap_or(ty))
    }
}

impl SerializeStructVariant for Struct<'_, '_, '_, '_> {
    type Ok = ValueType;
    type Error = Error;

    #[inline(always)]
    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        SerializeStruct::serialize_field(self, name, value)
    }

    #[inline(always)]
    fn end(self) -> Result<ValueType> {
        SerializeStruct::end(self)
    }
}

#[cold]
fn in_field(error: Error, owner: &str, name: &str) -> Error {
    error.in_field(owner, &name)
}

/// Moves the `runs` of fields to `out`. The last of `parts` starts where the fields end.
#[inline(never)]
fn move_fields(
    fields: &mut Writer<'_>,
    out: &mut Writer<'_>,
    parts: &[Part],
    runs: &[Range<usize>],
) {
    let pieces = runs.iter().map(|run| parts[run.start].start..parts[run.end].start);
    out.gather(fields, parts[0].start, pieces);
}
