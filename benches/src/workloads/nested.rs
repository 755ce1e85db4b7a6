//! A message such as a service sends.

use fury_core::{Decode, Encode};

use super::random::{self, Rng, text};
use super::{Workload, keep, lineup, peers};
use crate::codecs::Fory;

pub const WORKLOAD: Workload = Workload {
    name: "nested",
    description: "one nested record with a dozen strings",
    entries: |_| {
        let value = keep(order(&mut random::seeded()));
        let fory =
            Fory::untracked().register::<Order>(1)?.register::<Customer>(2)?.register::<Item>(3)?;
        lineup::<_, later::Order>(value, peers(fory, value, value)?)
    },
};

with_peer_derives! {
    #[derive(Clone, PartialEq, Encode, Decode)]
    struct Order {
        #[prost(int64, tag = "1")]
        placed_at: i64,
        #[prost(string, tag = "2")]
        reference: String,
        #[prost(string, optional, tag = "3")]
        remark: Option<String>,
        #[prost(message, required, tag = "4")]
        customer: Customer,
        #[prost(message, repeated, tag = "5")]
        items: Vec<Item>,
    }

    #[derive(Clone, PartialEq, Encode, Decode)]
    struct Customer {
        #[prost(int32, tag = "1")]
        id: i32,
        #[prost(bool, tag = "2")]
        verified: bool,
        #[prost(string, tag = "3")]
        name: String,
        #[prost(string, tag = "4")]
        email: String,
        #[prost(string, repeated, tag = "5")]
        address: Vec<String>,
    }

    #[derive(Clone, PartialEq, Encode, Decode)]
    struct Item {
        #[prost(string, tag = "1")]
        code: String,
        #[prost(string, tag = "2")]
        title: String,
        #[prost(int32, tag = "3")]
        quantity: i32,
        #[prost(int32, tag = "4")]
        cents: i32,
    }
}

fn order(rng: &mut Rng) -> Order {
    Order {
        placed_at: rng.i64(1_700_000_000_000..1_800_000_000_000),
        reference: text(rng, 16..=16),
        remark: Some(text(rng, 30..=60)),
        customer: Customer {
            id: rng.i32(1..10_000_000),
            verified: true,
            name: text(rng, 10..=20),
            email: text(rng, 15..=30),
            address: (0..2).map(|_| text(rng, 10..=30)).collect(),
        },
        items: (0..3).map(|_| item(rng)).collect(),
    }
}

fn item(rng: &mut Rng) -> Item {
    Item {
        code: text(rng, 8..=8),
        title: text(rng, 10..=40),
        quantity: rng.i32(1..10),
        cents: rng.i32(100..100_000),
    }
}

mod later {
    use fury_core::{Decode, Encode};

    #[derive(PartialEq, Encode, Decode)]
    pub(super) struct Order {
        placed_at: i64,
        reference: String,
        remark: Option<String>,
        customer: Customer,
        items: Vec<Item>,
        #[fury(default)]
        added: i64,
    }

    #[derive(PartialEq, Encode, Decode)]
    struct Customer {
        id: i64,
        verified: bool,
        name: String,
        email: String,
        address: Vec<String>,
    }

    #[derive(PartialEq, Encode, Decode)]
    struct Item {
        code: String,
        title: String,
        quantity: i64,
        cents: i64,
    }

    impl From<&super::Order> for Order {
        fn from(old: &super::Order) -> Self {
            let super::Order { placed_at, reference, remark, customer, items } = old.clone();
            let super::Customer { id, verified, name, email, address } = customer;
            let customer = Customer { id: id.into(), verified, name, email, address };
            let items = items.into_iter().map(Item::from).collect();
            Self { placed_at, reference, remark, customer, items, added: 0 }
        }
    }

    impl From<super::Item> for Item {
        fn from(super::Item { code, title, quantity, cents }: super::Item) -> Self {
            Self { code, title, quantity: quantity.into(), cents: cents.into() }
        }
    }
}
