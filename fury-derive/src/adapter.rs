//! The type after `with =`, which may put adapters inside containers: `HashMap<AsSerde, _>`.
//!
//! Containers are told by their names, because traits cannot tell them from adapters: a placeholderet
//! implementation for every `Adapter` would overlap with one for each container.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{GenericArgument, PathArguments, Type, TypeArray};

/// Each marker of `fury-core`, with its number of items and the containers that it serves.
const MARKERS: [(&str, usize, &[&str]); 8] = [
    ("Optional", 1, &["Option"]),
    ("Fallible", 2, &["Result"]),
    ("Boxed", 1, &["Box"]),
    ("Shared", 1, &["Rc", "Arc"]),
    ("Cell", 1, &["Cell", "RefCell", "Mutex", "RwLock"]),
    ("List", 1, &["Vec", "VecDeque", "LinkedList", "BinaryHeap", "SmallVec"]),
    ("Set", 1, &["HashSet", "BTreeSet", "IndexSet"]),
    ("Map", 2, &["HashMap", "BTreeMap", "IndexMap"]),
];

/// The name of a type, and the types inside it. Tuples and arrays have no name.
fn split(ty: &Type) -> (String, Vec<&Type>) {
    match ty {
        Type::Group(group) => split(&group.elem),
        Type::Paren(paren) => split(&paren.elem),
        Type::Tuple(tuple) => (String::new(), tuple.elems.iter().collect()),
        Type::Array(TypeArray { elem, .. }) | Type::Slice(syn::TypeSlice { elem, .. }) => {
            (String::new(), vec![elem])
        }
        Type::Path(path) => {
            let last = path.path.segments.last().expect("a path has a segment");
            let PathArguments::AngleBracketed(arguments) = &last.arguments else {
                return (last.ident.to_string(), Vec::new());
            };
            let types = arguments.args.iter().filter_map(|argument| match argument {
                GenericArgument::Type(ty) => Some(ty),
                _ => None,
            });
            (last.ident.to_string(), types.collect())
        }
        _ => Default::default(),
    }
}

/// The marker that stands for `adapter`, unless that is an `Adapter` as it is.
pub fn composed(adapter: &Type) -> Option<TokenStream> {
    let (name, items) = split(adapter);
    let marker = MARKERS.iter().find(|(.., containers)| containers.contains(&&*name));
    let inner = |ty: &Type| composed(ty).unwrap_or_else(|| quote!(__fury::composed::Leaf<#ty>));
    match (adapter, marker, &items[..]) {
        _ if is_same(adapter) => Some(quote!(__fury::composed::Same)),
        (Type::Group(syn::TypeGroup { elem, .. }), ..) => composed(elem),
        (.., []) => None,
        (Type::Tuple(_), ..) => {
            let items = items.into_iter().map(inner);
            Some(quote!((#(#items,)*)))
        }
        (Type::Array(TypeArray { len, .. }), _, [item]) => {
            let item = inner(item);
            Some(quote!([#item; #len]))
        }
        // These two implement `Adapter`, and a user's own implementation for them must still count.
        (_, Some(_), [item]) if ["Option", "Vec"].contains(&&*name) && composed(item).is_none() => {
            None
        }
        (.., [items])
            if matches!(
                (&*name, items),
                ("Box", Type::Slice(_)) | ("SmallVec", Type::Array(_))
            ) =>
        {
            let item = inner(split(items).1[0]);
            Some(quote!(__fury::composed::List<#item>))
        }
        (_, Some((marker, count, _)), _) => {
            let marker = quote::format_ident!("{marker}");
            let items = items.into_iter().take(*count).map(inner);
            Some(quote!(__fury::composed::#marker<#(#items),*>))
        }
        _ => None,
    }
}

/// Whether `adapter` is made of containers and `_` alone.
fn is_same(adapter: &Type) -> bool {
    let (name, items) = split(adapter);
    let is_container = name.is_empty() || MARKERS.iter().any(|(.., names)| names.contains(&&*name));
    matches!(adapter, Type::Infer(_))
        || is_container && !items.is_empty() && items.into_iter().all(is_same)
}

/// The parts of a field's type for which `adapter` has a `_`.
pub fn unadapted<'a>(adapter: &Type, field: &'a Type) -> Vec<&'a Type> {
    if is_same(adapter) {
        return vec![field];
    }
    let pairs = split(adapter).1.into_iter().zip(split(field).1);
    pairs.flat_map(|(adapter, field)| unadapted(adapter, field)).collect()
}
