//! `kiln check`: a short self-test of a device, as a report to paste into a bug.

mod basics;
mod canvas;
mod capabilities;
mod draws;
mod queues;
mod report;
mod resources;
mod state;

pub(crate) use self::report::run;
