//! Tests that need a device. A module for each subject.

mod barriers;
mod draw_order;
mod dropped;
mod frames;
mod hazards;
mod large;
mod memory;
mod mistakes;
mod passes;
mod random;
mod raw;
mod reordering;
mod reports;
mod shorthand;
mod support;
mod targets;
#[cfg(feature = "window")]
mod window;

fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
