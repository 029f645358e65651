//! Root signatures as plain data: derived from a program, read from a blob, and checked against one.

mod blob;
mod check;
mod layout;
mod reflected;
#[cfg(test)]
mod tests;

pub use self::layout::Location;
#[cfg(windows)]
pub(crate) use self::layout::{Argument, Range, RootLayout};
