//! Trait objects.

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, ValueInfo};
use crate::error::{Error, Result, error};
use crate::format::{WireFormat, WireType};
use crate::schema::{Kind, Type, UserType};

/// Makes a trait object encodable and decodable behind `Box`, `Rc`, `Arc` and `Weak`.
///
/// List every type that can stand behind it, and register each with the codec. The trait needs
/// [`Any`](std::any::Any) as a supertrait. For a cycle, put the box in the cell, as in
/// `Rc<RefCell<Box<dyn Trait>>>`, or list `RefCell<T>` as a member. Members that cannot be
/// registered must differ in their wire type, so `Vec<i32>` and `Vec<i64>` cannot both be one.
///
/// ```
/// use fury_core::{Decode, Encode, Fury};
///
/// trait Shape: std::any::Any {
///     fn area(&self) -> f64;
/// }
///
/// #[derive(Encode, Decode)]
/// struct Square { side: f64 }
///
/// impl Shape for Square {
///     fn area(&self) -> f64 { self.side * self.side }
/// }
///
/// fury_core::polymorphic!(dyn Shape => Square);
///
/// let fury = Fury::builder().register::<Square>(1).build()?;
/// let shapes: Vec<Box<dyn Shape>> = vec![Box::new(Square { side: 3.0 })];
/// let back: Vec<Box<dyn Shape>> = fury.decode(&fury.encode(&shapes)?)?;
/// assert_eq!(back[0].area(), 9.0);
/// # Ok::<(), fury_core::Error>(())
/// ```
///
/// `polymorphic!(dyn AnyPet as Pet => Cat, Dog)` is the counterpart of a base class: a place of it
/// declares the struct `Pet`, and holds that or one of the structs listed. A field that is not
/// described has no room to say which, and so takes a `Pet` alone.
///
/// ```
/// use std::any::Any;
/// use fury_core::{Decode, Encode, Fury};
///
/// #[derive(Encode, Decode)]
/// struct Pet { name: String }
///
/// #[derive(Encode, Decode)]
/// struct Dog { name: String, tricks: u32 }
///
/// trait AnyPet: Any {}
/// impl AnyPet for Pet {}
/// impl AnyPet for Dog {}
///
/// fury_core::polymorphic!(dyn AnyPet as Pet => Dog);
///
/// let fury = Fury::builder().register_named::<Dog>("zoo.Dog").build()?;
/// let bytes = fury.encode(&Dog { name: "Rex".into(), tricks: 3 })?;
/// let pet: Box<dyn Any> = fury.decode::<Box<dyn AnyPet>>(&bytes)?;
/// assert_eq!(pet.downcast_ref::<Dog>().map(|dog| dog.tricks), Some(3));
/// # Ok::<(), fury_core::Error>(())
/// ```
#[macro_export]
macro_rules! polymorphic {
    ($object:ty $(as $base:ty)? => $($member:ty),+ $(,)?) => {
        const _: () = {
            // Items are not hygienic, and a member may have any name.
            use ::core::option::Option::{self as __Option, None as __None, Some as __Some};
            use ::core::primitive::{bool as __bool, u8 as __u8};
            use ::core::result::Result::{Err as __Err, Ok as __Ok};
            use $crate::__private as __fury;

            ::core::assert!(
                __fury::can_tell_apart(&[$(<$member as $crate::Encode>::TYPE),+]),
                "two members are written as the same built-in type; make one a newtype",
            );
            ::core::assert!(
                !<$object as $crate::Encode>::TYPE.has_descendants
                    || $(<$member as $crate::Encode>::TYPE.is_struct())&&+,
                "only a struct with named fields can stand in for a base",
            );

            impl $crate::Encode for $object {
                // The base's, if there is one.
                const TYPE: __fury::Type =
                    [$(<$base as $crate::Encode>::TYPE.with_descendants(),)? __fury::Type::OBJECT][0];

                fn outline() -> __fury::Outline {
                    const __DECLARATION: __fury::Declaration =
                        __fury::Declaration::Polymorphic(&[$(<$member as $crate::Encode>::outline),+]);
                    let own = || __fury::Outline::declared::<Self>(&__fury::Type::OBJECT, &__DECLARATION);
                    [$(<$base as $crate::Encode>::outline,)? own][0]()
                }

                fn closes_cycles(&self) -> __bool {
                    $(<$base as $crate::Encode>::TYPE.cell && <dyn ::core::any::Any>::is::<$base>(self) ||)?
                    $(<$member as $crate::Encode>::TYPE.cell && <dyn ::core::any::Any>::is::<$member>(self))||+
                }

                fn type_has_placeholder(pointers: __u8) -> __bool {
                    $(<$base as $crate::Encode>::type_has_placeholder(pointers) ||)?
                    $(<$member as $crate::Encode>::type_has_placeholder(pointers))||+
                }

                fn value_has_placeholder(&self) -> __bool {
                    $(<dyn ::core::any::Any>::downcast_ref::<$base>(self).is_some_and($crate::Encode::value_has_placeholder) ||)?
                    $(<dyn ::core::any::Any>::downcast_ref::<$member>(self).is_some_and($crate::Encode::value_has_placeholder))||+
                }

                fn encode_at<__F: __fury::WireFormat>(
                    &self,
                    e: &mut __fury::Encoder<'_, __F>,
                    place: __fury::Place,
                ) -> $crate::Result<()> {
                    $(if let __Some(base) = <dyn ::core::any::Any>::downcast_ref::<$base>(self) {
                        return $crate::Encode::encode_at(base, e, place);
                    }
                    __fury::check_room_for_descendant(::core::stringify!($base), place)?;)?
                    $(if let __Some(member) = <dyn ::core::any::Any>::downcast_ref::<$member>(self) {
                        __fury::probe_member(member, e)?;
                        return $crate::Encode::encode_at(member, e, place);
                    })+
                    __Err(__fury::unlisted_member(::core::stringify!($object)))
                }

                fn probe_type<__F: __fury::WireFormat>(
                    &self,
                    e: &mut __fury::Encoder<'_, __F>,
                    _: __bool,
                ) -> $crate::Result<__fury::ValueInfo> {
                    $(if let __Some(base) = <dyn ::core::any::Any>::downcast_ref::<$base>(self) {
                        return $crate::Encode::probe_type(base, e, true);
                    })?
                    $(if let __Some(member) = <dyn ::core::any::Any>::downcast_ref::<$member>(self) {
                        return __fury::probe_member(member, e);
                    })+
                    __Err(__fury::unlisted_member(::core::stringify!($object)))
                }
            }

            $crate::__decode_behind!(::std::boxed::Box, $object $(as $base)? => $($member),+);
            $crate::__decode_behind!(::std::rc::Rc, $object $(as $base)? => $($member),+);
            $crate::__decode_behind!(::std::sync::Arc, $object $(as $base)? => $($member),+);
            $crate::__decode_behind!(::std::rc::Weak, $object $(as $base)? => $($member),+);
            $crate::__decode_behind!(::std::sync::Weak, $object $(as $base)? => $($member),+);
        };
    };
}

/// Reads a trait object by reading a pointer to the member and coercing that.
#[doc(hidden)]
#[macro_export]
macro_rules! __decode_behind {
    ($(::$pointer:ident)+, $object:ty $(as $base:ty)? => $($member:ty),+) => {
        const _: () = {
            type __Pointer<T> = $(::$pointer)+<T>;

            impl<'de> __fury::DecodeBehind<'de, __Pointer<$object>> for $object {
                const TYPE: __fury::Type = <$object as $crate::Encode>::TYPE;

                fn decode_behind<__F: __fury::WireFormat>(
                    d: &mut __fury::Decoder<'de, '_, __F>,
                    slot: __fury::Slot,
                ) -> $crate::Result<__Pointer<$object>> {
                    let __Some(ty) = d.peek_type(slot)? else {
                        d.read_null(slot);
                        let null = <Self as __fury::DecodeBehind<__Pointer<$object>>>::null_behind();
                        return null.ok_or_else(|| d.unexpected_null());
                    };
                    let registered = d.registered_as(ty);
                    $(if __fury::is_member::<$member>(ty, registered) {
                        return __Ok(<__Pointer<$member> as $crate::Decode<'de>>::decode_at(d, slot)?);
                    })+
                    $(if ty.kind == __fury::Kind::Struct {
                        return __Ok(<__Pointer<$base> as $crate::Decode<'de>>::decode_at(d, slot)?);
                    })?
                    __Err(__fury::no_such_member(d, ::core::stringify!($object), ty))
                }

                fn null_behind() -> __Option<__Pointer<$object>> {
                    $(if !<$member as $crate::Decode<'de>>::TYPE.nullable {
                        return __Some(<__Pointer<$member> as $crate::Decode<'de>>::null()?);
                    })+
                    __None
                }

                fn placeholder_behind(pointers: __u8) -> __Option<__Pointer<$object>> {
                    $(if let __Some(placeholder) = <__Pointer<$base> as $crate::Decode<'de>>::placeholder(pointers + 1) {
                        return __Some(placeholder);
                    })?
                    $(if let __Some(placeholder) = <__Pointer<$member> as $crate::Decode<'de>>::placeholder(pointers + 1) {
                        return __Some(placeholder);
                    })+
                    __None
                }

                fn has_placeholder_behind(pointers: __u8) -> __bool {
                    $(<__Pointer<$base> as $crate::Decode<'de>>::has_placeholder(pointers + 1) ||)?
                    $(<__Pointer<$member> as $crate::Decode<'de>>::has_placeholder(pointers + 1))||+
                }
            }
        };
    };
}

/// Whether no two members that cannot be registered have one wire type, which is all that a reader
/// has to go by.
pub const fn can_tell_apart(mut members: &[Type]) -> bool {
    let mut taken = [false; Kind::ALL.len()];
    while let [member, rest @ ..] = members {
        let is_builtin = member.user.is_none() && member.alias.is_none();
        if is_builtin && std::mem::replace(&mut taken[member.kind as usize], true) {
            return false;
        }
        members = rest;
    }
    true
}

/// What a member is written as. A reader needs its identity to pick it.
pub fn probe_member<T: Encode, F: WireFormat>(
    member: &T,
    e: &mut Encoder<'_, F>,
) -> Result<ValueInfo> {
    if let Some(user) = T::TYPE.registrable() {
        let ty = e.user_type(user)?;
        e.require_registered(ty, "call `register` or `register_named` on the builder")?;
    }
    member.probe_type(e, false)
}

/// Fails if a reader would take what stands at `place` for the declared `base`.
#[inline]
pub fn check_room_for_descendant(base: &str, place: Place) -> Result<()> {
    if place.declared && !place.framing.typed {
        return Err(error!(Unsupported, "this field is not described, so it takes only a {base}"));
    }
    Ok(())
}

/// Whether a value of `ty`, whose identity is that of `registered`, is a `T`.
#[inline]
pub fn is_member<'de, T: Decode<'de>>(ty: WireType, registered: Option<UserType>) -> bool {
    match T::TYPE.registrable() {
        Some(user) => registered.is_some_and(|registered| registered.key == user.key),
        None => ty.kind == T::TYPE.kind,
    }
}

#[cold]
pub fn unlisted_member(object: &str) -> Error {
    error!(Unregistered, "the type behind this {object} is not listed in its `polymorphic!`")
}

#[cold]
pub fn no_such_member<F: WireFormat>(d: &Decoder<'_, '_, F>, object: &str, ty: WireType) -> Error {
    d.mismatch(&format_args!("a registered type that `polymorphic!` lists for {object}"), ty)
}
