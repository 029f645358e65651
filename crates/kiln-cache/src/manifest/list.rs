//! A list of pipelines, and its file.

use std::path::Path;

use super::encoding::{self, FORMAT, Keys};
use crate::error::Error;
use crate::key::PipelineKey;

/// Pipelines to build ahead of time, on any device.
///
/// It holds each program's SPIR-V, so replaying it needs no shader files and no compiler. Its keys
/// bake all the state that any device might, so one recorded where blending is dynamic still
/// lists each blend mode.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub(super) keys: Keys,
}

impl Manifest {
    /// What the manifest in a cache folder is called.
    pub const FILE_NAME: &str = "pipelines.manifest";
    /// The most pipelines that a manifest file may list.
    pub const MAX_PIPELINES: usize = encoding::MAX_PIPELINES;
    /// The most bytes that a manifest file may hold, apart from its header.
    pub const MAX_BYTES: u64 = encoding::MAX_BYTES;

    /// Reads a manifest file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { keys: encoding::decode(&FORMAT.read(path)?)? })
    }

    /// Reads the contents of a manifest file, such as one that is embedded in a game.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self { keys: encoding::decode(FORMAT.decode(bytes).map_err(encoding::unusable)?)? })
    }

    /// Replaces a file with this manifest, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(FORMAT.write(path, &encoding::encode(&self.keys)?)?)
    }

    /// The contents of a manifest file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        FORMAT.encode(&encoding::encode(&self.keys)?).map_err(encoding::unusable)
    }

    /// Adds the pipelines of `other` that this one lacks, at the end.
    pub fn merge(&mut self, other: &Self) {
        self.keys.extend(other.keys.iter().cloned());
    }

    /// Its pipelines, in the order they were first used, which is the order they are warmed in.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &PipelineKey> {
        self.keys.iter()
    }

    /// How many pipelines it lists.
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Whether it lists none.
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// Puts these pipelines ahead of those in a file, and drops the oldest until it fits.
    pub(crate) fn add_to_file(mut self, path: &Path, max_bytes: u64) -> Result<(), Error> {
        let merge = |saved: Option<Vec<u8>>| {
            match saved.as_deref().map(encoding::decode) {
                Some(Ok(saved)) => self.keys.extend(saved),
                Some(Err(error)) => tracing::warn!("replacing {}: {error}", path.display()),
                None => {}
            }
            encoding::encode_within(&self.keys, max_bytes)
        };
        Ok(FORMAT.update(path, merge)?)
    }
}
