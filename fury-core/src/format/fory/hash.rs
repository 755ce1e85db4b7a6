//! The schema hash, which stands before each struct in same-schema mode.

use super::field_names::{self, with_whole_acronyms};
use super::{ForyFormat, collections, ids, murmur, structs};
use crate::error::Result;
use crate::format::{Declared, SchemaHash, Structs};
use crate::schema::{FieldKey, FieldType, Kind, Peer, Settings, TypeDef};

/// What pyfory has for the hash of a struct with no fields.
const PYFORY_EMPTY_HASH: u32 = 47;

/// The hash to write, and after it those of other writers that lay `def` out the same.
pub fn accepted(def: &TypeDef, settings: &Settings) -> Result<SchemaHash> {
    let layout = |peer| {
        let fields = ForyFormat::arrange(def, &Settings { peer, ..*settings });
        Vec::from_iter(fields.iter().map(|field| (field.index, field.framing.flagged)))
    };
    let (mut alike, mut unlike) = (Vec::new(), Vec::new());
    for peer in Peer::ALL.map(Some).into_iter().chain([None]) {
        let hashes = if layout(peer) == layout(settings.peer) { &mut alike } else { &mut unlike };
        // Our first release declared the elements of every tuple as anything.
        for types_tuples in [true, peer.is_some()] {
            hashes.push(Hasher { peer, tracking: settings.tracking, types_tuples }.hash(def)?);
        }
    }
    alike.retain(|hash| !unlike.contains(hash));
    alike.insert(0, written(def, settings)?);
    Ok(alike)
}

/// Also fails if Fory cannot hold the type of a field.
pub fn written(def: &TypeDef, settings: &Settings) -> Result<u32> {
    Hasher { peer: settings.peer, tracking: settings.tracking, types_tuples: true }.hash(def)
}

/// One writer's way to hash.
struct Hasher {
    peer: Option<Peer>,
    tracking: bool,
    types_tuples: bool,
}

impl Hasher {
    fn hash(&self, def: &TypeDef) -> Result<u32> {
        if def.fields.is_empty() && self.peer == Some(Peer::Pyfory) {
            return Ok(PYFORY_EMPTY_HASH);
        }
        // Only Java leaves out the marks while tracking is off.
        let has_marks = self.tracking || matches!(self.peer, Some(Peer::Pyfory | Peer::Rust));
        let mut fingerprint = String::new();
        for (key, index) in self.keys(def) {
            let field = &def.fields[index];
            let declared = Declared::of(&field.ty, has_marks);
            let flags = [declared.tracked, structs::is_nullable(false, declared)].map(u8::from);
            let ty = self.fingerprint(&field.ty, flags);
            let ty = ty.map_err(|error| error.in_field(&def.name, field.label()))?;
            fingerprint += &match key {
                FieldKey::Tag(tag) => format!("{tag},{ty};"),
                FieldKey::Name(name) => format!("{name},{ty};"),
            };
        }
        Ok(murmur(fingerprint.as_bytes()) as u32)
    }

    /// With no peer, most libraries' spelling is taken unless that would move a field.
    fn keys(&self, def: &TypeDef) -> Vec<(FieldKey, usize)> {
        let own = field_names::sorted(def, |name| field_names::snake_case(name, self.peer));
        let whole = field_names::sorted(def, with_whole_acronyms);
        let is_same_order = own.iter().zip(&whole).all(|(own, other)| own.1 == other.1);
        if self.peer.is_none() && is_same_order { whole } else { own }
    }

    fn fingerprint(&self, ty: &FieldType, [tracked, nullable]: [u8; 2]) -> Result<String> {
        let hashed_kind = ty.content.as_ref().map_or(ty.kind, |content| content.kind);
        let mut id = match hashed_kind {
            kind if kind.is_user() || kind == Kind::Object => ids::UNKNOWN,
            kind => ids::id_of(kind)?,
        };
        if ty.kind == Kind::Map {
            collections::check_key(ty.children[0].kind)?;
        }
        let children = match ty.tuple_element() {
            Some(_) if !self.types_tuples => &[FieldType::of(Kind::Object)],
            _ => ForyFormat::children(ty),
        };
        let children = children.iter().map(|child| self.fingerprint(child, [0, 0]));
        let mut children = children.collect::<Result<Vec<_>>>()?;
        // The crate's derive goes by the spelling of a type, and sees into no `Rc` or tuple.
        if self.peer == Some(Peer::Rust) {
            id = if ty.tracked && ty.kind != Kind::Object { ids::UNKNOWN } else { id };
            if ty.tracked || ty.kind == Kind::Tuple && ty.tuple_element().is_none() {
                children.clear();
            }
        }
        Ok(match children.join("|").as_str() {
            "" => format!("{id},{tracked},{nullable}"),
            children => format!("{id},{tracked},{nullable}[{children}]"),
        })
    }
}
