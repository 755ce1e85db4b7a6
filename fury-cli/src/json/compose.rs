//! Putting JSON text together: brackets, commas, indentation and strings.

use std::fmt::Display;
use std::io::{self, Write};

use crate::output::Output;
use crate::terminal::is_unprintable;

/// Deeper values stay on one line, or indentation would grow with the square of the depth.
const MAX_INDENTED_DEPTH: usize = 32;

/// The token that was written last.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LastToken {
    Key,
    Bracket,
    Value,
}

pub struct JsonWriter<'a> {
    output: &'a mut Output,
    pretty: bool,
    depth: usize,
    last: LastToken,
}

impl<'a> JsonWriter<'a> {
    pub fn new(output: &'a mut Output, pretty: bool) -> Self {
        Self { output, pretty, depth: 0, last: LastToken::Key }
    }

    fn is_indented(&self) -> bool {
        self.pretty && self.depth <= MAX_INDENTED_DEPTH
    }

    fn break_line(&mut self, depth: usize) -> io::Result<()> {
        if self.is_indented() { write!(self.output, "\n{:1$}", "", 2 * depth) } else { Ok(()) }
    }

    fn separate(&mut self) -> io::Result<()> {
        match std::mem::replace(&mut self.last, LastToken::Value) {
            LastToken::Key => return Ok(()),
            LastToken::Bracket => {}
            LastToken::Value => self.output.write_all(b",")?,
        }
        self.break_line(self.depth)
    }

    pub fn open(&mut self, bracket: u8) -> io::Result<()> {
        self.separate()?;
        (self.depth, self.last) = (self.depth + 1, LastToken::Bracket);
        self.output.write_all(&[bracket])
    }

    pub fn close(&mut self, bracket: u8) -> io::Result<()> {
        if self.last == LastToken::Value {
            self.break_line(self.depth - 1)?;
        }
        (self.depth, self.last) = (self.depth - 1, LastToken::Value);
        self.output.write_all(&[bracket])
    }

    /// A number, `true`, `false` or `null`.
    pub fn literal(&mut self, text: impl Display) -> io::Result<()> {
        self.separate()?;
        write!(self.output, "{text}")
    }

    pub fn key(&mut self, name: &str) -> io::Result<()> {
        self.string(name)?;
        self.colon()
    }

    /// Turns the string that was written last into a key.
    pub fn colon(&mut self) -> io::Result<()> {
        self.last = LastToken::Key;
        self.output.write_all(if self.is_indented() { b": " } else { b":" })
    }

    pub fn string(&mut self, text: &str) -> io::Result<()> {
        self.separate()?;
        self.output.write_all(b"\"")?;
        self.characters(text)?;
        self.output.write_all(b"\"")
    }

    /// A string with lone surrogates.
    pub fn utf16(&mut self, units: &[u16]) -> io::Result<()> {
        self.separate()?;
        self.output.write_all(b"\"")?;
        for decoded in char::decode_utf16(units.iter().copied()) {
            match decoded {
                Ok(c) => self.characters(c.encode_utf8(&mut [0; 4]))?,
                Err(lone) => write!(self.output, "\\u{:04x}", lone.unpaired_surrogate())?,
            }
        }
        self.output.write_all(b"\"")
    }

    fn characters(&mut self, mut text: &str) -> io::Result<()> {
        let needs_escape = |(_, c): &(usize, char)| matches!(c, '"' | '\\') || is_unprintable(*c);
        while let Some((at, c)) = text.char_indices().find(needs_escape) {
            self.output.write_all(&text.as_bytes()[..at])?;
            if matches!(c, '"' | '\\' | '\n' | '\r' | '\t') {
                write!(self.output, "{}", c.escape_default())?;
            } else {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    write!(self.output, "\\u{unit:04x}")?;
                }
            }
            text = &text[at + c.len_utf8()..];
        }
        self.output.write_all(text.as_bytes())
    }
}
