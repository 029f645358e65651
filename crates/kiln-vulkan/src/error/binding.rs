//! Mistakes in binding resources.

use crate::desc::Slot;

/// Why a resource could not be bound, or a draw could not use what was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BindingError {
    /// No program can have this slot.
    #[error("there is no {slot}; this device does not have so many groups")]
    NoSuchSlot {
        /// The slot.
        slot: Slot,
    },
    /// Nothing is bound, and no dummy may stand in.
    #[error("nothing is bound to `{name}` at {slot}, which needs {needs}")]
    Unbound {
        /// What the shader calls the slot.
        name: String,
        /// The slot.
        slot: Slot,
        /// What to bind.
        needs: &'static str,
    },
    /// What is bound is not what the shader declares.
    #[error("`{resource}` does not fit `{name}` at {slot}: {problem}")]
    Mismatch {
        /// What the shader calls the slot.
        name: String,
        /// The slot.
        slot: Slot,
        /// The name of what is bound.
        resource: String,
        /// How they differ.
        problem: String,
    },
    /// In strict mode, a program was given too few push constants.
    #[error("`{program}` reads {needed} bytes of push constants, and was given {given}")]
    MissingConstants {
        /// The program's name.
        program: String,
        /// Bytes that it reads.
        needed: u32,
        /// Bytes that were pushed.
        given: u32,
    },
    /// A bindless handle was removed, or is of another device.
    #[error("the handle to bindless slot {index} was removed, or is of another device")]
    StaleHandle {
        /// The slot that it once named.
        index: u32,
    },
    /// A bindless table has no slot free.
    #[error(
        "all {capacity} bindless slots for {table} are taken or still in flight; remove some, or \
         raise the capacity in `DeviceOptions`"
    )]
    TableFull {
        /// What the table holds.
        table: &'static str,
        /// Its size.
        capacity: u32,
    },
    /// A program has the table of storage images, and none of them has been declared.
    #[error(
        "`{name}` at {slot} is the table of storage images; say which of them the command reaches \
         with `use_resources`"
    )]
    UndeclaredImages {
        /// What the shader calls the array.
        name: String,
        /// Where it is declared.
        slot: Slot,
    },
    /// A set fills a group that has an input attachment.
    #[error(
        "{slot} is an input attachment, so a set cannot fill its group; bind its other slots singly"
    )]
    InputInSet {
        /// The attachment's slot.
        slot: Slot,
    },
}
