//! Every state of a description, dynamic or baked, against values worked out on the CPU.

mod fragments;
mod inputs;
mod model;
mod primitives;
mod samples;
mod targets;
