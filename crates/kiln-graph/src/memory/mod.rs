//! Places transients in heaps, so that those never live together share memory.

mod layout;
mod pack;
#[cfg(test)]
mod tests;

pub(crate) use self::layout::{HeapLayout, Request, preferred_heap_size};
pub(crate) use self::pack::{Block, Lifetime, peak};
