//! The lists and dicts that documents are made of, in the shapes that are by far the most common.
//!
//! Each function is a case of `plain.rs` in which the classes are constants, and so most of the
//! header and of the work for each item.

use fury_core::__private::{Encoder, Expected, Survey, WireFormat};
use fury_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::plain::Header;
use super::scalars::write_string;
use super::{Spot, Walker, changed};
use crate::cpython::{Plain, TextEntries, key_stamp, list_item};
use crate::error::key_label;
use crate::hint::Hint;

impl<'py> Walker<'_, 'py> {
    /// Writes a list that is not empty, and all of whose items are of the scalar `class`.
    #[inline(always)]
    pub(super) fn write_scalars<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        (class, element): (Plain, &Hint),
        expected: Expected,
    ) -> Result<()> {
        let (len, header) = (list.len(), Header::new(class, expected));
        e.write_leaf_collection(len, |e| {
            self.write_header_and_items(e, list, (header, len), (class, element))
        })
    }

    /// Writes an undeclared list that is not empty, and all of whose items are dicts, or else lists.
    #[inline(never)]
    pub(super) fn write_containers<F: WireFormat, const DICTS: bool>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        element: &Hint,
    ) -> Result<()> {
        let len = list.len();
        self.unless_inside_itself(e, list, |this, e| {
            e.write_collection(len, |e| {
                let class = if DICTS { Plain::DICT } else { Plain::LIST };
                let header = Header::new(class, Expected::ANYTHING);
                this.write_header_and_items(e, list, (header, len), (class, element))
            })
        })
    }

    /// Writes a list after its length. Its items are expected to be of `classes`.
    #[inline(always)]
    pub(super) fn write_header_and_items<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        list: &Bound<'py, PyList>,
        (header, len): (Header, usize),
        (classes, element): (Plain, &Hint),
    ) -> Result<()> {
        let spot = header.spot(e.write_list_header(header.survey, header.expected)?);
        self.pulse.count(len)?;
        for index in 0..len {
            self.pulse.at(index)?;
            let item = list_item(list, index).ok_or_else(changed)?;
            self.write_among(classes, e, &item, element, spot)
                .map_err(|error| error.in_item(index))?;
        }
        if list.len() == len { Ok(()) } else { Err(changed()) }
    }

    /// Writes an undeclared dict that is like a record: a few strings as keys, and plain values of
    /// several classes. Returns false, having written nothing, for any other.
    #[inline(always)]
    pub(super) fn write_like_record<F: WireFormat>(
        &mut self,
        e: &mut Encoder<'_, F>,
        dict: &Bound<'py, PyDict>,
    ) -> Result<bool> {
        let mut entries = TextEntries::default();
        let Some(classes) = entries.take_from(dict) else { return Ok(false) };
        if classes.has_any(Plain::OTHER) || !classes.without(Plain::NONE).is_mixed() {
            return Ok(false);
        }
        let (stamp, any) = (key_stamp(dict), &self.cx.natural.any);
        e.write_collection(entries.len(), |e| {
            let keys = Header::new(Plain::STR, Expected::ANYTHING).survey;
            let shared = classes.has_any(Plain::LIST.with(Plain::DICT));
            let values = Survey::new(None, true, classes.has_any(Plain::NONE), shared);
            let sides = [(keys, Expected::ANYTHING), (values, Expected::ANYTHING)];
            let [_, place] = e.write_chunk_header(entries.len(), sides)?;
            self.pulse.count(entries.len())?;
            for (index, (key, value)) in entries.iter().enumerate() {
                let locate = |error: Error| error.in_entry(index, key_label(key));
                write_string(&mut e.out, key).map_err(locate)?;
                let spot = Spot { place, announced: None };
                self.write_among(Plain::ALL_BUT_OTHER, e, value, any, spot).map_err(locate)?;
            }
            Ok(())
        })?;
        if dict.len() == entries.len() && key_stamp(dict) == stamp {
            Ok(true)
        } else {
            Err(changed())
        }
    }
}
