//! What lets a render graph skip repeated work, record on several threads and use the compute queue.
//!
//! It is all hidden from the documentation, since it takes a plan of the whole frame to use it.

mod announcer;
mod checked_target;
mod parts;
mod queues;

pub use self::checked_target::CheckedTarget;
