//! Identifiers for the names of a schema, which may be any text.
//!
//! Identifiers are ASCII. Beyond it, compilers differ in what they take and in which letters they
//! hold to be the same, and linters object to letters that look alike.

use std::collections::{HashMap, HashSet};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Casing {
    /// `HttpServer`
    Camel,
    /// `http_server`
    Snake,
    /// `HTTP_SERVER`
    Shouting,
}

impl Casing {
    /// `name` as an identifier that starts with a letter. `noun` stands for a name without letters
    /// or digits, and goes before one that starts with a digit.
    pub fn apply(self, name: &str, noun: &str) -> String {
        let mut words = words(name);
        if words.first().is_none_or(|word| word.starts_with(|c: char| c.is_ascii_digit())) {
            words.insert(0, noun.to_owned());
        }
        match self {
            Casing::Camel => {
                words.iter().map(|word| word[..1].to_uppercase() + &word[1..]).collect()
            }
            Casing::Snake => words.join("_"),
            Casing::Shouting => words.join("_").to_uppercase(),
        }
    }

    fn numbered(self, identifier: &str, number: usize) -> String {
        match self {
            Casing::Camel => format!("{identifier}{number}"),
            Casing::Snake | Casing::Shouting => format!("{identifier}_{number}"),
        }
    }
}

/// The words of `name` in lower case, such as `http` and `server2` for `HTTPServer2`.
fn words(name: &str) -> Vec<String> {
    let spelled: String = name.chars().map(in_ascii).collect();
    let mut words = Vec::<String>::new();
    for run in spelled.split_whitespace().map(str::as_bytes) {
        for (at, letter) in run.iter().enumerate() {
            let before_lower = run.get(at + 1).is_some_and(u8::is_ascii_lowercase);
            let after_upper = at > 0 && run[at - 1].is_ascii_uppercase();
            if at == 0 || letter.is_ascii_uppercase() && (before_lower || !after_upper) {
                words.push(String::new());
            }
            words.last_mut().expect("a run starts a word").push(letter.to_ascii_lowercase().into());
        }
    }
    words
}

/// A Latin letter without its accent, any other letter by its number, and a space for the rest.
fn in_ascii(c: char) -> String {
    const ACCENTED: &str = "àáâãäåçèéêëìíîïñòóôõöøùúûüýÿÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝ";
    const PLAIN: &str = "aaaaaaceeeeiiiinoooooouuuuyyAAAAAACEEEEIIIINOOOOOOUUUUY";
    match ACCENTED.chars().position(|accented| accented == c) {
        Some(at) => PLAIN[at..=at].into(),
        // An accent that stands behind its letter, as macOS spells names.
        None if matches!(c, '\u{300}'..='\u{36f}') => String::new(),
        None if c == 'ß' => "ss".into(),
        None if c.is_ascii_alphanumeric() => c.into(),
        None if c.is_alphanumeric() => format!(" u{:x} ", u32::from(c)),
        None => " ".into(),
    }
}

/// Identifiers that must differ from each other, such as the fields of one struct.
#[derive(Clone, Default)]
pub struct Scope {
    reserved: HashSet<String>,
    taken: HashSet<String>,
    /// The last number that was put after each identifier.
    numbers: HashMap<String, usize>,
}

impl Scope {
    /// `reserved` lists, with spaces between, the keywords and the names that generated code uses.
    pub fn new(reserved: &[&str]) -> Self {
        let reserved = reserved.iter().flat_map(|words| words.split_whitespace());
        Self { reserved: reserved.map(str::to_owned).collect(), ..Self::default() }
    }

    /// A new identifier for `name`. A reserved word gets an underscore after it (`type_`), and one
    /// that is taken a number (`size_2`).
    pub fn claim(&mut self, name: &str, casing: Casing, noun: &str) -> String {
        let plain = casing.apply(name, noun);
        let mut identifier = plain.clone();
        if self.reserved.contains(&plain) {
            identifier.push('_');
        }
        while self.reserved.contains(&identifier) || !self.taken.insert(identifier.clone()) {
            let number = self.numbers.entry(plain.clone()).or_insert(1);
            *number += 1;
            identifier = casing.numbered(&plain, *number);
        }
        identifier
    }

    /// An identifier for each of `names`. Those that need no change choose first.
    pub fn claim_all<S: AsRef<str>>(
        &mut self,
        names: impl IntoIterator<Item = S>,
        casing: Casing,
        noun: &str,
    ) -> Vec<String> {
        let mut names: Vec<_> = names.into_iter().enumerate().collect();
        let mut identifiers = vec![String::new(); names.len()];
        names.sort_by_cached_key(|(_, name)| casing.apply(name.as_ref(), noun) != name.as_ref());
        for (index, name) in names {
            identifiers[index] = self.claim(name.as_ref(), casing, noun);
        }
        identifiers
    }
}
