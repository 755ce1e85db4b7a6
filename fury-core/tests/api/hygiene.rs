//! Generated code neither captures the user's names nor is captured by them.

use fury_core::{Fury, UnknownFields};

use crate::support::*;

#[test]
fn types_may_have_the_names_of_the_prelude() {
    mod shadowed {
        #![allow(non_camel_case_types)]

        crate::support::data! {
            pub struct Ok;
            pub struct Err(pub i8);
            pub struct Some { pub ok: Ok }
            pub struct None;
            pub struct usize(pub i8);
            pub struct u8(pub usize, pub usize);
            pub enum Option { Call(Err), Put { some: Some, none: None } }
            #[fury(by_name)]
            pub enum Result { Won }
            pub struct Vec { pub option: Option, pub result: Result, pub byte: u8 }
            pub struct F(pub i8);
        }

        pub trait Default: std::any::Any {}
        impl Default for F {}
        fury_core::polymorphic!(dyn Default => F);
    }
    use shadowed as s;

    for option in
        [s::Option::Call(s::Err(1)), s::Option::Put { some: s::Some { ok: s::Ok }, none: s::None }]
    {
        round_trip(s::Vec {
            option,
            result: s::Result::Won,
            byte: s::u8(s::usize(2), s::usize(3)),
        });
    }
    let fury = Fury::builder().register::<s::F>(1).build().unwrap();
    let back: Box<dyn std::any::Any> =
        copy::<Box<dyn s::Default>>(&fury, &(Box::new(s::F(4)) as _));
    assert_eq!(back.downcast_ref(), Some(&s::F(4)));
}

#[test]
fn field_types_may_come_from_the_caller_of_a_macro() {
    macro_rules! declare {
        ($number:ident, $unknown:ident) => {
            data! {
                struct Declared { plain: $number, #[fury(fixed)] fixed: $number, #[fury(unknown)] rest: $unknown }
            }
        };
    }
    declare!(u32, UnknownFields);
    round_trip(Declared { plain: 1, fixed: 2, rest: UnknownFields::default() });
}

#[test]
fn a_macro_can_add_the_derives_to_its_caller_s_item() {
    macro_rules! derived {
        ($item:item) => {
            #[derive(fury_core::Encode, fury_core::Decode, PartialEq, Debug)]
            $item
        };
    }
    derived!(
        struct Sample {
            x: f32,
            #[fury(fixed)]
            y: i32,
        }
    );
    derived!(
        struct Block {
            x: f32,
        }
    );
    crate::support::round_trip((Sample { x: 1.0, y: 2 }, Block { x: 3.0 }));
}

#[test]
#[deny(non_snake_case)]
fn a_field_in_camel_case_warns_only_where_it_is_declared() {
    data! {
        #[allow(non_snake_case)]
        struct Account { userName: String }
    }
    round_trip(Account { userName: "ada".into() });
}

/// The traits are implemented for pointers too, and so are asked before the pointer's target.
#[test]
fn the_traits_do_not_hide_a_type_s_own_methods_behind_a_pointer() {
    use fury_core::{Decode, Encode};

    #[derive(Encode, Decode)]
    struct Node;

    macro_rules! assert_reachable {
        ($($method:ident),*) => {$(
            impl Node {
                fn $method(&self) -> &str {
                    stringify!($method)
                }
            }
            assert_eq!(std::rc::Rc::new(Node).$method(), stringify!($method));
        )*};
    }
    assert_reachable!(decode, encode, is_cell, label, probe, refill);
}
