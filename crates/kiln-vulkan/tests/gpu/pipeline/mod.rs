//! Programs and pipelines, with compiles held, delayed and failed by the test layer.

// What is drawn.
mod constants;
mod emission;
mod meshes;
mod set_layouts;
mod shader_features;
mod stages;
mod state;

// What is built, when and on which thread.
mod executables;
mod levels;
mod linking;
mod mistakes;
mod policy;
mod suite;
mod workers;

// Edits, later runs and other machines.
mod folder;
mod manifest;
mod reload;
mod shipping;

mod support;
