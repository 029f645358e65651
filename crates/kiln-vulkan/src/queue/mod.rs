//! Getting work to the GPU, and knowing when it has finished.
//!
//! Work runs on up to three Vulkan queues, called lanes here, each with a timeline semaphore. A
//! recorder's list begins and ends on the main lane, whatever it sends to the compute lane in
//! between. So one value of the main timeline stands for all of it, and whatever relies on the
//! order of lists needs to know of no other queue. Only uploads of new resources end elsewhere.

mod batches;
mod command_pools;
mod lane;
mod list;
mod raw_queue;
mod submission;
mod submit;
mod timeline;

pub(crate) use self::lane::Lane;
pub(crate) use self::list::{CommandList, Semaphores};
pub(crate) use self::submission::{Status, Submission};
pub(crate) use self::submit::{Queue, Unsubmitted};
