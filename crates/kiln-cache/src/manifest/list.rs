//! A list of pipelines, and its file.

use std::path::Path;

use super::encoding::{self, FORMAT, Keys, VERSION_1};
use crate::error::Error;
use crate::key::PipelineKey;
use crate::shader::store::{FileFormat, StoreError};

/// Pipelines to build ahead of time, on any device.
///
/// It holds each program's SPIR-V, so replaying it needs no shader files and no compiler. Its keys
/// bake all the state that any device might, so one recorded where blending is dynamic still
/// lists each blend mode.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub(super) keys: Keys,
    pub(super) hot: Keys,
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
        Self::decode(&FORMAT.read(path)?)
    }

    /// Reads the contents of a manifest file, such as one that is embedded in a game.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::decode(FORMAT.decode(bytes).map_err(encoding::unusable)?)
    }

    /// Replaces a file with this manifest, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(self.format().write(path, &encoding::encode(&self.keys, &self.hot)?)?)
    }

    /// The contents of a manifest file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        self.format().encode(&encoding::encode(&self.keys, &self.hot)?).map_err(encoding::unusable)
    }

    /// Adds the pipelines of `other` that this one lacks, at the end.
    pub fn merge(&mut self, other: &Self) {
        self.keys.extend(other.keys.iter().cloned());
        self.hot.extend(other.hot.iter().cloned());
    }

    /// Its pipelines, in the order they were first used, which is the order they are warmed in.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &PipelineKey> {
        self.keys.iter()
    }

    /// What was bound often, with all its state. Warming bakes these too, in the background.
    pub fn hot_keys(&self) -> impl ExactSizeIterator<Item = &PipelineKey> {
        self.hot.iter()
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
        let format = self.format();
        let mut merge = |saved: Option<Vec<u8>>| {
            match saved.as_deref().map(Self::decode) {
                Some(Ok(saved)) => self.merge(&saved),
                Some(Err(error)) => tracing::warn!("replacing {}: {error}", path.display()),
                None => {}
            }
            encoding::encode_within(&self.keys, &self.hot, max_bytes)
        };
        // The earlier version refuses a file that has the later one.
        match format.update(path, &mut merge) {
            Err(StoreError::Format { .. }) if format != FORMAT => Ok(FORMAT.update(path, merge)?),
            outcome => Ok(outcome?),
        }
    }

    pub(super) fn decode(payload: &[u8]) -> Result<Self, Error> {
        let [keys, hot] = encoding::decode(payload)?;
        Ok(Self { keys, hot })
    }

    /// The earliest version that can hold it, so that the most readers can.
    fn format(&self) -> FileFormat {
        if self.hot.is_empty() { VERSION_1 } else { FORMAT }
    }
}
