//! Getting work to the GPU and results back, without waiting for it to go idle.

mod list;
mod queue;
mod readback;
mod ring;
mod staging;
mod ticket;
mod timeline;
mod upload;

pub(crate) use self::list::{Fate, List, Status};
pub(crate) use self::queue::{Queue, Semaphores, Unsubmitted};
pub use self::readback::Readback;
pub(crate) use self::staging::{Lease, Staging};
pub use self::ticket::Ticket;
pub(crate) use self::upload::Uploads;
