//! Direct3D 12 on a real runtime. There are no tests here on other platforms.

#[cfg(windows)]
#[allow(unsafe_code, reason = "the tests record Direct3D 12 commands")]
mod windows;

#[cfg(windows)]
fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}

#[cfg(not(windows))]
fn main() {}
