//! The C library. `include/fury.h` is its interface, and `docs/c.md` its manual.
//!
//! Each function is safe to call if its pointers are null or as the header describes them, and no
//! other thread changes what they lead to meanwhile. That is "the caller's promise" below.

#![cfg(unix)]

#[cfg(target_endian = "big")]
compile_error!("numbers are copied between memory and messages as they are");

// Each module uses only those above it.
mod abi;

mod arguments;
mod outcome;

mod scalar;
mod types;

mod load;

mod codec;

mod arena;
mod object;

mod walk;

mod handles;
mod print;

mod read;
mod write;

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ptr;

use fury_core::__private::error;
use fury_core::Result;

use abi::{Buffer, Error, Handle, Options, Status, Table};
use arena::Arena;
use arguments::{array, required, settings};
use codec::Rooted;
use handles::Listed;
use object::Object;
use outcome::{report, write_terminated};

/// The most room for messages that a codec keeps between calls.
const KEPT_OUTPUT: usize = 1 << 20;

#[unsafe(no_mangle)]
unsafe extern "C" fn fury_encode(
    table: Option<&Table>,
    value: *const c_void,
    message: Option<&mut Buffer<u8>>,
    handles: Option<&mut Buffer<Handle>>,
    options: *const Options,
    error: Option<&mut Error>,
) -> Status {
    let (message, handles) = (message.map(Buffer::cleared), handles.map(Buffer::cleared));
    let status = report(error, || {
        let message = required(message, "message")?;
        // SAFETY: the caller's promise.
        let codec = unsafe { Rooted::new(table, Some(settings(options)?)) }?;
        // A decoded value may point into `message`, so that is written only at the end.
        let mut output = codec.0.output.take();
        // SAFETY: the caller's promise.
        let moved = write::write(&codec.0, unsafe { Object::root(&codec, value) }?, &mut output)?;

        let mut none = Buffer { data: ptr::null_mut(), capacity: 0, size: 0 };
        let handles = required(handles.or(moved.is_empty().then_some(&mut none)), "handles")?;
        // SAFETY: the caller's promise, and the value is no longer looked at.
        let rooms = unsafe { (message.room("message.data")?, handles.room("handles.items")?) };
        // Both sizes are set, whichever is too small.
        message.fit(output.len(), "message").and(handles.fit(moved.len(), "handles"))?;
        rooms.0[..output.len()].write_copy_of_slice(&output);
        rooms.1[..moved.len()].write_copy_of_slice(&moved);
        if output.capacity() <= KEPT_OUTPUT {
            output.clear();
            codec.0.output.set(output);
        }
        Ok(())
    });
    if status.is_final_failure() {
        // SAFETY: the caller's promise.
        unsafe { fury_close_handles(table, value, None) };
    }
    status
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fury_decode(
    table: Option<&Table>,
    message: *const u8,
    size: usize,
    handles: *const Handle,
    handle_count: usize,
    arena: Option<&mut Buffer<u8>>,
    value: Option<&mut MaybeUninit<*mut c_void>>,
    options: *const Options,
    error: Option<&mut Error>,
) -> Status {
    let (arena, value) = (arena.map(Buffer::cleared), value.map(|to| to.write(ptr::null_mut())));
    let (mut given, mut skipped) = (Vec::new(), Vec::new());
    let status = report(error, || {
        // SAFETY: the caller's promise.
        given.extend(unsafe { array(handles, handle_count, "handles") }?);
        let mut listed = Listed::default();
        given.iter().try_for_each(|handle| listed.add(*handle).map(drop))?;
        let (buffer, value) = (required(arena, "arena")?, required(value, "value")?);
        // SAFETY: the caller's promise.
        let codec = unsafe { Rooted::new(table, Some(settings(options)?)) }?;
        // SAFETY: the caller's promise.
        let message = unsafe { array(message, size, "message") }?;
        if buffer.overlaps(message) {
            return Err(error!(Config, "the arena overlaps the message").into());
        }
        // SAFETY: the caller's promise, and the check above.
        let mut arena = Arena::new(unsafe { buffer.room("arena.data") }?);

        let decoded = read::read(&codec, message, (&given, handle_count), &mut arena)?;
        buffer.fit(arena.used(), "arena")?;
        *value = buffer.data.wrapping_add(decoded.root).cast();
        skipped.extend(decoded.skipped.iter().map(|index| given[*index as usize]));
        Ok(())
    });
    // SAFETY: the caller has given these away, and no value holds them.
    unsafe { handles::close(if status.is_final_failure() { given } else { skipped }) };
    status
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fury_validate(
    table: Option<&Table>,
    message: *const u8,
    size: usize,
    handle_count: usize,
    options: *const Options,
    error: Option<&mut Error>,
) -> Status {
    report(error, || {
        // SAFETY: the caller's promise.
        let codec = unsafe { Rooted::new(table, Some(settings(options)?)) }?;
        // SAFETY: the caller's promise.
        let message = unsafe { array(message, size, "message") }?;
        read::read(&codec, message, (&[], handle_count), &mut Arena::new(&mut []))?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fury_print(
    table: Option<&Table>,
    value: *const c_void,
    text: Option<&mut Buffer<u8>>,
    error: Option<&mut Error>,
) -> Status {
    report(error, || {
        let text = required(text, "text")?.cleared();
        // SAFETY: the caller's promise.
        let codec = unsafe { Rooted::new(table, None) }?;
        // SAFETY: the caller's promise.
        let printed = print::print(unsafe { Object::root(&codec, value) }?);
        // SAFETY: the caller's promise, and the value is no longer looked at.
        write_terminated(&printed, unsafe { text.room("text.data") }?);
        text.fit(printed.len() + 1, "text")
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fury_count_handles(
    table: Option<&Table>,
    value: *const c_void,
    count: Option<&mut MaybeUninit<usize>>,
    error: Option<&mut Error>,
) -> Status {
    report(error, || {
        let count = required(count, "count")?.write(0);
        // SAFETY: the caller's promise.
        *count = unsafe { handles_in(table, value) }?.len();
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fury_close_handles(
    table: Option<&Table>,
    value: *const c_void,
    error: Option<&mut Error>,
) -> Status {
    report(error, || {
        // SAFETY: the caller's promise, by which the value owns its handles.
        unsafe { handles::close(handles_in(table, value)?) };
        Ok(())
    })
}

/// # Safety
///
/// The caller's promise.
unsafe fn handles_in(table: Option<&Table>, value: *const c_void) -> Result<Vec<Handle>> {
    // SAFETY: the caller's promise.
    let codec = unsafe { Rooted::new(table, None) }?;
    // SAFETY: the caller's promise.
    let root = unsafe { Object::root(&codec, value) }?;
    Ok(if codec.types().has_handles { handles::held_by(root) } else { Vec::new() })
}
