//! The harness for Kiln's GPU tests.
//!
//! Each test runs in a process of its own, under the validation layer and the [test layer](layer).
//! It fails on an error, a panic, a crash, a hang, any validation message or any Vulkan object left
//! alive. A test binary sets `harness = false` and calls [`main`]:
//!
//! ```no_run
//! use kiln_testkit::prelude::*;
//!
//! #[gpu_test(needs(Bindless))]
//! fn opens_one_device(t: &Test) -> TestResult {
//!     let _device = t.device()?;
//!     assert_eq!(t.layer().report().live(Object::Device), 1);
//!     Ok(())
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     kiln_testkit::main()
//! }
//! ```

mod case;
mod display;
mod picture;
mod process;
mod runner;
mod test;
mod validation;

pub use kiln_test_layer as layer;
pub use kiln_test_macro::gpu_test;
#[doc(hidden)]
pub use {case::Case, inventory, kiln_vulkan::Capability};

pub use self::display::Display;
pub use self::picture::{Difference, Picture, srgb_byte};
pub use self::process::{Run, Running};
pub use self::runner::main;
pub use self::test::{Test, TestResult};

/// What a file of tests needs.
pub mod prelude {
    pub use crate::layer::{
        BuildKind, Call, DynamicState3, Failure, Fault, Layer, Object, Pose, Report, Settings,
        SurfaceEvent,
    };
    pub use crate::{Picture, Test, TestResult, gpu_test, srgb_byte};
}
