#![doc = include_str!("../README.md")]

// Locks and threads, which the unit tests swap for a model.
mod sync;

// Releasing objects once the GPU has finished with them.
#[allow(unsafe_code, reason = "no lifetime can say how long a command list lasts")]
pub mod epoch;

// What is legal and probably not meant.
mod mistake;

pub use kiln_shader as shader;
pub use kiln_shader::desc;

pub use self::mistake::{Mistake, Mistakes, nearest_name};
