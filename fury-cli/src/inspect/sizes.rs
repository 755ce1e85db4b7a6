//! Which fields take the space. Each byte counts once, for the innermost field around it.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt;
use std::io::{self, Write};
use std::iter;
use std::ops::Range;

use fury_core::__private::{Role, Version};
use fury_core::Value;

use super::outline::DisplayLimits;
use super::places::{Listener, SchemaObserver, Step};
use crate::failure::Result;
use crate::hint::TypeHint;
use crate::messages::Messages;
use crate::output::Output;
use crate::terminal::{FAINT, Palette};

/// A map with more keys than this holds data in them, and its further keys share a row.
const MAX_KEYS: usize = 100;
/// Past this limit, nested fields count towards the field around them.
const MAX_PATH_STEPS: usize = 12;
const MAX_ROWS: usize = 100_000;

pub fn show(
    mut messages: Messages<'_>,
    hint: TypeHint<'_>,
    display: DisplayLimits,
    output: &mut Output,
) -> Result<()> {
    let mut table = SizeTable::default();
    let outcome = table.add_all(&mut messages, hint, display);
    let stored = messages.whole_bytes();
    let has_blocks = matches!(messages.version(), Some(Version::Blocks(_)));
    if !has_blocks {
        let framing = stored.saturating_sub(table.rows.iter().map(|row| row.bytes).sum());
        let row = table.top("(record frames)");
        table.rows[row].bytes = framing;
    }
    // Remove the progress bar before printing.
    drop(messages);
    let mut printed = table.print(display, output);
    if has_blocks {
        printed =
            printed.and_then(|()| writeln!(output, "{stored:10}{:21}as stored in blocks", ""));
    }
    outcome.and(printed.map_err(Into::into))
}

#[derive(Default)]
struct Row {
    /// The row that this is a field or key of, and what this adds to its name.
    parent: Option<usize>,
    step: String,
    children: HashMap<String, usize>,
    bytes: u64,
    count: u64,
}

/// A value's row, and how many lists deep it is inside that row's field.
#[derive(Clone, Copy, Default)]
struct RowCursor {
    row: usize,
    lists: usize,
    /// The row that the value's own fields go under, if its type has a name.
    owner: Option<usize>,
}

#[derive(Default)]
struct SizeTable {
    rows: Vec<Row>,
    /// The rows with no parent: named types, and bytes that belong to no value.
    tops: HashMap<String, usize>,
    place: RowCursor,
    outer: Vec<RowCursor>,
}

impl SizeTable {
    fn add_all(
        &mut self,
        messages: &mut Messages<'_>,
        hint: TypeHint<'_>,
        display: DisplayLimits,
    ) -> Result<()> {
        let root = self.top("");
        while let Some(mut message) = messages.next()? {
            self.rows[root].count += 1;
            self.place = RowCursor { row: root, ..RowCursor::default() };
            message.trace(&mut SchemaObserver::new(self, hint, display))?;
        }
        Ok(())
    }

    fn top(&mut self, name: &str) -> usize {
        if let Some(known) = self.tops.get(name) {
            return *known;
        }
        self.tops.insert(name.into(), self.rows.len());
        self.rows.push(Row { step: name.into(), ..Row::default() });
        self.rows.len() - 1
    }

    /// `row` and those that it lies in.
    fn lineage(&self, row: usize) -> impl Iterator<Item = usize> {
        iter::successors(Some(row), |row| self.rows[*row].parent)
    }

    fn child(&mut self, parent: usize, step: String) -> usize {
        if let Some(known) = self.rows[parent].children.get(&step) {
            return *known;
        }
        // A step that comes a third time is taken for recursion, which goes on in the same rows.
        let repeats: Vec<_> =
            self.lineage(parent).filter(|row| self.rows[*row].step == step).collect();
        if let [nearest, _, ..] = repeats[..] {
            return nearest;
        }
        if self.rows.len() >= MAX_ROWS || self.lineage(parent).count() > MAX_PATH_STEPS {
            return parent;
        }
        let row = self.rows.len();
        self.rows[parent].children.insert(step.clone(), row);
        self.rows.push(Row { parent: Some(parent), step, ..Row::default() });
        row
    }

    fn name(&self, row: usize) -> String {
        let steps: Vec<_> = self.lineage(row).map(|row| self.rows[row].step.as_str()).collect();
        let name: String = steps.into_iter().rev().collect();
        if name.is_empty() { "(root)".into() } else { name.trim_start().into() }
    }

    fn print(&self, display: DisplayLimits, output: &mut Output) -> io::Result<()> {
        let mut rows: Vec<_> =
            self.rows.iter().enumerate().filter(|(_, row)| row.bytes != 0).collect();
        rows.sort_by_key(|(_, row)| Reverse(row.bytes));
        let sum = |rows: &[(usize, &Row)]| rows.iter().map(|(_, row)| row.bytes).sum::<u64>();
        let (total, (shown, rest)) = (sum(&rows), rows.split_at(rows.len().min(display.items)));

        let heading = format!("{:>10}  {:>6}  {:>9}  where", "bytes", "share", "count");
        writeln!(output, "{}", Palette::of(&io::stdout()).paint(FAINT, heading))?;
        let mut line = |bytes: u64, count: u64, name: &str| {
            let share = 100.0 * bytes as f64 / total.max(1) as f64;
            let count = if count == 0 { String::new() } else { count.to_string() };
            writeln!(output, "{bytes:10}  {share:5.1}%  {count:>9}  {name}")
        };
        shown.iter().try_for_each(|(index, row)| line(row.bytes, row.count, &self.name(*index)))?;
        if !rest.is_empty() {
            line(sum(rest), 0, &format!("… {} more", rest.len()))?;
        }
        line(total, 0, "in all")
    }
}

impl Listener for SizeTable {
    fn note(&mut self, range: Range<usize>, role: Role, _: fmt::Arguments<'_>) {
        let row = match role {
            Role::Framing => self.place.row,
            Role::Header => self.top("(headers)"),
            Role::Definition => self.top("(type definitions)"),
            Role::Unread => self.top("(not read)"),
        };
        self.rows[row].bytes += range.len() as u64;
    }

    fn leaf(&mut self, range: Range<usize>, _: &Value, _: TypeHint<'_>) {
        self.rows[self.place.row].bytes += range.len() as u64;
    }

    fn named(&mut self, name: String) {
        self.place.owner = (self.rows.len() < MAX_ROWS).then(|| self.top(&name));
    }

    fn enter(&mut self, step: Step) {
        let RowCursor { row, lists, owner } = self.place;
        self.outer.push(self.place);
        let (parent, lists) = owner.map_or((row, lists), |owner| (owner, 0));
        let brackets = "[]".repeat(lists.min(MAX_PATH_STEPS));
        let step = match step {
            Step::Item(_) => {
                self.place = RowCursor { row, lists: lists + 1, owner: None };
                return;
            }
            Step::Field(name) => format!("{brackets}.{name}"),
            Step::Case(name) => format!("{brackets}::{name}"),
            Step::Key(_) => format!("{brackets} (keys)"),
            Step::Value(_, key) => {
                let known = &self.rows[parent].children;
                let named =
                    key.filter(|key| key.starts_with('"')).map(|key| format!("{brackets}[{key}]"));
                let has_room = |step: &String| known.len() < MAX_KEYS || known.contains_key(step);
                named.filter(has_room).unwrap_or_else(|| format!("{brackets}[*]"))
            }
        };
        let row = self.child(parent, step);
        self.rows[row].count += 1;
        self.place = RowCursor { row, ..RowCursor::default() };
    }

    fn leave(&mut self) {
        self.place = self.outer.pop().unwrap_or_default();
    }
}
