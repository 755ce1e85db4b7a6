//! Cells and locks, which are written as their content.

use std::cell::{Cell, RefCell};
use std::sync::{Mutex, RwLock};

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, Probe};
use crate::error::{Error, Result, error};
use crate::format::{Slot, WireFormat};
use crate::schema::{Outline, Type};

/// `$with` runs `$body` on the content.
macro_rules! encode_cell {
    ($cell:ident<T: $($bound:ident)?>, unstable: $unstable:literal, |$this:ident, $e:ident, $body:ident| $with:expr) => {
        impl<T: Encode $(+ $bound)?> Encode for $cell<T> {
            const TYPE: Type = T::TYPE.in_cell();

            fn type_has_blank(pointers: u8) -> bool {
                T::type_has_blank(pointers)
            }

            fn outline() -> Outline {
                T::outline()
            }

            #[inline]
            fn encode_at<F: WireFormat>(&self, $e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
                let ($this, $body) = (self, |e: &mut Encoder<'_, F>, value: &T| value.encode_at(e, place));
                $with
            }

            #[inline]
            fn probe_type<F: WireFormat>(&self, $e: &mut Encoder<'_, F>, declared: bool) -> Result<Probe> {
                if !T::TYPE.nullable && !T::TYPE.varies {
                    let ty = $e.static_type(&T::TYPE, declared)?;
                    return Ok(Probe { shared: T::TYPE.shared, ..Probe::value(ty) });
                }
                let ($this, $body) = (self, |e: &mut Encoder<'_, F>, value: &T| value.probe_type(e, declared));
                $with.map(|probe| Probe { unstable: probe.unstable || $unstable, ..probe })
            }
        }
    };
}

encode_cell!(Cell<T: Copy>, unstable: false, |cell, e, body| body(e, &cell.get()));
encode_cell!(RefCell<T:>, unstable: false, |cell, e, body| match cell.try_borrow() {
    Ok(value) => body(e, &value),
    Err(_) => Err(error!(Unsupported, "a RefCell in the value is mutably borrowed")),
});
encode_cell!(Mutex<T:>, unstable: true, |lock, e, body| {
    e.with_lock(std::ptr::from_ref(lock).addr(), || lock.try_lock(), |e, value| body(e, value))
});
encode_cell!(RwLock<T:>, unstable: true, |lock, e, body| {
    e.with_lock(std::ptr::from_ref(lock).addr(), || lock.try_read(), |e, value| body(e, value))
});

/// `$swap` exchanges the contents of two cells, or gives `None` if the first is in use.
macro_rules! decode_cell {
    ($cell:ident, |$this:ident, $new:ident| $swap:expr) => {
        impl<'de, T: Decode<'de>> Decode<'de> for $cell<T> {
            const TYPE: Type = T::TYPE.in_cell();

            #[inline]
            fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
                T::decode_at(d, slot).map(Self::new)
            }

            fn null() -> Option<Self> {
                T::null().map(Self::new)
            }

            #[inline]
            fn blank(pointers: u8) -> Option<Self> {
                T::blank(pointers).map(Self::new)
            }

            #[inline]
            fn has_blank(pointers: u8) -> bool {
                T::has_blank(pointers)
            }

            #[inline]
            fn refill_cell(&self, mut new: Self) -> Result<()> {
                // The old content is dropped with `new`, after the cell is released.
                let swap = |$this: &Self, $new: &mut Self| -> Option<()> { Some($swap) };
                swap(self, &mut new).ok_or_else(in_use)
            }
        }
    };
}

decode_cell!(Cell, |cell, new| cell.swap(new));
decode_cell!(RefCell, |cell, new| std::mem::swap(&mut *cell.try_borrow_mut().ok()?, new.get_mut()));
decode_cell!(Mutex, |lock, new| std::mem::swap(&mut *lock.try_lock().ok()?, new.get_mut().ok()?));
decode_cell!(RwLock, |lock, new| std::mem::swap(&mut *lock.try_write().ok()?, new.get_mut().ok()?));

#[cold]
fn in_use() -> Error {
    error!(Reference, "a shared value was locked or borrowed before it had been read")
}
