//! Ref flags (wire format, section 3).

use crate::error::{Error, Result, error};
use crate::wire::{Reader, Writer};

const NULL: u8 = 0xfd;
const BACK: u8 = 0xfe;
const UNTRACKED: u8 = 0xff;
const TRACKED: u8 = 0x00;

/// What stands where a value may be null or shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Null,
    /// The earlier value with this id.
    Back(u32),
    /// A value follows.
    Untracked,
    /// A value follows and takes the next id.
    Tracked,
}

impl Flag {
    /// A value that is null.
    pub const NULL_VALUE: &[u8] = &[NULL];

    #[inline(always)]
    pub fn write(self, out: &mut Writer<'_>) {
        match self {
            Flag::Null => out.byte(NULL),
            Flag::Untracked => out.byte(UNTRACKED),
            Flag::Tracked => out.byte(TRACKED),
            Flag::Back(id) => {
                // One look at the room then serves the flag and a short id.
                out.reserve(3);
                out.byte(BACK);
                out.uvar32(id);
            }
        }
    }

    #[inline(always)]
    pub fn read(input: &mut Reader<'_>) -> Result<Self> {
        match input.byte()? {
            UNTRACKED => Ok(Flag::Untracked),
            TRACKED => Ok(Flag::Tracked),
            BACK => input.uvar32().map(Flag::Back),
            NULL => Ok(Flag::Null),
            other => Err(unknown(other, input.position() - 1)),
        }
    }

    /// Whether a flag can start with `byte`.
    pub fn starts_with(byte: u8) -> bool {
        matches!(byte, NULL | BACK | UNTRACKED | TRACKED)
    }

    /// Consumes the next flag if it is [`Flag::Null`].
    #[inline]
    pub fn eat_null(input: &mut Reader<'_>) -> bool {
        input.eat(NULL)
    }

    /// The id, if the next flag is a whole [`Flag::Back`]. Otherwise `input` is of no further use.
    #[inline(always)]
    pub fn eat_back(input: &mut Reader<'_>) -> Option<u32> {
        input.eat(BACK).then(|| input.uvar32().ok())?
    }

    /// Consumes the next flag if it is [`Flag::Untracked`].
    #[inline]
    pub fn eat_untracked(input: &mut Reader<'_>) -> bool {
        input.eat(UNTRACKED)
    }
}

#[cold]
fn unknown(flag: u8, position: usize) -> Error {
    error!(Malformed, "unknown ref flag {flag:02x}").at(position)
}
