//! Mistakes in making or filling a resource.

use std::ops::Range;

use crate::desc::Format;

/// Why a buffer, texture or sampler could not be made, written or read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ResourceError {
    /// A field of a description cannot work.
    #[error("`{name}`: {field} {problem}")]
    InvalidDesc {
        /// The resource's name.
        name: String,
        /// The field at fault.
        field: &'static str,
        /// What it must be instead.
        problem: String,
    },
    /// The device cannot use a format in this way.
    #[error("`{name}`: this device cannot use {format:?} for {purpose}; choose another format")]
    UnsupportedFormat {
        /// The texture's name.
        name: String,
        /// Its format.
        format: Format,
        /// What it was wanted for.
        purpose: &'static str,
    },
    /// A range lies outside its resource.
    #[error("`{name}` has {available} {unit}, so {range:?} is out of range")]
    OutOfRange {
        /// The resource's name.
        name: String,
        /// What is being counted.
        unit: &'static str,
        /// What was asked for.
        range: Range<u64>,
        /// How many there are.
        available: u64,
    },
    /// An offset or size is not a multiple of what the device needs.
    #[error("`{name}`: {what} is {value}, and must be a multiple of {alignment}")]
    Misaligned {
        /// The resource's name.
        name: String,
        /// Which number is at fault.
        what: &'static str,
        /// The number.
        value: u64,
        /// What it must be a multiple of.
        alignment: u64,
    },
    /// Pixel data does not fill its region exactly.
    #[error("`{name}` needs {expected} tightly packed bytes here, and was given {given}")]
    WrongDataSize {
        /// The texture's name.
        name: String,
        /// The region's size in bytes.
        expected: u64,
        /// The data's size in bytes.
        given: u64,
    },
    /// The resource is of the wrong sort for the call.
    #[error("`{name}` cannot be {action}: {fix}")]
    WrongUse {
        /// The resource's name.
        name: String,
        /// What was tried.
        action: &'static str,
        /// Why not, and what to do.
        fix: &'static str,
    },
    /// Keeping part of a buffer would lose what a recorder is about to write to it.
    #[error(
        "a recorder that writes `{name}` is not submitted yet; submit it first, or use its \
         `write_buffer`"
    )]
    UnsubmittedWrites {
        /// The buffer's name.
        name: String,
    },
    /// The device has made as many distinct samplers as it can.
    #[error("this device allows only {limit} distinct samplers")]
    TooManySamplers {
        /// The device's limit.
        limit: u32,
    },
}
