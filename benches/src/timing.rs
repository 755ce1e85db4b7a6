//! Interleaved rounds: a slow spell of the machine falls on all codecs alike, and each keeps its
//! best round.

use std::time::{Duration, Instant};

use crate::Result;
use crate::entry::Job;

/// Long enough to hide the clock's cost, and short enough to fit between interruptions.
const SHORTEST_SAMPLE: Duration = Duration::from_millis(1);

#[derive(Clone, Copy)]
pub enum Budget {
    Rounds(u32),
    /// As many rounds as start in this time, and at least one.
    Time(Duration),
}

/// A job and its best time so far.
pub struct Timer {
    job: Job,
    calls: u64,
    best: Duration,
}

impl Timer {
    /// Finds out how many calls make a sample.
    pub fn new(job: Job) -> Result<Self> {
        let mut timer = Self { job, calls: 1, best: Duration::MAX };
        // Two samples, lest one interruption end the search early.
        while timer.sample()?.min(timer.sample()?) < SHORTEST_SAMPLE {
            timer.calls *= 2;
        }
        Ok(timer)
    }

    pub fn nanoseconds_per_call(&self) -> f64 {
        self.best.as_nanos() as f64 / self.calls as f64
    }

    fn sample(&mut self) -> Result<Duration> {
        // The caches and the allocator are as the codec before this one left them.
        (self.job)(1)?;
        let start = Instant::now();
        (self.job)(self.calls)?;
        Ok(start.elapsed())
    }
}

/// Samples every timer once a round, and returns the number of rounds.
pub fn run_rounds(mut timers: Vec<&mut Timer>, budget: Budget) -> Result<u32> {
    // Shuffled, so that no codec always follows the same one.
    let mut order = fastrand::Rng::with_seed(0);
    let start = Instant::now();
    let mut rounds = 0;
    while !timers.is_empty() {
        order.shuffle(&mut timers);
        for timer in &mut timers {
            timer.best = timer.sample()?.min(timer.best);
        }
        rounds += 1;
        match budget {
            Budget::Rounds(most) if rounds >= most => break,
            Budget::Time(most) if start.elapsed() >= most => break,
            _ => {}
        }
    }
    Ok(rounds)
}
