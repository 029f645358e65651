//! Getting work to the GPU, and knowing when it has finished.

mod list;
mod submit;
mod timeline;

pub(crate) use self::list::{CommandList, Status, Submission};
pub(crate) use self::submit::{Queue, Semaphores, Unsubmitted};
