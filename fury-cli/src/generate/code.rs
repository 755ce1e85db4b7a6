//! Nested types and expressions, on one line or on several.

use std::fmt::{self, Display};

const INDENT: usize = 4;

#[derive(Clone, PartialEq, Eq)]
pub enum Code {
    Atom(String),
    /// Parts with commas between, such as `dict[`, `str`, `int` and `]`.
    Group {
        open: String,
        parts: Vec<Code>,
        close: String,
    },
    /// Parts with `|` between.
    Choice(Vec<Code>),
}

impl<S: Into<String>> From<S> for Code {
    fn from(text: S) -> Self {
        Code::Atom(text.into())
    }
}

impl Code {
    pub fn group(open: impl Into<String>, parts: Vec<Code>, close: impl Into<String>) -> Self {
        Code::Group { open: open.into(), parts, close: close.into() }
    }

    pub fn call(function: &str, arguments: Vec<Code>) -> Self {
        Code::group(format!("{function}("), arguments, ")")
    }

    pub fn parts(&self) -> &[Code] {
        match self {
            Code::Atom(_) => &[],
            Code::Group { parts, .. } | Code::Choice(parts) => parts,
        }
    }

    /// `self` between two texts. A group that passes `width` gets a line for each part.
    pub fn lines(&self, indent: usize, [before, after]: [&str; 2], width: usize) -> Lines {
        let text = format!("{:indent$}{before}{self}{after}\n", "");
        if text.len() <= width + 1 || self.parts().is_empty() {
            return Lines { text, ends_in_commas: true };
        }
        self.split(indent, [before, after], width)
    }

    /// Like [`lines`](Self::lines), with a line for each outermost part even if all fit on one.
    pub fn split(&self, indent: usize, [before, after]: [&str; 2], width: usize) -> Lines {
        let (open, close, joint, comma) = match self {
            Code::Atom(text) => return Code::from(text).lines(indent, [before, after], width),
            // Except in a call, a comma after an only part would make a tuple of it.
            Code::Group { open, close, parts } if parts.len() == 1 && !is_call(open) => {
                (&**open, &**close, "", "")
            }
            Code::Group { open, close, .. } => (&**open, &**close, "", ","),
            Code::Choice(_) => ("(", ")", "| ", ""),
        };
        let mut text = format!("{:indent$}{before}{open}\n", "");
        let mut ends_in_commas = !comma.is_empty();
        for (index, part) in self.parts().iter().enumerate() {
            let lines =
                part.lines(indent + INDENT, [if index > 0 { joint } else { "" }, comma], width);
            text += &lines.text;
            ends_in_commas &= lines.ends_in_commas;
        }
        Lines { text: format!("{text}{:indent$}{close}{after}\n", ""), ends_in_commas }
    }
}

fn is_call(open: &str) -> bool {
    open.len() > 1 && open.ends_with('(') && !open.ends_with(" (")
}

pub struct Lines {
    pub text: String,
    /// Whether each group that was split has a comma after its last part.
    pub ends_in_commas: bool,
}

impl Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined =
            |joint| self.parts().iter().map(Code::to_string).collect::<Vec<_>>().join(joint);
        match self {
            Code::Atom(text) => f.write_str(text),
            Code::Group { open, close, .. } => write!(f, "{open}{}{close}", joined(", ")),
            Code::Choice(_) => f.write_str(&joined(" | ")),
        }
    }
}
