//! Overwrites images wherever the specification leaves their contents undefined.
//!
//! A software driver keeps those contents, so a program that relies on them passes its tests and
//! then fails on hardware, which compresses images and renders them in tiles. The extra commands
//! go straight to the driver: validation does not see them, and they are not counted.

mod rendering;
mod scribbler;
mod tiles;

pub(crate) use scribbler::Scribbler;
