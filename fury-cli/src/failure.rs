//! Why the command stops, and the exit code that says so.

use std::error::Error as _;
use std::fmt::Display;
use std::io;

use fury_core::ErrorKind;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// The exit codes. Scripts rely on the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(clap::ValueEnum))]
pub enum Status {
    Success = 0,
    Incompatible = 1,
    Usage = 2,
    Io = 3,
    Damaged = 4,
    TornTail = 5,
    Limit = 6,
    Unconvertible = 7,
    Schema = 8,
}

#[derive(Debug)]
pub struct Failure {
    status: Status,
    /// `None` where there is nothing more to say.
    message: Option<String>,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: Some(message.to_string()) }
    }

    pub fn silent(status: Status) -> Self {
        Self { status, message: None }
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    /// Puts a place, such as a file's name, before the message. A failure of I/O names its file.
    pub fn within(self, place: impl Display) -> Self {
        match self.message {
            Some(message) if self.status != Status::Io => {
                Self::new(self.status, format_args!("{place}: {message}"))
            }
            _ => self,
        }
    }

    /// Adds advice to a failure with this status, once.
    pub fn hinting(self, status: Status, hint: &str) -> Self {
        match &self.message {
            Some(message) if self.status == status && !message.ends_with(hint) => {
                Self::new(status, format_args!("{message}; {hint}"))
            }
            _ => self,
        }
    }

    pub fn instead_of(self, old: Status, new: Status) -> Self {
        Self { status: if self.status == old { new } else { self.status }, ..self }
    }

    /// An error from decoding a message.
    pub fn reading(error: fury_core::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::TornTail => Status::TornTail,
            ErrorKind::Unregistered => Status::Schema,
            ErrorKind::Unsupported => Status::Unconvertible,
            _ => Status::Damaged,
        };
        Self::of_core(&error, status)
    }

    /// An error from encoding a value.
    pub fn writing(error: fury_core::Error) -> Self {
        Self::of_core(&error, Status::Unconvertible)
    }

    fn of_core(error: &fury_core::Error, status: Status) -> Self {
        if let Some(source) = error.source().and_then(|source| source.downcast_ref()) {
            return Self::of_io(source);
        }
        match error.kind() {
            ErrorKind::Limit => Self::new(Status::Limit, with_flag(error)),
            _ => Self::new(status, error),
        }
    }

    fn of_io(error: &io::Error) -> Self {
        match error.kind() {
            // A closed pipe is no failure: the reader, such as `head`, has all that it wants.
            io::ErrorKind::BrokenPipe => Self::silent(Status::Success),
            _ => Self::new(Status::Io, error),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::of_io(&error)
    }
}

/// The text of `error`, in which the option that it names, such as `max_depth`, is a flag.
fn with_flag(error: &fury_core::Error) -> String {
    let mut words = error.message().split(|c: char| !c.is_ascii_lowercase() && c != '_');
    match words.find(|word| word.starts_with("max_")) {
        Some(option) => {
            error.to_string().replacen(option, &format!("--{option}").replace('_', "-"), 1)
        }
        None => error.to_string(),
    }
}

/// `error`, saying what could not be done to which file.
pub fn cannot(verb: &str, name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot {verb} {name}: {error}"))
}
