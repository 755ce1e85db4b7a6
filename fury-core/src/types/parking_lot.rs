//! The locks of the `parking_lot` crate, which are those of `lock_api`.

use std::mem::swap;
use std::sync::TryLockError::WouldBlock;

macro_rules! locks {
    ($api:ident) => {
        cell! {
            $api::Mutex<R, T>, [R: $api::RawMutex], write_bound: [], is_lock: true,
            with: |lock, e, body| e.with_lock(lock, || lock.try_lock().ok_or(WouldBlock), body),
            swap: |lock, new| swap(&mut *lock.try_lock()?, new.get_mut()),
        }

        cell! {
            $api::RwLock<R, T>, [R: $api::RawRwLock], write_bound: [], is_lock: true,
            with: |lock, e, body| e.with_lock(lock, || lock.try_read().ok_or(WouldBlock), body),
            swap: |lock, new| swap(&mut *lock.try_write()?, new.get_mut()),
        }
    };
}

#[cfg(feature = "parking_lot")]
locks!(lock_api);
#[cfg(feature = "parking_lot_012")]
locks!(lock_api_04);
