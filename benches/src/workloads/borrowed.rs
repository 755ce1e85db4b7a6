//! The log records again, read into strings that point into the message.

use super::{Workload, keep, lineup, logs, peers};

pub const WORKLOAD: Workload = Workload {
    name: "borrowed",
    description: "the 10,000 log records with `&str` fields",
    entries: |factor| {
        let owned = keep(logs::log(factor));
        let view = keep(Log { records: owned.records.iter().map(Record::from).collect() });
        let [_, fory, prost, borrowers @ ..] = peers(logs::fory_codec()?, owned, view)?;
        let copiers = [fory, prost].map(|entry| entry.with_note("cannot borrow: owned strings"));
        lineup::<_, later::Log>(view, copiers.into_iter().chain(borrowers))
    },
};

#[derive(
    Clone,
    PartialEq,
    fury_core::Encode,
    fury_core::Decode,
    serde::Serialize,
    serde::Deserialize,
    bincode::Encode,
    bincode::BorrowDecode,
    bitcode::Encode,
    bitcode::Decode,
)]
struct Log<'a> {
    #[serde(borrow)]
    records: Vec<Record<'a>>,
}

#[derive(
    Clone,
    PartialEq,
    fury_core::Encode,
    fury_core::Decode,
    serde::Serialize,
    serde::Deserialize,
    bincode::Encode,
    bincode::BorrowDecode,
    bitcode::Encode,
    bitcode::Decode,
)]
struct Record<'a> {
    time: i64,
    status: i32,
    size: i32,
    host: &'a str,
    user: &'a str,
    method: &'a str,
    path: &'a str,
}

impl<'a> From<&'a logs::Record> for Record<'a> {
    fn from(owned: &'a logs::Record) -> Self {
        let logs::Record { time, status, size, host, user, method, path } = owned;
        Self { time: *time, status: *status, size: *size, host, user, method, path }
    }
}

mod later {
    use fury_core::{Decode, Encode};

    #[derive(PartialEq, Encode, Decode)]
    pub(super) struct Log<'a> {
        records: Vec<Record<'a>>,
    }

    #[derive(PartialEq, Encode, Decode)]
    struct Record<'a> {
        time: i64,
        status: i64,
        size: i64,
        host: &'a str,
        user: &'a str,
        method: &'a str,
        path: &'a str,
        #[fury(default)]
        added: i64,
    }

    impl<'a> From<&super::Log<'a>> for Log<'a> {
        fn from(old: &super::Log<'a>) -> Self {
            let widen = |&super::Record { time, status, size, host, user, method, path }| {
                let (status, size) = (status.into(), size.into());
                Record { time, status, size, host, user, method, path, added: 0 }
            };
            Self { records: old.records.iter().map(widen).collect() }
        }
    }
}
