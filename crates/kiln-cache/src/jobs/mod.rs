//! Work that runs once, on a bounded pool of threads, in order of priority.
//!
//! A [`Job`] goes from unwanted to queued to running to done. It returns to unwanted in two ways:
//! its last request is cancelled before it starts, or its failure is forgotten. Each return begins
//! a new [`Attempt`], and a request counts only towards the attempt that it was made in.
//!
//! What must stay true:
//!
//! - Whoever waits for a job is woken when it leaves the queue, whether it ran or not.
//! - The state is the job's own. A queue entry is only a hint, and a stale one is skipped.
//! - No worker waits for another thread's job, and work and wakers run under no lock.

mod job;
mod priority;
#[cfg(test)]
mod tests;
mod workers;

pub(crate) use self::job::{Attempt, Job, JobState};
pub use self::priority::Priority;
pub(crate) use self::workers::Workers;
