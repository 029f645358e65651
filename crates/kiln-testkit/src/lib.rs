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

// The rules that a test is held to.
mod result;
mod unchecked;
mod validation;
mod wine;

// What a test works with.
mod picture;
mod process;

// A real window's server.
mod display;

// What a test is given.
mod test;

// Declaring and running tests.
mod case;
mod runner;

pub use kiln_test_layer as layer;
pub use kiln_test_macro::gpu_test;
#[doc(hidden)]
pub use {case::Case, inventory, kiln_vulkan::Capability};

pub use self::display::Display;
pub use self::picture::{Difference, Picture, srgb_byte};
pub use self::process::{Run, Running};
pub use self::result::TestResult;
pub use self::runner::main;
pub use self::test::Test;
pub use self::wine::is_wine;

/// What a file of tests needs.
pub mod prelude {
    pub use crate::layer::{
        BuildKind, Call, DriverIdentity, DynamicState3, Failure, Fault, Layer, MemoryLayout,
        Object, Pose, Report, Settings, SurfaceEvent, Vendor,
    };
    pub use crate::{Picture, Test, TestResult, gpu_test, srgb_byte};
}

/// What `#[gpu_test]` expands to.
#[doc(hidden)]
#[macro_export]
macro_rules! register {
    ($body:ident; $($option:ident $(($($value:tt)*))?),* $(,)?) => {
        $crate::inventory::submit! {{
            #[allow(unused_mut, reason = "a test may have no options")]
            let mut case = $crate::Case::new(concat!(module_path!(), "::", stringify!($body)), $body);
            $(case.$option = $crate::register!(@$option $($($value)*)?);)*
            case
        }}
    };
    (@needs $($capability:ident),*) => { &[$($crate::Capability::$capability),*] };
    (@$option:ident $text:literal) => { Some($text) };
    (@$option:ident) => { true };
}
