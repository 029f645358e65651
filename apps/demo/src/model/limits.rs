//! The most that a model may ask for. All of it is checked before anything is built.

use anyhow::{Result, ensure};

/// Bytes in the model and its buffer files together, and in any one image file.
pub const FILE_BYTES: usize = 2 << 30;
/// Bytes of JSON, data URIs included.
pub const JSON_BYTES: usize = 512 << 20;
/// Objects in the JSON.
pub const JSON_OBJECTS: usize = 2_500_000;
/// Values of any kind in the JSON.
pub const JSON_VALUES: usize = 25_000_000;
/// Pixels along an image's side.
pub const IMAGE_SIDE: u32 = 16_384;
/// Pixels in all images together.
pub const PIXELS: usize = 2 << 30;
/// Indices in all meshes together: three for each triangle.
pub const INDICES: usize = 150_000_000;
/// Attributes, morph offsets, joints and sparse values, counted each time that they are read.
pub const ELEMENTS: usize = 2_000_000_000;
/// Nodes from a root to a leaf.
pub const NODE_DEPTH: usize = 4_096;
/// Primitives placed in the scene.
pub const OBJECTS: usize = 1_000_000;
/// Lights placed in the scene.
pub const LIGHTS: usize = 4_096;

/// A running total with a limit.
pub(super) struct Allowance {
    spent: usize,
    limit: usize,
    unit: &'static str,
}

impl Allowance {
    pub(super) fn new(limit: usize, unit: &'static str) -> Self {
        Self { spent: 0, limit, unit }
    }

    pub(super) fn spend(&mut self, amount: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(amount);
        ensure!(self.spent <= self.limit, "over the limit of {} {}", self.limit, self.unit);
        Ok(())
    }
}
