//! Bindings that no layout can hold.

use crate::desc::Slot;
use crate::limits::{MAX_BINDINGS, MAX_GROUPS};

/// Why a program's bindings have no layout.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// A group or binding number is too high.
    #[error("`{name}` is at {slot}; use groups below {MAX_GROUPS}, bindings below {MAX_BINDINGS}")]
    OutOfRange {
        /// The binding's name.
        name: String,
        /// Where it is.
        slot: Slot,
    },
    /// A group with an unsized array is not one of the bindless tables.
    #[error(
        "`{name}` at {slot} does not fit a bindless table; a table has a group above 0 to itself, \
         with unsized arrays of textures at binding 0 and samplers at 1, or of storage buffers at 0"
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
}
