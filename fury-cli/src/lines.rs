//! The lines of a text file, whichever way it was saved.

mod items;

use std::io::{BufRead, BufReader, Read};

use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::json::LimitChecker;
pub use items::{Item, Items};

const BYTE_ORDER_MARK: char = '\u{feff}';
const BUFFER: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Encoding {
    /// The bytes in a code unit.
    width: usize,
    big_endian: bool,
}

impl Encoding {
    const UTF8: Self = Self { width: 1, big_endian: false };

    /// By the byte-order mark, or else by the zeros around JSON's first character, which is ASCII.
    fn of(head: &[u8]) -> Self {
        let (width, big_endian) = match head {
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => (4, true),
            [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => (4, false),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => (2, true),
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => (2, false),
            _ => return Self::UTF8,
        };
        Self { width, big_endian }
    }

    fn unit(self, bytes: &[u8]) -> u32 {
        let shift_in = |high: u32, byte: &u8| high << 8 | u32::from(*byte);
        if self.big_endian {
            bytes.iter().fold(0, shift_in)
        } else {
            bytes.iter().rfold(0, shift_in)
        }
    }
}

/// Whether a file that starts with `head` looks like JSON, or like other text, for which the JSON
/// parser gives the best error. No valid message does.
pub fn looks_like_json(head: &[u8]) -> bool {
    let encoding = Encoding::of(head);
    let units = head.chunks_exact(encoding.width).map(|bytes| encoding.unit(bytes));
    let text: String = units.map(|unit| char::from_u32(unit).unwrap_or_default()).collect();
    matches!(head, [b' '..=b'~', b' '..=b'~', ..])
        || head.starts_with(BYTE_ORDER_MARK.to_string().as_bytes())
        || text.starts_with([BYTE_ORDER_MARK, '{', '[', '"', '-', ' ', '\t', '\r', '\n'])
        || text.starts_with(|first: char| first.is_ascii_digit())
        || ["true", "fals", "null"].iter().any(|word| text.starts_with(word))
}

/// Reads UTF-8, UTF-16 and UTF-32, with lines that end in LF, CRLF or CR.
pub struct Lines {
    input: BufReader<Input>,
    encoding: Encoding,
    /// The number of the line that was read last, from 1.
    number: usize,
    /// Whether that line ended in CR, so that an LF which comes next belongs to it.
    after_return: bool,
    pub checker: LimitChecker,
}

impl Lines {
    pub fn new(input: Input, checker: LimitChecker) -> Self {
        let encoding = Encoding::of(input.head());
        let input = BufReader::with_capacity(BUFFER, input);
        Self { input, encoding, number: 0, after_return: false, checker }
    }

    pub fn number(&self) -> usize {
        self.number
    }

    /// The next line, without its end.
    pub fn next(&mut self) -> Result<Option<String>> {
        let mut bytes = Vec::new();
        self.checker.start_line();
        let mut end = self.read_to_line_end(&mut bytes)?;
        if self.after_return && bytes.is_empty() && end == Some(b'\n') {
            end = self.read_to_line_end(&mut bytes)?;
        }
        self.after_return = end == Some(b'\r');
        if end.is_none() && bytes.is_empty() {
            return Ok(None);
        }
        self.number += 1;
        let mut line = self.decode(bytes)?;
        // Concatenated files each start with a byte-order mark.
        line.drain(..line.len() - line.trim_start_matches(BYTE_ORDER_MARK).len());
        Ok(Some(line))
    }

    /// `text` and all that is left, with an LF before each line.
    pub fn rest_behind(&mut self, mut text: String) -> Result<String> {
        while let Some(line) = self.next()? {
            text.extend(["\n", &line]);
        }
        Ok(text)
    }

    /// Returns the CR or LF that it has stopped behind.
    fn read_to_line_end(&mut self, bytes: &mut Vec<u8>) -> Result<Option<u8>> {
        let (encoding, width) = (self.encoding, self.encoding.width);
        let line_end = |unit: &[u8]| u8::try_from(encoding.unit(unit)).ok().filter(is_line_end);
        let mut admitted = 0;
        loop {
            let buffer = self.input.fill_buf()?;
            let found = match width {
                1 => buffer.iter().position(is_line_end),
                _ => buffer.chunks_exact(width).position(|unit| line_end(unit).is_some()),
            };
            let len = found.unwrap_or(buffer.len() / width) * width;
            bytes.extend_from_slice(&buffer[..len]);
            self.input.consume(len);
            self.admit(&bytes[admitted..])?;
            admitted = bytes.len();

            // This is the line's end, or a unit that the buffer may have cut in two.
            let start = bytes.len();
            if self.input.by_ref().take(width as u64).read_to_end(bytes)? < width {
                return Ok(None);
            }
            if let Some(end) = line_end(&bytes[start..]) {
                bytes.truncate(start);
                return Ok(Some(end));
            }
        }
    }

    fn admit(&mut self, bytes: &[u8]) -> Result<()> {
        let encoding = self.encoding;
        let admitted = match encoding.width {
            1 => self.checker.admit(bytes.iter().map(|byte| u32::from(*byte))),
            width => self.checker.admit(bytes.chunks_exact(width).map(|unit| encoding.unit(unit))),
        };
        admitted.map_err(|failure| failure.within(format_args!("line {}", self.number + 1)))
    }

    fn decode(&self, bytes: Vec<u8>) -> Result<String> {
        let Encoding { width, .. } = self.encoding;
        let fault = |valid: &str| {
            let column = valid.trim_start_matches(BYTE_ORDER_MARK).chars().count() + 1;
            let (line, bits) = (self.number, 8 * width);
            let message = format!(
                "line {line}, column {column}: the text is not valid UTF-{bits}; save it as UTF-8"
            );
            Failure::new(Status::Damaged, message)
        };
        if self.encoding == Encoding::UTF8 {
            return String::from_utf8(bytes).map_err(|error| {
                fault(error.as_bytes().utf8_chunks().next().map_or("", |chunk| chunk.valid()))
            });
        }
        let units = bytes.chunks_exact(width).map(|unit| self.encoding.unit(unit));
        let chars: Box<dyn Iterator<Item = Option<char>>> = match width {
            2 => Box::new(char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok)),
            _ => Box::new(units.map(char::from_u32)),
        };
        let mut line = String::new();
        for c in chars.chain((!bytes.len().is_multiple_of(width)).then_some(None)) {
            line.push(c.ok_or_else(|| fault(&line))?);
        }
        Ok(line)
    }
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}
