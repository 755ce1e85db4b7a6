//! Enums with data and optional fields, which carry more framing here than in postcard.

use std::collections::BTreeMap;

use fury_core::{Decode, Encode};
use serde::{Deserialize, Serialize};

use super::random::{self, Rng, one_of};
use super::{Workload, keep};
use crate::family::{ours_and_postcard, sample};

pub const EVENTS: Workload = Workload {
    name: "events",
    description: "10,000 enums with data",
    entries: |factor| ours_and_postcard(many(10_000 * factor, event)),
};

pub const TREE: Workload = Workload {
    name: "tree",
    description: "a tree of 10,000 boxed enums",
    entries: |factor| ours_and_postcard(keep(expression(&mut random::seeded(), 10_000 * factor))),
};

pub const OPTIONS: Workload = Workload {
    name: "options",
    description: "10,000 structs of 8 `Option`s",
    entries: |factor| ours_and_postcard(many(10_000 * factor, profile)),
};

pub const REQUEST: Workload = Workload {
    name: "request",
    description: "one request with a map and enums",
    entries: |_| ours_and_postcard(keep(request(&mut random::seeded()))),
};

fn many<T>(count: usize, make: fn(&mut Rng) -> T) -> &'static Vec<T> {
    let mut rng = random::seeded();
    keep((0..count).map(|_| make(&mut rng)).collect())
}

#[derive(PartialEq, Encode, Decode, Serialize, Deserialize)]
enum Event {
    Ping,
    Key(u32),
    Text(String),
    Move(i32, i32),
    Click { x: i32, y: i32, button: u8 },
    Login { user: String, at: i64 },
}

fn event(rng: &mut Rng) -> Event {
    match rng.u32(..6) {
        0 => Event::Ping,
        1 => Event::Key(sample(rng)),
        2 => Event::Text(sample(rng)),
        3 => Event::Move(sample(rng), sample(rng)),
        4 => Event::Click { x: sample(rng), y: sample(rng), button: sample(rng) },
        _ => Event::Login { user: sample(rng), at: sample(rng) },
    }
}

#[derive(PartialEq, Encode, Decode, Serialize, Deserialize)]
enum Expression {
    Number(f64),
    Variable(u32),
    Negate(Box<Expression>),
    Add(Box<Expression>, Box<Expression>),
    Divide { above: Box<Expression>, below: Box<Expression> },
}

fn expression(rng: &mut Rng, nodes: usize) -> Expression {
    let part = |rng: &mut Rng, nodes| Box::new(expression(rng, nodes));
    let left = rng.usize(nodes / 4..=nodes / 2);
    match rng.u32(..5) {
        0..3 if nodes < 2 => Expression::Number(sample(rng)),
        _ if nodes < 2 => Expression::Variable(sample(rng)),
        0 => Expression::Negate(part(rng, nodes - 1)),
        1 | 2 => Expression::Add(part(rng, left), part(rng, nodes - 1 - left)),
        _ => Expression::Divide { above: part(rng, left), below: part(rng, nodes - 1 - left) },
    }
}

#[derive(PartialEq, Encode, Decode, Serialize, Deserialize)]
struct Profile {
    id: Option<u64>,
    age: Option<u8>,
    score: Option<f64>,
    rank: Option<i32>,
    seen: Option<i64>,
    active: Option<bool>,
    visits: Option<u32>,
    name: Option<String>,
}

fn profile(rng: &mut Rng) -> Profile {
    let ((id, age), (score, rank)) = sample(rng);
    let ((seen, active), (visits, name)) = sample(rng);
    Profile { id, age, score, rank, seen, active, visits, name }
}

#[derive(PartialEq, Encode, Decode, Serialize, Deserialize)]
struct Request {
    id: u64,
    method: Method,
    path: String,
    headers: BTreeMap<String, String>,
    body: Event,
    timeout: Option<u32>,
}

#[derive(PartialEq, Encode, Decode, Serialize, Deserialize)]
enum Method {
    Get,
    Post,
}

fn request(rng: &mut Rng) -> Request {
    let header = |name: &str| (name.into(), random::text(rng, 5..=30));
    let headers = ["accept", "host", "user-agent"].map(header).into();
    let (path, body) = (one_of(rng, &["/v1/events"]), Event::Text(sample(rng)));
    Request { id: sample(rng), method: Method::Post, path, headers, body, timeout: Some(30) }
}
