//! Programs and pipelines, with compiles held, delayed and failed by the test layer.

mod folder;
mod levels;
mod manifest;
mod mistakes;
mod support;
mod workers;
