//! The object graph in Graphviz's language: a table for each container, with its leaves as rows.

use std::collections::VecDeque;
use std::io::{self, Write};

use fury_core::Value;

use super::outline::{Child, DisplayLimits, is_leaf};
use crate::failure::Result;
use crate::hint::TypeHint;
use crate::messages::Messages;
use crate::output::Output;
use crate::sharing::{Occurrence, Sharing};

const PREAMBLE: &str = r#"digraph {
  rankdir=LR
  node [shape=plain, fontname="Helvetica", fontsize=11]
  edge [color="gray30", arrowsize=0.7]"#;
const TABLE: &str =
    r#"<table border="0" cellborder="1" cellspacing="0" cellpadding="4" color="gray60">"#;
/// For each item that a collection may show, so many tables are drawn. Graphviz takes minutes to
/// lay out thousands.
const NODES_PER_ITEM: usize = 10;

pub fn show(
    messages: Messages<'_>,
    hint: TypeHint<'_>,
    display: DisplayLimits,
    output: &mut Output,
) -> Result<()> {
    let mut drawn = 0;
    let records = if messages.is_record_file() { display.items } else { 1 };
    writeln!(output, "{PREAMBLE}")?;
    for value in messages.values().take(records) {
        let value = value?;
        let (sharing, (shared_nodes, pending)) = (Sharing::of(&value), Default::default());
        DotWriter { output, display, sharing, shared_nodes, pending, drawn: &mut drawn }
            .draw(&value, hint)?;
    }
    Ok(writeln!(output, "}}")?)
}

struct Node<'a> {
    id: usize,
    level: usize,
    value: &'a Value,
    hint: TypeHint<'a>,
}

struct DotWriter<'a> {
    output: &'a mut Output,
    display: DisplayLimits,
    sharing: Sharing,
    /// The node of each shared value, by its number less one.
    shared_nodes: Vec<usize>,
    /// Nearest to the root first, so that those are the ones drawn if not all are.
    pending: VecDeque<Node<'a>>,
    drawn: &'a mut usize,
}

impl<'a> DotWriter<'a> {
    fn draw(mut self, root: &'a Value, hint: TypeHint<'a>) -> io::Result<()> {
        self.add(root, hint, 0);
        while let Some(node) = self.pending.pop_front() {
            self.table(node)?;
        }
        Ok(())
    }

    fn add(&mut self, value: &'a Value, hint: TypeHint<'a>, level: usize) -> usize {
        let id = *self.drawn;
        *self.drawn += 1;
        if let Occurrence::First(_) = self.sharing.see(value) {
            self.shared_nodes.push(id);
        }
        self.pending.push_back(Node { id, level, value, hint });
        id
    }

    /// The node of a value, unless there is no room for one.
    fn node_of(&mut self, value: &'a Value, hint: TypeHint<'a>, level: usize) -> Option<usize> {
        let has_room = level <= self.display.levels
            && *self.drawn < self.display.items.saturating_mul(NODES_PER_ITEM);
        match self.sharing.recall(value) {
            Occurrence::Again(number) => Some(self.shared_nodes[number - 1]),
            _ => has_room.then(|| self.add(value, hint, level)),
        }
    }

    fn table(&mut self, Node { id, level, value, hint }: Node<'a>) -> io::Result<()> {
        let title = escape(&self.display.title(value, hint));
        let colour = if self.sharing.has_number(value) { "#ffe2a8" } else { "#dde8f5" };
        writeln!(self.output, "  n{id} [label=<{TABLE}")?;
        writeln!(
            self.output,
            r#"    <tr><td port="top" bgcolor="{colour}"><b>{title} </b></td></tr>"#
        )?;

        let (children, left_out) = self.display.children(value, hint, &self.sharing);
        let mut edges = Vec::new();
        for (port, Child { mut label, value, hint }) in children.into_iter().enumerate() {
            if is_leaf(value) && !self.sharing.has_number(value) {
                label = format!("{label}: {}", self.display.title(value, hint));
            } else if let Some(target) = self.node_of(value, hint, level + 1) {
                edges.push((port, target));
            } else {
                label += ": …";
            }
            let label = escape(&label);
            writeln!(self.output, r#"    <tr><td port="p{port}" align="left">{label}</td></tr>"#)?;
        }
        if left_out != 0 {
            writeln!(self.output, "    <tr><td>… {left_out} more</td></tr>")?;
        }
        writeln!(self.output, "  </table>>]")?;
        edges
            .iter()
            .try_for_each(|(port, to)| writeln!(self.output, "  n{id}:p{port} -> n{to}:top"))
    }
}

/// Printable text as a label. Graphviz reads markup and entities there, and then escapes such as `\N`.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\\', r"\\")
}
