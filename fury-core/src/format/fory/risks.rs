//! What one of Fory's libraries would misread, with no error, unless it is named as the peer.

use super::field_names::{def_name, snake_case};
use crate::schema::{FieldKey, FieldType, Identity, Kind, Mode, Peer, Settings, TypeDef};

/// Each way in which a peer would misread `def`, as a codec with no peer writes it.
pub fn peer_risks(def: &TypeDef, settings: &Settings) -> Vec<String> {
    let (mut risks, is_compatible) = (Vec::new(), settings.mode != Mode::Consistent);
    let is_described = is_compatible && def.evolving;
    let has_id = matches!(def.identity(), Identity::Id(_));
    if def.kind == Kind::Struct && is_compatible && !def.evolving && has_id {
        risks.push(format!("pyfory misreads {}, which has an id and does not evolve", def.name));
    }
    for field in &def.fields {
        let mut note = |peers: &str, how: &str| {
            risks.push(format!("{peers} {how} {}.{}", def.name, field.label()));
        };
        if let FieldKey::Name(name) = &field.key {
            let written = def_name(field, name, None);
            let misses = |peer: &Peer| match peer {
                _ if !is_described => is_moved(def, name, *peer) && is_compatible,
                Peer::Pyfory => written != def_name(field, name, Some(*peer)) && written != *name,
                _ => snake_case(&written, Some(*peer)) != snake_case(name, Some(*peer)),
            };
            let peers = Vec::from_iter(Peer::ALL.into_iter().filter(misses).map(Peer::title));
            if !peers.is_empty() {
                note(&peers.join(" and "), "would not find");
            }
        }
        let ty = &field.ty;
        if !is_compatible && ty.named && matches!(ty.kind, Kind::Struct | Kind::Ext) {
            note("pyfory", "expects the name of a type before");
        }
        if settings.tracking && ty.tracked && ty.kind == Kind::String {
            note("pyfory", "expects no ref flag before the string in");
        }
        if settings.tracking && has_unmarked_tracking(&ty.children) {
            note("Rust", "misreads, unless it has them in an Rc, the tracked elements of");
        }
    }
    risks
}

/// Whether `peer` sorts the field to another place.
fn is_moved(def: &TypeDef, name: &str, peer: Peer) -> bool {
    def.fields.iter().any(|other| {
        let FieldKey::Name(other) = &other.key else { return false };
        let order = |peer| snake_case(name, peer).cmp(&snake_case(other, peer));
        order(None) != order(Some(peer))
    })
}

fn has_unmarked_tracking(elements: &[FieldType]) -> bool {
    elements.iter().any(|ty| {
        ty.tracked && ty.tracked_by_default && ty.kind != Kind::Object
            || has_unmarked_tracking(&ty.children)
    })
}
