//! The cost of a call, with next to nothing to write.

use fury_core::{Decode, Encode};

use super::{Workload, keep, lineup, peers, random};
use crate::codecs::Fory;

pub const WORKLOAD: Workload = Workload {
    name: "small",
    description: "one struct of 8 `i32`",
    entries: |_| {
        let mut rng = random::seeded();
        let [a, b, c, d, e, f, g, h] = std::array::from_fn(|_| rng.i32(..) >> rng.u32(..32));
        let value = keep(Numbers { a, b, c, d, e, f, g, h });
        let fory = Fory::untracked().register::<Numbers>(1)?;
        lineup::<_, later::Numbers>(value, peers(fory, value, value)?)
    },
};

with_peer_derives! {
    #[derive(Clone, PartialEq, Encode, Decode)]
    struct Numbers {
        #[prost(sint32, tag = "1")]
        a: i32,
        #[prost(sint32, tag = "2")]
        b: i32,
        #[prost(sint32, tag = "3")]
        c: i32,
        #[prost(sint32, tag = "4")]
        d: i32,
        #[prost(sint32, tag = "5")]
        e: i32,
        #[prost(sint32, tag = "6")]
        f: i32,
        #[prost(sint32, tag = "7")]
        g: i32,
        #[prost(sint32, tag = "8")]
        h: i32,
    }
}

mod later {
    #[derive(PartialEq, fury_core::Encode, fury_core::Decode)]
    pub(super) struct Numbers {
        a: i64,
        b: i64,
        c: i64,
        d: i64,
        e: i64,
        f: i64,
        g: i64,
        h: i64,
        #[fury(default)]
        added: i64,
    }

    impl From<&super::Numbers> for Numbers {
        fn from(old: &super::Numbers) -> Self {
            let [a, b, c, d, e, f, g, h] =
                [old.a, old.b, old.c, old.d, old.e, old.f, old.g, old.h].map(i64::from);
            Self { a, b, c, d, e, f, g, h, added: 0 }
        }
    }
}
