//! `kiln check`: a short self-test of a device, as a report to paste into a bug.

mod basics;
mod canvas;
mod capabilities;
mod report;

pub(crate) use self::report::run;
