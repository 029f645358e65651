//! Changes to SPIR-V from any compiler. None needs a compiler itself.

mod clean;
mod constants;
mod demote;

pub(crate) use clean::{clean, may_need_cleaning};
pub(crate) use constants::set_constants;
pub(crate) use demote::demote_to_kill;
