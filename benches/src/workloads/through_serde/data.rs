//! The inputs. Their fields are in the order that a person would choose, and not in the wire's.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::random::{Rng, one_of, text};

#[derive(Serialize, Deserialize, PartialEq)]
pub struct Row {
    id: u64,
    name: String,
    email: String,
    age: u8,
    score: f64,
    active: bool,
    team: Option<String>,
    joined: i64,
}

pub fn rows(rng: &mut Rng, len: usize) -> Vec<Row> {
    let row = |id| Row {
        id,
        name: text(rng, 5..=20),
        email: text(rng, 12..=30),
        age: rng.u8(18..90),
        score: rng.f64(),
        active: rng.bool(),
        team: rng.bool().then(|| text(rng, 4..=10)),
        joined: rng.i64(1_500_000_000..1_800_000_000),
    };
    (0..len as u64).map(row).collect()
}

#[derive(Serialize, Deserialize, PartialEq)]
pub struct Order {
    reference: String,
    customer: Customer,
    items: Vec<Item>,
    status: Status,
    payment: Payment,
    labels: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    remark: Option<String>,
    placed_at: i64,
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Customer {
    id: u32,
    name: String,
    address: Address,
    verified: bool,
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Address {
    street: String,
    city: String,
    position: (f64, f64),
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Item {
    code: String,
    title: String,
    quantity: u32,
    cents: i32,
    tags: Vec<String>,
}

#[derive(Serialize, Deserialize, PartialEq, Clone, Copy)]
enum Status {
    Open,
    Shipped,
    Returned,
}

#[derive(Serialize, Deserialize, PartialEq)]
enum Payment {
    Cash,
    Voucher(String),
    Card { last_digits: u16, expires: u32 },
}

pub fn orders(rng: &mut Rng, len: usize) -> Vec<Order> {
    (0..len).map(|_| order(rng)).collect()
}

pub fn order(rng: &mut Rng) -> Order {
    let address = Address {
        street: text(rng, 10..=30),
        city: text(rng, 4..=12),
        position: (rng.f64() * 90.0, rng.f64() * 180.0),
    };
    let label = |rng: &mut Rng| (one_of(rng, &["shop", "campaign", "source"]), text(rng, 3..=10));
    Order {
        reference: text(rng, 16..=16),
        customer: Customer {
            id: rng.u32(..10_000_000),
            name: text(rng, 10..=20),
            address,
            verified: rng.bool(),
        },
        items: (0..rng.usize(1..=5)).map(|_| item(rng)).collect(),
        status: [Status::Open, Status::Shipped, Status::Returned][rng.usize(..3)],
        payment: match rng.u8(..3) {
            0 => Payment::Cash,
            1 => Payment::Voucher(text(rng, 8..=8)),
            _ => Payment::Card { last_digits: rng.u16(..10_000), expires: rng.u32(2026..2035) },
        },
        labels: (0..rng.usize(..4)).map(|_| label(rng)).collect(),
        remark: rng.bool().then(|| text(rng, 30..=60)),
        placed_at: rng.i64(1_700_000_000_000..1_800_000_000_000),
    }
}

fn item(rng: &mut Rng) -> Item {
    Item {
        code: text(rng, 8..=8),
        title: text(rng, 10..=40),
        quantity: rng.u32(1..10),
        cents: rng.i32(100..100_000),
        tags: (0..rng.usize(..3)).map(|_| text(rng, 3..=8)).collect(),
    }
}
