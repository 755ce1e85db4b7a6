//! Types that derive both our traits and a peer's, so that each library reads what the other wrote.

pub mod random;
pub mod with_rustbif;
pub mod with_uniffi;

uniffi::setup_scaffolding!();
