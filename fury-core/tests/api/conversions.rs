//! Types that are written as others: `transparent`, `from`, `try_from`, `into` and `repr`.

use std::collections::HashSet;
use std::marker::PhantomData;
use std::rc::Rc;

use fury_core::{BoxError, Decode, Encode, ErrorKind, FromRepr, Fury, ToRepr, to_vec};

use crate::support::*;

#[test]
fn a_transparent_struct_is_its_field() {
    data! {
        #[fury(transparent)]
        struct Id<T, const N: usize = 1> {
            #[fury(fixed)]
            number: u32,
            #[fury(skip)]
            of: PhantomData<T>,
        }
        #[fury(transparent)]
        struct Name<'a>(Option<&'a str>);
    }
    assert_bytes(Id::<()> { number: 7, of: PhantomData }, "06 ff 29 07 00 00 00");
    let bytes = to_vec(&[Name(Some("a")), Name(None)]).unwrap();
    assert_eq!(bytes, to_vec(&[Some("a"), None]).unwrap());
    assert_eq!(fury_core::from_slice::<[Name; 2]>(&bytes).unwrap(), [Name(Some("a")), Name(None)]);
}

data! {
    #[derive(Eq, Hash)]
    #[fury(try_from = "String", into = String)]
    struct Email { user: String, host: String }
}

impl From<Email> for String {
    fn from(email: Email) -> Self {
        format!("{}@{}", email.user, email.host.to_lowercase())
    }
}

impl TryFrom<String> for Email {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (user, host) = text.split_once('@').ok_or("an address has an @")?;
        Ok(Self { user: user.into(), host: host.into() })
    }
}

#[test]
fn a_type_is_converted_and_checked() {
    let email = |host: &str| Email { user: "ada".into(), host: host.into() };
    assert_reads(email("b"), String::from("ada@b"));
    round_trip(vec![Some(email("b")), None]);
    let error =
        assert_fails(read_as::<Vec<Email>>(&consistent(), &["ada"]), ErrorKind::Custom, "[0]");
    assert_eq!(error.message(), "an address has an @");

    let merging = to_vec(&HashSet::from([email("b"), email("B")]));
    assert_fails(merging, ErrorKind::Unsupported, "[1]");
}

#[test]
fn one_direction_may_be_converted_alone() {
    data! {
        #[fury(from = Old<T>)]
        struct New<T> { items: Vec<T>, #[fury(skip)] count: usize }
        struct Old<T> { items: Vec<T> }
    }
    impl<T> From<Old<T>> for New<T> {
        fn from(Old { items }: Old<T>) -> Self {
            Self { count: items.len(), items }
        }
    }
    round_trip(New { items: vec![1, 2], count: 2 });
}

macro_rules! stack {
    ($name:ident: $($option:ident),*) => {
        #[derive(Encode, Decode)]
        #[fury($($option),*)]
        struct $name<T>(Option<(T, Box<$name<T>>)>);

        impl<T: Encode> ToRepr for $name<T> {
            type Repr<'a> = Vec<&'a T> where T: 'a;

            fn to_repr(&self) -> Result<Vec<&T>, BoxError> {
                let links = std::iter::successors(self.0.as_ref(), |(_, rest)| rest.0.as_ref());
                Ok(links.map(|(item, _)| item).collect())
            }
        }

        impl<'de, T: Decode<'de>> FromRepr<'de> for $name<T> {
            type Repr = Vec<T>;

            fn from_repr(items: Vec<T>) -> Result<Self, BoxError> {
                Ok(items.into_iter().rfold(Self(None), |rest, item| Self(Some((item, rest.into())))))
            }
        }
    };
}

stack!(Stack: repr);
stack!(CyclicStack: repr, cyclic);

#[test]
fn a_representation_keeps_structure_and_sharing() {
    let item = Rc::new(String::from("a"));
    let stack = Stack::from_repr(vec![item.clone(), item.clone()]).unwrap();
    for fury in codecs() {
        assert_eq!(fury.encode(&stack).unwrap(), fury.encode(&vec![&item, &item]).unwrap());
        let (back, outside) =
            copy(&fury, &(Stack::from_repr(vec![item.clone()]).unwrap(), item.clone()));
        assert!(Rc::ptr_eq(back.to_repr().unwrap()[0], &outside));
    }
}

#[test]
fn only_a_cyclic_type_lies_on_a_cycle() {
    #[derive(Encode, Decode)]
    struct Node {
        open: CyclicStack<Link<Node>>,
        #[fury(default = nothing)]
        closed: Stack<Link<Node>>,
    }
    fn nothing() -> Stack<Link<Node>> {
        Stack(None)
    }

    let node = link(Node { open: CyclicStack(None), closed: nothing() });
    node.borrow_mut().open = CyclicStack::from_repr(vec![node.clone()]).unwrap();
    let back = copy(&Fury::default(), &node);
    assert!(Rc::ptr_eq(&back, back.borrow().open.to_repr().unwrap()[0]));

    node.borrow_mut().closed = Stack::from_repr(vec![node.clone()]).unwrap();
    assert_unwritable(node, ErrorKind::Reference, "Node.closed[0]");
}

#[test]
fn a_type_that_only_reads_is_registered() {
    data! { struct Written { id: u8 } }
    #[derive(Decode, PartialEq, Debug)]
    struct Read {
        id: u8,
    }

    let fory = || Fury::builder().format(fury_core::Format::Fory).mode(fury_core::Mode::Consistent);
    let bytes = fory().register::<Written>(7).build().unwrap().encode(&Written { id: 1 }).unwrap();
    let read = |builder: fury_core::FuryBuilder| builder.build().unwrap().decode::<Read>(&bytes);
    assert_eq!(read(fory().register_decode::<Read>(7)).unwrap(), Read { id: 1 });
    assert!(read(fory().register_decode::<Read>("other.Name")).is_err());
}
