//! A driver that refuses, and a caller who does anything that compiles.

mod recovery;
mod scene;
mod sweep;
mod walk;
