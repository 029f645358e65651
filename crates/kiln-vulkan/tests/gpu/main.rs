//! Tests that need a device. A module for each subject.

mod pipeline;

fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
