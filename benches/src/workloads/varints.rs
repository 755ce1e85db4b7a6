//! Integers whose lengths the branch predictor cannot learn.

use fury_core::{Decode, Encode};

use super::{Workload, keep, lineup, peers, random};
use crate::codecs::Fory;

pub const WORKLOAD: Workload = Workload {
    name: "varints",
    description: "100,000 `i64` of random width",
    entries: |factor| {
        let mut rng = random::seeded();
        let values = (0..100_000 * factor).map(|_| random::any_width(&mut rng)).collect();
        let value = keep(Series { values });
        let fory = Fory::untracked().register::<Series>(1)?;
        lineup::<_, later::Series>(value, peers(fory, value, value)?)
    },
};

with_peer_derives! {
    #[derive(Clone, PartialEq, Encode, Decode)]
    struct Series {
        #[prost(sint64, repeated, tag = "1")]
        values: Vec<i64>,
    }
}

mod later {
    #[derive(PartialEq, fury_core::Encode, fury_core::Decode)]
    pub(super) struct Series {
        values: Vec<i64>,
        #[fury(default)]
        added: i64,
    }

    impl From<&super::Series> for Series {
        fn from(old: &super::Series) -> Self {
            Self { values: old.values.clone(), added: 0 }
        }
    }
}
