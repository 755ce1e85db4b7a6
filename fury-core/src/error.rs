//! The one error type.

use std::fmt::{self, Display, Write};
use std::io;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What a custom serializer may fail with.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input ends before the message does.
    Truncated,
    /// The input breaks a rule of the wire format.
    Malformed,
    /// The value is of another type than the one declared for it.
    TypeMismatch,
    /// The value does not fit the type without changing.
    Inexact,
    /// A field with no default is absent.
    MissingField,
    /// A strict type met a field, case or flag that it lacks.
    Unknown,
    /// The type must be registered to be used here.
    Unregistered,
    /// The sharing or the cycle cannot be kept.
    Reference,
    /// The format, or these settings, cannot hold the value.
    Unsupported,
    /// A limit was reached. The message names the option that raises it, if one does.
    Limit,
    /// The settings or registrations contradict each other.
    Config,
    /// A custom serializer failed; see [`std::error::Error::source`].
    Custom,
    /// Reading or writing failed, or would block: see [`Error::io_error_kind`].
    /// [`std::error::Error::source`] is the [`std::io::Error`].
    Io,
    /// A record file ends inside a record. Every record before that one is whole.
    TornTail,
    /// A record fails its checksum.
    Damaged,
    /// The message needs type defs that an earlier one of its channel brought, which did not
    /// arrive. Messages read again once the writer has restarted the channel.
    LostDefs,
}

/// Where a record stands in its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RecordPosition {
    /// How many records come before it.
    pub number: u64,
    /// How many bytes come before it.
    pub offset: u64,
}

/// A failure to encode or decode: what went wrong, at which byte, and in which field.
///
/// ```
/// use fury_core::{Decode, Encode, ErrorKind};
///
/// #[derive(Encode, Decode, Debug)]
/// struct Sizes<T> { all: Vec<T> }
///
/// let bytes = fury_core::to_vec(&Sizes { all: vec![7, 300] })?;
/// let error = fury_core::from_slice::<Sizes<i8>>(&bytes).unwrap_err();
/// assert_eq!((error.kind(), error.path().as_str()), (ErrorKind::Inexact, "Sizes.all[1]"));
/// # Ok::<(), fury_core::Error>(())
/// ```
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    offset: Option<usize>,
    record: Option<RecordPosition>,
    /// Innermost first: gathered while the error travels outwards.
    path: Vec<Step>,
    /// The type that has the outermost field of the path.
    owner: String,
    source: Option<BoxError>,
}

enum Step {
    Field(String),
    Item(String),
}

/// `Display` keeps this many steps at each end of a long path.
const SHOWN_STEPS: usize = 8;
/// A path keeps this many characters of a key, which may be shared by every level of a message.
const SHOWN_KEY: usize = 64;
/// An error keeps this many characters of the name of a type or field.
pub const SHOWN_NAME: usize = 128;

/// The first `chars` characters of `text`, and dots if there are more. Those are never formatted.
pub fn clipped(text: &dyn Display, chars: usize) -> String {
    struct Clip(String, usize);

    impl Write for Clip {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            piece.chars().try_for_each(|character| {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.write_char(character)
            })
        }
    }

    let mut clip = Clip(String::new(), chars);
    if write!(clip, "{text}").is_ok() { clip.0 } else { clip.0 + "..." }
}

/// What `write` writes. It stands in for `fmt::from_fn`, which needs a later Rust.
pub fn display_with(write: impl Fn(&mut fmt::Formatter<'_>) -> fmt::Result) -> impl Display {
    struct With<F>(F);

    impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> Display for With<F> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0(f)
        }
    }

    With(write)
}

/// How a path shows `text` as a map's key.
pub fn text_label(text: &str) -> String {
    format!("{:?}", clipped(&text, SHOWN_KEY))
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong with the input or output, if the kind is [`Io`](ErrorKind::Io).
    ///
    /// After [`WouldBlock`](io::ErrorKind::WouldBlock) or [`TimedOut`](io::ErrorKind::TimedOut), a
    /// record reader or writer has lost nothing, and the call can be made again.
    pub fn io_error_kind(&self) -> Option<io::ErrorKind> {
        let source = self.0.source.as_ref().filter(|_| self.kind() == ErrorKind::Io)?;
        source.downcast_ref().map(io::Error::kind)
    }

    /// The cause in words, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How far into the message the fault lies. Errors of encoding have no offset.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// Which record is at fault, if a record file was being read.
    pub fn record(&self) -> Option<RecordPosition> {
        self.0.record
    }

    /// The way from the root to the value, such as `Package.depends[3].name`. Empty at the root.
    pub fn path(&self) -> String {
        self.render_path(usize::MAX)
    }

    fn render_path(&self, shown: usize) -> String {
        let steps = &self.0.path;
        let mut text = match steps.last() {
            Some(Step::Field(_)) => self.0.owner.clone(),
            _ => String::new(),
        };
        for (position, step) in steps.iter().rev().enumerate() {
            let hidden = position >= shown && steps.len() - position > shown;
            // Writing to a `String` cannot fail.
            let _ = match step {
                _ if hidden && position > shown => Ok(()),
                _ if hidden => write!(text, " ({} more) ", steps.len() - 2 * shown),
                Step::Field(name) => write!(text, ".{name}"),
                Step::Item(label) => write!(text, "[{label}]"),
            };
        }
        text
    }
}

#[doc(hidden)]
impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, message: fmt::Arguments<'_>) -> Self {
        let message = message.to_string();
        let (offset, record, path, owner, source) = Default::default();
        Self(Box::new(Details { kind, message, offset, record, path, owner, source }))
    }

    /// Wraps the failure of user code. One of our own errors passes through unchanged.
    #[cold]
    pub fn custom(source: BoxError) -> Self {
        match source.downcast::<Error>() {
            Ok(own) => *own,
            Err(source) => Self::new(ErrorKind::Custom, format_args!("{source}")).caused_by(source),
        }
    }

    pub fn caused_by(mut self, source: BoxError) -> Self {
        self.0.source = Some(source);
        self
    }

    /// Sets the offset, unless a more exact one is known already.
    #[cold]
    pub fn at(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Replaces an offset that counts from somewhere else than the message's start.
    #[cold]
    pub fn moved_to(mut self, offset: usize) -> Self {
        self.0.offset = Some(offset);
        self
    }

    /// Drops an offset into bytes that the caller never sees.
    #[cold]
    pub fn without_offset(mut self) -> Self {
        self.0.offset = None;
        self
    }

    #[cold]
    pub fn in_record(mut self, position: RecordPosition) -> Self {
        self.0.record = Some(position);
        self
    }

    #[cold]
    pub fn in_field(mut self, owner: &str, name: &dyn Display) -> Self {
        self.0.owner = clipped(&owner, SHOWN_NAME);
        let mut name = clipped(name, SHOWN_NAME);
        // One byte of a message can add a step, so wide characters count by their bytes.
        if name.len() > SHOWN_NAME {
            let end = (0..=SHOWN_NAME).rfind(|end| name.is_char_boundary(*end)).unwrap_or(0);
            name = format!("{}...", &name[..end]);
        }
        name.shrink_to_fit();
        self.0.path.push(Step::Field(name));
        self
    }

    #[cold]
    pub fn in_item(mut self, index: usize) -> Self {
        self.0.path.push(Step::Item(index.to_string()));
        self
    }

    /// Names a map's entry by its key where the key can be shown, else by its position.
    #[cold]
    pub fn in_entry(mut self, index: usize, key: Option<String>) -> Self {
        let key = key.unwrap_or_else(|| format!("entry {index}"));
        self.0.path.push(Step::Item(clipped(&key, SHOWN_KEY)));
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(RecordPosition { number, offset }) = self.record() {
            write!(f, "record {number}, at byte {offset} of the file: ")?;
        }
        let (message, path) = (self.message(), self.render_path(SHOWN_STEPS));
        match (path.as_str(), self.offset()) {
            ("", None) => f.write_str(message),
            ("", Some(offset)) => write!(f, "{message} (at byte {offset})"),
            (path, None) => write!(f, "{message} (at {path})"),
            (path, Some(offset)) => write!(f, "{message} (at {path}, byte {offset})"),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

impl From<io::Error> for Error {
    #[cold]
    fn from(source: io::Error) -> Self {
        Self::new(ErrorKind::Io, format_args!("{source}")).caused_by(source.into())
    }
}

/// The result holds the whole error, which [`io::Error::downcast`] gives back.
impl From<Error> for io::Error {
    #[cold]
    fn from(error: Error) -> Self {
        let kind = error.io_error_kind().unwrap_or(match error.kind() {
            ErrorKind::Truncated | ErrorKind::TornTail => io::ErrorKind::UnexpectedEof,
            ErrorKind::Config => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::InvalidData,
        });
        Self::new(kind, error)
    }
}

/// Builds an [`Error`] from a kind and a format string.
#[doc(hidden)]
#[macro_export]
macro_rules! __error {
    ($kind:ident, $($message:tt)+) => {
        $crate::Error::new($crate::ErrorKind::$kind, ::core::format_args!($($message)+))
    };
}
pub use __error as error;
