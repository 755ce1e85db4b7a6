//! `--skip-damaged`.

use crate::failure::{Failure, Result, Status};
use crate::terminal::warn;

/// One lost type def can take thousands of records with it, each with the same complaint.
const SHOWN: u64 = 10;

/// `values` without those that are damaged, which are reported on standard error.
pub fn skip_damaged<T>(
    name: String,
    mut values: impl Iterator<Item = Result<T>>,
) -> impl Iterator<Item = Result<T>> {
    let is_damage =
        |failure: &Failure| matches!(failure.status(), Status::Damaged | Status::TornTail);
    let mut faults = 0;
    std::iter::from_fn(move || {
        loop {
            match values.next() {
                Some(Err(failure)) if is_damage(&failure) => {
                    faults += 1;
                    if let Some(message) = failure.message().filter(|_| faults <= SHOWN) {
                        warn(&format!("{name}: skipped {message}"));
                    }
                }
                None if faults > SHOWN => {
                    warn(&format!("{name}: skipped {} faults in all", std::mem::take(&mut faults)));
                    return None;
                }
                next => return next,
            }
        }
    })
}
