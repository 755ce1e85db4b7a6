//! Running one message: picks the format, and lends it the thread's scratch space.

use std::cell::{Cell, RefCell};

use crate::decode::{DecodeScratch, Decoder};
use crate::encode::{EncodeScratch, Encoder};
use crate::error::Result;
use crate::format::{ForyFormat, FuryFormat, WireFormat, format_of, format_of_first};
use crate::schema::{Catalog, Format, Settings, TypeKey};
use crate::wire::Sink;

/// Writes a root value in any format.
pub trait WriteRoot {
    fn write<F: WireFormat>(self, e: &mut Encoder<'_, F>) -> Result<()>;
}

/// Reads a root value in any format.
pub trait ReadRoot<'de> {
    type Output;

    fn read<F: WireFormat>(self, d: &mut Decoder<'de, '_, F>) -> Result<Self::Output>;
}

/// A codec's settings, and its claim on scratch space.
///
/// The scratch space caches what the catalog says, so an engine must always be given the same
/// catalog. A language whose registrations change makes a new engine when they do.
#[derive(Debug)]
pub struct Engine {
    id: TypeKey,
    pub settings: Settings,
}

pub(crate) struct Scratch {
    engine: TypeKey,
    pub(crate) fury: (EncodeScratch<FuryFormat>, DecodeScratch<FuryFormat>),
    pub(crate) fory: (EncodeScratch<ForyFormat>, DecodeScratch<ForyFormat>),
}

/// How many scratch spaces a thread keeps beside the one that it used last.
const SPARE_SCRATCH: usize = 7;

thread_local! {
    // A scratch space is taken out while in use, so user code may call a codec from inside one.
    static LAST: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
    static SPARE: RefCell<Vec<Box<Scratch>>> = const { RefCell::new(Vec::new()) };
}

impl Engine {
    pub fn new(settings: Settings) -> Self {
        Self { id: TypeKey::unique(), settings }
    }

    #[inline]
    pub fn write(
        &self,
        sink: &mut dyn Sink,
        catalog: &dyn Catalog,
        root: impl WriteRoot,
    ) -> Result<()> {
        self.with_scratch(|scratch| match self.settings.format {
            Format::Fury => self.write_as(&mut scratch.fury.0, sink, catalog, root),
            Format::Fory => self.write_as(&mut scratch.fory.0, sink, catalog, root),
        })
    }

    #[inline(never)]
    fn write_as<F: WireFormat>(
        &self,
        scratch: &mut EncodeScratch<F>,
        sink: &mut dyn Sink,
        catalog: &dyn Catalog,
        root: impl WriteRoot,
    ) -> Result<()> {
        Encoder::new(sink, scratch, &self.settings, catalog).message(|e| root.write(e))
    }

    #[inline]
    pub fn read<'de, R: ReadRoot<'de>>(
        &self,
        message: &'de [u8],
        catalog: &dyn Catalog,
        root: R,
    ) -> Result<R::Output> {
        self.with_scratch(|scratch| match format_of(message, self.settings.format) {
            Format::Fury => self.read_as(&mut scratch.fury.1, message, catalog, root),
            Format::Fory => self.read_as(&mut scratch.fory.1, message, catalog, root),
        })
    }

    /// Reads the first message in `bytes`, and gives its length too.
    pub fn read_prefix<'de, R: ReadRoot<'de>>(
        &self,
        bytes: &'de [u8],
        catalog: &dyn Catalog,
        root: R,
    ) -> Result<(R::Output, usize)> {
        self.with_scratch(|scratch| match format_of_first(bytes, self.settings.format) {
            Format::Fury => self.read_prefix_as(&mut scratch.fury.1, bytes, catalog, root),
            Format::Fory => self.read_prefix_as(&mut scratch.fory.1, bytes, catalog, root),
        })
    }

    fn read_prefix_as<'de, F: WireFormat, R: ReadRoot<'de>>(
        &self,
        scratch: &mut DecodeScratch<F>,
        bytes: &'de [u8],
        catalog: &dyn Catalog,
        root: R,
    ) -> Result<(R::Output, usize)> {
        if let Some(len) = F::message_len(bytes, &mut scratch.format, &mut scratch.defs) {
            return self.read_as(scratch, &bytes[..len], catalog, root).map(|value| (value, len));
        }
        Decoder::new(bytes, scratch, &self.settings, catalog).message(|d| {
            let (value, len) = (root.read(d)?, d.input.position());
            d.input.advance(d.input.rest().len());
            Ok((value, len))
        })
    }

    #[inline(never)]
    fn read_as<'de, F: WireFormat, R: ReadRoot<'de>>(
        &self,
        scratch: &mut DecodeScratch<F>,
        message: &'de [u8],
        catalog: &dyn Catalog,
        root: R,
    ) -> Result<R::Output> {
        Decoder::new(message, scratch, &self.settings, catalog).message(|d| root.read(d))
    }

    #[inline(always)]
    pub(crate) fn with_scratch<R>(&self, run: impl FnOnce(&mut Scratch) -> R) -> R {
        let mut scratch = match LAST.try_with(Cell::take).ok().flatten() {
            Some(last) if last.engine == self.id => last,
            other => self.swap_scratch(other),
        };
        let result = run(&mut scratch);
        if let Ok(Some(inner)) = LAST.try_with(|last| last.replace(Some(scratch))) {
            put_aside(inner);
        }
        result
    }

    #[cold]
    fn swap_scratch(&self, other: Option<Box<Scratch>>) -> Box<Scratch> {
        let own = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            spare.iter().position(|scratch| scratch.engine == self.id).map(|at| spare.remove(at))
        });
        other.into_iter().for_each(put_aside);
        own.ok().flatten().unwrap_or_else(|| {
            let limits = self.settings.limits;
            Box::new(Scratch {
                engine: self.id,
                fury: (EncodeScratch::default(), DecodeScratch::new(limits)),
                fory: (EncodeScratch::default(), DecodeScratch::new(limits)),
            })
        })
    }
}

#[cold]
fn put_aside(scratch: Box<Scratch>) {
    // While a thread exits there is nowhere to keep it, and it is dropped.
    let _ = SPARE.try_with(|spare| {
        let mut spare = spare.borrow_mut();
        spare.insert(0, scratch);
        spare.truncate(SPARE_SCRATCH);
    });
}
