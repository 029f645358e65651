//! Pipeline descriptions, and their normal forms.
//!
//! Normalising takes two steps. Against the program it happens once, when a description is
//! registered; against a target it happens once for each target drawn to.

pub(crate) mod compute;
mod constants;
mod fit_program;
mod fit_target;
pub(crate) mod graphics;
