//! Trait objects.

use std::any::Any;
use std::fmt::Debug;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use fury_core::{Decode, Encode, ErrorKind, Fury, FuryBuilder};

use crate::support::*;

trait Pet: Any + Debug {}

data! {
    struct Dog { name: String, tricks: u8 }
    struct Fish(String);
    enum Bird { Owl }
    struct Unlisted;
}

#[derive(Encode, Decode, Debug)]
struct Flock {
    members: Vec<Link<Box<dyn Pet>>>,
}

impl Pet for Dog {}
impl Pet for Fish {}
impl Pet for Bird {}
impl Pet for Flock {}
impl Pet for Unlisted {}
impl Pet for i64 {}

fury_core::polymorphic!(dyn Pet => Dog, Fish, Bird, Flock, i64);

fn registered() -> FuryBuilder {
    Fury::builder()
        .register::<Dog>(1)
        .register_named::<Fish>("Fish")
        .register::<Bird>(3)
        .register::<Flock>(4)
}

fn dog() -> Dog {
    Dog { name: "Rex".into(), tricks: 2 }
}

#[test]
fn each_member_comes_back_whole() {
    #[derive(Encode, Decode, Debug)]
    struct Home {
        all: Vec<Box<dyn Pet>>,
        best: Arc<dyn Pet>,
        none: Option<Box<dyn Pet>>,
    }
    let all: Vec<Box<dyn Pet>> =
        vec![Box::new(dog()), Box::new(Fish("a".into())), Box::new(Bird::Owl), Box::new(5)];
    let home = Home { all, best: Arc::new(dog()), none: None };
    for fury in codecs_from(registered()) {
        assert_eq!(format!("{:?}", copy(&fury, &home)), format!("{home:?}"));
    }
}

#[test]
fn strong_weak_and_concrete_pointers_share_one_target() {
    let concrete = Rc::new(dog());
    let strong: Rc<dyn Pet> = concrete.clone();
    let pointers = (Rc::downgrade(&strong), strong, concrete, Weak::<Dog>::new() as Weak<dyn Pet>);
    for fury in codecs_from(registered()) {
        let (weak, strong, concrete, empty) = copy(&fury, &pointers);
        assert!(Rc::ptr_eq(&weak.upgrade().unwrap(), &strong) && empty.upgrade().is_none());
        assert!(std::ptr::addr_eq(Rc::as_ptr(&strong), Rc::as_ptr(&concrete)));
    }
}

#[test]
fn a_cycle_through_a_box_in_a_cell() {
    let flock: Link<Box<dyn Pet>> = link(Box::new(0));
    *flock.borrow_mut() = Box::new(Flock { members: vec![link(Box::new(dog())), flock.clone()] });
    for fury in codecs_from(registered()) {
        let back = copy(&fury, &flock);
        let pet = back.borrow();
        let Flock { members } = <dyn Any>::downcast_ref(&**pet).unwrap();
        assert!(Rc::ptr_eq(&members[1], &back));
    }
}

#[test]
fn a_member_must_be_listed_and_registered() {
    assert_unwritable(Box::new(dog()) as Box<dyn Pet>, ErrorKind::Unregistered, "");
    for fury in codecs_from(registered().register::<Unlisted>(9)) {
        assert_fails(fury.encode(&Unlisted as &dyn Pet), ErrorKind::Unregistered, "");
        assert_fails(read_as::<Box<dyn Pet>>(&fury, &Unlisted), ErrorKind::TypeMismatch, "");
        assert_fails(read_as::<Box<dyn Pet>>(&fury, &()), ErrorKind::TypeMismatch, "");
    }
}

#[test]
fn a_member_first_written_without_its_identity_cannot_be_shared_with_a_trait_object() {
    #[derive(Encode, Decode)]
    struct Both<T: 'static> {
        concrete: Rc<T>,
        pet: Rc<dyn Pet>,
    }
    fn both<T: Pet>(pet: T) -> Both<T> {
        let concrete = Rc::new(pet);
        Both { pet: concrete.clone(), concrete }
    }
    for fury in codecs_from(registered()) {
        // A struct keeps its identity in a field that declares it.
        let back = copy(&fury, &both(dog()));
        assert!(std::ptr::addr_eq(Rc::as_ptr(&back.concrete), Rc::as_ptr(&back.pet)));
        assert_fails(fury.encode(&both(Fish("a".into()))), ErrorKind::Reference, "Both.pet");
        assert_fails(fury.encode(&both(Bird::Owl)), ErrorKind::Reference, "Both.pet");

        let Both { concrete, pet } = both(Fish("a".into()));
        let (concrete, pet) = copy(&fury, &(concrete, pet));
        assert!(std::ptr::addr_eq(Rc::as_ptr(&concrete), Rc::as_ptr(&pet)));
    }
}

trait AnyAnimal: Any + Debug {}

data! {
    struct Animal { name: String }
    struct Kennel<T> { one: T }
}

impl AnyAnimal for Animal {}
impl AnyAnimal for Dog {}

fury_core::polymorphic!(dyn AnyAnimal as Animal => Dog);

fn animals() -> FuryBuilder {
    let kennels = registered().register::<Kennel<Box<dyn AnyAnimal>>>(6);
    kennels.register::<Animal>(5).register::<Kennel<Vec<Box<dyn AnyAnimal>>>>(7)
}

#[test]
fn a_base_is_written_as_if_it_stood_alone() {
    let tom = || Animal { name: "Tom".into() };
    let any = || Box::new(tom()) as Box<dyn AnyAnimal>;
    for fury in codecs() {
        let plain = fury.encode(&(Kennel { one: tom() }, Kennel { one: vec![tom()] })).unwrap();
        let open = (Kennel { one: any() }, Kennel { one: vec![any()] });
        assert_eq!(fury.encode(&open).unwrap(), plain);
        assert_eq!(format!("{:?}", copy(&fury, &open)), format!("{open:?}"));
    }
}

#[test]
fn a_descendant_comes_back_whole_or_is_refused() {
    let rex = || Box::new(dog()) as Box<dyn AnyAnimal>;
    for fury in both_formats_from(animals()) {
        for one in [vec![rex(), rex()], vec![Box::new(Animal { name: "Tom".into() }), rex()]] {
            let kennel = Kennel { one };
            assert_eq!(format!("{:?}", copy(&fury, &kennel)), format!("{kennel:?}"));
        }
    }
    let kennel = Kennel { one: rex() };
    let [meta_share, key_value, consistent] = codecs_from(animals());
    for fury in [meta_share, key_value] {
        assert_eq!(format!("{:?}", copy(&fury, &kennel)), format!("{kennel:?}"));
    }
    assert_fails(consistent.encode(&kennel), ErrorKind::Unsupported, "Kennel.one");
}

#[test]
fn a_cycle_closes_on_a_member_that_is_a_cell() {
    trait Step: Any {}
    #[derive(Encode, Decode)]
    struct Jump {
        to: Option<Rc<dyn Step>>,
    }
    impl Step for std::cell::RefCell<Jump> {}
    fury_core::polymorphic!(dyn Step => std::cell::RefCell<Jump>);

    let jump = link(Jump { to: None });
    jump.borrow_mut().to = Some(jump.clone());
    for fury in both_formats_from(Fury::builder().register::<Jump>(1)) {
        let back: Link<Jump> = read_as(&fury, &(jump.clone() as Rc<dyn Step>)).unwrap();
        let to = back.borrow_mut().to.take().unwrap();
        assert!(std::ptr::addr_eq(Rc::as_ptr(&to), Rc::as_ptr(&back)));
    }
    jump.borrow_mut().to = None;
}
