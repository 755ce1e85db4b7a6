//! What a call gives back: a status and a message, and never a panic.

use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fury_core::{Error, ErrorKind};

use crate::abi::{self, Buffer, Status};

pub struct Failure(Status, String);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Config => Status::InvalidArgument,
            ErrorKind::Truncated => Status::Truncated,
            ErrorKind::Malformed => Status::Malformed,
            ErrorKind::TypeMismatch => Status::TypeMismatch,
            ErrorKind::Inexact => Status::Inexact,
            ErrorKind::MissingField => Status::MissingField,
            ErrorKind::Unknown => Status::Unknown,
            ErrorKind::Unregistered => Status::Unregistered,
            ErrorKind::Reference => Status::Reference,
            ErrorKind::Unsupported => Status::Unsupported,
            ErrorKind::Limit => Status::Limit,
            _ => Status::Internal,
        };
        Self(status, error.to_string())
    }
}

impl Status {
    /// Whether more room would not help, so that the call has to close the handles.
    pub fn is_final_failure(self) -> bool {
        !matches!(self, Status::Ok | Status::TooSmall)
    }
}

impl<T> Buffer<T> {
    /// Reports the size that the result has, and fails if there is no room for it.
    pub fn fit(&mut self, size: usize, name: &str) -> Result<(), Failure> {
        self.size = size;
        match self.capacity {
            capacity if size <= capacity => Ok(()),
            capacity => Err(Failure(
                Status::TooSmall,
                format!("{name} needs a capacity of {size}, and has {capacity}"),
            )),
        }
    }
}

/// Runs the body of an exported function.
pub fn report(
    error: Option<&mut abi::Error>,
    body: impl FnOnce() -> Result<(), Failure>,
) -> Status {
    // What a panic interrupts was taken out of the thread's caches, and is dropped on the way.
    let Failure(status, message) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => Failure(Status::Ok, String::new()),
        Ok(Err(failure)) => failure,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref().copied()).unwrap_or("no cause is known");
            Failure(Status::Internal, format!("the library has failed: {text}"))
        }
    };
    if let Some(error) = error {
        // A name may hold a NUL, which would cut off the place.
        write_terminated(&message.replace('\0', "\\0"), &mut error.message);
    }
    status
}

/// Writes as many whole characters as leave room for a terminator, and that.
pub fn write_terminated(text: &str, room: &mut [MaybeUninit<u8>]) {
    let Some(most) = room.len().checked_sub(1) else { return };
    let len = text.floor_char_boundary(most);
    room[..len].write_copy_of_slice(&text.as_bytes()[..len]);
    room[len].write(0);
}
