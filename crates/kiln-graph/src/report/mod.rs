//! What a frame tells about itself.

mod barriers;
mod dot;
mod stats;
mod timings;

pub(crate) use self::barriers::{BarrierLog, Cause, Reason};
pub(crate) use self::dot::Dot;
pub use self::stats::GraphStats;
pub use self::timings::PassTiming;
pub(crate) use self::timings::{Stopwatch, Timings};
