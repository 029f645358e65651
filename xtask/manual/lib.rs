//! Each page of the manual as a module's documentation, so that its Rust code is a doc test.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
