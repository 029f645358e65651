//! Tests that need a device. A module for each subject.

mod barriers;
mod bindless;
mod commands;
mod draw_order;
mod dropped;
mod foreign;
mod frames;
mod hazards;
mod large;
mod memory;
mod mistakes;
mod parallel;
mod passes;
mod queues;
mod random;
mod raw;
mod reordering;
mod reports;
mod shorthand;
mod structures;
mod support;
mod targets;
mod views;
#[cfg(feature = "window")]
mod window;

fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
