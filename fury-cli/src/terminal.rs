//! Text for people: colour, and escapes that keep a message's strings from acting on a terminal.

use std::env;
use std::fmt::{self, Display, Write as _};
use std::io::{self, IsTerminal, Write};

use clap::builder::styling::{AnsiColor, Style};

pub const FAULT: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub const LABEL: Style = AnsiColor::Cyan.on_default();
pub const TYPE: Style = Style::new().bold();
pub const SHARED: Style = AnsiColor::Magenta.on_default().bold();
pub const FAINT: Style = Style::new().dimmed();

/// Whether text gets colour.
#[derive(Clone, Copy)]
pub struct Palette(bool);

impl Palette {
    /// Colour on a terminal, unless the environment says no.
    pub fn of(stream: &impl IsTerminal) -> Self {
        let is_refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || env::var_os("TERM").is_some_and(|name| name == "dumb");
        Self(stream.is_terminal() && !is_refused)
    }

    pub fn paint(self, style: Style, text: impl Display) -> impl Display {
        let style = if self.0 { style } else { Style::new() };
        fmt::from_fn(move |f| write!(f, "{style}{text}{style:#}"))
    }
}

/// Whether a terminal or an editor may act on `c`, or hide it, instead of showing it: controls,
/// line separators, and the marks that set the direction of text or have no width.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}')
        || matches!(c, '\u{fff9}'..='\u{ffff}' | '\u{e0000}'..='\u{e007f}')
}

/// `text` on one line, with an escape such as `\u{1b}` for each unprintable character.
pub fn printable(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| match is_unprintable(c) {
            true => c.escape_default().fmt(f),
            false => f.write_char(c),
        })
    })
}

/// Such as `1 byte` or `2 bytes`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Writes an error to standard error.
pub fn report(message: &str) {
    say(FAULT, "error:", message);
}

/// Writes to standard error about a fault that does not stop the command.
pub fn warn(message: &str) {
    say(WARNING, "warning:", message);
}

fn say(style: Style, label: &str, message: &str) {
    let label = Palette::of(&io::stderr()).paint(style, label);
    let _ = io::stderr().write_all(format!("{label} {}\n", printable(message)).as_bytes());
}
