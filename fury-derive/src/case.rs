//! The rules of `rename_all`, which give the same names as serde's.

#[derive(Clone, Copy)]
pub struct Case {
    /// What stands between words, for a field and for a variant.
    separators: [&'static str; 2],
    capitals: Capitals,
}

#[derive(Clone, Copy, PartialEq)]
enum Capitals {
    None,
    All,
    EachWord,
    LaterWords,
}

const CASES: [(&str, [&str; 2], Capitals); 8] = [
    ("lowercase", ["_", ""], Capitals::None),
    ("UPPERCASE", ["_", ""], Capitals::All),
    ("PascalCase", ["", ""], Capitals::EachWord),
    ("camelCase", ["", ""], Capitals::LaterWords),
    ("snake_case", ["_", "_"], Capitals::None),
    ("SCREAMING_SNAKE_CASE", ["_", "_"], Capitals::All),
    ("kebab-case", ["-", "-"], Capitals::None),
    ("SCREAMING-KEBAB-CASE", ["-", "-"], Capitals::All),
];

impl Case {
    pub fn named(name: &str) -> Result<Self, String> {
        let found = CASES.iter().find(|(known, ..)| *known == name);
        found.map(|&(_, separators, capitals)| Self { separators, capitals }).ok_or_else(|| {
            format!("the cases are {}", CASES.map(|(name, ..)| format!("{name:?}")).join(", "))
        })
    }

    /// For a name in snake case.
    pub fn of_field(self, name: &str) -> String {
        self.join(name.split('_').map(String::from), self.separators[0], false)
    }

    /// For a name in which each capital starts a word.
    pub fn of_variant(self, name: &str) -> String {
        let mut words = vec![String::new()];
        for (index, letter) in name.char_indices() {
            words.extend((index > 0 && letter.is_uppercase()).then(String::new));
            words.last_mut().expect("there is a word").push(letter);
        }
        self.join(words.into_iter(), self.separators[1], true)
    }

    fn join(self, words: impl Iterator<Item = String>, separator: &str, lowers: bool) -> String {
        let recase = |mut word: String| {
            match self.capitals {
                Capitals::None if lowers => word.make_ascii_lowercase(),
                Capitals::None => {}
                Capitals::All => word.make_ascii_uppercase(),
                _ => word.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase),
            }
            word
        };
        let mut name = words.map(recase).collect::<Vec<_>>().join(separator);
        if self.capitals == Capitals::LaterWords {
            name.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
        }
        name
    }
}
