//! Every state of a description, dynamic or baked, against values worked out on the CPU.

mod blending;
mod coverage;
#[path = "../../../../../kiln-desc/tests/keys/formulas.rs"]
mod formulas;
mod fragments;
mod inputs;
mod model;
mod primitives;
mod samples;
mod targets;

use kiln_vulkan::desc::*;
