//! Rust's own containers, as [`Items`] for the driver. Most of what it asks is a constant here.

use std::marker::PhantomData;

use super::buffers::as_bytes;
use super::keys::KeyTraits;
use super::{ElementInfo, Encode, Encoder, Expected, Items, Place, Side, ValueInfo};
use crate::error::Result;
use crate::format::WireFormat;
use crate::schema::{Holds, Kind, Type};

impl<F: WireFormat> Encoder<'_, F> {
    /// Writes a slice: a BINARY if it holds bytes, else a list.
    #[inline]
    pub fn encode_slice<T: Encode>(&mut self, items: &[T], declared: bool) -> Result<()> {
        if const { T::TYPE.bulk }
            && let Some(bytes) = as_bytes(items)
        {
            return self.write_buffer(bytes);
        }
        if const { T::TYPE.is_uniform() && !T::TYPE.shared && !T::TYPE.is_scalar() } {
            return self.write_any_slice(items.len(), const { &T::TYPE }, &items, declared);
        }
        let bulk = if const { T::TYPE.bulk } { items } else { &[] };
        self.write_list(items.len(), items.iter(), Elements { declared, bulk })
    }

    /// The header of a list of structs or lists takes more code than its loop, so all share that.
    #[inline(never)]
    pub(crate) fn write_any_slice(
        &mut self,
        len: usize,
        ty: &Type,
        slice: &dyn AnySlice<F>,
        declared: bool,
    ) -> Result<()> {
        self.write_collection(len, |e| {
            let expected = e.expect_static(ty, Side::Element, declared)?;
            let survey = e.survey_uniform(ty, &expected)?;
            let place = e.write_list_header(survey, expected)?;
            slice.write(e, place.declared)
        })
    }

    /// Writes a list. `items` yields `len` values.
    #[inline]
    pub fn encode_list<'t, T: Encode + 't>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = &'t T> + Clone,
        declared: bool,
    ) -> Result<()> {
        self.write_list(len, items, Elements { declared, bulk: &[] })
    }

    /// Writes a set. `items` yields `len` values.
    pub fn encode_set<'t, T: Encode + 't>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = &'t T> + Clone,
        declared: bool,
    ) -> Result<()> {
        let mut traits = KeyTraits::default();
        self.write_keys(&mut traits, |e| e.encode_heap(len, items.clone(), declared))?;
        if const { !T::TYPE.is_scalar() } { self.check_distinct(items, traits) } else { Ok(()) }
    }

    /// Writes elements that have no order and that a reader compares, but that may repeat.
    pub fn encode_heap<'t, T: Encode + 't>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = &'t T> + Clone,
        declared: bool,
    ) -> Result<()> {
        self.inspected(|e| e.write_set(len, items, Elements { declared, bulk: &[] }))
    }

    /// Writes a map. `entries` yields `len` pairs.
    #[inline]
    pub fn encode_map<'t, K: Encode + 't, V: Encode + 't>(
        &mut self,
        len: usize,
        entries: impl Iterator<Item = (&'t K, &'t V)> + Clone,
        declared: bool,
    ) -> Result<()> {
        let mut traits = KeyTraits::default();
        let writer = Entries { declared, traits: &mut traits, types: PhantomData };
        self.write_map(len, entries.clone(), writer)?;
        if const { !K::TYPE.is_scalar() } {
            self.check_distinct(entries.map(|(key, _)| key), traits)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn expect_static(&mut self, ty: &Type, side: Side, declared: bool) -> Result<Expected> {
        let declared = declared && ty.kind != Kind::Object;
        let settled = declared && !self.brings_type(self.settings.mode, side.parent(), ty)?;
        let tracks = F::tracks_kind(self.peer(), ty.kind);
        Ok(Expected { declared, settled, nullable: ty.nullable, tracks })
    }

    /// What values of the uniform type `ty` have in common.
    #[inline(always)]
    fn survey_uniform(&mut self, ty: &Type, expected: &Expected) -> Result<ElementInfo> {
        let common = (!expected.settled).then(|| self.static_type(ty, expected.declared));
        Ok(ElementInfo::new(common.transpose()?, false, false, ty.shared))
    }

    /// Looks at the values, which are `T`s, only if their type leaves something open.
    #[inline(always)]
    fn survey_static<T: Encode, I: Items<F>>(
        &mut self,
        writer: &mut I,
        items: impl Iterator<Item = (usize, I::Item)>,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        if const { T::TYPE.is_uniform() } {
            return self.survey_uniform(const { &T::TYPE }, expected);
        }
        let survey = self.probe_each(writer, items, side, expected)?;
        if const { T::TYPE.has_descendants }
            && !survey.is_all(self.static_type(const { &T::TYPE }, expected.declared)?)
        {
            (expected.declared, expected.settled) = (false, false);
        }
        Ok(survey)
    }

    /// A plain type's elements have no framing. Saying so as a constant drops its tests.
    #[inline(always)]
    fn write_element<T: Encode>(&mut self, item: &T, place: Place) -> Result<()> {
        if const { T::TYPE.is_uniform() && !T::TYPE.shared } {
            item.encode_value(self, place.declared)
        } else {
            item.encode_at(self, place)
        }
    }

    /// Writes a key or a value. Beside a null, even a plain type may have framing.
    #[inline(always)]
    fn write_side<T: Encode, Other: Encode>(&mut self, item: &T, place: Place) -> Result<()> {
        if const { F::UNIFORM_CHUNKS && !Other::TYPE.is_uniform() } {
            item.encode_at(self, place)
        } else {
            self.write_element(item, place)
        }
    }
}

struct Elements<'t, T> {
    declared: bool,
    /// All of them, if they are primitives that lie side by side.
    bulk: &'t [T],
}

impl<'t, T: Encode, F: WireFormat> Items<F> for Elements<'t, T> {
    type Item = &'t T;

    const HOLDS: Holds = Holds::of(&[T::TYPE]);

    #[inline(always)]
    fn expected(&mut self, e: &mut Encoder<'_, F>, side: Side) -> Result<Expected> {
        e.expect_static(const { &T::TYPE }, side, self.declared)
    }

    #[inline(always)]
    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &&T,
        _: Side,
        expected: &mut Expected,
    ) -> Result<ValueInfo> {
        T::probe_type(item, e, expected.declared)
    }

    #[inline(always)]
    fn survey(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = (usize, &'t T)>,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        e.survey_static::<T, _>(self, items, side, expected)
    }

    #[inline(always)]
    fn write(&mut self, e: &mut Encoder<'_, F>, item: &&T, _: Side, place: Place) -> Result<()> {
        e.write_element(*item, place)
    }

    #[inline(always)]
    fn write_elements(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = &'t T>,
        place: Place,
    ) -> Result<usize> {
        if const { T::TYPE.bulk } && !self.bulk.is_empty() {
            T::encode_bulk(self.bulk, &mut e.out);
            return Ok(self.bulk.len());
        }
        e.write_each(self, items, place)
    }

    fn write_alone(&mut self, e: &mut Encoder<'_, F>, item: &&T, _: Side) -> Result<()> {
        T::encode_at(item, e, Place::ANY)
    }
}

/// A slice of any uniform type that is not shared.
pub(crate) trait AnySlice<F: WireFormat> {
    fn write(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()>;
}

impl<T: Encode, F: WireFormat> AnySlice<F> for &[T] {
    fn write(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        let (mut elements, place) =
            (Elements { declared, bulk: &[] }, Place { declared, ..Place::ANY });
        e.write_each(&mut elements, self.iter(), place).map(drop)
    }
}

struct Entries<'t, 'k, K, V> {
    declared: bool,
    traits: &'k mut KeyTraits,
    types: PhantomData<(&'t K, &'t V)>,
}

impl<'t, K: Encode, V: Encode, F: WireFormat> Items<F> for Entries<'t, '_, K, V> {
    type Item = (&'t K, &'t V);

    const HOLDS: Holds = Holds::of(&[K::TYPE, V::TYPE]);
    const ARE_UNIFORM: bool = K::TYPE.is_uniform() && V::TYPE.is_uniform();

    #[inline(always)]
    fn expected(&mut self, e: &mut Encoder<'_, F>, side: Side) -> Result<Expected> {
        match side {
            Side::Value => e.expect_static(const { &V::TYPE }, side, self.declared),
            _ => e.expect_static(const { &K::TYPE }, side, self.declared),
        }
    }

    #[inline(always)]
    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        &(key, value): &Self::Item,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ValueInfo> {
        match side {
            Side::Value => value.probe_type(e, expected.declared),
            _ => key.probe_type(e, expected.declared),
        }
    }

    #[inline(always)]
    fn survey(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = (usize, Self::Item)>,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        match side {
            Side::Value => e.survey_static::<V, _>(self, items, side, expected),
            _ => e.survey_static::<K, _>(self, items, side, expected),
        }
    }

    #[inline(always)]
    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        &(key, value): &Self::Item,
        side: Side,
        place: Place,
    ) -> Result<()> {
        match side {
            Side::Value => e.write_side::<V, K>(value, place),
            _ if const { !K::TYPE.is_scalar() } => {
                e.write_keys(self.traits, |e| e.write_side::<K, V>(key, place))
            }
            _ => e.write_side::<K, V>(key, place),
        }
    }

    fn write_alone(&mut self, e: &mut Encoder<'_, F>, entry: &Self::Item, _: Side) -> Result<()> {
        entry.0.encode_at(e, Place::ANY)
    }

    fn label(&self, entry: &Self::Item) -> Option<String> {
        entry.0.label_as_key()
    }
}
