//! Visiting all of a value with no recursion, however deep, cyclic or invalid it is.

use fury_core::Result;
use hashbrown::HashSet;

use crate::object::{Content, Object, Rows};
use crate::types::{LoadedType, Member};

/// An address, a type, and for the items of a collection their count.
pub type Identity = (usize, usize, usize);

pub enum Event<'a, 'e> {
    Null,
    /// A pointer to something that has been entered before.
    Again(Identity),
    /// A value, which has an identity if a pointer has led to it.
    Enter(&'a LoadedType, &'e Result<Content<'a>>, Option<Identity>),
    /// Comes before each part of a value: the value's type, and the part's member and position.
    Part(&'a LoadedType, &'a Member, usize),
    /// Comes after the parts of a value, if it has any.
    Leave(&'a LoadedType),
}

pub fn walk<'a>(root: Object<'a>, mut visit: impl FnMut(Event<'a, '_>)) {
    let mut seen = HashSet::new();
    // Each value that is being visited, with the position of its next part.
    let mut open: Vec<(&LoadedType, Rows<'_>, usize)> = Vec::new();
    let mut next = (true, Some(root));
    loop {
        match next {
            (_, None) => visit(Event::Null),
            (by_pointer, Some(object)) => {
                let (content, (address, ty)) = (object.content(), object.identity());
                let identity = match &content {
                    Ok(Content::Items(rows)) if rows.count() != 0 => {
                        Some((rows.address(), ty, rows.count()))
                    }
                    _ => by_pointer.then_some((address, ty, 0)),
                };
                if let Some(identity) = identity.filter(|identity| !seen.insert(*identity)) {
                    visit(Event::Again(identity));
                } else {
                    visit(Event::Enter(object.ty, &content, identity));
                    if let Ok(
                        Content::Fields(rows) | Content::Items(rows) | Content::Case(.., rows),
                    ) = content
                        && rows.count() * rows.members.len() != 0
                    {
                        open.push((object.ty, rows, 0));
                    }
                }
            }
        }
        next = loop {
            let Some((ty, rows, position)) = open.last_mut() else { return };
            let (row, column) = (*position / rows.members.len(), *position % rows.members.len());
            if row < rows.count() {
                let (member, object) = rows.get(row, column);
                visit(Event::Part(ty, member, *position));
                *position += 1;
                break (member.is_pointer, object);
            }
            visit(Event::Leave(ty));
            open.pop();
        };
    }
}
