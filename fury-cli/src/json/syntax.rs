//! JSON's syntax (RFC 8259).
//!
//! General parsers round numbers, refuse lone surrogates, drop repeated keys or recurse. This one
//! only notes where each value stands, in a flat list, and leaves its meaning to the caller.

use std::borrow::Cow;
use std::fmt::Display;
use std::iter;

use crate::failure::{Failure, Result, Status};
use crate::notation::number::Literal;

/// How much of the text an error quotes.
const EXCERPT: usize = 24;

/// One value. An object's keys and values alternate.
#[derive(Clone, Copy)]
struct Token {
    start: usize,
    /// For an array or object the index of the token behind it, else the offset behind the value.
    end: usize,
}

/// A text that holds exactly one value.
pub struct Document<'a> {
    text: &'a str,
    /// The line and the column of the text's first character.
    start: (usize, usize),
    tokens: Vec<Token>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str, first_line: usize) -> Result<Self> {
        Self::parse_at(text, (first_line, 1))
    }

    pub fn parse_at(text: &'a str, start: (usize, usize)) -> Result<Self> {
        let document = Self { text, start, tokens: Vec::new() };
        let mut parser = Parser { document, at: 0, open: Vec::new() };
        while parser.start_value()? || parser.find_next_value()? {}
        Ok(parser.document)
    }

    pub fn text_len(&self) -> usize {
        self.text.len()
    }

    pub fn root(&self) -> Json<'_> {
        Json { document: self, index: 0 }
    }

    fn place(&self, offset: usize) -> String {
        let before = &self.text[..offset];
        let line = self.start.0 + before.matches('\n').count();
        let first = if line == self.start.0 { self.start.1 } else { 1 };
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + first;
        format!("line {line}, column {column}")
    }

    fn damage(&self, offset: usize, message: impl Display) -> Failure {
        Failure::new(Status::Damaged, message).within(self.place(offset))
    }
}

struct Parser<'a> {
    document: Document<'a>,
    at: usize,
    /// The tokens of the arrays and objects around `at`.
    open: Vec<usize>,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.document.text[self.at..]
    }

    /// The next byte that is no white space.
    fn peek(&mut self) -> Option<u8> {
        let is_space = |byte: &u8| matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
        self.at += self.rest().bytes().take_while(is_space).count();
        self.rest().bytes().next()
    }

    fn eat(&mut self, expected: u8) -> bool {
        let is_next = self.peek() == Some(expected);
        self.at += usize::from(is_next);
        is_next
    }

    /// Reads a value and returns false, or opens one and returns true as its first value is next.
    fn start_value(&mut self) -> Result<bool> {
        let len = match self.peek() {
            Some(bracket @ (b'[' | b'{')) => return self.open(bracket),
            Some(b'"') => Some(self.string_len()?),
            Some(b'-' | b'0'..=b'9') => Literal::prefix_of(self.rest()).map(|it| it.text().len()),
            _ => ["null", "true", "false"]
                .into_iter()
                .find_map(|word| self.rest().starts_with(word).then_some(word.len())),
        };
        self.add_scalar(len.ok_or_else(|| self.expected("a JSON value"))?);
        Ok(false)
    }

    fn add_scalar(&mut self, len: usize) {
        self.document.tokens.push(Token { start: self.at, end: self.at + len });
        self.at += len;
    }

    fn open(&mut self, bracket: u8) -> Result<bool> {
        let index = self.document.tokens.len();
        self.document.tokens.push(Token { start: self.at, end: index + 1 });
        self.at += 1;
        if self.eat(if bracket == b'[' { b']' } else { b'}' }) {
            return Ok(false);
        }
        self.open.push(index);
        if bracket == b'{' {
            self.key()?;
        }
        Ok(true)
    }

    /// Closes what ends here. Returns whether another value is due.
    fn find_next_value(&mut self) -> Result<bool> {
        while let Some(&index) = self.open.last() {
            let is_object =
                self.document.text[self.document.tokens[index].start..].starts_with('{');
            if self.eat(b',') {
                return if is_object { self.key().map(|()| true) } else { Ok(true) };
            }
            let (bracket, due) =
                if is_object { (b'}', "`,` or `}`") } else { (b']', "`,` or `]`") };
            if !self.eat(bracket) {
                return Err(self.expected(due));
            }
            self.document.tokens[index].end = self.document.tokens.len();
            self.open.pop();
        }
        match self.peek() {
            None => Ok(false),
            Some(_) => Err(self.expected("the end (JSON Lines has one whole value on each line)")),
        }
    }

    fn key(&mut self) -> Result<()> {
        if self.peek() != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        self.add_scalar(self.string_len()?);
        if self.eat(b':') { Ok(()) } else { Err(self.expected("`:`")) }
    }

    /// Checks the string that stands next.
    fn string_len(&self) -> Result<usize> {
        let (bytes, mut len) = (self.rest().as_bytes(), 1);
        let fault = |offset, text| self.document.damage(self.at + offset, text);
        loop {
            len += match bytes[len..] {
                [b'"', ..] => return Ok(len + 1),
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
                [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => {
                    6
                }
                [b'\\', ..] => return Err(fault(len, "an unknown escape; a backslash is `\\\\`")),
                [] | [b'\n', ..] => return Err(fault(0, "the string does not end on its line")),
                [..0x20, ..] => return Err(fault(len, "a control character needs an escape")),
                _ => 1,
            };
        }
    }

    fn expected(&self, what: &str) -> Failure {
        let found: String = self.rest().chars().take_while(|c| *c != '\n').take(EXCERPT).collect();
        let follows_comma = self.document.text[..self.at].trim_end().ends_with(',');
        let cause = match found.trim_start_matches('-').as_bytes() {
            [b']' | b'}', ..] if follows_comma => "; JSON has no trailing commas",
            [b'/' | b'#', ..] => "; JSON has no comments",
            [b'N', b'a', b'N', ..] | [b'I', b'n', b'f', ..] => {
                r#"; a float that is not finite is written as in {"$fury.float": "NaN"}"#
            }
            _ => "",
        };
        let message = match found.as_str() {
            "" => format!("expected {what}, but the text ends"),
            _ => format!("expected {what}, found `{found}`{cause}"),
        };
        self.document.damage(self.at, message)
    }
}

/// A value in a document.
#[derive(Clone, Copy)]
pub struct Json<'a> {
    document: &'a Document<'a>,
    index: usize,
}

/// The type of a value, with its content if it is a scalar.
pub enum JsonValue<'a> {
    Null,
    Bool(bool),
    Number(Literal<'a>),
    String(Text<'a>),
    Array,
    Object,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Text<'a> {
    Unicode(Cow<'a, str>),
    /// With a lone surrogate.
    Utf16(Vec<u16>),
}

impl Text<'_> {
    pub fn as_str(&self) -> Option<&str> {
        if let Text::Unicode(text) = self { Some(text) } else { None }
    }
}

pub struct Member<'a> {
    pub name: Text<'a>,
    pub key: Json<'a>,
    pub value: Json<'a>,
}

impl<'a> Json<'a> {
    fn token(self) -> Token {
        self.document.tokens[self.index]
    }

    fn first_byte(self) -> u8 {
        self.document.text.as_bytes()[self.token().start]
    }

    fn is_container(self) -> bool {
        matches!(self.first_byte(), b'[' | b'{')
    }

    /// How a scalar is spelled.
    fn source(self) -> &'a str {
        &self.document.text[self.token().start..self.token().end]
    }

    pub fn shape(self) -> JsonValue<'a> {
        match self.first_byte() {
            b'n' => JsonValue::Null,
            b't' => JsonValue::Bool(true),
            b'f' => JsonValue::Bool(false),
            b'"' => JsonValue::String(self.text()),
            b'[' => JsonValue::Array,
            b'{' => JsonValue::Object,
            _ => {
                JsonValue::Number(Literal::parse(self.source()).expect("the parser has checked it"))
            }
        }
    }

    /// The elements of an array.
    pub fn items(self) -> Result<impl Iterator<Item = Json<'a>> + Clone> {
        if self.first_byte() == b'[' { Ok(self.children()) } else { Err(self.is_not("an array")) }
    }

    /// The members of an object, in order. A key that stands twice is an error.
    pub fn members(self) -> Result<Vec<Member<'a>>> {
        if self.first_byte() != b'{' {
            return Err(self.is_not("an object"));
        }
        let (mut children, mut members) = (self.children(), Vec::new());
        while let (Some(key), Some(value)) = (children.next(), children.next()) {
            members.push(Member { name: key.text(), key, value });
        }
        let mut sorted: Vec<_> = members.iter().collect();
        sorted.sort_by_key(|member| &member.name);
        let repeats = sorted.windows(2).filter(|pair| pair[0].name == pair[1].name);
        match repeats.map(|pair| pair[1].key).min_by_key(|key| key.index) {
            Some(key) => {
                let message = format!("the object has the key {} twice", key.excerpt());
                Err(key.fault(Status::Damaged, message))
            }
            None => Ok(members),
        }
    }

    fn children(self) -> impl Iterator<Item = Json<'a>> + Clone {
        let within = move |index| (index < self.token().end).then_some(Json { index, ..self });
        iter::successors(within(self.index + 1), move |child| {
            within(if child.is_container() { child.token().end } else { child.index + 1 })
        })
    }

    fn text(self) -> Text<'a> {
        let source = self.source();
        let mut rest = &source[1..source.len() - 1];
        if !rest.contains('\\') {
            return Text::Unicode(rest.into());
        }
        let mut units = Vec::new();
        while let Some((plain, escape)) = rest.split_once('\\') {
            units.extend(plain.encode_utf16());
            let (unit, len) = match escape.as_bytes()[0] {
                b'u' => (u16::from_str_radix(&escape[1..5], 16).expect("they are checked"), 5),
                b'b' => (0x08, 1),
                b't' => (0x09, 1),
                b'n' => (0x0a, 1),
                b'f' => (0x0c, 1),
                b'r' => (0x0d, 1),
                itself => (itself.into(), 1),
            };
            units.push(unit);
            rest = &escape[len..];
        }
        units.extend(rest.encode_utf16());
        String::from_utf16(&units).map_or(Text::Utf16(units), |text| Text::Unicode(text.into()))
    }

    /// The value as an error names it.
    pub fn excerpt(self) -> String {
        match self.first_byte() {
            b'[' => "an array".into(),
            b'{' => "an object".into(),
            _ => match self.source().char_indices().nth(2 * EXCERPT) {
                Some((end, _)) => format!("{}...", &self.source()[..end]),
                None => self.source().into(),
            },
        }
    }

    /// The line and column.
    pub fn place(self) -> String {
        self.document.place(self.token().start)
    }

    pub fn fault(self, status: Status, message: impl Display) -> Failure {
        Failure::new(status, message).within(self.place())
    }

    pub fn is_not(self, expected: impl Display) -> Failure {
        let message = format!("expected {expected}, found {}", self.excerpt());
        self.fault(Status::Unconvertible, message)
    }
}
