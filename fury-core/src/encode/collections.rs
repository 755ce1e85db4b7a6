//! Writing lists, sets, tuples and maps.

use super::buffers::as_bytes;
use super::keys::{KeyTraits, is_compound};
use super::{Encode, Encoder, Place, Probe, TypeRef};
use crate::error::{Error, Result, error};
use crate::format::{
    Block, Declared, ElementTypes, Elements, Framing, LEADING_ELEMENTS, MIN_BLOCKS, Position,
    WireFormat,
};
use crate::limits::Nesting;
use crate::schema::{FieldType, Format, Kind, Settings, Type};

/// What the schema says about a list's elements, or about one side of a map.
#[derive(Clone, Copy)]
pub struct Expected {
    /// A field declares their type, and that is not OBJECT.
    pub declared: bool,
    /// The declaration leaves no need for type meta.
    pub settled: bool,
    pub nullable: bool,
    /// Whether they may be tracked.
    pub tracks: bool,
}

impl Expected {
    pub const ANYTHING: Expected =
        Expected { declared: false, settled: false, nullable: true, tracks: true };
    /// That of a scalar that a field declares, and that is not nullable.
    pub const SETTLED: Expected =
        Expected { declared: true, settled: true, nullable: false, tracks: true };

    #[inline(always)]
    fn place<F: WireFormat>(self, framing: Framing, elements: Elements) -> Place {
        let nullable = self.nullable && (framing.flagged || elements.has_null);
        // Fory's readers take a flag for no more than a mark of null unless the header says so.
        let tracks = if F::FORMAT == Format::Fory { elements.tracked } else { self.tracks };
        Place { framing, declared: self.declared, nullable, tracks }
    }
}

/// What a look at the elements finds, before their header is written.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    /// The type of the first element that has one.
    pub ty: Option<TypeRef>,
    mixed: bool,
    pub has_null: bool,
    pub shared: bool,
}

impl Survey {
    /// What [`add`](Self::add) would find, for a caller that has a faster way to look.
    #[inline(always)]
    pub fn new(ty: Option<TypeRef>, mixed: bool, has_null: bool, shared: bool) -> Self {
        Self { ty, mixed, has_null, shared }
    }

    #[inline]
    pub fn add(&mut self, probe: Probe) {
        self.shared |= probe.shared;
        self.mixed |= probe.unstable;
        self.has_null |= probe.unstable;
        match (probe.ty, self.ty) {
            (None, _) => self.has_null = true,
            (Some(ty), None) => self.ty = Some(ty),
            (Some(ty), Some(first)) => self.mixed |= ty != first,
        }
    }

    /// Whether every element that has a type has `ty`.
    #[inline]
    pub fn is_all(&self, ty: TypeRef) -> bool {
        !self.mixed && self.ty.is_none_or(|first| first == ty)
    }

    /// The type that follows the header.
    #[inline(always)]
    pub fn common_type(&self, expected: Expected) -> Option<TypeRef> {
        self.ty.filter(|_| !expected.settled && !self.mixed)
    }

    #[inline(always)]
    fn elements<F: WireFormat>(&self, expected: Expected, settings: &Settings) -> Elements {
        let types = match self.common_type(expected) {
            _ if expected.settled => ElementTypes::Declared,
            Some(_) => ElementTypes::Same,
            None => ElementTypes::Mixed,
        };
        let tracked = self.shared
            && settings.tracking
            && expected.tracks
            && self.common_type(expected).is_none_or(|ty| F::tracks_kind(settings.peer, ty.kind));
        Elements { tracked, has_null: self.has_null, types }
    }
}

/// The parts of a collection, for every language.
impl<F: WireFormat> Encoder<'_, F> {
    /// What is expected of values that are declared as `ty`, if they are declared at all.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect(&self, position: Position, ty: Option<&FieldType>) -> Expected {
        let Some(ty) = ty else { return Expected::ANYTHING };
        if ty.kind == Kind::Object {
            return Expected { tracks: !ty.copied, ..Expected::ANYTHING };
        }
        let declared = Declared::of(ty, self.settings.tracking);
        let tracks = !ty.copied && F::may_track(self.peer(), position, declared);
        let settled = !F::brings_type(self.settings.mode, position, declared);
        Expected { declared: true, settled, nullable: ty.nullable, tracks }
    }

    /// Writes a list or map of `len` items. Unless it is empty, `body` writes headers and items.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write_collection(
        &mut self,
        len: usize,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.write_len(len)?;
        if len == 0 {
            return Ok(());
        }
        let start = self.out.position();
        self.nested(body)?;
        let end = self.out.position();
        self.empty_items.charge(len, end - start, end)
    }

    /// [`write_collection`](Self::write_collection) for at least one item, if all are scalars.
    #[inline(always)]
    pub fn write_leaf_collection(
        &mut self,
        len: usize,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.write_len(len)?;
        self.depth.check_leaf()?;
        body(self)
    }

    #[inline(always)]
    fn write_len(&mut self, len: usize) -> Result<()> {
        let too_long = |_| error!(Limit, "a collection holds at most {} items", u32::MAX);
        self.out.uvar32(len.try_into().map_err(too_long)?);
        Ok(())
    }

    /// Writes a list's header, and returns where its elements stand.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write_list_header(&mut self, survey: Survey, expected: Expected) -> Result<Place> {
        let elements = survey.elements::<F>(expected, self.settings);
        let framing = F::write_list_header(&mut self.out, elements);
        if let Some(ty) = survey.common_type(expected) {
            self.write_type(ty)?;
        }
        Ok(expected.place::<F>(framing, elements))
    }

    /// Writes the header of a chunk of `size` entries, and returns where keys and values stand.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write_chunk_header(
        &mut self,
        size: usize,
        [(keys, key), (values, value)]: [(Survey, Expected); 2],
    ) -> Result<[Place; 2]> {
        let sides =
            [keys.elements::<F>(key, self.settings), values.elements::<F>(value, self.settings)];
        let [key_framing, value_framing] = match self.is_unchunked() {
            true => F::write_unchunked_header(&mut self.out, size, sides),
            false => F::write_chunk_header(&mut self.out, size, sides),
        };
        if let Some(ty) = keys.ty {
            F::check_key(ty.kind)?;
        }
        if let Some(ty) = keys.common_type(key).filter(|_| !key_framing.typed) {
            self.write_type(ty)?;
        }
        if let Some(ty) = values.common_type(value).filter(|_| !value_framing.typed) {
            self.write_type(ty)?;
        }
        Ok([key.place::<F>(key_framing, sides[0]), value.place::<F>(value_framing, sides[1])])
    }

    /// Whether each map is one chunk, as in a streamed message.
    #[inline]
    fn is_unchunked(&self) -> bool {
        F::STREAMS_MAPS_UNCHUNKED && self.scratch.delivery.streamed
    }

    /// The most entries in one chunk of a map.
    #[inline]
    pub fn max_chunk(&self) -> usize {
        if self.is_unchunked() { usize::MAX } else { F::MAX_CHUNK }
    }

    /// How many of the `left` entries of a map make its next chunk. Where that depends on them,
    /// `probe` is asked about the key and value of one after another.
    #[inline]
    pub fn chunk_size(
        &mut self,
        left: usize,
        mut probe: impl FnMut(&mut Self, usize) -> Result<[Probe; 2]>,
    ) -> Result<usize> {
        let most = left.min(self.max_chunk());
        if !F::UNIFORM_CHUNKS {
            return Ok(most);
        }
        let mut types = |e: &mut Self, index| match probe(e, index)? {
            sides if sides.iter().any(|side| side.unstable || side.shared && side.ty.is_none()) => {
                Err(error!(
                    Unsupported,
                    "a map in this format cannot hold a cell whose type may vary"
                ))
            }
            sides => Ok(sides.map(|side| side.ty)),
        };
        let (first, mut size) = (types(self, 0)?, 1);
        while size < most && !first.contains(&None) && types(self, size)? == first {
            size += 1;
        }
        Ok(size)
    }
}

/// Whole collections of Rust values.
impl<F: WireFormat> Encoder<'_, F> {
    #[inline(always)]
    fn expect_static(&mut self, position: Position, ty: &Type, declared: bool) -> Result<Expected> {
        let declared = declared && ty.kind != Kind::Object;
        let settled = declared && !self.brings_type(position, ty)?;
        let tracks = F::tracks_kind(self.peer(), ty.kind);
        Ok(Expected { declared, settled, nullable: ty.nullable, tracks })
    }

    /// Looks at the items only if their type leaves something open. With a descendant of the
    /// declared struct among them, `expected` no longer holds.
    #[inline(always)]
    fn survey<'t, T: Encode + 't>(
        &mut self,
        items: impl Iterator<Item = &'t T>,
        expected: &mut Expected,
    ) -> Result<Survey> {
        let mut survey = Survey::default();
        if T::TYPE.nullable || T::TYPE.varies {
            for (index, item) in items.enumerate() {
                survey.add(item.probe_type(self, expected.declared).map_err(|e| e.in_item(index))?);
            }
            if const { T::TYPE.has_descendants }
                && !survey.is_all(self.static_type(&T::TYPE, expected.declared)?)
            {
                (expected.declared, expected.settled) = (false, false);
            }
        } else {
            survey.shared = T::TYPE.shared;
            if !expected.settled {
                survey.ty = Some(self.static_type(&T::TYPE, expected.declared)?);
            }
        }
        Ok(survey)
    }

    /// Writes a list. `items` yields `len` values.
    #[inline]
    pub fn write_list<'t, T: Encode + 't>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = &'t T> + Clone,
        declared: bool,
    ) -> Result<()> {
        self.write_collection(len, move |e| {
            let mut expected = e.expect_static(Position::Element, &T::TYPE, declared)?;
            let survey = e.survey(items.clone(), &mut expected)?;
            let place = e.write_list_header(survey, expected)?;
            let (mut items, mut first) = (items, 0);
            if const { Block::element_len::<F>(T::BLOCK) != 0 }
                && len >= MIN_BLOCKS
                && !(const { Block::has_odd_names(T::BLOCK) } && e.peer().is_some())
            {
                e.write_blocks(&mut items, place.declared)?;
                first = LEADING_ELEMENTS;
            }
            for (index, item) in (first..).zip(items) {
                e.write_element(item, place).map_err(|error| error.in_item(index))?;
            }
            Ok(())
        })
    }

    /// A plain type's elements have no framing. Saying so as a constant drops its tests.
    #[inline(always)]
    fn write_element<T: Encode>(&mut self, item: &T, place: Place) -> Result<()> {
        if T::TYPE.nullable || T::TYPE.varies || T::TYPE.shared {
            item.encode_at(self, place)
        } else {
            item.encode_value(self, place.declared)
        }
    }

    /// Writes a key or a value. Beside a null, even a plain type may have framing.
    #[inline(always)]
    fn write_side<T: Encode, Other: Encode>(&mut self, item: &T, place: Place) -> Result<()> {
        if F::UNIFORM_CHUNKS && (Other::TYPE.nullable || Other::TYPE.varies) {
            item.encode_at(self, place)
        } else {
            self.write_element(item, place)
        }
    }

    /// Writes a slice: a BINARY if it holds bytes, else a list.
    #[inline]
    pub fn write_slice<T: Encode>(&mut self, items: &[T], declared: bool) -> Result<()> {
        if !T::TYPE.bulk {
            return self.write_list(items.len(), items.iter(), declared);
        }
        if let Some(bytes) = as_bytes(items) {
            return self.write_buffer(bytes);
        }
        if items.is_empty() {
            return self.write_len(0);
        }
        self.write_leaf_collection(items.len(), |e| {
            let mut expected = e.expect_static(Position::Element, &T::TYPE, declared)?;
            let survey = e.survey(items.iter(), &mut expected)?;
            e.write_list_header(survey, expected)?;
            T::encode_bulk(items, &mut e.out);
            Ok(())
        })
    }

    /// Writes a set. `items` yields `len` values.
    pub fn write_set<'t, T: Encode + 't>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = &'t T> + Clone,
        declared: bool,
    ) -> Result<()> {
        let mut traits = KeyTraits::default();
        self.write_keys(&mut traits, |e| e.write_heap(len, items.clone(), declared))?;
        if const { is_compound(&T::TYPE) } { self.check_distinct(items, traits) } else { Ok(()) }
    }

    /// Writes elements that have no order and that a reader compares, but that may repeat.
    pub fn write_heap<'t, T: Encode + 't>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = &'t T> + Clone,
        declared: bool,
    ) -> Result<()> {
        if !self.settings.deterministic {
            return self.inspected(|e| e.write_list(len, items, declared));
        }
        let sorted =
            self.sort_by_bytes(items.collect(), |e, item| item.encode_at(e, Place::ANY))?;
        self.inspected(|e| e.write_list(len, sorted.iter().copied(), declared))
    }

    /// Writes a map. `entries` yields `len` pairs.
    #[inline]
    pub fn write_map<'t, K: Encode + 't, V: Encode + 't>(
        &mut self,
        len: usize,
        entries: impl Iterator<Item = (&'t K, &'t V)> + Clone,
        declared: bool,
    ) -> Result<()> {
        if !self.settings.deterministic {
            return self.write_chunks(len, entries, declared);
        }
        let sorted =
            self.sort_by_bytes(entries.collect(), |e, (key, _)| key.encode_at(e, Place::ANY))?;
        self.write_chunks(len, sorted.iter().copied(), declared)
    }

    fn write_chunks<'t, K: Encode + 't, V: Encode + 't>(
        &mut self,
        len: usize,
        mut entries: impl Iterator<Item = (&'t K, &'t V)> + Clone,
        declared: bool,
    ) -> Result<()> {
        self.write_collection(len, |e| {
            let key = e.expect_static(Position::MapSide, &K::TYPE, declared)?;
            let value = e.expect_static(Position::MapSide, &V::TYPE, declared)?;
            let is_plain = |ty: &Type| !ty.nullable && !ty.varies;
            let (all, mut traits, mut done) = (entries.clone(), KeyTraits::default(), 0);
            while done < len {
                let (first, mut ahead) = (done, entries.clone());
                let size = match is_plain(&K::TYPE) && is_plain(&V::TYPE) {
                    true => e.max_chunk().min(len - first),
                    false => e.chunk_size(len - first, |e, index| {
                        let Some((k, v)) = ahead.next() else { return Ok([Probe::NULL; 2]) };
                        let mut both = || {
                            Ok([k.probe_type(e, key.declared)?, v.probe_type(e, value.declared)?])
                        };
                        both()
                            .map_err(|error: Error| error.in_entry(first + index, k.label_as_key()))
                    })?,
                };
                done += size;
                let (mut key, mut value) = (key, value);
                let keys = e.survey(entries.clone().take(size).map(|(key, _)| key), &mut key)?;
                let values =
                    e.survey(entries.clone().take(size).map(|(_, value)| value), &mut value)?;
                let [key_place, value_place] =
                    e.write_chunk_header(size, [(keys, key), (values, value)])?;
                for (index, (key, value)) in (first..first + size).zip(&mut entries) {
                    let written = if const { is_compound(&K::TYPE) } {
                        e.write_keys(&mut traits, |e| e.write_side::<K, V>(key, key_place))
                    } else {
                        e.write_side::<K, V>(key, key_place)
                    };
                    written
                        .and_then(|()| e.write_side::<V, K>(value, value_place))
                        .map_err(|error| error.in_entry(index, key.label_as_key()))?;
                }
            }
            if const { is_compound(&K::TYPE) } {
                e.check_distinct(all.map(|(key, _)| key), traits)?;
            }
            Ok(())
        })
    }
}
