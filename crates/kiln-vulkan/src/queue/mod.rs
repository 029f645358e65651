//! Getting work to the GPU, and knowing when it has finished.

mod batches;
mod command_pools;
mod list;
mod raw_queue;
mod submission;
mod submit;
mod timeline;

pub(crate) use self::list::{CommandList, Semaphores};
pub(crate) use self::submission::{Status, Submission};
pub(crate) use self::submit::{Queue, Unsubmitted};
