//! Field names, which Fory orders, hashes and matches in snake case.

use crate::schema::{FieldDef, FieldKey, Key, Peer, TypeDef};

/// The bytes of a name in snake case, one at a time, so that constant code can compare names.
/// Each capital starts a word: `userID` is `user_i_d`, which a reader can turn back into the name.
struct Snake<'a> {
    name: &'a [u8],
    at: usize,
    /// Whether the underscore before the capital at `at` has been given.
    separated: bool,
}

impl<'a> Snake<'a> {
    const fn new(name: &'a str) -> Self {
        Self { name: name.as_bytes(), at: 0, separated: false }
    }

    const fn next(&mut self) -> Option<u8> {
        if self.at == self.name.len() {
            return None;
        }
        self.separated = !self.separated && self.at > 0 && self.name[self.at].is_ascii_uppercase();
        if self.separated {
            return Some(b'_');
        }
        self.at += 1;
        Some(self.name[self.at - 1].to_ascii_lowercase())
    }
}

/// The name by which `peer` orders, hashes and matches a field.
pub fn snake_case(name: &str, peer: Option<Peer>) -> String {
    match peer {
        Some(Peer::Pyfory) => with_whole_acronyms(name).trim_end_matches('_').into(),
        Some(Peer::Rust) => with_whole_acronyms(name),
        Some(Peer::Java) if name.starts_with(|first: char| first.is_ascii_uppercase()) => {
            format!("_{}", snake_case(name, None))
        }
        Some(Peer::Java) | None => {
            let mut snake = Snake::new(name);
            String::from_utf8_lossy(&Vec::from_iter(std::iter::from_fn(|| snake.next()))).into()
        }
    }
}

/// What a type def calls `field`, which goes by `name`.
pub fn def_name(field: &FieldDef, name: &str, peer: Option<Peer>) -> String {
    // pyfory looks for a name as it stands, and then in camel case. A name that is passed on from
    // a message may be on its way back to pyfory.
    if peer == Some(Peer::Pyfory) || peer.is_none() && field.is_spelled {
        let snake = snake_case(name, None);
        return if camel_case(&snake) == name { snake } else { name.into() };
    }
    snake_case(name, peer)
}

/// Java turns the name in a def into camel case and back, which loses some underscores. It then
/// skips the field, and reads the others in a wrong order.
pub fn is_lost_in_java(name: &str) -> bool {
    name.split('_').skip(1).any(|word| !word.starts_with(|first: char| first.is_ascii_lowercase()))
}

fn camel_case(snake: &str) -> String {
    let mut words = snake.split('_');
    let mut camel = String::from(words.next().unwrap_or_default());
    for mut letters in words.map(str::chars) {
        camel.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        camel.extend(letters);
    }
    camel
}

/// The keys of the fields in one spelling, sorted, each with the index of its field.
pub fn sorted(def: &TypeDef, spell: impl Fn(&str) -> String) -> Vec<(FieldKey, usize)> {
    let key = |field: &FieldDef| match &field.key {
        FieldKey::Name(name) => FieldKey::Name(spell(name)),
        tag => tag.clone(),
    };
    let keys = Vec::from_iter(def.fields.iter().map(key));
    let order = crate::format::sorted_indexes(keys.len(), &|a, b| keys[a].cmp(&keys[b]));
    order.into_iter().map(|index| (keys[index].clone(), index)).collect()
}

/// Tags sort before names, and names by their snake case.
pub const fn precedes(key: Key<'_>, other: Key<'_>) -> bool {
    let (Key::Name(name), Key::Name(other_name)) = (key, other) else {
        return key.precedes(other);
    };
    let (mut name, mut other_name) = (Snake::new(name), Snake::new(other_name));
    loop {
        match (name.next(), other_name.next()) {
            (Some(first), Some(second)) if first == second => {}
            (Some(first), Some(second)) => return first < second,
            (None, second) => return second.is_some(),
            (Some(_), None) => return false,
        }
    }
}

/// Snake case as pyfory and Rust have it: `HTTPCode` is `http_code`.
pub fn with_whole_acronyms(name: &str) -> String {
    let (bytes, mut snake) = (name.as_bytes(), String::new());
    for (at, letter) in name.char_indices() {
        if at > 0 && letter.is_ascii_uppercase() && bytes[at - 1] != b'_' {
            let lower_follows = bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase);
            snake.extend((lower_follows || !bytes[at - 1].is_ascii_uppercase()).then_some('_'));
        }
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}

/// The names that Fory's libraries give a field.
pub fn aliases(key: &FieldKey) -> Vec<FieldKey> {
    let FieldKey::Name(name) = key else { return Vec::new() };
    let peers = [None, Some(Peer::Rust), Some(Peer::Pyfory), Some(Peer::Java)];
    peers.map(|peer| FieldKey::Name(snake_case(name, peer))).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_spellings_differ_in_acronyms() {
        let names = ["userName", "userID", "HTTPCode", "Name", "x2Y", "a_B", "größe"];
        let split = ["user_name", "user_i_d", "h_t_t_p_code", "name", "x2_y", "a__b", "größe"];
        let whole = ["user_name", "user_id", "http_code", "name", "x2_y", "a_b", "größe"];
        assert_eq!(names.map(|name| snake_case(name, None)), split);
        assert_eq!(names.map(with_whole_acronyms), whole);
        assert!(precedes(Key::Name("user_age"), Key::Name("userName")));
    }
}
