//! The items of JSON arrays, one at a time, however the text is broken into lines.

use std::io::{BufRead, Read};

use super::{BYTE_ORDER_MARK, Lines};
use crate::failure::{Failure, Result, Status};

/// The text of one item, and its line and column, from 1.
pub struct Item {
    pub text: String,
    pub start: (usize, usize),
}

/// It finds only where an item ends, and leaves the rest to the parser. It ends after an error.
pub struct Items {
    lines: Lines,
    /// The characters of the current line so far.
    column: usize,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Start,
    BeforeFirstItem,
    BeforeItem,
    /// Another array may follow, as in files that were joined.
    AfterArray,
    Done,
}

impl Items {
    pub fn new(mut lines: Lines) -> Self {
        lines.number = 1;
        Self { lines, column: 0, state: State::Start }
    }

    fn next_item(&mut self) -> Result<Option<Item>> {
        loop {
            if matches!(self.state, State::Start | State::AfterArray) && !self.open_array()? {
                return Ok(None);
            }
            let (item, is_last) = self.read_item()?;
            let is_empty_array =
                is_last && self.state == State::BeforeFirstItem && item.text.trim().is_empty();
            self.state = if is_last { State::AfterArray } else { State::BeforeItem };
            if !is_empty_array {
                return Ok(Some(item));
            }
        }
    }

    /// Moves behind the next `[`. Returns false at the end of the text.
    fn open_array(&mut self) -> Result<bool> {
        let mut bytes = Vec::new();
        while let Some(unit) = self.read_unit(&mut bytes)? {
            let is_mark = |mark: &[u8]| bytes == mark || unit == u32::from(BYTE_ORDER_MARK);
            match u8::try_from(unit) {
                Ok(b'[') if bytes.len() == self.lines.encoding.width => {
                    self.state = State::BeforeFirstItem;
                    return Ok(true);
                }
                Ok(b' ' | b'\t' | b'\r' | b'\n') => bytes.clear(),
                _ if is_mark(b"\xef\xbb\xbf") => (bytes, self.column) = Default::default(),
                _ if b"\xef\xbb".starts_with(&bytes) => {}
                _ => return Err(self.fault("--split expects a JSON array here")),
            }
        }
        if self.state == State::Start { Err(self.fault("the input is empty")) } else { Ok(false) }
    }

    /// Reads up to a comma or the array's end, and says whether it was the end.
    fn read_item(&mut self) -> Result<(Item, bool)> {
        let (start, mut bytes) = ((self.lines.number, self.column + 1), Vec::new());
        self.lines.checker.start_line();
        loop {
            let Some(unit) = self.read_unit(&mut bytes)? else {
                return Err(self.fault("the input ends inside the array"));
            };
            let is_last = unit == u32::from(b']');
            if (is_last || unit == u32::from(b',')) && self.lines.checker.is_outside_values() {
                bytes.truncate(bytes.len() - self.lines.encoding.width);
                return Ok((Item { text: self.lines.decode(bytes)?, start }, is_last));
            }
            let admitted = self.lines.checker.admit(std::iter::once(unit));
            admitted
                .map_err(|failure| failure.within(format_args!("line {}", self.lines.number)))?;
        }
    }

    /// Appends the next code unit to `bytes`, and keeps count of lines and columns.
    #[inline]
    fn read_unit(&mut self, bytes: &mut Vec<u8>) -> Result<Option<u32>> {
        let Lines { input, encoding, number, after_return, .. } = &mut self.lines;
        let (start, width) = (bytes.len(), encoding.width);
        if let (1, [byte, ..]) = (width, input.buffer()) {
            bytes.push(*byte);
            input.consume(1);
        } else if input.by_ref().take(width as u64).read_to_end(bytes)? < width {
            return Ok(None);
        }
        let unit = encoding.unit(&bytes[start..]);
        let continues_character = matches!((width, unit), (1, 0x80..0xc0) | (2, 0xdc00..0xe000));
        match u8::try_from(unit) {
            Ok(b'\n') if *after_return => {}
            Ok(b'\n' | b'\r') => (*number, self.column) = (*number + 1, 0),
            _ => self.column += usize::from(!continues_character),
        }
        *after_return = unit == u32::from(b'\r');
        Ok(Some(unit))
    }

    fn fault(&self, message: &str) -> Failure {
        let (line, column) = (self.lines.number, self.column.max(1));
        Failure::new(Status::Damaged, format_args!("line {line}, column {column}: {message}"))
    }
}

impl Iterator for Items {
    type Item = Result<Item>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.state == State::Done {
            return None;
        }
        self.next_item().inspect_err(|_| self.state = State::Done).transpose()
    }
}
