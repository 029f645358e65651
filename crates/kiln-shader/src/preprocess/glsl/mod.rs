//! Includes and defines for GLSL. Conditions and macros are left to glslang.

mod first_release;
mod guards;
mod includes;
#[cfg(feature = "glsl")]
mod macro_limit;

pub(super) use first_release::expand as expand_as_first_release;
pub(super) use includes::expand;
#[cfg(feature = "glsl")]
pub(crate) use macro_limit::check_macros;
