//! The attributes that serde users know: `rename_all`, `alias`, `default`, `skip` and `crate`.

use fury_core::{ErrorKind, Fury, Value};

use crate::support::*;

#[test]
fn each_case_gives_the_names_that_serde_does() {
    macro_rules! check {
        ($($case:literal),*) => {$({
            data! {
                #[derive(serde::Serialize)]
                #[fury(rename_all = $case)]
                #[serde(rename_all = $case)]
                struct Fields { user_id: u8, _x2_y: u8, r#type: u8, größe_b: u8 }

                #[derive(serde::Serialize)]
                #[fury(by_name, rename_all = $case)]
                #[serde(rename_all = $case)]
                enum Cases { A, HTTPServer, Utf8Text }
            }
            let fields = Fields { user_id: 0, _x2_y: 0, r#type: 0, größe_b: 0 };
            let record: Value = read_as(&Fury::default(), &fields).unwrap();
            for name in serde_json::to_value(&fields).unwrap().as_object().unwrap().keys() {
                assert!(record.get(name).is_some(), "{name} in {record}");
            }
            for case in [Cases::A, Cases::HTTPServer, Cases::Utf8Text] {
                assert_reads(&case, serde_json::to_value(&case).unwrap().as_str().unwrap().to_owned());
            }
        })*};
    }
    check! {
        "lowercase", "UPPERCASE", "PascalCase", "camelCase", "snake_case", "SCREAMING_SNAKE_CASE",
        "kebab-case", "SCREAMING-KEBAB-CASE"
    }
}

#[test]
fn a_nearer_name_wins_over_rename_all() {
    data! {
        #[fury(rename_all_fields = "camelCase")]
        enum Event {
            Moved { from_x: u8, #[fury(rename = "y")] from_y: u8, #[fury(tag = 1)] to_x: u8 },
            #[fury(rename_all = "UPPERCASE")]
            Quit { code: u8 },
        }
        #[allow(non_snake_case)]
        enum Wire { Moved { fromX: u8, y: u8, #[fury(tag = 1)] x: u8 }, Quit { CODE: u8 } }
    }
    assert_reads(
        [Event::Moved { from_x: 1, from_y: 2, to_x: 3 }, Event::Quit { code: 4 }],
        [Wire::Moved { fromX: 1, y: 2, x: 3 }, Wire::Quit { CODE: 4 }],
    );
}

#[test]
fn a_field_is_read_from_an_alias_unless_the_data_has_its_key() {
    data! {
        #[fury(strict)]
        struct User {
            #[fury(alias = "name", alias = "nick")]
            login: String,
            #[fury(tag = 1, alias = "age")]
            years: u32,
        }
        struct Lenient { #[fury(alias = "name")] login: String }
        struct First { name: String, age: u8 }
        struct Second { nick: String, #[fury(tag = 1)] age: u32 }
        struct Both { name: String, login: String }
    }
    let user = User { login: "a".into(), years: 3 };
    assert_reads(First { name: "a".into(), age: 3 }, user.clone());
    assert_reads(Second { nick: "a".into(), age: 3 }, user);
    let ([meta_share, key_value], both) =
        (evolving(), Both { name: "old".into(), login: "new".into() });
    assert_eq!(read_as::<Lenient>(&meta_share, &both).unwrap().login, "new");
    assert_fails(read_as::<Lenient>(&key_value, &both), ErrorKind::Malformed, "");

    #[cfg(feature = "schema")]
    {
        use fury_core::{Schema, Verdict};

        let fury = Fury::default();
        let new = Schema::from_json(&fury.schema::<User>().unwrap().to_json()).unwrap();
        let findings = new.reading(&fury.schema::<First>().unwrap(), &fury);
        assert_eq!(Verdict::of(&findings), Verdict::Always, "{findings:?}");
    }
}

#[test]
fn a_case_is_also_read_from_its_aliases() {
    data! {
        #[fury(by_name)]
        enum Level { #[fury(alias = "Warn", alias = "W")] Warning, #[fury(unknown)] Other(String) }
    }
    assert_reads(["Warn", "W", "Warning"], [const { Level::Warning }; 3]);
    assert_reads(Level::Warning, String::from("Warning"));
    assert_unwritable(Level::Other("W".into()), ErrorKind::Unsupported, "");
}

#[test]
fn absent_fields_come_from_the_default_of_the_struct() {
    data! {
        struct Sent { port: u16 }
        #[fury(default)]
        struct Config<T> {
            port: u16,
            retries: Option<T>,
            #[fury(default)]
            name: String,
            #[fury(skip)]
            is_open: bool,
        }
        #[fury(default = Self::first)]
        struct Page { number: u8 }
    }
    impl<T: From<u8>> Default for Config<T> {
        fn default() -> Self {
            Self { port: 1, retries: Some(3.into()), name: "a".into(), is_open: true }
        }
    }
    impl Page {
        fn first() -> Self {
            Self { number: 1 }
        }
    }
    let config = Config::<u32> { port: 80, name: String::new(), ..Config::default() };
    assert_reads(Sent { port: 80 }, config.clone());
    round_trip(link(Config { retries: None, ..config }));
    assert_reads(Sent { port: 80 }, Page::first());
}

#[test]
fn a_skipped_variant_keeps_its_position_and_is_not_written() {
    #[derive(Clone, Debug, PartialEq)]
    struct Handle;

    data! {
        enum Command<T> { Start(u8), #[fury(skip)] Internal(T), Stop }
        enum Light { Red, #[fury(skip)] Broken { _by: Handle }, Green }
        enum Whole { Start(u8), Internal, Stop }
    }
    assert_reads(Command::<Handle>::Stop, Whole::Stop);
    assert_reads(Light::Green, Whole::Stop);
    round_trip(Command::<Handle>::Start(1));
    assert_unwritable([Command::Internal(Handle)], ErrorKind::Unsupported, "[0]");
    assert_unwritable(Light::Broken { _by: Handle }, ErrorKind::Unsupported, "");
    assert_unreadable::<Command<Handle>>(Whole::Internal, ErrorKind::Unknown, "");
}

#[test]
fn a_packed_struct_is_written_as_an_aligned_one() {
    data! {
        #[repr(C, packed)]
        struct Packed<T: Copy> { kind: u8, #[fury(fixed)] length: u32, rest: T }
        struct Aligned { kind: u8, #[fury(fixed)] length: u32, rest: [u16; 2] }
        #[repr(C, packed(2))]
        struct Pair(u8, u64);
        #[repr(C, packed)]
        #[fury(transparent)]
        struct One(u64);
    }
    let packed = Packed { kind: 1, length: 2, rest: [3u16, 4] };
    assert_reads(&packed, Aligned { kind: 1, length: 2, rest: [3, 4] });
    round_trip((packed, Pair(1, 2), One(3)));
}

#[test]
fn the_crate_may_have_another_name() {
    mod facade {
        pub use fury_core as serialization;
    }
    data! {
        #[fury(crate = "facade::serialization")]
        struct Point { x: u8 }
    }
    round_trip(Point { x: 1 });
}
