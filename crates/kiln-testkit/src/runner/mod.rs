//! Runs each test in a process of its own, and judges it.

mod child;
mod parent;

pub use parent::main;
