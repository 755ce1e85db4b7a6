//! What one of Fory's libraries would misread, with no error, unless it is named as the peer.

use super::field_names::{def_name, is_lost_in_java, snake_case};
use crate::schema::{
    FieldDef, FieldKey, FieldType, Format, Identity, Kind, Mode, Peer, Settings, TypeDef,
};

/// Each way in which a peer would misread `def`, as a codec with these settings writes it.
pub fn peer_risks(def: &TypeDef, settings: &Settings) -> Vec<String> {
    if settings.format != Format::Fory || settings.peer.is_some() || def.kind != Kind::Struct {
        return Vec::new();
    }
    let (mut risks, is_compatible) = (Vec::new(), settings.mode != Mode::Consistent);
    if is_compatible && !def.evolving && matches!(def.identity(), Identity::Id(_)) {
        risks
            .push(format!("{}: it has an id and does not evolve, which pyfory misreads", def.name));
    }
    for field in &def.fields {
        let mut note = |risk: &str| risks.push(format!("{}.{}: {risk}", def.name, field.label()));
        let peers = Peer::ALL.into_iter().filter(|peer| is_compatible && misses(*peer, def, field));
        if let peers @ [_, ..] = &Vec::from_iter(peers.map(Peer::title))[..] {
            note(&format!("its name is not found by {}", peers.join(", ")));
        }
        let ty = &field.ty;
        if !is_compatible && ty.named && matches!(ty.kind, Kind::Struct | Kind::Ext) {
            note("its type goes by name, which pyfory expects before the value");
        }
        if settings.tracking && tracks_strings(ty) {
            note("it tracks a string, and pyfory expects no ref flag before one");
        }
        if settings.tracking && tracks_unmarked(&ty.children) {
            note("its elements are tracked with no mark, which Rust misreads outside an Rc");
        }
    }
    risks
}

/// Whether `peer` would not find `field`: by its name if the def is read, else by its place.
fn misses(peer: Peer, def: &TypeDef, field: &FieldDef) -> bool {
    let FieldKey::Name(name) = &field.key else { return false };
    let written = def_name(field, name, None);
    let is_passed = |other: &FieldDef| {
        let FieldKey::Name(other) = &other.key else { return false };
        let order = |peer| snake_case(name, peer).cmp(&snake_case(other, peer));
        order(None) != order(Some(peer))
    };
    match peer {
        _ if !def.evolving => def.fields.iter().any(is_passed),
        Peer::Pyfory => written != def_name(field, name, Some(peer)) && written != *name,
        Peer::Java if is_lost_in_java(name) => true,
        _ => snake_case(&written, Some(peer)) != snake_case(name, Some(peer)),
    }
}

fn tracks_strings(ty: &FieldType) -> bool {
    ty.tracked && ty.kind == Kind::String || ty.children.iter().any(tracks_strings)
}

fn tracks_unmarked(elements: &[FieldType]) -> bool {
    let is_unmarked = |ty: &FieldType| ty.tracked_by_default && ty.kind != Kind::Object;
    elements.iter().any(|ty| is_unmarked(ty) || tracks_unmarked(&ty.children))
}
