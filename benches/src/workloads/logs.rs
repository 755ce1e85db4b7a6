//! Many short strings, where a reader's time goes to the allocator.

use fury_core::{Decode, Encode};

use super::random::{self, Rng, one_of, text};
use super::{Workload, keep, lineup, peers};
use crate::Result;
use crate::codecs::Fory;

pub const WORKLOAD: Workload = Workload {
    name: "logs",
    description: "10,000 log records, 4 strings each",
    entries: |factor| {
        let value = keep(log(factor));
        lineup::<_, later::Log>(value, peers(fory_codec()?, value, value)?)
    },
};

with_peer_derives! {
    #[derive(Clone, PartialEq, Encode, Decode)]
    pub(super) struct Log {
        #[prost(message, repeated, tag = "1")]
        pub records: Vec<Record>,
    }

    #[derive(Clone, PartialEq, Encode, Decode)]
    pub(super) struct Record {
        #[prost(int64, tag = "1")]
        pub time: i64,
        #[prost(int32, tag = "2")]
        pub status: i32,
        #[prost(int32, tag = "3")]
        pub size: i32,
        #[prost(string, tag = "4")]
        pub host: String,
        #[prost(string, tag = "5")]
        pub user: String,
        #[prost(string, tag = "6")]
        pub method: String,
        #[prost(string, tag = "7")]
        pub path: String,
    }
}

pub(super) fn fory_codec() -> Result<Fory> {
    Fory::untracked().register::<Log>(1)?.register::<Record>(2)
}

pub(super) fn log(factor: usize) -> Log {
    let mut rng = random::seeded();
    Log { records: (0..10_000 * factor).map(|_| record(&mut rng)).collect() }
}

fn record(rng: &mut Rng) -> Record {
    Record {
        time: rng.i64(1_700_000_000_000..1_800_000_000_000),
        status: [200, 200, 200, 304, 404, 500][rng.usize(..6)],
        size: rng.i32(0..1_000_000),
        host: format!("10.{}.{}.{}", rng.u8(..), rng.u8(..), rng.u8(..)),
        user: text(rng, 3..=12),
        method: one_of(rng, &["GET", "GET", "GET", "POST", "PUT", "DELETE"]),
        path: format!("/{}/{}", text(rng, 3..=12), text(rng, 5..=40)),
    }
}

mod later {
    use fury_core::{Decode, Encode};

    #[derive(PartialEq, Encode, Decode)]
    pub(super) struct Log {
        records: Vec<Record>,
    }

    #[derive(PartialEq, Encode, Decode)]
    struct Record {
        time: i64,
        status: i64,
        size: i64,
        host: String,
        user: String,
        method: String,
        path: String,
        #[fury(default)]
        added: i64,
    }

    impl From<&super::Log> for Log {
        fn from(old: &super::Log) -> Self {
            Self { records: old.records.iter().cloned().map(Record::from).collect() }
        }
    }

    impl From<super::Record> for Record {
        fn from(old: super::Record) -> Self {
            let super::Record { time, status, size, host, user, method, path } = old;
            let (status, size) = (status.into(), size.into());
            Self { time, status, size, host, user, method, path, added: 0 }
        }
    }
}
