//! What a test declares about itself.

use kiln_vulkan::Capability;

use crate::{Test, TestResult};

/// A function marked `#[gpu_test]`, with its options.
#[doc(hidden)]
pub struct Case {
    path: &'static str,
    pub(crate) body: fn(&Test) -> TestResult,
    pub needs: &'static [Capability],
    pub expects: Option<&'static str>,
    pub fails_with: Option<&'static str>,
    pub recycles_buffer_handles: bool,
}

inventory::collect!(Case);

impl Case {
    pub const fn new(path: &'static str, body: fn(&Test) -> TestResult) -> Self {
        Self {
            path,
            body,
            needs: &[],
            expects: None,
            fails_with: None,
            recycles_buffer_handles: false,
        }
    }

    /// The function's path within its crate.
    pub(crate) fn name(&self) -> &'static str {
        self.path.split_once("::").map_or(self.path, |(_crate, name)| name)
    }
}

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
