//! The driver that writes lists, sets, tuples and maps, for every language.
//!
//! A language says through [`Items`] how to look at one item and how to write it. The driver owns
//! the rest: lengths, headers, chunks, depth, order, repeated keys and the paths of errors.

use super::{ElementInfo, Encoder, Expected, Place, ValueInfo};
use crate::error::{Error, Result, error};
use crate::format::{Parent, WireFormat};
use crate::limits::Nesting;
use crate::schema::Holds;

/// Which value of an item is meant: a list's element, or a half of a map's entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Element,
    Key,
    Value,
}

impl Side {
    /// Its index among the types that a collection declares.
    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self == Side::Value)
    }

    #[inline(always)]
    pub fn parent(self) -> Parent {
        if self == Side::Element { Parent::List } else { Parent::Map }
    }
}

/// How to write the items of one collection.
pub trait Items<F: WireFormat>: Sized {
    /// An element, or a map's entry.
    type Item: Clone;

    /// What the values may be.
    const HOLDS: Holds = Holds::Anything;
    /// Whether all keys have one type and all values have one, and none is null.
    const ARE_UNIFORM: bool = false;

    /// What the schema says about the values on one side.
    fn expected(&mut self, e: &mut Encoder<'_, F>, side: Side) -> Result<Expected>;

    /// What one value would be written as. If its declared type does not cover it, as with a
    /// subclass, this says so in `expected`.
    fn probe(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Self::Item,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ValueInfo>;

    /// Writes one value, with the ref flag and type meta that `place` asks for.
    fn write(
        &mut self,
        e: &mut Encoder<'_, F>,
        item: &Self::Item,
        side: Side,
        place: Place,
    ) -> Result<()>;

    /// What the values of numbered `items` have in common. An override may look at fewer.
    #[inline(always)]
    fn survey(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = (usize, Self::Item)>,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        e.probe_each(self, items, side, expected)
    }

    /// Writes all elements of a list, and returns their number. An override may do so in bulk.
    #[inline(always)]
    fn write_elements(
        &mut self,
        e: &mut Encoder<'_, F>,
        items: impl Iterator<Item = Self::Item>,
        place: Place,
    ) -> Result<usize> {
        e.write_each(self, items, place)
    }

    /// Writes a key or a set's element as the root of a message, to sort by.
    fn write_alone(&mut self, e: &mut Encoder<'_, F>, item: &Self::Item, side: Side) -> Result<()> {
        self.write(e, item, side, Place::ANY)
    }

    /// The position of a key or a set's element that equals an earlier one, if the language's own
    /// collection can hold such.
    #[inline(always)]
    fn find_repeat(&mut self, _items: impl Iterator<Item = Self::Item>) -> Result<Option<usize>> {
        Ok(None)
    }

    /// How the path of an error shows the key of `entry`.
    fn label(&self, _entry: &Self::Item) -> Option<String> {
        None
    }

    /// Adds the item at `index` to the path of `error`.
    #[inline(always)]
    fn locate(&self, error: Error, index: usize, item: &Self::Item, side: Side) -> Error {
        match side {
            Side::Element => error.in_item(index),
            Side::Key | Side::Value => error.in_entry(index, self.label(item)),
        }
    }
}

impl<F: WireFormat> Encoder<'_, F> {
    /// Writes a list or a tuple of `len` items.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write_list<I: Items<F>>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = I::Item> + Clone,
        mut writer: I,
    ) -> Result<()> {
        self.write_items::<I>(
            len,
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |e| {
                let mut expected = writer.expected(e, Side::Element)?;
                let survey =
                    writer.survey(e, items.clone().enumerate(), Side::Element, &mut expected)?;
                let place = e.write_list_header(survey, expected)?;
                check_count(writer.write_elements(e, items, place)?, len)
            },
        )
    }

    /// Writes a list or a map with no items.
    #[inline(always)]
    pub fn write_empty(&mut self) -> Result<()> {
        self.write_len(0)
    }

    /// Writes a set of `len` items.
    #[inline]
    pub fn write_set<I: Items<F>>(
        &mut self,
        len: usize,
        items: impl Iterator<Item = I::Item> + Clone,
        mut writer: I,
    ) -> Result<()> {
        let sorted = self.check_and_sort(&mut writer, items.clone(), Side::Element)?;
        self.write_list(len, Ordered::new(items, &sorted), writer)
    }

    /// Writes a map of `len` entries.
    #[inline]
    pub fn write_map<I: Items<F>>(
        &mut self,
        len: usize,
        entries: impl Iterator<Item = I::Item> + Clone,
        mut writer: I,
    ) -> Result<()> {
        let sorted = self.check_and_sort(&mut writer, entries.clone(), Side::Key)?;
        let mut entries = Ordered::new(entries, &sorted);
        self.write_items::<I>(len, move |e| {
            let expected = [writer.expected(e, Side::Key)?, writer.expected(e, Side::Value)?];
            let mut done = 0;
            while done < len {
                let most = done..len.min(done.saturating_add(e.max_chunk()));
                let size = e.write_chunk(&mut writer, most, &mut entries, expected)?;
                done += size;
            }
            Ok(())
        })
    }

    /// Writes the next entries, whose positions are `most` or the first of those. Gives their number.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_chunk<I: Items<F>>(
        &mut self,
        writer: &mut I,
        most: std::ops::Range<usize>,
        entries: &mut (impl Iterator<Item = I::Item> + Clone),
        [mut key, mut value]: [Expected; 2],
    ) -> Result<usize> {
        let size = match F::UNIFORM_CHUNKS && !I::ARE_UNIFORM {
            true => self.count_alike(writer, most.clone().zip(entries.clone()), [key, value])?,
            false => most.len(),
        };
        let chunk = most.start..most.start + size;
        let keys = writer.survey(self, chunk.clone().zip(entries.clone()), Side::Key, &mut key)?;
        let values =
            writer.survey(self, chunk.clone().zip(entries.clone()), Side::Value, &mut value)?;
        let [key, value] = self.write_chunk_header(size, [(keys, key), (values, value)])?;
        for index in chunk {
            let entry = entries.next().ok_or_else(changed_size)?;
            let written = match writer.write(self, &entry, Side::Key, key) {
                Ok(()) => writer.write(self, &entry, Side::Value, value),
                failed => failed,
            };
            written.map_err(|error| writer.locate(error, index, &entry, Side::Key))?;
        }
        Ok(size)
    }

    /// How many of the numbered `entries` have the types of the first, which is alone if it has a null.
    fn count_alike<I: Items<F>>(
        &mut self,
        writer: &mut I,
        entries: impl Iterator<Item = (usize, I::Item)>,
        expected: [Expected; 2],
    ) -> Result<usize> {
        let (mut first, mut size) = (None, 0);
        for (index, entry) in entries {
            let mut type_of = |side: Side| {
                let probe = writer.probe(self, &entry, side, &mut { expected[side.index()] });
                match probe.map_err(|error| writer.locate(error, index, &entry, side))? {
                    ValueInfo { unstable: true, .. } | ValueInfo { shared: true, ty: None, .. } => {
                        Err(varying_cell())
                    }
                    ValueInfo { ty, .. } => Ok(ty),
                }
            };
            let types = [type_of(Side::Key)?, type_of(Side::Value)?];
            if *first.get_or_insert(types) != types {
                break;
            }
            size += 1;
            if types.contains(&None) {
                break;
            }
        }
        if size == 0 { Err(changed_size()) } else { Ok(size) }
    }

    /// The default of [`Items::survey`].
    #[inline(always)]
    pub fn probe_each<I: Items<F>>(
        &mut self,
        writer: &mut I,
        items: impl Iterator<Item = (usize, I::Item)>,
        side: Side,
        expected: &mut Expected,
    ) -> Result<ElementInfo> {
        let mut survey = ElementInfo::default();
        for (index, item) in items {
            let probe = writer.probe(self, &item, side, expected);
            survey.add(probe.map_err(|error| writer.locate(error, index, &item, side))?);
        }
        Ok(survey)
    }

    /// The default of [`Items::write_elements`].
    #[inline(always)]
    pub fn write_each<I: Items<F>>(
        &mut self,
        writer: &mut I,
        items: impl Iterator<Item = I::Item>,
        place: Place,
    ) -> Result<usize> {
        let mut count = 0;
        for item in items {
            let written = writer.write(self, &item, Side::Element, place);
            written.map_err(|error| writer.locate(error, count, &item, Side::Element))?;
            count += 1;
        }
        Ok(count)
    }

    /// Refuses a repeated key, and gives the items in order if the output must be deterministic.
    #[inline(always)]
    fn check_and_sort<I: Items<F>>(
        &mut self,
        writer: &mut I,
        items: impl Iterator<Item = I::Item> + Clone,
        side: Side,
    ) -> Result<Option<Vec<I::Item>>> {
        if let Some(index) = writer.find_repeat(items.clone())? {
            // A key that stands twice would not say which entry is meant.
            let error = repeated(side);
            return Err(if side == Side::Key {
                error.in_entry(index, None)
            } else {
                error.in_item(index)
            });
        }
        self.settings.deterministic.then(|| self.sort(writer, items.collect(), side)).transpose()
    }

    #[inline(never)]
    fn sort<I: Items<F>>(
        &mut self,
        writer: &mut I,
        items: Vec<I::Item>,
        side: Side,
    ) -> Result<Vec<I::Item>> {
        let order = self.order_by_bytes(items.len(), &mut |e, index| {
            let written = writer.write_alone(e, &items[index], side);
            written.map_err(|error| writer.locate(error, index, &items[index], side))
        })?;
        Ok(order.into_iter().map(|index| items[index].clone()).collect())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_items<I: Items<F>>(
        &mut self,
        len: usize,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if len == 0 {
            self.write_len(0)
        } else if const { matches!(I::HOLDS, Holds::Scalars) } {
            self.write_len(len)?;
            self.depth.check_leaf()?;
            body(self)
        } else if const { matches!(I::HOLDS, Holds::Structs) } {
            self.write_level(len, body)
        } else {
            self.write_collection(len, body)
        }
    }

    /// Writes a length. Unless that is 0, `body` writes headers and items one level deeper.
    #[inline(always)]
    pub(super) fn write_collection(
        &mut self,
        len: usize,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if len == 0 {
            self.write_len(0)
        } else {
            self.ensure_stack(move |e| e.write_level(len, body))
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_level(
        &mut self,
        len: usize,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.write_len(len)?;
        let start = self.out.position();
        self.one_level_down(body)?;
        let end = self.out.position();
        self.empty_items.charge(len, end - start, end)
    }

    #[inline(always)]
    fn write_len(&mut self, len: usize) -> Result<()> {
        self.out.uvar32(len.try_into().map_err(|_| too_long())?);
        Ok(())
    }
}

/// The items of a set or map, in their own order or in a sorted one.
#[derive(Clone)]
enum Ordered<'a, I: Iterator> {
    Own(I),
    Sorted(std::slice::Iter<'a, I::Item>),
}

impl<'a, I: Iterator> Ordered<'a, I> {
    #[inline(always)]
    fn new(items: I, sorted: &'a Option<Vec<I::Item>>) -> Self {
        sorted.as_ref().map_or(Self::Own(items), |sorted| Self::Sorted(sorted.iter()))
    }
}

impl<I: Iterator<Item: Clone>> Iterator for Ordered<'_, I> {
    type Item = I::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<I::Item> {
        match self {
            Self::Own(items) => items.next(),
            Self::Sorted(items) => items.next().cloned(),
        }
    }
}

#[inline(always)]
fn check_count(written: usize, len: usize) -> Result<()> {
    if written == len { Ok(()) } else { Err(changed_size()) }
}

/// The error for a key, or with [`Side::Element`] a set's element, that a writer is given twice.
#[cold]
pub fn repeated(side: Side) -> Error {
    match side {
        Side::Element => error!(Unsupported, "a set has the same element twice"),
        Side::Key | Side::Value => error!(Unsupported, "a map has the same key twice"),
    }
}

#[cold]
fn changed_size() -> Error {
    error!(Unsupported, "a collection changed while it was being written")
}

#[cold]
fn varying_cell() -> Error {
    error!(Unsupported, "a map in this format cannot hold a cell whose type may vary")
}

#[cold]
fn too_long() -> Error {
    error!(Limit, "a collection holds at most {} items", u32::MAX)
}
