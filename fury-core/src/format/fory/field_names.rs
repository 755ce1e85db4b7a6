//! Field names, which Fory orders, hashes and matches in snake case.

use crate::schema::{FieldKey, Key};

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

/// Snake case as pyfory has it: `HTTPCode` is `http_code`.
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

/// The names that Fory's libraries give a field. One drops underscores at the end.
pub fn aliases(key: &FieldKey) -> Vec<FieldKey> {
    let FieldKey::Name(name) = key else { return Vec::new() };
    let whole = with_whole_acronyms(name);
    let trimmed = whole.trim_end_matches('_').into();
    [snake_case(name), whole, trimmed].map(FieldKey::Name).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_spellings_differ_in_acronyms() {
        let names = ["userName", "userID", "HTTPCode", "Name", "x2Y", "a_B", "größe"];
        let split = ["user_name", "user_i_d", "h_t_t_p_code", "name", "x2_y", "a__b", "größe"];
        let whole = ["user_name", "user_id", "http_code", "name", "x2_y", "a_b", "größe"];
        assert_eq!(names.map(snake_case), split);
        assert_eq!(names.map(with_whole_acronyms), whole);
        assert!(precedes(Key::Name("user_age"), Key::Name("userName")));
    }
}
