//! A value as a tree.

use std::io::{self, Write};

use fury_core::Value;

use super::outline::{Child, DisplayLimits, is_leaf};
use crate::failure::{Result, Status};
use crate::hint::TypeHint;
use crate::messages::Messages;
use crate::output::Output;
use crate::sharing::{Occurrence, Sharing};
use crate::terminal::{FAINT, LABEL, Palette, SHARED, TYPE, counted};

/// The indentation starts again after so many levels, or it would grow with the square of the depth.
const INDENTED_LEVELS: usize = 32;
/// So many bytes of the records that are not shown are still checked and counted.
const UNSHOWN_BYTES: usize = 1 << 20;

pub fn show(
    mut messages: Messages<'_>,
    hint: TypeHint<'_>,
    display: DisplayLimits,
    output: &mut Output,
) -> Result<()> {
    let (palette, mut count, mut unshown) = (Palette::of(&io::stdout()), 0, 0);
    while let Some(mut message) = messages.next()? {
        if message.record.is_some() && count >= display.items {
            unshown += message.bytes.len();
        }
        if unshown > UNSHOWN_BYTES {
            output.flush()?;
            let rest = match messages.count_quickly()? {
                Some(total) => format!("… {} in all", counted(total, "record")),
                None => "… more records, which `fury check` counts".into(),
            };
            return Ok(writeln!(output, "{}", palette.paint(FAINT, rest))?);
        }
        let advice = "--bytes shows what stands before the fault";
        let value = message.value().map_err(|failure| failure.hinting(Status::Damaged, advice))?;
        count += 1;
        if let Some(record) = message.record {
            if count > display.items {
                continue;
            }
            write!(output, "{}: ", palette.paint(LABEL, format_args!("record {}", record.number)))?;
        }
        let sharing = Sharing::of(&value);
        Tree { output, palette, display, sharing, levels: Vec::new() }.write(&value, hint)?;
    }
    if messages.is_record_file() && (count == 0 || count > display.items) {
        let total = counted(count as u64, "record");
        writeln!(output, "{}", palette.paint(FAINT, format_args!("… {total} in all")))?;
    }
    Ok(())
}

struct Tree<'a> {
    output: &'a mut Output,
    palette: Palette,
    display: DisplayLimits,
    sharing: Sharing,
    /// The containers around the next line, outermost first.
    levels: Vec<Level<'a>>,
}

struct Level<'a> {
    children: std::vec::IntoIter<Child<'a>>,
    left_out: usize,
}

impl Level<'_> {
    fn is_done(&self) -> bool {
        self.children.len() == 0 && self.left_out == 0
    }
}

impl<'a> Tree<'a> {
    fn write(mut self, root: &'a Value, hint: TypeHint<'a>) -> io::Result<()> {
        self.end_line(root, hint)?;
        while let Some(level) = self.levels.last_mut() {
            if let Some(Child { label, value, hint }) = level.children.next() {
                self.branch()?;
                write!(self.output, "{}: ", self.palette.paint(LABEL, label))?;
                self.end_line(value, hint)?;
            } else if let left_out @ 1.. = std::mem::take(&mut level.left_out) {
                self.branch()?;
                writeln!(
                    self.output,
                    "{}",
                    self.palette.paint(FAINT, format_args!("… {left_out} more"))
                )?;
            } else {
                self.levels.pop();
            }
        }
        Ok(())
    }

    fn branch(&mut self) -> io::Result<()> {
        let Some((own, outer)) = self.levels.split_last() else { return Ok(()) };
        let hidden = outer.len() - outer.len() % INDENTED_LEVELS;
        let mut lines = if hidden == 0 { String::new() } else { format!("[+{hidden}] ") };
        lines.extend(
            outer[hidden..].iter().map(|level| if level.is_done() { "   " } else { "│  " }),
        );
        lines += if own.is_done() { "└─ " } else { "├─ " };
        write!(self.output, "{}", self.palette.paint(FAINT, lines))
    }

    /// Writes what `value` is, and makes its children the next lines.
    fn end_line(&mut self, value: &'a Value, hint: TypeHint<'a>) -> io::Result<()> {
        let Self { output, palette, display, sharing, levels } = self;
        let is_cut = levels.len() >= display.levels && !is_leaf(value);
        // A value that is cut here may still be shown further up.
        match if is_cut { sharing.recall(value) } else { sharing.see(value) } {
            Occurrence::Again(number) => {
                return writeln!(output, "{}", palette.paint(SHARED, format_args!("*{number}")));
            }
            Occurrence::First(number) => {
                write!(output, "{} ", palette.paint(SHARED, format_args!("&{number}")))?
            }
            Occurrence::Only => {}
        }
        let title = display.title(value, hint);
        if is_leaf(value) {
            return writeln!(output, "{title}");
        }
        if !is_cut {
            let (children, left_out) = display.children(value, hint, sharing);
            levels.push(Level { children: children.into_iter(), left_out });
        }
        writeln!(output, "{}{}", palette.paint(TYPE, title), if is_cut { " …" } else { "" })
    }
}
