//! One codec on one input: checked first, then handed out as calls to time.

use std::cell::RefCell;
use std::hint::black_box;
use std::rc::Rc;

use fury_core::{Decode, Encode, Fury};

use crate::Result;
use crate::codecs::Codec;
use crate::memory::watch;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Direction {
    Encode,
    Decode,
}

/// Makes one call a given number of times. The loop lies inside, so a call is never virtual.
pub type Job = Box<dyn FnMut(u64) -> Result<()>>;

fn job(mut call: impl FnMut() -> Result<()> + 'static) -> Option<Job> {
    Some(Box::new(move |calls| (0..calls).try_for_each(|_| call())))
}

/// Keeps the optimizer from leaving out the work that made `value`, and drops it.
fn consume<T>(value: T) -> Result<()> {
    black_box(&value);
    Ok(())
}

fn check<T: PartialEq>(read: &T, expected: &T) -> Result<()> {
    if read == expected { Ok(()) } else { Err("what was read differs from the input".into()) }
}

/// What there is to time for an entry.
#[derive(Default)]
pub struct Trial {
    pub size: Option<usize>,
    /// The peak memory of the first encode over its output, and of the first decode over its result.
    pub peaks: Option<[f64; 2]>,
    pub encode: Option<Job>,
    pub decode: Option<Job>,
}

impl Trial {
    pub fn job(&mut self, direction: Direction) -> Option<&mut Job> {
        match direction {
            Direction::Encode => self.encode.as_mut(),
            Direction::Decode => self.decode.as_mut(),
        }
    }
}

/// A row of a table. Nothing runs before [`Entry::prepare`], which keeps the other codecs out of
/// a profile.
pub struct Entry {
    pub name: &'static str,
    pub note: Option<&'static str>,
    prepare: Box<dyn FnOnce() -> Result<Trial>>,
}

impl Entry {
    fn new(name: &'static str, prepare: impl FnOnce() -> Result<Trial> + 'static) -> Self {
        Self { name, note: None, prepare: Box::new(prepare) }
    }

    pub fn with_note(self, note: &'static str) -> Self {
        Self { note: Some(note), ..self }
    }

    pub fn prepare(self) -> Result<Trial> {
        (self.prepare)().map_err(|error| format!("{}: {error}", self.name).into())
    }

    pub fn round_trip<T: PartialEq>(
        name: &'static str,
        mut codec: impl Codec<T>,
        value: &'static T,
    ) -> Self {
        Self::new(name, move || {
            let (bytes, encoding) = watch(|| codec.encode(value));
            let bytes: &[u8] = bytes?.to_vec().leak();
            let (read, decoding) = watch(|| codec.decode(bytes));
            let read = read?;
            check(&read, value)?;
            let ((), dropping) = watch(|| drop(read));
            // The timed calls find caches filled and buffers used, and may take other paths.
            check(&codec.encode(value)?, &bytes)?;
            check(&codec.decode(bytes)?, value)?;

            let writer = Rc::new(RefCell::new(codec));
            let reader = Rc::clone(&writer);
            Ok(Trial {
                size: Some(bytes.len()),
                peaks: Some([
                    encoding.peak as f64 / bytes.len() as f64,
                    decoding.peak as f64 / -dropping.net as f64,
                ]),
                encode: Some(Box::new(move |calls| {
                    let codec = &mut *writer.borrow_mut();
                    (0..calls).try_for_each(|_| consume(codec.encode(black_box(value))?))
                })),
                decode: Some(Box::new(move |calls| {
                    let codec = &mut *reader.borrow_mut();
                    (0..calls).try_for_each(|_| consume(codec.decode(black_box(bytes))?))
                })),
            })
        })
    }

    /// Fury reading `written` as `expected`, which is of another version of its type.
    pub fn other_schema<T: Decode<'static> + PartialEq>(
        name: &'static str,
        written: &'static impl Encode,
        expected: &'static T,
    ) -> Self {
        Self::new(name, move || {
            let fury = Fury::default();
            let bytes: &[u8] = fury.encode(written)?.leak();
            // The first read makes the plan, and the second finds it.
            for _ in 0..2 {
                check(&fury.decode(bytes)?, expected)?;
            }
            let decode = job(move || consume(fury.decode::<T>(black_box(bytes))?));
            Ok(Trial { size: Some(bytes.len()), decode, ..Trial::default() })
        })
    }

    /// The floor for encoding: copying a finished Fury message.
    pub fn memcpy(value: &'static impl Encode) -> Self {
        Self::new("memcpy", move || {
            let bytes = fury_core::to_vec(value)?;
            let mut copy = bytes.clone();
            let size = Some(bytes.len());
            let encode = job(move || {
                copy.copy_from_slice(black_box(&bytes));
                consume(copy.as_slice())
            });
            Ok(Trial { size, encode, ..Trial::default() })
        })
        .with_note("floor")
    }

    /// The floor for decoding: making and dropping the result with nothing to parse.
    pub fn clone_and_drop<T: Clone + PartialEq>(value: &'static T) -> Self {
        Self::new("clone-drop", move || {
            check(&value.clone(), value)?;
            Ok(Trial { decode: job(move || consume(black_box(value).clone())), ..Trial::default() })
        })
        .with_note("floor")
    }

    /// A codec that cannot do the workload.
    pub fn unable(name: &'static str, reason: &'static str) -> Self {
        Self::new(name, || Ok(Trial::default())).with_note(reason)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct LowByte([u8; 1]);

    impl Codec<u16> for LowByte {
        fn encode(&mut self, value: &u16) -> Result<&[u8]> {
            self.0 = [*value as u8];
            Ok(&self.0)
        }

        fn decode(&mut self, bytes: &'static [u8]) -> Result<u16> {
            Ok(bytes[0].into())
        }
    }

    #[test]
    fn a_codec_that_changes_the_value_is_not_timed() {
        let prepare = |value| Entry::round_trip("low-byte", LowByte([0]), value).prepare();
        assert_eq!(prepare(&255).unwrap().size, Some(1));
        let error = prepare(&256).err().unwrap();
        assert_eq!(error.to_string(), "low-byte: what was read differs from the input");
    }
}
