//! The types that C reads with, and messages from writers that have other types.

use std::collections::BTreeMap;
use std::rc::Rc;

use fury_core::{Encode, FuryBuilder, UnknownCase};

use crate::{Result, save, setups};

#[allow(dead_code, reason = "only their schema is used")]
mod reader {
    use super::*;

    #[derive(Encode)]
    pub enum Color {
        Red,
        #[fury(unknown)]
        Other(u32),
    }

    #[derive(Encode)]
    pub enum Shape {
        #[fury(tag = 0)]
        Dot,
        #[fury(tag = 2)]
        Square(u8),
        #[fury(unknown)]
        Other(UnknownCase),
    }

    #[derive(Encode)]
    pub struct Profile {
        #[fury(tag = 1)]
        name: String,
        age: u8,
        score: f32,
        ids: std::collections::BTreeSet<u16>,
        blob: Vec<u8>,
        email: Option<String>,
        #[fury(default)]
        visits: u32,
        color: Color,
        shape: Shape,
        kept: Rc<String>,
        copy: String,
    }

    #[derive(Encode)]
    pub enum Side {
        Left,
    }

    #[derive(Encode)]
    pub enum Reply {
        Code(u8),
    }

    #[derive(Encode)]
    #[fury(strict)]
    pub struct Strict {
        size: u8,
        side: Option<Side>,
        reply: Option<Reply>,
        ids: Option<std::collections::BTreeSet<u8>>,
        limits: Option<BTreeMap<u8, u8>>,
        pair: Option<[u16; 2]>,
        narrow: Option<Rc<Vec<u16>>>,
        wide: Option<Rc<Vec<u64>>>,
    }
}

pub fn register_reader(builder: FuryBuilder) -> FuryBuilder {
    use reader::*;
    (builder.register::<Color>(20).register::<Shape>(21).register::<Profile>(22))
        .register::<Side>(23)
        .register::<Reply>(24)
        .register::<Strict>(25)
}

#[derive(Encode)]
enum Second {
    #[fury(tag = 1)]
    Case,
}

#[derive(Encode)]
enum SecondWithData {
    #[fury(tag = 1)]
    Case(String),
}

#[derive(Encode)]
struct Profile {
    #[fury(tag = 1)]
    renamed: Option<String>,
    age: i64,
    score: f64,
    ids: Vec<i32>,
    #[fury(array)]
    blob: Vec<i16>,
    color: Second,
    shape: SecondWithData,
    /// The string is first seen here, where C skips it.
    abandoned: Rc<String>,
    kept: Rc<String>,
    copy: Rc<String>,
    extra: BTreeMap<String, Vec<f64>>,
}

/// Saves a message for `Strict`, from a struct with these fields.
macro_rules! strict {
    ($name:literal: $($field:ident: $ty:ty = $value:expr),*) => {{
        #[derive(Encode)]
        struct Writer { $($field: $ty),* }
        for (setup, builder) in setups().into_iter().take(EVOLVING) {
            let builder = builder.register::<Second>(23).register::<SecondWithData>(24);
            let fury = builder.register::<Writer>(25).build()?;
            save($name, setup, &fury, &Writer { $($field: $value),* })?;
        }
    }};
}

/// How many of the setups let schemas change.
const EVOLVING: usize = 3;

pub fn save_all() -> Result {
    let text = Rc::new(String::from("once"));
    let profile = Profile {
        renamed: Some("Ada".into()),
        age: 36,
        score: 2.5,
        ids: vec![7, 65535],
        blob: vec![1, 255],
        color: Second::Case,
        shape: SecondWithData::Case("new".into()),
        abandoned: text.clone(),
        kept: text.clone(),
        copy: text,
        extra: [("k".into(), vec![1.0])].into(),
    };
    for (setup, builder) in setups().into_iter().take(EVOLVING) {
        let builder = builder.register::<Second>(20).register::<SecondWithData>(21);
        save("profile", setup, &builder.register::<Profile>(22).build()?, &profile)?;
    }

    let list = Rc::new(vec![1_u16]);
    strict!("fits": size: f64 = 255.0);
    strict!("too_large": size: i32 = 256);
    strict!("fraction": size: f64 = 2.5);
    strict!("null": size: Option<u8> = None);
    strict!("list": size: Vec<u16> = vec![]);
    strict!("absent": ids: Vec<u16> = vec![]);
    strict!("extra": size: u8 = 1, extra: u8 = 1);
    strict!("new_side": size: u8 = 1, side: Second = Second::Case);
    strict!("new_reply": size: u8 = 1, reply: SecondWithData = SecondWithData::Case("".into()));
    strict!("same_element": size: u8 = 1, ids: Vec<u16> = vec![4, 4]);
    strict!("two_keys": size: u8 = 1, limits: BTreeMap<u8, u8> = [(0xa1, 0), (0xa2, 0)].into());
    strict!("three": size: u8 = 1, pair: Vec<u16> = vec![1, 2, 3]);
    strict!("two_types": size: u8 = 1, narrow: Rc<Vec<u16>> = list.clone(),
        wide: Rc<Vec<u16>> = list.clone());
    Ok(())
}
