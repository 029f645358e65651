//! Reading and editing SPIR-V.
//!
//! The input may be anything, so nothing here indexes without checking, recurses without a bound
//! or lets a number in the file size an allocation.

mod declarations;
mod editor;
mod instruction;
mod number;
mod sizes;
mod structure;
mod usage;
mod values;

pub(crate) use declarations::{Declarations, EntryPoint, Target};
pub(crate) use editor::Editor;
pub(crate) use instruction::{
    Instruction, Malformed, Parsed, STORAGE_IMAGE, instructions, malformed, words,
};
pub(crate) use number::NumberType;
pub(crate) use sizes::Sizes;
pub(crate) use structure::check_structure;
pub(crate) use usage::Usage;
pub(crate) use values::Values;
