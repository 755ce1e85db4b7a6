//! shop.fdl as a user of `fury-core` declares it.

mod cases;

use std::collections::HashMap;
use std::sync::Arc;

use fury_core::{Decode, Encode};
use fury_fory_driver::{Case, Cases, run};

#[derive(Encode, Decode)]
enum Status {
    New,
    Paid,
    Sent,
}

#[derive(Encode, Decode)]
struct Item {
    #[fury(tag = 1)]
    sku: String,
    #[fury(tag = 2)]
    count: u32,
}

#[derive(Encode, Decode)]
enum Payment {
    #[fury(tag = 1)]
    Note(String),
    #[fury(tag = 2)]
    Points(u32),
    #[fury(tag = 3)]
    Parts(Vec<i32>),
    #[fury(tag = 4)]
    Split(HashMap<String, i32>),
    #[fury(tag = 5)]
    Gift(Item),
    #[fury(tag = 6)]
    Gifts(Vec<Item>),
    #[fury(tag = 7)]
    Status(Status),
    #[fury(tag = 9)]
    Codes(#[fury(array)] Vec<i32>),
    #[fury(tag = 10)]
    Cents(#[fury(fixed)] i32),
}

#[derive(Encode, Decode)]
struct Order {
    #[fury(tag = 1)]
    id: i64,
    #[fury(tag = 2)]
    status: Status,
    #[fury(tag = 3)]
    items: Vec<Item>,
    #[fury(tag = 4)]
    payments: Vec<Payment>,
    #[fury(tag = 5)]
    url: Option<String>,
    #[fury(tag = 6)]
    best: Option<Arc<Item>>,
    #[fury(tag = 7)]
    again: Vec<Arc<Item>>,
    #[fury(tag = 20)]
    last: Payment,
}

fn set_up(case: &mut Case) {
    case.register = |builder, _, _| {
        (builder.register::<Status>(1859830268).register::<Item>(3422441736))
            .register::<Payment>(4252720088)
            .register::<Order>(840692113)
    };
    case.root = Some(840692113u32.into());
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut cases = Cases::default();
    cases::add(&mut cases);
    run(&cases)
}
