//! The headers of lists and of a map's chunks, which say what their elements have in common.

use super::{Encoder, Place, TypeRef, ValueInfo};
use crate::error::Result;
use crate::format::{Declared, ElementTypes, Elements, Framing, Parent, WireFormat};
use crate::schema::{FieldType, Format, Kind, Settings};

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
pub struct ElementInfo {
    /// The type of the first element that has one.
    pub ty: Option<TypeRef>,
    mixed: bool,
    pub has_null: bool,
    pub shared: bool,
}

impl ElementInfo {
    /// What [`add`](Self::add) would find, for a caller that has a faster way to look.
    #[inline(always)]
    pub fn new(ty: Option<TypeRef>, mixed: bool, has_null: bool, shared: bool) -> Self {
        Self { ty, mixed, has_null, shared }
    }

    #[inline]
    pub fn add(&mut self, probe: ValueInfo) {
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

impl<F: WireFormat> Encoder<'_, F> {
    /// What is expected of values that are declared as `ty`, if they are declared at all.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect(&self, parent: Parent, ty: Option<&FieldType>) -> Expected {
        let Some(ty) = ty else { return Expected::ANYTHING };
        if ty.kind == Kind::Object {
            return Expected { tracks: !ty.copied, ..Expected::ANYTHING };
        }
        let declared = Declared::of(ty, self.settings.tracking);
        let tracks = !ty.copied && F::may_track(self.peer(), parent, declared);
        let settled = !F::brings_type(self.settings.mode, parent, declared);
        Expected { declared: true, settled, nullable: ty.nullable, tracks }
    }

    /// Writes a list's header, and returns where its elements stand.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write_list_header(
        &mut self,
        survey: ElementInfo,
        expected: Expected,
    ) -> Result<Place> {
        let elements = survey.elements::<F>(expected, self.settings);
        let framing = F::write_list_header(&mut self.out, elements);
        if let Some(ty) = survey.common_type(expected) {
            self.write_type(ty)?;
        }
        Ok(expected.place::<F>(framing, elements))
    }

    /// Writes the header of a chunk of `size` entries, and returns where keys and values stand.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn write_chunk_header(
        &mut self,
        size: usize,
        [(keys, key), (values, value)]: [(ElementInfo, Expected); 2],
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
    pub(super) fn max_chunk(&self) -> usize {
        if self.is_unchunked() { usize::MAX } else { F::MAX_CHUNK }
    }
}
