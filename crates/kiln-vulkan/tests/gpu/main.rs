//! Tests that need a device. A module for each subject.

mod binding;
mod command;
mod pipeline;
#[cfg(feature = "window")]
mod present;
mod support;
mod wgsl;

fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
