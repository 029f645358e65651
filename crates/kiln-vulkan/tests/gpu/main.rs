//! Tests that need a device. A module for each subject.

mod binding;
mod command;
mod device;
#[cfg(feature = "window")]
mod fault;
mod pipeline;
#[cfg(feature = "window")]
mod present;
mod radv;
mod resource;
mod support;
mod wgsl;

fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
