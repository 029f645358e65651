//! Turns a declaration into a [`Plan`], without a GPU and in time near linear in its uses.
//!
//! Each pass is [checked](check) alone. [Contents](contents) are then followed through the frame,
//! which settles load ops, culling and store ops. The passes that survive are
//! [reordered](reorder) if that was asked for, and grouped into [steps]. A step is one batch of
//! transitions, followed by passes that need no barrier between them. If some run on the
//! compute queue, the [waits between the queues](queues) come last.
//!
//! A plan holds no barriers. It says which state each subresource must be in for each step, and
//! the recorder, which also knows what happened before the frame, derives the barriers from that.

mod accesses;
mod check;
mod contents;
mod declared;
mod planner;
mod queues;
mod reorder;
mod steps;
mod subresource_map;
mod target;
#[cfg(test)]
mod tests;
mod usage;

pub(crate) use self::accesses::access_in_any_stage;
pub(crate) use self::declared::DeclaredRanges;
pub(crate) use self::planner::Plan;
pub(crate) use self::queues::{QueuePlan, Segment};
pub(crate) use self::steps::{PlannedTransition, Step};
pub(crate) use self::target::PlannedTarget;
pub(crate) use self::usage::Usage;
