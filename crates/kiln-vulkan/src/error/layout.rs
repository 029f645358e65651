//! Bindings that no layout can hold.

use crate::desc::{ShaderStage, Slot};
use crate::limits::MAX_GROUPS;

/// Why a program's bindings have no layout.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// A group's number is too high.
    #[error("`{name}` is at {slot}; use groups below {MAX_GROUPS}")]
    OutOfRange {
        /// The binding's name.
        name: String,
        /// Where it is.
        slot: Slot,
    },
    /// An unsized array is of a kind that has no bindless table.
    #[error(
        "`{name}` at {slot} does not fit a bindless table; give the array a length, or make it of \
         textures, samplers, storage images or storage buffers"
    )]
    NotATable {
        /// The binding's name.
        name: String,
        /// Where it is.
        slot: Slot,
    },
    /// A YCbCr conversion is on something other than one combined texture.
    #[error(
        "{slot} has a YCbCr conversion, so it must be a single texture combined with a sampler"
    )]
    NotCombined {
        /// Where the conversion is.
        slot: Slot,
    },
    /// A binding is of a kind that this backend does not have.
    #[error("`{name}` at {slot} is a kind of resource that this backend cannot bind")]
    UnknownKind {
        /// The binding's name.
        name: String,
        /// Where it is.
        slot: Slot,
    },
    /// The device cannot bind so many resources.
    #[error("the program has {count} {resources}, and this device allows {limit}")]
    TooMany {
        /// What there are too many of.
        resources: &'static str,
        /// How many the program has.
        count: u64,
        /// How many the device allows.
        limit: u32,
    },
    /// A binding is in a group for which an engine has given no set layout.
    #[error("`{name}` is at {slot}, and only {groups} set layouts were given")]
    NoSuchGroup {
        /// The binding's name.
        name: String,
        /// Where it is.
        slot: Slot,
        /// How many set layouts there are.
        groups: u32,
    },
    /// A stage reads push constants that the chosen ranges do not give it.
    #[error(
        "the {stage} stage reads {needed} bytes of push constants, and its range ends at {given}"
    )]
    ConstantsOutOfRange {
        /// The stage.
        stage: ShaderStage,
        /// Where its constants end.
        needed: u32,
        /// Where its range ends, or 0 if it has none.
        given: u32,
    },
}
