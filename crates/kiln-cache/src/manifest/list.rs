//! A list of pipelines, and its file.

use std::path::Path;

use ahash::AHashMap;

use super::encoding::{self, FORMAT, Keys, List, Lists};
use crate::desc::DynamicStates;
use crate::error::Error;
use crate::key::PipelineKey;

/// Pipelines to build ahead of time, on any device.
///
/// It holds each program's SPIR-V, so replaying it needs no shader files and no compiler. Its keys
/// bake all the state that any device might, so one recorded where blending is dynamic still
/// lists each blend mode.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub(super) lists: Lists,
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
        Ok(FORMAT.write(path, &encoding::encode(&self.lists)?)?)
    }

    /// The contents of a manifest file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        FORMAT.encode(&encoding::encode(&self.lists)?).map_err(encoding::unusable)
    }

    /// Adds the pipelines of `other` that this one lacks, at the end.
    pub fn merge(&mut self, other: &Self) {
        for (ours, theirs) in self.lists.iter_mut().zip(&other.lists) {
            ours.extend(theirs.iter().cloned());
        }
    }

    /// Its pipelines, in the order they were first used, which is the order they are warmed in.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &PipelineKey> {
        self.list(List::Baseline).iter()
    }

    /// The pipelines that a backend which can set `dynamic` warms, in order.
    ///
    /// Those are its [`keys`](Self::keys), unless the backend bakes some of
    /// [`DynamicStates::BASELINE`], as Direct3D 12 does. Each key is then replaced by one for every
    /// culling, depth and stencil state that it was drawn with. A file of version 1 has none of
    /// those, so its keys stay as they are.
    pub fn keys_for(&self, dynamic: DynamicStates) -> Vec<&PipelineKey> {
        let mut detailed = AHashMap::<_, Vec<_>>::new();
        if !dynamic.contains(DynamicStates::BASELINE) {
            for key in self.list(List::Detailed) {
                detailed.entry(baseline_of(key)).or_default().push(key);
            }
        }
        self.keys().flat_map(|key| detailed.remove(key).unwrap_or_else(|| vec![key])).collect()
    }

    /// What was bound often, with all its state. Warming bakes these too, in the background.
    pub fn hot_keys(&self) -> impl ExactSizeIterator<Item = &PipelineKey> {
        self.list(List::Hot).iter()
    }

    /// How many pipelines it lists.
    pub fn len(&self) -> usize {
        self.keys().len()
    }

    /// Whether it lists none.
    pub fn is_empty(&self) -> bool {
        self.list(List::Baseline).is_empty()
    }

    /// Puts these pipelines ahead of those in a file, and drops the oldest until it fits.
    pub(crate) fn add_to_file(mut self, path: &Path, max_bytes: u64) -> Result<(), Error> {
        let merge = |saved: Option<Vec<u8>>| {
            match saved.as_deref().map(Self::decode) {
                Some(Ok(saved)) => self.merge(&saved),
                Some(Err(error)) => tracing::warn!("replacing {}: {error}", path.display()),
                None => {}
            }
            encoding::encode_within(&self.lists, max_bytes)
        };
        Ok(FORMAT.update(path, merge)?)
    }

    pub(super) fn decode(payload: &[u8]) -> Result<Self, Error> {
        Ok(Self { lists: encoding::decode(payload)? })
    }

    fn list(&self, list: List) -> &Keys {
        &self.lists[list as usize]
    }
}

/// The key that a detailed one is listed under.
pub(super) fn baseline_of(detailed: &PipelineKey) -> PipelineKey {
    let mut baseline = detailed.clone();
    if let PipelineKey::Graphics(key) = &mut baseline {
        let stages = key.program.shader.stages();
        key.state = key.state.baked(DynamicStates::BASELINE.used_by(stages, &key.state));
    }
    baseline
}
