//! What is worked out from a table. Each thread keeps its own, so a call takes no lock.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use fury_core::__private::{Engine, Settings, error};
use fury_core::Result;

use crate::abi::{TABLE_VERSION, Table};
use crate::arguments::required;
use crate::load::load;
use crate::types::{LoadedType, Types};

/// How many pairs of a header and options a thread remembers.
const KEPT_CODECS: usize = 64;

thread_local! {
    /// The one that was used last stands first.
    static CODECS: RefCell<Vec<Rc<Codec>>> = const { RefCell::new(Vec::new()) };
}

pub struct Codec {
    /// The address and the fingerprint of the tables. A library that is unloaded frees the first.
    source: (usize, u64),
    pub types: Rc<Types>,
    pub engine: Engine,
    /// Room for the next message that is written.
    pub output: Cell<Vec<u8>>,
}

/// A codec, and which of its types is the root.
pub struct Rooted(pub Rc<Codec>, usize);

impl Rooted {
    /// With no `settings`, any will do.
    ///
    /// # Safety
    ///
    /// `table` must be as some version of `fury gen` wrote it.
    pub unsafe fn new(table: Option<&Table>, settings: Option<Settings>) -> Result<Self> {
        let table = required(table, "table")?;
        let (version, root) = (table.version, table.root as usize);
        if version != TABLE_VERSION {
            return Err(error!(Config, "the table is of version {version}, not {TABLE_VERSION}"));
        }
        if root >= table.type_count {
            return Err(error!(Config, "the table is damaged"));
        }
        let source = (table.types.addr(), table.fingerprint);
        if let Some(codec) = recall(source, settings) {
            return Ok(Self(codec, root));
        }
        let types = match recall(source, None) {
            Some(other) => other.types.clone(),
            // SAFETY: the caller's promise, and the version is ours.
            None => unsafe { load(table) }?.into(),
        };
        let engine = Engine::new(settings.unwrap_or(Settings::of(Default::default())));
        let codec = Rc::new(Codec { source, types, engine, output: Cell::default() });
        // While a thread exits there is nowhere to keep it.
        let _ = CODECS.try_with(|codecs| {
            let mut codecs = codecs.borrow_mut();
            codecs.insert(0, codec.clone());
            codecs.truncate(KEPT_CODECS);
        });
        Ok(Self(codec, root))
    }

    pub fn types(&self) -> &Types {
        &self.0.types
    }

    pub fn root(&self) -> &LoadedType {
        &self.types().all[self.1]
    }
}

fn recall(source: (usize, u64), settings: Option<Settings>) -> Option<Rc<Codec>> {
    let fits = |codec: &Rc<Codec>| {
        codec.source == source && settings.is_none_or(|wanted| wanted == codec.engine.settings)
    };
    let found = CODECS.try_with(|codecs| {
        let mut codecs = codecs.borrow_mut();
        let position = codecs.iter().position(fits)?;
        codecs[..=position].rotate_right(1);
        Some(codecs[0].clone())
    });
    found.ok().flatten()
}
