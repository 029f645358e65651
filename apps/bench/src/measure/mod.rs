//! The instruments: clocks, a count of instructions, statistics and a metered heap.

pub mod callgrind;
pub mod heap;
mod samples;

use std::time::{Duration, Instant};

use anyhow::Result;

pub use samples::Samples;

/// The processor time that `work` takes on this thread, which other programs cannot inflate.
/// Windows counts that too coarsely, so there it is the time that passes.
pub fn cpu_time(work: impl FnOnce() -> Result<()>) -> Result<Duration> {
    if cfg!(windows) {
        return wall_time(work);
    }
    let start = cpu_time::ThreadTime::now();
    work()?;
    Ok(start.elapsed())
}

pub fn wall_time(work: impl FnOnce() -> Result<()>) -> Result<Duration> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed())
}
