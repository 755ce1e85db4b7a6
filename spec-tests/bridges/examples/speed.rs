//! Times each bridge beside its crate, on a list of 100 random structs.

use std::hint::black_box;
use std::time::Instant;

use fury_bridge_peers::random::seeded;
use fury_bridge_peers::{with_rustbif, with_uniffi};
use fury_core::bridges::{Rustbif, Uniffi};

/// The least time, in microseconds, that `run` takes on what `prepare` makes.
fn best<I, O>(prepare: impl Fn() -> I, run: impl Fn(I) -> O) -> f64 {
    let once = |_| {
        let (input, start) = (prepare(), Instant::now());
        let _output = black_box(run(input));
        start.elapsed().as_secs_f64() * 1e6
    };
    (0..1000).map(once).fold(f64::INFINITY, f64::min)
}

fn report(job: &str, bytes: &[u8], ours: f64, theirs: f64) {
    println!("{job}, {} bytes: {ours:.0} µs, and the crate {theirs:.0} µs", bytes.len());
}

fn main() -> fury_core::Result<()> {
    let values = Vec::from_iter(seeded::<with_uniffi::Ordered>(100));
    let (bridge, bytes) = (Uniffi::new()?, with_uniffi::lower(values.clone()));
    let ours = best(|| &values, |values| bridge.lower(values).unwrap());
    report("UniFFI lower", &bytes, ours, best(|| values.clone(), with_uniffi::lower));
    let ours = best(|| &bytes, |bytes| bridge.lift(bytes).unwrap());
    let theirs = best(|| bytes.clone(), with_uniffi::lift::<Vec<with_uniffi::Ordered>>);
    report("UniFFI lift", &bytes, ours, theirs);

    let values = Vec::from_iter(seeded::<with_rustbif::Everything>(100));
    let (bridge, bytes) = (Rustbif::new()?, with_rustbif::write(&values));
    let ours = best(|| &values, |values| bridge.write(values).unwrap());
    report("rustbif write", &bytes, ours, best(|| &values, with_rustbif::write));
    let ours = best(|| &bytes, |bytes| bridge.read(bytes).unwrap());
    let theirs = best(|| &bytes[..], with_rustbif::read::<Vec<with_rustbif::Everything>>);
    report("rustbif read", &bytes, ours, theirs);
    Ok(())
}
