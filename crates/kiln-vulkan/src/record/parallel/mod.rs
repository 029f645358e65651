//! What lets a render graph gather barriers, record on several threads and use the compute queue.
//!
//! It is all hidden from the documentation, since it takes a plan of the whole frame to use it.

mod announcer;
mod parts;
mod queues;
