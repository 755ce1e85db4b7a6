//! Each range of bytes beside its meaning.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::ops::Range;

use fury_core::__private::frames::block::{self, HEADER, Header};
use fury_core::__private::frames::{self, HEAD, MAGIC};
use fury_core::__private::{Role, Version};
use fury_core::Value;
use fury_core::value::Kind;

use super::outline::DisplayLimits;
use super::places::{Listener, SchemaObserver, Step};
use crate::failure::{Failure, Result};
use crate::hint::TypeHint;
use crate::messages::{Message, Messages};
use crate::output::Output;
use crate::terminal::{FAINT, FAULT, LABEL, Palette, counted};

const BYTES_PER_LINE: usize = 8;
const HEX_WIDTH: usize = 3 * BYTES_PER_LINE - 1;
/// Deeper rows show their depth as a number instead of indenting.
const INDENTED_LEVELS: usize = 16;

pub fn show(
    mut messages: Messages<'_>,
    hint: TypeHint<'_>,
    display: DisplayLimits,
    output: &mut Output,
) -> Result<()> {
    let mut table = Table { output, palette: Palette::of(&io::stdout()), display, offset: 0 };
    let heading = format!("{:>8}  {:HEX_WIDTH$}  meaning", "offset", "bytes");
    writeln!(table.output, "{}", table.palette.paint(FAINT, heading))?;
    let end = loop {
        match messages.next() {
            Ok(Some(message)) => table.frame(message, hint)?,
            end => break end.map(drop),
        }
    };
    table.catch_up(messages.whole_bytes(), messages.version())?;
    end
}

struct Table<'a> {
    output: &'a mut Output,
    palette: Palette,
    display: DisplayLimits,
    /// The file offset of the next row.
    offset: u64,
}

impl Table<'_> {
    /// Writes the starts of files that stand before `offset`. The last is of this `version`.
    fn catch_up(&mut self, offset: u64, version: Option<Version>) -> io::Result<()> {
        let (start, meaning) = match version {
            Some(Version::Blocks(compression)) => {
                (&block::start(compression)[..], "a record file of version 2")
            }
            _ => (&MAGIC[..], "a record file"),
        };
        match offset.saturating_sub(self.offset) as usize {
            0 => Ok(()),
            gap if gap == start.len() => self.row(start, meaning),
            gap => self.line(gap, format_args!("… {gap} bytes that hold no record")),
        }
    }

    /// The frame of a record has passed its checks, so it is what a writer would make.
    fn frame(&mut self, message: Message<'_, '_>, hint: TypeHint<'_>) -> Result<()> {
        let (bytes, Some(record)) = (message.bytes, message.record) else {
            return self.message(message, hint);
        };
        let (number, size) = (record.number, counted(bytes.len() as u64, "byte"));
        self.catch_up(record.offset, message.version)?;
        if let Some(header) = message.block {
            if self.offset == record.offset {
                self.block(header)?;
            }
            // The message is put together from its block, and so has offsets of its own.
            let behind_block = std::mem::take(&mut self.offset);
            writeln!(self.output, "{:1$}record {number}: a message of {size}", "", HEX_WIDTH + 12)?;
            let shown = self.message(message, hint);
            self.offset = behind_block;
            return shown;
        }
        let head: [u8; HEAD] = frames::head(bytes.len() as u32);
        self.row(&head, format_args!("record {number}: {size}, and the checksum of that length"))?;
        self.message(message, hint)?;
        Ok(self.row(&frames::checksum(bytes), format_args!("the checksum of record {number}"))?)
    }

    fn block(&mut self, header: Header) -> io::Result<()> {
        let records = counted(header.count.into(), "record");
        let content = counted(header.content_len.into(), "byte");
        let how = if header.compression == block::UNCOMPRESSED { "un" } else { "" };
        self.row(
            &header.to_bytes(),
            format_args!("a block of {records} in {content}, {how}compressed"),
        )?;
        let rest = header.block_len() as usize - HEADER;
        self.line(rest, format_args!("… {rest} bytes of its body and checksum"))
    }

    fn message(&mut self, mut message: Message<'_, '_>, hint: TypeHint<'_>) -> Result<()> {
        let (bytes, display) = (message.bytes, self.display);
        let mut rows = Rows { table: self, bytes, depth: 0, label: None, written: Ok(()) };
        let traced = message.trace(&mut SchemaObserver::new(&mut rows, hint, display));
        traced.and(rows.written.map_err(Failure::from))
    }

    fn row(&mut self, bytes: &[u8], meaning: impl Display) -> io::Result<()> {
        let (shown, cut) = bytes.split_at(bytes.len().min(self.display.characters / 2));
        let mut meaning = Some(meaning);
        for line in shown.chunks(BYTES_PER_LINE) {
            let hex = line.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ");
            match meaning.take() {
                Some(meaning) => {
                    self.line(line.len(), format_args!("{hex:HEX_WIDTH$}  {meaning}"))?
                }
                None => self.line(line.len(), hex)?,
            }
        }
        if cut.is_empty() {
            Ok(())
        } else {
            self.line(cut.len(), format_args!("… {} more", cut.len()))
        }
    }

    fn line(&mut self, len: usize, text: impl Display) -> io::Result<()> {
        let offset = self.offset;
        self.offset += len as u64;
        writeln!(self.output, "{}  {text}", self.palette.paint(FAINT, format_args!("{offset:8}")))
    }
}

/// The rows of one message.
struct Rows<'a, 'o> {
    table: &'a mut Table<'o>,
    bytes: &'a [u8],
    depth: usize,
    /// The label of the value that has just been entered, for its first row.
    label: Option<String>,
    /// After a failure nothing more is written.
    written: io::Result<()>,
}

impl Rows<'_, '_> {
    fn add(&mut self, range: Range<usize>, meaning: impl Display) {
        let (palette, depth, label) = (self.table.palette, self.depth, self.label.take());
        let meaning = fmt::from_fn(|f| {
            match depth {
                ..=INDENTED_LEVELS => write!(f, "{:1$}", "", 2 * depth)?,
                _ => write!(f, "{:>1$} ", format!("[{depth}]"), 2 * INDENTED_LEVELS)?,
            }
            label.iter().try_for_each(|label| write!(f, "{}: ", palette.paint(LABEL, label)))?;
            meaning.fmt(f)
        });
        if self.written.is_ok() {
            self.written = self.table.row(&self.bytes[range], meaning);
        }
    }
}

impl Listener for Rows<'_, '_> {
    fn note(&mut self, range: Range<usize>, role: Role, meaning: fmt::Arguments<'_>) {
        let text = self.table.display.cut(&meaning.to_string());
        match role {
            Role::Unread => self.add(range, self.table.palette.paint(FAULT, text)),
            _ => self.add(range, text),
        }
    }

    fn leaf(&mut self, range: Range<usize>, value: &Value, place: TypeHint<'_>) {
        let (title, kind) =
            (self.table.display.title(value, place), value.kind().map_or("", Kind::name));
        let kind = self.table.palette.paint(FAINT, format!("({kind})"));
        self.add(range, format_args!("{title} {kind}"));
    }

    fn named(&mut self, _: String) {}

    fn enter(&mut self, step: Step) {
        let name = match step {
            Step::Field(name) | Step::Case(name) => name,
            Step::Item(index) => index.to_string(),
            Step::Key(index) => format!("key {index}"),
            Step::Value(index, _) => format!("value {index}"),
        };
        // A struct with no bytes of its own shares the row of its first field.
        let outer = self.label.take().filter(|_| self.depth < INDENTED_LEVELS);
        self.label = Some(outer.map_or(name.clone(), |outer| format!("{outer}.{name}")));
        self.depth += 1;
    }

    fn leave(&mut self) {
        (self.depth, self.label) = (self.depth - 1, None);
    }
}
