//! The walk over a message's value. Where the decoder takes several parts in one step, the walk
//! first reads ahead on a copy of the input, with the same functions, to find their borders.

use std::fmt::{self, Display};

use super::{Cursor, Edge, Role};
use crate::decode::{Decode, Decoder, Head};
use crate::engine::ReadRoot;
use crate::error::{Result, display_with};
use crate::format::{ElementTypes, Flag, Framing, Notes, Slot, WireFormat, WireType};
use crate::schema::{Kind, UserType};
use crate::value::Value;
use crate::wire::Reader;

pub(super) struct Root<'a, 'o> {
    pub(super) cursor: &'a mut Cursor<'o>,
    pub(super) opened: &'a dyn Fn(&mut Cursor<'_>),
}

impl<'de> ReadRoot<'de> for Root<'_, '_> {
    type Output = ();

    fn read<F: WireFormat>(self, d: &mut Decoder<'de, '_, F>) -> Result<()> {
        (self.opened)(self.cursor);
        self.cursor.place(d, Slot::ANY).map(drop)
    }
}

/// The value that was walked, if it is a leaf.
type Leaf = Option<Value>;

impl Cursor<'_> {
    fn framing(&mut self, input: &Reader<'_>, meaning: fmt::Arguments<'_>) {
        self.note(input.position(), Role::Framing, meaning);
    }

    /// Walks the place that the observer has just entered, and leaves it.
    fn inside<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, slot: Slot) -> Result<Leaf> {
        let leaf = self.place(d, slot);
        self.observer.leave();
        leaf
    }

    fn place<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, slot: Slot) -> Result<Leaf> {
        match self.head(d, slot)? {
            Head::Null => Ok(Some(Value::Null)),
            Head::Untracked(ty) => self.value(d, ty),
            Head::Tracked(value) if value.is_here => {
                d.read_tracked(value, |d, ty| self.value(d, ty))
            }
            Head::Tracked(_) => Ok(None),
        }
    }

    #[inline(never)]
    fn head<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, slot: Slot) -> Result<Head> {
        let mut ahead = d.input.clone();
        let flag = slot.framing.flagged.then(|| Flag::read(&mut ahead)).transpose()?;
        let head = d.read_head(slot);
        match (flag, &head) {
            (Some(Flag::Null), _) => self.framing(&ahead, format_args!("null")),
            (Some(Flag::Untracked), _) => self.framing(&ahead, format_args!("a value follows")),
            (Some(Flag::Tracked), Ok(Head::Tracked(value))) => {
                self.framing(&ahead, format_args!("a tracked value follows: &{}", value.id));
            }
            (Some(Flag::Tracked), _) => {
                self.framing(&ahead, format_args!("a tracked value follows"))
            }
            (Some(Flag::Back(id)), Ok(_)) => self.framing(&ahead, format_args!("*{id}")),
            _ => {}
        }
        let head = head?;
        let ty = match head {
            Head::Null => WireType::NULL,
            Head::Untracked(ty) => ty,
            Head::Tracked(value) => value.ty,
        };
        self.type_meta(d, "type", ty);
        Ok(head)
    }

    /// Notes the type meta that has just been read, if any was.
    fn type_meta<F: WireFormat>(&mut self, d: &Decoder<'_, '_, F>, label: &str, ty: WireType) {
        let (start, end, identity) = (self.at, d.input.position(), d.identity(ty));
        let name = display_with(|f| match ty {
            WireType::NULL => f.write_str("null"),
            _ if identity.is_anonymous() => ty.kind.fmt(f),
            _ => write!(f, "{} {identity}", ty.kind),
        });
        if let Some(def) = d.def(ty).filter(|_| start < end) {
            let mut meta = Reader::new(d.input.since(0));
            meta.seek(start);
            let mut listener = |range: std::ops::Range<usize>, meaning: fmt::Arguments<'_>| {
                self.note(range.start, Role::Framing, format_args!("{label} {name}"));
                self.note(range.end, Role::Definition, meaning);
            };
            F::explain_inline_def(meta, def, &d.settings.limits, &mut Notes::new(&mut listener));
        }
        self.framing(&d.input, format_args!("{label} {name}"));
    }

    fn value<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Leaf> {
        let reader = self.observer.begin(ty.kind, d.identity(ty));
        match ty.kind {
            kind if kind.is_list() => self.list(d, ty)?,
            Kind::Map => self.map(d, ty)?,
            Kind::Struct => self.fields(d, ty, reader)?,
            Kind::Union => self.union(d, ty)?,
            _ => return self.leaf(d, ty).map(Some),
        }
        Ok(None)
    }

    #[inline(never)]
    fn leaf<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<Value> {
        let value = Value::decode_value(d, ty)?;
        if let Some(range) = self.advance(d.input.position()) {
            self.observer.leaf(range, &value);
        }
        Ok(value)
    }

    fn length(&mut self, ahead: &mut Reader<'_>, kind: Kind) -> Result<usize> {
        let len = ahead.uvar32()?;
        self.framing(ahead, format_args!("{kind} of {len}"));
        Ok(len as usize)
    }

    fn list<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<()> {
        let mut ahead = d.input.clone();
        if self.length(&mut ahead, ty.kind)? != 0 {
            let elements = describe_header(F::read_list_header(&mut ahead)?);
            self.framing(&ahead, format_args!("elements {elements}"));
        }
        d.read_list(ty, |d, len, slot| {
            self.type_meta(d, "element type", slot.ty());
            (0..len).try_for_each(|index| {
                self.observer.enter(Edge::Item(index));
                self.inside(d, slot).map(drop).map_err(|error| error.in_item(index))
            })
        })
    }

    fn map<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<()> {
        let mut ahead = d.input.clone();
        let len = self.length(&mut ahead, ty.kind)?;
        let mut chunk = self.chunk_header(d, ahead, 0, len)?;
        d.read_map(ty, |d, len| {
            d.read_entries(ty, len, |d, index, key, value| {
                if index == chunk.start {
                    self.chunk_types(d, &chunk, [key, value])?;
                }
                self.observer.enter(Edge::Key(index));
                let key = self.inside(d, key).map_err(|error| error.in_entry(index, None))?;
                self.observer.enter(Edge::Value(index, key.as_ref()));
                let label = || key.as_ref().and_then(Decode::label_as_key);
                self.inside(d, value).map_err(|error| error.in_entry(index, label()))?;
                if index + 1 == chunk.end {
                    chunk = self.chunk_header(d, d.input.clone(), chunk.end, len)?;
                }
                Ok(())
            })
        })
    }

    /// Reads ahead over the header of the chunk that starts at entry `start` of `len`.
    #[inline(never)]
    fn chunk_header<F: WireFormat>(
        &mut self,
        d: &Decoder<'_, '_, F>,
        mut ahead: Reader<'_>,
        start: usize,
        len: usize,
    ) -> Result<Chunk> {
        if start == len {
            return Ok(Chunk { start, end: len, has_key_type: false });
        }
        let (size, sides) = F::read_chunk_header(&mut ahead, d.format_state(), len - start)?;
        let [keys, values] = sides.map(describe_header);
        self.framing(&ahead, format_args!("chunk of {size}: keys {keys}; values {values}"));
        Ok(Chunk { start, end: start + size, has_key_type: sides[0].0 == ElementTypes::Same })
    }

    /// Notes the type meta of both sides, which the decoder has read in one step.
    fn chunk_types<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        chunk: &Chunk,
        [key, value]: [Slot; 2],
    ) -> Result<()> {
        if chunk.has_key_type {
            let resume = d.input.position();
            d.input.seek(self.at);
            d.read_type()?;
            self.type_meta(d, "key type", key.ty());
            d.input.seek(resume);
        }
        self.type_meta(d, "value type", value.ty());
        Ok(())
    }

    fn fields<F: WireFormat>(
        &mut self,
        d: &mut Decoder<'_, '_, F>,
        ty: WireType,
        reader: Option<UserType>,
    ) -> Result<()> {
        let (plan, mut is_counted) = (d.plan(ty, reader)?, false);
        d.read_fields(plan, |d, step| {
            self.before_field(d, &mut is_counted)?;
            let field = d.field_at(step);
            self.note(d.input.position(), Role::Definition, format_args!("{field}"));
            self.observer.enter(Edge::Field(field, step.target.into()));
            self.inside(d, step.slot).map(drop)
        })?;
        self.before_field(d, &mut is_counted)
    }

    /// Notes a schema hash or a count of fields, if the decoder has just passed one.
    #[inline(never)]
    fn before_field<F: WireFormat>(
        &mut self,
        d: &Decoder<'_, '_, F>,
        is_counted: &mut bool,
    ) -> Result<()> {
        if !F::has_inline_fields(d.message_mode()) {
            self.framing(&d.input, format_args!("schema hash"));
        } else if !*is_counted && self.at < d.input.position() {
            let mut behind = d.input.clone();
            behind.seek(self.at);
            let count = F::read_inline_count(&mut behind)?;
            self.framing(&behind, format_args!("fields described: {count}"));
            *is_counted = true;
        }
        Ok(())
    }

    fn union<F: WireFormat>(&mut self, d: &mut Decoder<'_, '_, F>, ty: WireType) -> Result<()> {
        d.read_case(ty, None, |d, case, slot| {
            self.framing(&d.input, format_args!("case {case}"));
            self.observer.enter(Edge::Case(case));
            self.inside(d, slot).map(drop)
        })
    }
}

/// The entries of a map under one header.
struct Chunk {
    start: usize,
    end: usize,
    has_key_type: bool,
}

fn describe_header((types, framing): (ElementTypes, Framing)) -> impl Display {
    let types = match types {
        ElementTypes::Declared => "as declared",
        ElementTypes::Same => "of one type",
        ElementTypes::Mixed => "of mixed types",
        ElementTypes::Null => "null",
    };
    display_with(move |f| write!(f, "{types}{}", if framing.flagged { ", flagged" } else { "" }))
}
