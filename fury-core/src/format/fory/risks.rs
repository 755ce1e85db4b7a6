//! What one of Fory's libraries would misread, with no error, unless it is named as the peer.

use super::ForyFormat;
use super::field_names::{def_name, is_lost_in_java, snake_case};
use crate::format::Tracking;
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
        for peer in Peer::ALL.into_iter().filter(|_| settings.tracking) {
            if let Some(kind) = uncounted(peer, ty) {
                note(&format!("it tracks a {kind}, which {} does not", peer.title()));
            }
        }
        if settings.tracking && tracks_unmarked(&ty.children) {
            note("its elements are tracked with no mark, which Rust misreads outside an Rc");
        }
    }
    risks
}

/// How pyfory would misread `def` as the value of a union's case, for which it ignores the def.
pub fn case_risk(def: &TypeDef, settings: &Settings) -> Option<String> {
    let has_own_flag = |FieldDef { ty, .. }: &&FieldDef| {
        ty.kind == Kind::Object || settings.tracking && ty.tracked_by_default
    };
    let is_open = settings.format == Format::Fory && settings.peer.is_none();
    let field = def.fields.iter().find(has_own_flag).filter(|_| is_open)?.label();
    Some(format!("{}.{field}: in a union's case, pyfory expects no flag before it", def.name))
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

/// A kind in `ty` that is tracked, and to which `peer` gives no ref id.
fn uncounted(peer: Peer, ty: &FieldType) -> Option<Kind> {
    let own = (ty.tracked && !ForyFormat::tracks_kind(Some(peer), ty.kind)).then_some(ty.kind);
    own.or_else(|| ty.children.iter().find_map(|child| uncounted(peer, child)))
}

fn tracks_unmarked(elements: &[FieldType]) -> bool {
    let is_unmarked = |ty: &FieldType| ty.tracked_by_default && ty.kind != Kind::Object;
    elements.iter().any(|ty| is_unmarked(ty) || tracks_unmarked(&ty.children))
}
