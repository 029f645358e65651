//! [`cache::Manifest`], with this crate's errors.

use std::path::Path;

use crate::cache::{self, PipelineKey};
use crate::error::Result;

/// Pipelines to build ahead of time, on any device.
///
/// It holds each program's SPIR-V, so replaying it needs no shader files and no compiler. Its keys
/// bake all the state that any device might, so one recorded where blending is dynamic still
/// lists each blend mode.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest(pub(super) cache::Manifest);

impl Manifest {
    /// What the manifest in a cache folder is called.
    pub const FILE_NAME: &str = cache::Manifest::FILE_NAME;
    /// The most pipelines that a manifest file may list.
    pub const MAX_PIPELINES: usize = cache::Manifest::MAX_PIPELINES;
    /// The most bytes that a manifest file may hold, apart from its header.
    pub const MAX_BYTES: u64 = cache::Manifest::MAX_BYTES;

    /// Reads a manifest file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self(cache::Manifest::load(path)?))
    }

    /// Reads the contents of a manifest file, such as one that is embedded in a game.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self(cache::Manifest::from_bytes(bytes)?))
    }

    /// Replaces a file with this manifest, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.0.save(path)?)
    }

    /// The contents of a manifest file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(self.0.to_bytes()?)
    }

    /// Adds the pipelines of `other` that this one lacks, at the end.
    pub fn merge(&mut self, other: &Self) {
        self.0.merge(&other.0);
    }

    /// Its pipelines, in the order they were first used, which is the order they are warmed in.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &PipelineKey> {
        self.0.keys()
    }

    /// What was bound often, with all its state. Warming bakes these too, in the background.
    pub fn hot_keys(&self) -> impl ExactSizeIterator<Item = &PipelineKey> {
        self.0.hot_keys()
    }

    /// How many pipelines it lists.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it lists none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
