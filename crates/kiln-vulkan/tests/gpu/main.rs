//! Tests that need a device. A module for each subject.

fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
