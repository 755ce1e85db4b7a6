//! Pointers: references, `Box` and `Cow` are written as their target, and `Rc`, `Arc` and their
//! `Weak`s keep its identity.

use std::borrow::Cow;
use std::ffi::{CStr, CString, OsStr, OsString};
use std::path::{Path, PathBuf};
use std::rc::{self, Rc};
use std::sync::{self, Arc};

use crate::decode::{Decode, Decoder, Head, Tracked, unowned_target};
use crate::encode::{Encode, Encoder, Place, Pointer, ValueInfo};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat, WireType};
use crate::schema::{Kind, Mode, Outline, PLACEHOLDER_POINTERS, Type, TypeKey};

macro_rules! encode_as_target {
    ($([$($bound:ident)?] $ty:ty),*) => {$(
        impl<T: Encode + ?Sized $(+ $bound)?> Encode for $ty {
            const TYPE: Type = T::TYPE.wrapped();

            fn outline() -> Outline {
                T::outline()
            }

            #[inline]
            fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
                T::encode_at(self, e, place)
            }

            #[inline]
            fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<ValueInfo> {
                T::probe_type(self, e, declared)
            }

            fn type_has_placeholder(pointers: u8) -> bool {
                pointers.checked_sub(1).is_some_and(T::type_has_placeholder)
            }

            fn label_as_key(&self) -> Option<String> {
                T::label_as_key(self)
            }
        }
    )*};
}

encode_as_target!([] &T, [] &mut T, [] Box<T>, [ToOwned] Cow<'_, T>);

/// A type that can be read behind the pointer `P`. Unlike [`Decode`], it may be unsized.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be decoded behind `{P}`",
    note = "derive `Decode` for a type, or call `polymorphic!` for a trait"
)]
pub trait DecodeBehind<'de, P> {
    const TYPE: Type;

    fn decode_behind<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<P>;

    fn null_behind() -> Option<P> {
        None
    }

    fn placeholder_behind(pointers: u8) -> Option<P>;

    fn has_placeholder_behind(pointers: u8) -> bool {
        Self::placeholder_behind(pointers).is_some()
    }
}

macro_rules! decode_pointer {
    ($($pointer:ty => $($step:ident).+),*) => {$(
        impl<'de, T: DecodeBehind<'de, Self> + ?Sized> Decode<'de> for $pointer {
            const TYPE: Type = T::TYPE$(.$step())+;

            #[inline]
            fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
                T::decode_behind(d, slot)
            }

            fn null() -> Option<Self> {
                T::null_behind()
            }

            fn placeholder(pointers: u8) -> Option<Self> {
                T::placeholder_behind(pointers.checked_sub(1)?)
            }

            fn has_placeholder(pointers: u8) -> bool {
                pointers.checked_sub(1).is_some_and(T::has_placeholder_behind)
            }
        }
    )*};
}

decode_pointer! {
    Box<T> => wrapped,
    Rc<T> => behind_pointer,
    Arc<T> => behind_pointer,
    rc::Weak<T> => behind_pointer.optional,
    sync::Weak<T> => behind_pointer.optional
}

/// Implements [`DecodeBehind`] for `$target`, which is read as the sized `$content`.
macro_rules! decode_behind {
    ([$($generics:tt)*] $target:ty as $content:ty, $pointer:ident, $decode:expr) => {
        impl<'de, $($generics)*> DecodeBehind<'de, $pointer<$target>> for $target {
            const TYPE: Type = <$content as Decode<'de>>::TYPE;

            #[inline]
            fn decode_behind<F: WireFormat>(
                d: &mut Decoder<'de, '_, F>,
                slot: Slot,
            ) -> Result<$pointer<$target>> {
                $decode(d, slot)
            }

            fn null_behind() -> Option<$pointer<$target>> {
                <$content>::null().map($pointer::from)
            }

            fn placeholder_behind(pointers: u8) -> Option<$pointer<$target>> {
                <$content>::placeholder(pointers).map($pointer::from)
            }

            fn has_placeholder_behind(pointers: u8) -> bool {
                <$content>::has_placeholder(pointers)
            }
        }
    };
}

macro_rules! unsized_texts {
    ($pointer:ident, $decode:ident) => {
        decode_behind!([] str as String, $pointer, $decode::<String, _, _>);
        decode_behind!([] CStr as CString, $pointer, $decode::<CString, _, _>);
        decode_behind!([] OsStr as OsString, $pointer, $decode::<OsString, _, _>);
        decode_behind!([] Path as PathBuf, $pointer, $decode::<PathBuf, _, _>);
    };
}

decode_behind!([T: Decode<'de>] T as T, Box, decode_unshared::<T, _, _>);
decode_behind!([T: Decode<'de>] [T] as Vec<T>, Box, decode_unshared::<Vec<T>, _, _>);
unsized_texts!(Box, decode_unshared);

#[inline]
fn decode_unshared<'de, T: Decode<'de>, P: From<T>, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<P> {
    T::decode_at(d, slot).map(P::from)
}

impl<'de, T: Decode<'de> + Clone> Decode<'de> for Cow<'_, T> {
    const TYPE: Type = T::TYPE.wrapped();

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        T::decode_at(d, slot).map(Cow::Owned)
    }

    fn null() -> Option<Self> {
        T::null().map(Cow::Owned)
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        T::placeholder(pointers).map(Cow::Owned)
    }
}

const fn is_unsized<T: ?Sized>() -> bool {
    size_of::<&T>() != size_of::<usize>()
}

/// Whether a field that declares `ty` writes it without the identity that it may have.
#[inline]
fn is_anonymous_if_declared(ty: &Type, mode: Mode) -> bool {
    ty.alias.is_some()
        || matches!((ty.kind, mode), (Kind::Enum | Kind::Union, _) | (Kind::Ext, Mode::Consistent))
}

/// What the ref table knows a shared value by.
#[inline]
fn identity<T: Encode + ?Sized>(target: &T) -> usize {
    let address = std::ptr::from_ref(target).addr();
    // An `Arc<str>` and an `Arc<[u8]>` can be one allocation, as their defaults are.
    let is_slice =
        is_unsized::<T>() && matches!(T::TYPE.kind, Kind::String | Kind::Binary | Kind::List);
    if is_slice { address ^ TypeKey::of::<T>().bits() as usize } else { address }
}

/// What a shared value would be written as, unless that is a back-reference and finding out more
/// would mean taking a lock that the encoder may hold.
#[inline]
fn probe_target<T: Encode + ?Sized, F: WireFormat>(
    target: &T,
    e: &mut Encoder<'_, F>,
    declared: bool,
) -> Result<Option<ValueInfo>> {
    if (T::TYPE.nullable || T::TYPE.varies) && T::TYPE.cell && e.has_seen(identity(target)) {
        return Ok(None);
    }
    target.probe_type(e, declared).map(Some)
}

#[inline]
fn encode_shared<P, T, F>(
    strong: &P,
    weak: bool,
    e: &mut Encoder<'_, F>,
    place: Place,
) -> Result<()>
where
    P: std::ops::Deref<Target = T> + Clone + 'static,
    T: Encode + ?Sized,
    F: WireFormat,
{
    let target: &T = strong;
    if !target.value_has_placeholder() {
        e.refuse_cycle_without_placeholder(identity(target))?;
    }
    let target_is_null = T::TYPE.nullable
        && probe_target(target, e, place.declared)?.is_some_and(|probe| probe.ty.is_none());
    let pointer = Pointer {
        address: identity(target),
        weak,
        closes_cycles: target.closes_cycles(),
        target_is_null,
        hides_identity: place.declared && is_anonymous_if_declared(&T::TYPE, e.settings.mode),
        needs_identity: is_unsized::<T>() && T::TYPE.kind == Kind::Object,
    };
    e.write_shared(
        pointer,
        place,
        || Box::new(strong.clone()),
        |e, place| target.encode_at(e, place),
    )
}

/// Reads a shared pointer `P` to a `T`. At the first sight of a tracked value `build` makes the
/// pointer, and must record it under the id that it is given.
#[inline]
fn decode_shared<'de, 'a, T: Decode<'de>, P: From<T> + Clone + 'static, F: WireFormat>(
    d: &mut Decoder<'de, 'a, F>,
    head: Head,
    build: impl FnOnce(&mut Decoder<'de, 'a, F>, WireType, usize) -> Result<P>,
) -> Result<P> {
    let value = match head {
        Head::Null => return T::null().map(P::from).ok_or_else(|| d.unexpected_null()),
        Head::Untracked(ty) => return T::decode_value(d, ty).map(P::from),
        Head::Tracked(value) => value,
    };
    let is_open = d.is_open(value);
    if let Some(pointer) = d.objects().get::<P>(value.id).cloned() {
        d.objects().unfinished += usize::from(is_open);
        return d.pass(value).map(|()| pointer);
    }
    if is_open {
        return Err(d.unreadable_cycle());
    }
    if d.objects().contains(value.id) {
        if value.may_be_copied() && !T::TYPE.cell {
            return d.read_tracked(value, T::decode_value).map(P::from);
        }
        let wanted = std::any::type_name::<P>();
        return Err(error!(TypeMismatch, "a shared value was read as another type than {wanted}"));
    }
    let pointer = d.behind_pointer(|d| d.read_tracked(value, |d, ty| build(d, ty, value.id)))?;
    d.objects().finish(value.id);
    Ok(pointer)
}

/// Reads a pointer whose target is whole before the pointer exists.
#[inline]
fn build_finished<'de, T: Decode<'de>, P: From<T> + Clone + 'static, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    ty: WireType,
    id: usize,
) -> Result<P> {
    let pointer = P::from(T::decode_value(d, ty)?);
    d.objects().insert(id, pointer.clone(), |_| {});
    Ok(pointer)
}

fn decode_shared_slice<'de, T: Decode<'de>, P: From<T> + Clone + 'static, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<P> {
    d.charge_if_in_key(slot)?;
    let head = d.read_head(slot)?;
    decode_shared::<T, P, F>(d, head, build_finished::<T, P, F>)
}

macro_rules! shared_pointer {
    ($module:ident, $strong:ident, $weak:ty) => {
        mod $module {
            use super::*;

            impl<T: Encode + ?Sized + 'static> Encode for $strong<T> {
                const TYPE: Type = T::TYPE.behind_pointer();

                fn outline() -> Outline {
                    Outline { shared: true, ..T::outline() }
                }

                #[inline]
                fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
                    // The peer tracks no such value, and a copy of one that cannot change is as good.
                    let is_leaf = const { !T::TYPE.kind.holds_values() && !T::TYPE.cell };
                    if is_leaf && !F::tracks_kind(e.peer(), T::TYPE.kind) {
                        return T::encode_at(self, e, place);
                    }
                    encode_shared(self, false, e, place)
                }

                #[inline]
                fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<ValueInfo> {
                    let probe = probe_target::<T, F>(self, e, declared)?.unwrap_or(ValueInfo::NULL);
                    Ok(ValueInfo { shared: true, ..probe })
                }

                fn type_has_placeholder(pointers: u8) -> bool {
                    pointers.checked_sub(1).is_some_and(T::type_has_placeholder)
                }

                fn label_as_key(&self) -> Option<String> {
                    T::label_as_key(self)
                }
            }

            impl<T: Encode + ?Sized + 'static> Encode for $weak {
                const TYPE: Type = T::TYPE.behind_pointer().optional();

                fn outline() -> Outline {
                    Outline { nullable: true, shared: true, weak: true, ..T::outline() }
                }

                #[inline]
                fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
                    match self.upgrade() {
                        Some(strong) => encode_shared(&strong, true, e, place),
                        None => e.write_null(place),
                    }
                }

                #[inline]
                fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<ValueInfo> {
                    self.upgrade().probe_type(e, declared)
                }
            }

            decode_behind!([T: Decode<'de> + 'static] T as T, $strong, decode_strong);
            decode_behind!([T: Decode<'de> + 'static] [T] as Vec<T>, $strong, decode_shared_slice::<Vec<T>, _, _>);
            unsized_texts!($strong, decode_shared_slice);

            #[inline(always)]
            fn decode_strong<'de, T: Decode<'de> + 'static, F: WireFormat>(
                d: &mut Decoder<'de, '_, F>,
                slot: Slot,
            ) -> Result<$strong<T>> {
                if const { !T::TYPE.kind.is_user() } {
                    d.charge_if_in_key(slot)?;
                }
                d.read_known_pointer(slot).map_or_else(|| decode_new_strong(d, slot), Ok)
            }

            #[inline(never)]
            fn decode_new_strong<'de, T: Decode<'de> + 'static, F: WireFormat>(
                d: &mut Decoder<'de, '_, F>,
                slot: Slot,
            ) -> Result<$strong<T>> {
                let head = d.read_head(slot)?;
                decode_shared::<T, _, F>(d, head, build)
            }

            /// Makes the pointer before its target where that can be, so that cycles find it.
            #[inline]
            fn build<'de, T: Decode<'de> + 'static, F: WireFormat>(
                d: &mut Decoder<'de, '_, F>,
                ty: WireType,
                id: usize,
            ) -> Result<$strong<T>> {
                if T::TYPE.cell
                    && let Some(placeholder) = T::placeholder(PLACEHOLDER_POINTERS)
                {
                    let pointer = $strong::new(placeholder);
                    d.objects().insert(id, pointer.clone(), abandon::<T>);
                    T::refill_cell(&pointer, T::decode_value(d, ty)?)?;
                    return Ok(pointer);
                }
                if T::TYPE.cell || !T::has_placeholder(PLACEHOLDER_POINTERS) {
                    return build_finished::<T, _, F>(d, ty, id);
                }
                // Only weak pointers can lead back here. The closure has no way to fail.
                let mut outcome = Ok(());
                let pointer = $strong::new_cyclic(|weak| {
                    d.objects().lend(id, weak.clone());
                    let target = T::decode_value(d, ty);
                    d.objects().take_back::<$weak>(id);
                    target.unwrap_or_else(|error| {
                        outcome = Err(error);
                        T::placeholder(PLACEHOLDER_POINTERS).expect("has_placeholder said so")
                    })
                });
                outcome?;
                d.objects().insert(id, pointer.clone(), |_| {});
                Ok(pointer)
            }

            fn abandon<'de, T: Decode<'de>>(pointer: &$strong<T>) {
                // If the cell is in use, user code holds the cycle and so can free it.
                let _ = T::placeholder(PLACEHOLDER_POINTERS).map(|placeholder| T::refill_cell(pointer, placeholder));
            }

            impl<'de, T: Decode<'de> + 'static> DecodeBehind<'de, $weak> for T {
                const TYPE: Type = <T as Decode<'de>>::TYPE;

                fn decode_behind<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<$weak> {
                    let value @ Tracked { id, .. } = match d.read_head(slot)? {
                        Head::Null => return Ok(<$weak>::new()),
                        Head::Untracked(_) => return Err(unowned_target()),
                        Head::Tracked(value) => value,
                    };
                    let objects = d.objects();
                    let known = objects.get::<$strong<T>>(id).map($strong::downgrade);
                    if let Some(weak) = known.or_else(|| objects.get::<$weak>(id).cloned()) {
                        return d.pass(value).map(|()| weak);
                    }
                    objects.require_owner(id, |objects, id| {
                        objects.get::<$strong<T>>(id).is_some_and(|p| $strong::strong_count(p) > 1)
                    });
                    let strong = decode_shared::<T, _, F>(d, Head::Tracked(value), build)?;
                    Ok($strong::downgrade(&strong))
                }

                fn null_behind() -> Option<$weak> {
                    Some(<$weak>::new())
                }

                fn placeholder_behind(_: u8) -> Option<$weak> {
                    Some(<$weak>::new())
                }
            }
        }
    };
}

shared_pointer!(local, Rc, rc::Weak<T>);
shared_pointer!(atomic, Arc, sync::Weak<T>);
