//! Field names, which Fory orders, hashes and matches in snake case.

use crate::schema::{FieldKey, Key};

/// The bytes of a name in snake case, one at a time, so that constant code can compare names.
/// An acronym stays whole: `HTTPCode` is `http_code`.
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

    const fn starts_word(&self) -> bool {
        if self.at == 0 || !self.name[self.at].is_ascii_uppercase() {
            return false;
        }
        let before = self.name[self.at - 1];
        let lower_follows =
            self.at + 1 < self.name.len() && self.name[self.at + 1].is_ascii_lowercase();
        before != b'_' && (!before.is_ascii_uppercase() || lower_follows)
    }

    const fn next(&mut self) -> Option<u8> {
        if self.at == self.name.len() {
            return None;
        }
        self.separated = !self.separated && self.starts_word();
        if self.separated {
            return Some(b'_');
        }
        self.at += 1;
        Some(self.name[self.at - 1].to_ascii_lowercase())
    }
}

pub fn snake_case(name: &str) -> String {
    let mut snake = Snake::new(name);
    String::from_utf8_lossy(&std::iter::from_fn(|| snake.next()).collect::<Vec<_>>()).into_owned()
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

/// The other names that Fory's libraries give a field: some split an acronym at every capital,
/// and one drops underscores at the end.
pub fn aliases(key: &FieldKey) -> Vec<FieldKey> {
    let FieldKey::Name(name) = key else { return Vec::new() };
    let mut split = String::new();
    for (index, letter) in name.char_indices() {
        split.extend((index > 0 && letter.is_ascii_uppercase()).then_some('_'));
        split.push(letter.to_ascii_lowercase());
    }
    let snake = snake_case(name);
    let trimmed = snake.trim_end_matches('_').into();
    [snake, split, trimmed].map(FieldKey::Name).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn acronyms_stay_whole() {
        let names = ["userName", "userID", "HTTPCode", "Name", "x2Y", "a_B", "größe"];
        let snake = ["user_name", "user_id", "http_code", "name", "x2_y", "a_b", "größe"];
        assert_eq!(names.map(snake_case), snake);
        assert!(precedes(Key::Name("user_age"), Key::Name("userName")));
    }
}
