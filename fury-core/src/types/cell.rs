//! Cells and locks, which are written as their content.

use std::cell::{Cell, RefCell};
use std::sync::{Mutex, RwLock};

use crate::encode::{Encoder, ValueInfo};
use crate::error::{Error, Result, error};
use crate::format::WireFormat;

/// A cell or a lock.
pub trait Interior {
    type Content;
    /// Whether another thread may change the content between two looks at it.
    const IS_LOCK: bool;

    fn holding(content: Self::Content) -> Self;

    fn with_content<F: WireFormat, R>(
        &self,
        e: &mut Encoder<'_, F>,
        body: impl FnOnce(&mut Encoder<'_, F>, &Self::Content) -> Result<R>,
    ) -> Result<R>;

    fn probe_content<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        body: impl FnOnce(&mut Encoder<'_, F>, &Self::Content) -> Result<ValueInfo>,
    ) -> Result<ValueInfo> {
        let probe = self.with_content(e, body)?;
        Ok(ValueInfo { unstable: probe.unstable || Self::IS_LOCK, ..probe })
    }
}

/// Both traits for a cell around a `T`. `$with` runs `$body` on the content, and `$swap` exchanges
/// the contents of two cells, or gives `None` if the first is in use.
macro_rules! cell {
    (
        $ty:ty, [$($generics:tt)*], write_bound: [$($bound:ident)?], is_lock: $is_lock:literal,
        with: |$this:ident, $e:ident, $body:ident| $with:expr,
        swap: |$old:ident, $new:ident| $swap:expr,
    ) => {
        const _: () = {
            use $crate::decode::{Decode, Decoder};
            use $crate::encode::{Encode, Encoder, Place, ValueInfo};
            use $crate::error::Result;
            use $crate::format::{Slot, WireFormat};
            use $crate::schema::{Outline, Type};
            use $crate::types::cell::{Interior, in_use};

            impl<T: $($bound)?, $($generics)*> Interior for $ty {
                type Content = T;
                const IS_LOCK: bool = $is_lock;

                fn holding(content: T) -> Self {
                    Self::new(content)
                }

                #[inline]
                fn with_content<F: WireFormat, O>(
                    &self,
                    $e: &mut Encoder<'_, F>,
                    $body: impl FnOnce(&mut Encoder<'_, F>, &T) -> Result<O>,
                ) -> Result<O> {
                    let $this = self;
                    $with
                }
            }

            impl<T: Encode $(+ $bound)?, $($generics)*> Encode for $ty {
                const TYPE: Type = T::TYPE.in_cell();

                fn type_has_placeholder(pointers: u8) -> bool {
                    T::type_has_placeholder(pointers)
                }

                fn outline() -> Outline {
                    T::outline()
                }

                #[inline]
                fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
                    self.with_content(e, |e, content| content.encode_at(e, place))
                }

                #[inline]
                fn probe_type<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<ValueInfo> {
                    if !T::TYPE.nullable && !T::TYPE.varies {
                        let ty = e.static_type(&T::TYPE, declared)?;
                        return Ok(ValueInfo { shared: T::TYPE.shared, ..ValueInfo::value(ty) });
                    }
                    self.probe_content(e, |e, content| content.probe_type(e, declared))
                }
            }

            impl<'de, T: Decode<'de>, $($generics)*> Decode<'de> for $ty {
                const TYPE: Type = T::TYPE.in_cell();

                #[inline]
                fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
                    T::decode_at(d, slot).map(Self::new)
                }

                fn null() -> Option<Self> {
                    T::null().map(Self::new)
                }

                #[inline]
                fn placeholder(pointers: u8) -> Option<Self> {
                    T::placeholder(pointers).map(Self::new)
                }

                #[inline]
                fn has_placeholder(pointers: u8) -> bool {
                    T::has_placeholder(pointers)
                }

                #[inline]
                fn refill_cell(&self, mut new: Self) -> Result<()> {
                    // The old content is dropped with `new`, after the cell is released.
                    let swap = |$old: &Self, $new: &mut Self| -> Option<()> { Some($swap) };
                    swap(self, &mut new).ok_or_else(in_use)
                }
            }
        };
    };
}

cell! {
    Cell<T>, [], write_bound: [Copy], is_lock: false,
    with: |cell, e, body| body(e, &cell.get()),
    swap: |cell, new| cell.swap(new),
}

cell! {
    RefCell<T>, [], write_bound: [], is_lock: false,
    with: |cell, e, body| match cell.try_borrow() {
        Ok(content) => body(e, &content),
        Err(_) => Err(error!(Unsupported, "a RefCell in the value is mutably borrowed")),
    },
    swap: |cell, new| std::mem::swap(&mut *cell.try_borrow_mut().ok()?, new.get_mut()),
}

cell! {
    Mutex<T>, [], write_bound: [], is_lock: true,
    with: |lock, e, body| e.with_lock(lock, || lock.try_lock(), body),
    swap: |lock, new| std::mem::swap(&mut *lock.try_lock().ok()?, new.get_mut().ok()?),
}

cell! {
    RwLock<T>, [], write_bound: [], is_lock: true,
    with: |lock, e, body| e.with_lock(lock, || lock.try_read(), body),
    swap: |lock, new| std::mem::swap(&mut *lock.try_write().ok()?, new.get_mut().ok()?),
}

#[cold]
pub(super) fn in_use() -> Error {
    error!(Reference, "a shared value was locked or borrowed before it had been read")
}
