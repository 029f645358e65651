//! Hazards between the commands of one list, and the barriers that remove them.

mod aliasing;
mod batch;
mod entry;
mod touch;
mod tracker;
mod usage;

pub(crate) use self::entry::Timing;
pub use self::touch::{RecordedBarrier, ResourceId, Touch};
pub(crate) use self::tracker::Tracker;
pub(crate) use self::usage::{ResourceUse, UseOrigin};
