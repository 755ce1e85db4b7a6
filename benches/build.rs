//! Generates the types of the family of shapes, from a seed. `SHAPES_SEED` picks another family.

use std::fmt::Write;
use std::{env, fs, path::Path};

use fastrand::Rng;

const SHAPES: usize = 32;
const SCALARS: [&str; 11] =
    ["bool", "u8", "i32", "u32", "i64", "u64", "f32", "f64", "String", "String", "String"];
const COMMON: &str = "Clone, PartialEq, fury_core::Encode, fury_core::Decode, \
                      serde::Serialize, serde::Deserialize";

/// The types of one shape.
struct Shape<'a> {
    rng: &'a mut Rng,
    /// Whether it keeps to what the `fory` crate can hold: no tuples, and no enums with data.
    suits_fory: bool,
    items: String,
    names: Vec<String>,
}

impl Shape<'_> {
    fn scalar(&mut self) -> String {
        SCALARS[self.rng.usize(..SCALARS.len())].into()
    }

    /// A type with at most `depth` levels below it.
    fn any(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 14 } else { 24 }) {
            10..13 => format!("Option<{}>", self.scalar()),
            13 => self.plain_enum(),
            14..17 => format!("Vec<{}>", self.element(depth - 1)),
            17 => format!("BTreeMap<String, {}>", self.element(depth - 1)),
            18 => format!("BTreeMap<i32, {}>", self.scalar()),
            19 => format!("Option<{}>", self.record(depth - 1)),
            20 => self.record(depth - 1),
            21 if !self.suits_fory => format!("({}, {})", self.scalar(), self.scalar()),
            22 | 23 if !self.suits_fory => self.union(depth - 1),
            _ => self.scalar(),
        }
    }

    fn element(&mut self, depth: u32) -> String {
        match self.rng.u32(..6) {
            0..3 => self.record(depth),
            3 if !self.suits_fory => self.union(depth),
            _ => self.scalar(),
        }
    }

    /// The declarations of named fields, and their sample values.
    fn fields(&mut self, count: usize, depth: u32) -> (String, String) {
        let field = |n| (format!("f{n}: {},", self.any(depth)), format!("f{n}: sample(rng),"));
        (0..count).map(field).unzip()
    }

    fn record(&mut self, depth: u32) -> String {
        let count = self.rng.usize(2..=9);
        let (fields, values) = self.fields(count, depth);
        self.define("struct", "ForyStruct", &fields, &format!("Self {{ {values} }}"))
    }

    fn plain_enum(&mut self) -> String {
        let values = "[Self::A, Self::B, Self::C][rng.usize(..3)].clone()";
        self.define("enum", "ForyEnum", "A, B, C", values)
    }

    fn union(&mut self, depth: u32) -> String {
        let count = self.rng.usize(2..=6);
        let variant = |n| {
            let (held, value) = match self.rng.u32(..6) {
                0 => Default::default(),
                1 | 2 => (format!("({})", self.any(depth)), "(sample(rng))".into()),
                3 => {
                    let held = format!("({}, {})", self.scalar(), self.scalar());
                    (held, "(sample(rng), sample(rng))".into())
                }
                _ => {
                    let count = self.rng.usize(1..=4);
                    let (fields, values) = self.fields(count, 0);
                    (format!("{{ {fields} }}"), format!("{{ {values} }}"))
                }
            };
            (format!("V{n} {held},"), format!("{n} => Self::V{n} {value},"))
        };
        let (variants, arms): (String, String) = (0..count).map(variant).unzip();
        let values = format!("match rng.usize(..{count}) {{ {arms} _ => unreachable!() }}");
        self.define("enum", "", &variants, &values)
    }

    fn define(&mut self, keyword: &str, fory: &str, body: &str, sample: &str) -> String {
        let name = format!("T{}", self.names.len());
        let fory = if self.suits_fory { format!("fory::{fory}") } else { String::new() };
        writeln!(
            self.items,
            "#[derive({COMMON}, {fory})] {keyword} {name} {{ {body} }}
             impl Sample for {name} {{ fn sample(rng: &mut Rng) -> Self {{ {sample} }} }}"
        )
        .unwrap();
        self.names.push(name.clone());
        name
    }
}

fn main() {
    println!("cargo::rerun-if-env-changed=SHAPES_SEED");
    println!("cargo::rerun-if-changed=build.rs");
    let seed = env::var("SHAPES_SEED").map_or(1, |seed| seed.parse().expect("a number"));
    let (mut rng, mut modules, mut list) = (Rng::with_seed(seed), String::new(), String::new());
    for n in 0..SHAPES {
        let (suits_fory, count, depth) = (n % 2 == 0, [1, 30, 1000][n % 3], rng.u32(..3));
        let mut shape =
            Shape { rng: &mut rng, suits_fory, items: String::new(), names: Vec::new() };
        let item = match n % 4 {
            3 => shape.union(depth.min(1)),
            _ => shape.record(depth),
        };
        let list_value = format!("Self {{ items: (0..{count}).map(|_| sample(rng)).collect() }}");
        let root = match count {
            1 => item,
            _ => shape.define("struct", "ForyStruct", &format!("items: Vec<{item}>"), &list_value),
        };
        let register = |(id, name)| format!(".register::<{name}>({id})?");
        let registrations: String = (1..).zip(&shape.names).map(register).collect();
        let entries = match suits_fory {
            true => format!("with_fory::<{root}>(sample(rng), Fory::untracked(){registrations})"),
            false => format!("without_fory::<{root}>(sample(rng))"),
        };
        let items = shape.items;
        writeln!(
            modules,
            "mod shape{n} {{ use super::*; {items}
                pub fn entries(rng: &mut Rng) -> Result<Vec<Entry>> {{ {entries} }} }}"
        )
        .unwrap();
        write!(list, "({count}, shape{n}::entries),").unwrap();
    }
    let code = format!("{modules} const SHAPES: [Shape; {SHAPES}] = [{list}];");
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join("shapes.rs"), code).unwrap();
}
