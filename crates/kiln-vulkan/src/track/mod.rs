//! Hazards between the commands of one list, and the barriers that remove them.
//!
//! Between lists every resource rests: a texture is in its read-only layout, and no write is
//! pending. A list starts from that, and its last barrier restores it. So lists know nothing of
//! each other, and can be recorded on any thread and submitted in any order.
//!
//! Within a list, a tracker keeps the state of each resource that the list has used, as runs of
//! mips and layers that are alike. A command first *wants* all its uses, which finds those that
//! conflict, and then *commits* them, which emits at most one barrier command. What no command can
//! write is not tracked at all.
//!
//! Three things must stay true. Every command that reads or writes a tracked resource passes
//! through the tracker, or repeats a read that did with no write in between. No barrier is emitted
//! inside a rendering scope. And the list's pin outlives the tracker's use of its pointers.
//!
//! A list may also take in [parts](part) that other threads recorded, and may send some of its
//! commands to [the compute queue](queues).

mod address_map;
mod aliasing;
mod announced;
mod batch;
mod commit;
mod entry;
mod fork;
mod lookup;
mod part;
mod queues;
mod rest;
mod subresource_state;
mod table_state;
mod tables;
mod touch;
mod tracker;
mod usage;

pub use self::fork::QueuePoint;
pub(crate) use self::fork::is_exclusive;
pub(crate) use self::subresource_state::Timing;
pub(crate) use self::table_state::{TableActivity, TableKind, TableUse};
pub use self::touch::{RecordedBarrier, Touch};
pub(crate) use self::tracker::Tracker;
pub(crate) use self::usage::{ResourceUse, UseOrigin};
