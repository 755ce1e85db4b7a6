//! The `Box` that recursion needs, and the `RefCell` that a cycle does.

use std::collections::{HashMap, HashSet};

use fury_core::__private::PLACEHOLDER_POINTERS;

use super::item::{
    Brackets, Constructor, Item, ItemKind, RustType, UNKNOWN_CASE, fixed_point, graph,
};

/// Boxes what would contain itself. Only an `Option`, a variant or an empty array lets such a value
/// end, so the box goes there.
pub fn box_recursion(items: &mut [Item]) {
    fn inline(ty: &RustType) -> Vec<usize> {
        match ty.head {
            Constructor::Item(index) => vec![index],
            Constructor::Tuple | Constructor::Array(_) | Constructor::Option => {
                ty.of.iter().flat_map(inline).collect()
            }
            _ => Vec::new(),
        }
    }

    fn add_boxes(ty: &mut RustType, may_end: bool, leads_back: &impl Fn(usize) -> bool) {
        let ends_here = match ty.head {
            Constructor::Item(index) if may_end && leads_back(index) => {
                return ty.wrap(Constructor::Box);
            }
            Constructor::Option | Constructor::Array(0) => true,
            Constructor::Tuple | Constructor::Array(_) => false,
            _ => return,
        };
        ty.of.iter_mut().for_each(|ty| add_boxes(ty, may_end || ends_here, leads_back));
    }

    let contains = graph(items, inline);
    for (owner, item) in items.iter_mut().enumerate() {
        let is_enum = item.category == ItemKind::Enum;
        let leads_back = |index| contains.reach([index]).contains(&owner);
        item.fields_mut().for_each(|field| add_boxes(&mut field.ty, is_enum, &leads_back));
    }
}

/// Puts into a cell each type that can lead to an `Rc` of itself. That holds wherever the type is
/// shared, on a cycle or not, since one object has one Rust type.
pub fn open_cycles(items: &mut [Item]) {
    fn add_cells(ty: &mut RustType, is_target: bool, cyclic: &HashSet<RustType>) {
        let needs_cell = is_target && cyclic.contains(ty);
        let is_pointer = matches!(ty.head, Constructor::Rc | Constructor::Weak);
        ty.of.iter_mut().for_each(|ty| add_cells(ty, is_pointer, cyclic));
        if needs_cell {
            ty.wrap(Constructor::RefCell);
        }
    }

    let cyclic = cyclic_targets(items);
    for item in items.iter_mut() {
        let is_trait = item.is_trait();
        item.fields_mut().for_each(|field| add_cells(&mut field.ty, is_trait, &cyclic));
    }
    let mut cells: Vec<_> = cyclic.iter().filter_map(RustType::item).collect();
    cells.sort_unstable();
    allow_placeholders(items, &cells);
}

/// The cell of a trait object goes around its member, which can then be shared with a place that
/// declares the member.
fn cyclic_targets(items: &[Item]) -> HashSet<RustType> {
    let mut holders: HashMap<&RustType, HashSet<usize>> = HashMap::new();
    for (holder, item) in items.iter().enumerate() {
        for pointer in item.types().flat_map(RustType::walk).filter(|ty| ty.head == Constructor::Rc)
        {
            let targets = match pointer.of[0].item().map(|index| &items[index]) {
                Some(object) if object.is_trait() => object.types().collect(),
                _ => vec![&pointer.of[0]],
            };
            for target in targets {
                holders.entry(target).or_default().insert(holder);
            }
        }
    }
    let names = graph(items, RustType::items);
    holders
        .retain(|target, holders| names.reach(target.items()).iter().any(|i| holders.contains(i)));
    holders.into_keys().cloned().collect()
}

/// A cycle is closed on a cell that already exists, so both a reader and a program must be able to
/// fill one with something before that. Fields that stand in the way become optional.
fn allow_placeholders(items: &mut [Item], cells: &[usize]) {
    let all_depths = |items: &[Item]| {
        fixed_point(items, u8::MAX, |item, depths| match item.category {
            ItemKind::Ext => u8::MAX,
            ItemKind::Flags(..) => 0,
            _ => (item.variants.iter())
                .map(|variant| deepest(variant.fields.iter().map(|field| &field.ty), depths))
                .fold(u8::MAX, u8::min),
        })
    };
    let mut depths = all_depths(items);
    for &index in cells {
        let item = &mut items[index];
        let has_names =
            item.category == ItemKind::Struct && item.variants[0].brackets == Brackets::Curly;
        if depths[index] <= PLACEHOLDER_POINTERS || !has_names {
            continue;
        }
        for field in
            item.fields_mut().filter(|field| depth(&field.ty, &depths) > PLACEHOLDER_POINTERS)
        {
            field.ty.wrap(Constructor::Option);
            field.notes.push("Required. It is `None` only while a cycle is being made.".into());
        }
        depths = all_depths(items);
    }
}

/// How many pointers deep the shallowest value of `ty` is; `u8::MAX` if a reader can make none.
fn depth(ty: &RustType, items: &[u8]) -> u8 {
    match ty.head {
        Constructor::Item(index) => items[index],
        Constructor::Path(UNKNOWN_CASE) => u8::MAX,
        Constructor::Box | Constructor::Rc => deepest(&ty.of, items).saturating_add(1),
        Constructor::Tuple | Constructor::Array(_) | Constructor::RefCell => deepest(&ty.of, items),
        _ => 0,
    }
}

fn deepest<'a>(types: impl IntoIterator<Item = &'a RustType>, items: &[u8]) -> u8 {
    types.into_iter().map(|ty| depth(ty, items)).fold(0, u8::max)
}
