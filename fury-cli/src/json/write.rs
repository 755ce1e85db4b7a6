//! From a value to JSON.

use std::io::{self, Write};

use fury_core::__private::{Budget, FieldDef, FieldType, Style, with_stack};
use fury_core::value::{Decimal, Float, Kind, Map, PackedArray, Record, UnionCase};
use fury_core::{Identity, Value};

use super::JsonOptions;
use super::compose::JsonWriter;
use super::declared::{spell_key, spell_name};
use super::form::{self, DECLARES, EXTENDS, Form, LAYOUTS, PREFIX};
use crate::hint::TypeHint;
use crate::notation::number::{self, Literal, NEGATIVE_ZERO};
use crate::notation::{self, item_kind};
use crate::output::Output;
use crate::sharing::{Occurrence, Sharing, Sizes, size_of_copies};

/// Writes `value` and ends the line. The Fory format holds a big integer as a decimal, so if the
/// value is `from_fory`, such a decimal is written as an integer.
pub fn write(
    value: &Value,
    hint: TypeHint<'_>,
    options: JsonOptions,
    from_fory: bool,
    max_copied_bytes: Budget,
    output: &mut Output,
) -> io::Result<()> {
    let sharing = if options.exact { Sharing::of_all_tracked(value) } else { Sharing::of(value) };
    let text = JsonWriter::new(output, options.pretty);
    let is_plain = options.plain && !options.exact;
    let fits = |Sizes { own, copies }| copies <= max_copied_bytes.of(own);
    let may_copy = is_plain && !sharing.is_empty() && size_of_copies(value).is_some_and(fits);
    let mut writer =
        Writer { text, sharing, options, from_fory, is_plain, may_copy, is_bare: false };
    writer.value(value, hint.into())?;
    output.write_all(b"\n")
}

/// The type information that a reader has at one position, so that the JSON can leave it out.
#[derive(Clone, Copy)]
struct KnownType<'a> {
    hint: TypeHint<'a>,
    /// From the declarations of the struct around it, in exact JSON.
    declared: Option<&'a FieldType>,
}

impl<'a> From<TypeHint<'a>> for KnownType<'a> {
    fn from(hint: TypeHint<'a>) -> Self {
        Self { hint, declared: None }
    }
}

impl<'a> KnownType<'a> {
    /// `side` is 1 for a map's values, else 0.
    fn inside(self, hint: TypeHint<'a>, side: usize) -> Self {
        Self { hint, declared: self.declared.and_then(|ty| ty.children.get(side)) }
    }
}

struct Writer<'a> {
    text: JsonWriter<'a>,
    sharing: Sharing,
    options: JsonOptions,
    from_fory: bool,
    /// Whether structs are bare: they and all that they hold do without the forms that only say a type.
    is_plain: bool,
    /// Whether a shared value that is bare can be written out at each place.
    may_copy: bool,
    /// Set inside a bare struct.
    is_bare: bool,
}

impl Writer<'_> {
    /// Writes a form. `member` gets the index of each of its keys, and writes that key's value.
    fn form(
        &mut self,
        form: Form,
        mut member: impl FnMut(&mut Self, usize) -> io::Result<()>,
    ) -> io::Result<()> {
        self.text.open(b'{')?;
        for (index, key) in form.keys().iter().enumerate() {
            self.text.key(key)?;
            member(self, index)?;
        }
        self.text.close(b'}')
    }

    /// Writes the form of `value`, which has one key, or only its content if the schema says the rest.
    fn wrapped(
        &mut self,
        value: &Value,
        place: KnownType<'_>,
        content: impl Fn(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        match value.kind().filter(|kind| *kind != Kind::List && !self.knows_type(value, place)) {
            Some(kind) => self.form(Form::Of(kind), |writer, _| content(writer)),
            None => content(self),
        }
    }

    /// Whether the JSON need not say the type of `value`.
    fn knows_type(&self, value: &Value, place: KnownType<'_>) -> bool {
        self.is_bare || place.hint.settles(value)
    }

    fn array<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.text.open(b'[')?;
        items.into_iter().try_for_each(|item| write(self, item))?;
        self.text.close(b']')
    }

    fn value(&mut self, value: &Value, place: KnownType<'_>) -> io::Result<()> {
        let is_copied =
            self.may_copy && (self.is_bare || matches!(value.resolve(), Value::Record(_)));
        let sight = if is_copied { Occurrence::Only } else { self.sharing.see(value) };
        with_stack(|| match sight {
            Occurrence::Only => self.content(value.resolve(), place),
            Occurrence::Again(id) => self.form(Form::Ref, |writer, _| writer.text.literal(id)),
            Occurrence::First(id) => self.form(Form::Id, |writer, member| match member {
                0 => writer.text.literal(id),
                _ => writer.content(value.resolve(), place),
            }),
        })
    }

    fn content(&mut self, value: &Value, place: KnownType<'_>) -> io::Result<()> {
        match (value, value.as_slice()) {
            (Value::Map(map), _) => self.map(value, map, place),
            (Value::Record(record), _) => self.record(value, record, place.hint),
            (Value::Union(case), _) => self.union(value, case, place.hint),
            (_, Some(items)) => self.wrapped(value, place, |writer| {
                let hint = place.hint.of(value);
                writer.array(items.iter().enumerate(), |writer, (index, item)| {
                    writer.value(item, place.inside(hint.item(index), 0))
                })
            }),
            _ => self.leaf(value, place),
        }
    }

    fn map(&mut self, value: &Value, map: &Map, place: KnownType<'_>) -> io::Result<()> {
        let [keys, values] = place.hint.of(value).sides();
        let [keys, values] = [place.inside(keys, 0), place.inside(values, 1)];
        let has_bare_ints = self.is_bare && map.iter().all(|(key, _)| matches!(key, Value::Int(_)));
        let is_name = |key: &Value| match key.resolve() {
            _ if self.sharing.has_number(key) && !(self.is_bare && self.may_copy) => false,
            Value::String(_) | Value::Utf16(_) => true,
            Value::Int(_) => has_bare_ints || keys.hint.settles(key),
            _ => false,
        };
        let is_form = || Form::of_keys(map.iter().map(|(key, _)| key.as_str())).is_some();
        if !map.iter().all(|(key, _)| is_name(key)) || !self.options.plain && is_form() {
            return self.wrapped(value, place, |writer| {
                writer.array(map.iter(), |writer, (key, value)| {
                    let entry = [(key, keys), (value, values)];
                    writer.array(entry, |writer, (side, place)| writer.value(side, place))
                })
            });
        }
        self.text.open(b'{')?;
        for (key, value) in map.iter() {
            match key.resolve() {
                Value::Int(int) => self.text.string(&int.get().to_string())?,
                text => self.leaf(text, keys)?,
            }
            self.text.colon()?;
            self.value(value, values)?;
        }
        self.text.close(b'}')
    }

    fn record(&mut self, value: &Value, record: &Record, place: TypeHint<'_>) -> io::Result<()> {
        let hint = place.of(value);
        let fields = record.iter().enumerate().map(|(at, (key, _))| hint.field(key, at));
        let fields: Vec<_> = fields.collect();
        let is_usual = |name: Option<&str>| name.is_some_and(|name| spell_name(name) == name);
        self.text.open(b'{')?;
        let is_known = place.settles(value) && fields.iter().all(|(name, _)| is_usual(*name));
        let was_bare = std::mem::replace(&mut self.is_bare, self.is_plain);
        if !is_known && !self.is_bare {
            self.record_head(record, &fields)?;
        }
        for (((_, value), field), (name, hint)) in
            record.iter().zip(&record.def().fields).zip(fields)
        {
            self.text.key(&name.map_or_else(|| spell_key(&field.key), spell_name))?;
            self.value(
                value,
                KnownType { hint, declared: self.options.exact.then_some(&field.ty) },
            )?;
        }
        self.is_bare = was_bare;
        self.text.close(b'}')
    }

    /// Writes the members that say what struct this is.
    #[inline(never)]
    fn record_head(
        &mut self,
        record: &Record,
        known: &[(Option<&str>, TypeHint<'_>)],
    ) -> io::Result<()> {
        let def = record.def();
        let fields = || {
            let named = def.fields.iter().zip(known);
            named.map(|(field, (name, _))| {
                (name.map_or_else(|| spell_key(&field.key), spell_name), field)
            })
        };
        self.text.key(Form::Of(Kind::Struct).keys()[0])?;
        self.identity(record.identity())?;
        // A def may list any number of ancestors that bring no field, which no writer keeps.
        let is_inherited = |(_, field): &(_, &FieldDef)| field.layer + 1 < def.layers.len();
        let mut inherited = Vec::from_iter(fields().filter(is_inherited));
        inherited.sort_by_key(|(_, field)| field.layer);
        if !inherited.is_empty() {
            self.text.key(EXTENDS)?;
            self.array(inherited.chunk_by(|a, b| a.1.layer == b.1.layer), |writer, brought| {
                writer.text.open(b'[')?;
                writer.identity(&def.layers[brought[0].1.layer])?;
                writer.array(brought, |writer, (key, _)| writer.text.string(key))?;
                writer.text.close(b']')
            })?;
        }
        if self.options.exact {
            self.text.key(DECLARES)?;
            self.text.open(b'{')?;
            for (key, field) in fields() {
                self.text.key(&key)?;
                self.text.string(&field.ty.to_string())?;
            }
            self.text.close(b'}')?;
        }
        Ok(())
    }

    fn union(&mut self, value: &Value, union: &UnionCase, place: TypeHint<'_>) -> io::Result<()> {
        let (case, held) = place.of(value).case(union.case);
        match case.filter(|case| place.settles(value) && !case.name.starts_with(PREFIX)) {
            Some(case) if case.style == Style::Unit && union.value().is_null() => {
                self.text.string(&case.name)
            }
            Some(case) => {
                self.text.open(b'{')?;
                self.text.key(&case.name)?;
                self.value(union.value(), held.into())?;
                self.text.close(b'}')
            }
            None => self.form(Form::Of(Kind::Union), |writer, member| match member {
                0 => writer.identity(&union.identity),
                1 => writer.text.literal(union.case),
                _ => writer.value(union.value(), held.into()),
            }),
        }
    }

    fn identity(&mut self, identity: &Identity) -> io::Result<()> {
        match identity {
            Identity::Id(id) => self.text.literal(id),
            Identity::Name(name) => self.text.string(name),
            _ => self.text.literal("null"),
        }
    }

    /// Not inlined, so that the stack frames of the containers stay small.
    #[inline(never)]
    fn leaf(&mut self, value: &Value, place: KnownType<'_>) -> io::Result<()> {
        let is_settled = self.knows_type(value, place);
        match value {
            Value::Null => self.text.literal("null"),
            Value::Bool(value) => self.text.literal(value),
            Value::String(text) => self.text.string(text),
            Value::Utf16(units) => self.text.utf16(units),
            Value::Int(_) | Value::BigInt(_) | Value::Float(_) => self.number(value, place),
            Value::Decimal(decimal) if self.is_number(decimal, place.hint) => {
                self.text.literal(number::decimal(decimal))
            }
            Value::Handle(index) => self.form(Form::Of(Kind::Handle), |w, _| w.text.literal(index)),
            Value::Array(array) if is_settled => self.items(array),
            Value::Array(array) => self.packed(array),
            Value::Tensor(tensor) => {
                self.form(Form::Of(Kind::Tensor), |writer, member| match member {
                    0 => writer.shape(&tensor.shape),
                    _ => writer.packed(&tensor.items),
                })
            }
            Value::SparseTensor(tensor) => {
                let layout = LAYOUTS.iter().find(|(layout, _)| *layout == tensor.layout);
                self.form(Form::Of(Kind::SparseTensor), |writer, member| match member {
                    0 => writer.text.string(layout.ok_or_else(|| no_form(value))?.1),
                    1 => writer.shape(&tensor.shape),
                    2 => writer.array(&tensor.indexes, Self::packed),
                    _ => writer.packed(&tensor.values),
                })
            }
            Value::Enum(case) => match place.hint.of(value).case(case.case).0 {
                Some(known) if is_settled => self.text.string(&known.name),
                None if self.is_bare => self.text.literal(case.case),
                _ => self.form(Form::Of(Kind::Enum), |writer, member| match member {
                    0 => writer.identity(&case.identity),
                    _ => writer.text.literal(case.case),
                }),
            },
            Value::Ext(ext) => self.form(Form::Of(Kind::Ext), |writer, member| match member {
                0 => writer.identity(&ext.identity),
                _ => writer.text.string(&form::base64(&ext.bytes)),
            }),
            _ => {
                let spelled = form::spell(value).ok_or_else(|| no_form(value))?;
                self.wrapped(value, place, |writer| writer.text.string(&spelled))
            }
        }
    }

    /// Whether `decimal` reads back from a plain number.
    fn is_number(&self, decimal: &Decimal, hint: TypeHint<'_>) -> bool {
        let read_back = Literal::parse(&number::decimal(decimal)).and_then(Literal::to_value);
        match (hint.kind(), read_back) {
            (Kind::Decimal, _) | (_, Some(Value::Decimal(_))) => true,
            (Kind::BigInt, _) => decimal.scale == 0,
            (_, Some(Value::BigInt(_))) => self.from_fory,
            _ => false,
        }
    }

    fn number(&mut self, value: &Value, place: KnownType<'_>) -> io::Result<()> {
        let plain_kind = match value {
            Value::Int(int) => number::plain_int(int.get()).map(|int| int.kind()),
            Value::BigInt(int) => {
                int.to_i128().and_then(number::plain_int).map(|int| int.kind()).or(value.kind())
            }
            _ => Some(Kind::Float64),
        };
        let is_implied =
            value.kind() == plain_kind || value.kind() == place.declared.map(|ty| ty.kind);
        match (value, value.kind()) {
            (Value::Float(float), Some(NEGATIVE_ZERO))
                if float.get().to_bits() == (-0f64).to_bits() =>
            {
                self.text.literal("-0")
            }
            (_, Some(kind)) if self.options.exact && !is_implied => {
                self.form(Form::Number, |writer, member| match member {
                    0 => writer.text.string(kind.name()),
                    _ => writer.digits(value, true),
                })
            }
            _ => self.digits(value, place.hint.settles(value)),
        }
    }

    /// A float takes fewer digits if the reader `knows_kind`.
    fn digits(&mut self, value: &Value, knows_kind: bool) -> io::Result<()> {
        let float = match value {
            Value::Float(float) => float,
            Value::Int(int) => return self.text.literal(int.get()),
            other => return self.text.literal(other),
        };
        let wide = Float::new(float.get(), Kind::Float64).filter(|_| !knows_kind);
        let spelled = number::shortest(wide.unwrap_or(*float));
        if float.get().is_finite() {
            return self.text.literal(spelled);
        }
        self.form(Form::Float, |writer, _| writer.text.string(&spelled.to_string()))
    }

    fn shape(&mut self, shape: &[u64]) -> io::Result<()> {
        self.array(shape, |writer, axis| writer.text.literal(axis))
    }

    fn items(&mut self, array: &PackedArray) -> io::Result<()> {
        self.array(notation::items(array), |writer, item| writer.digits(&item, true))
    }

    fn packed(&mut self, array: &PackedArray) -> io::Result<()> {
        self.form(Form::Array, |writer, member| match member {
            0 => writer.text.string(item_kind(array).name()),
            _ => writer.items(array),
        })
    }
}

/// For a type that a later core may add.
fn no_form(value: &Value) -> io::Error {
    io::Error::other(format!("JSON has no form for {}", value.kind().map_or("null", Kind::name)))
}
