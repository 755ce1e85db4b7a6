//! Which values take ref ids. A reader that counts one more or less than the writer did resolves
//! every later reference to another value.

use super::ForyFormat;
use crate::format::{Declared, Parent, Tracking};
use crate::schema::{Kind, Peer, Settings};

impl Tracking for ForyFormat {
    #[inline]
    fn may_track(peer: Option<Peer>, parent: Parent, declared: Declared) -> bool {
        // The crate expects a ref id only where its own type has an `Rc`, whatever a header says.
        let needs_mark = parent == Parent::Struct || peer == Some(Peer::Rust);
        (declared.tracked || !needs_mark) && Self::tracks_kind(peer, declared.kind)
    }

    #[inline]
    fn tracks_kind(peer: Option<Peer>, kind: Kind) -> bool {
        let is_value = kind.is_number() || matches!(kind, Kind::Bool | Kind::String | Kind::Enum);
        match peer {
            Some(Peer::Pyfory) => !is_value && kind != Kind::Decimal && kind.array_item().is_none(),
            Some(Peer::Java) => {
                !is_value && !matches!(kind, Kind::Date | Kind::Timestamp | Kind::Duration)
            }
            _ => true,
        }
    }

    /// Java binds each struct and collection to the last id that it has met, be that another's.
    /// The crate counts no id for a collection.
    #[inline]
    fn needs_id(peer: Option<Peer>, kind: Kind) -> bool {
        kind == Kind::Struct || peer == Some(Peer::Java) && (kind.is_list() || kind == Kind::Map)
    }
}

/// Whether a def shows the marks of tracking, and fields have flags for them.
pub fn shows_marks(settings: &Settings) -> bool {
    settings.tracking || settings.peer == Some(Peer::Rust)
}

/// Whether a field of this kind has no flag for its mark.
pub fn ignores_mark(peer: Option<Peer>, kind: Kind) -> bool {
    use Kind::*;
    peer == Some(Peer::Pyfory)
        && matches!(kind, Bool | Int8 | Int16 | VarInt32 | VarInt64 | Float32 | Float64 | String)
}
