//! Tests that need a device. A module for each subject.

mod barriers;
mod frames;
mod mistakes;
mod passes;
mod random;
mod reports;
mod support;
mod targets;
#[cfg(feature = "window")]
mod window;

fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
