//! The standard hash map, with its standard hasher.

use std::collections::HashMap;

use fury_core::{Decode, Encode};

use super::{Workload, keep, lineup, peers, random};
use crate::codecs::Fory;

pub const WORKLOAD: Workload = Workload {
    name: "map",
    description: "a map of 10,000 strings to `i64`",
    entries: |factor| {
        let mut rng = random::seeded();
        let pair = |_| (random::text(&mut rng, 8..=20), rng.i64(0..1_000_000));
        let value = keep(Tally { counts: (0..10_000 * factor).map(pair).collect() });
        let fory = Fory::untracked().register::<Tally>(1)?;
        lineup::<_, later::Tally>(value, peers(fory, value, value)?)
    },
};

with_peer_derives! {
    #[derive(Clone, PartialEq, Encode, Decode)]
    struct Tally {
        #[prost(map = "string, int64", tag = "1")]
        counts: HashMap<String, i64>,
    }
}

mod later {
    #[derive(PartialEq, fury_core::Encode, fury_core::Decode)]
    pub(super) struct Tally {
        counts: super::HashMap<String, i64>,
        #[fury(default)]
        added: i64,
    }

    impl From<&super::Tally> for Tally {
        fn from(old: &super::Tally) -> Self {
            Self { counts: old.counts.clone(), added: 0 }
        }
    }
}
