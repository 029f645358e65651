//! Shows, with raw Vulkan, that the harness fails what it should and the layer does what it says.

#![expect(unsafe_code, reason = "the test kit is checked without the library that it checks")]
#![expect(clippy::undocumented_unsafe_blocks, reason = "validation checks each call instead")]

mod harness;
mod layer;
mod memory;
mod pose;
mod radv;
mod raw;
mod scribble;
mod vendors;
mod window;

use std::process::ExitCode;

fn main() -> ExitCode {
    match std::env::var(harness::ROLE_VARIABLE) {
        Ok(role) => harness::run_role(&role),
        Err(_) => kiln_testkit::main(),
    }
}
