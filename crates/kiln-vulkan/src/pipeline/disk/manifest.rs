//! Portable lists of pipelines.

use std::path::Path;

use indexmap::IndexSet;

use super::encoding::{self, FORMAT};
use crate::error::{PipelineError, Result};
use crate::key::{PipelineKey, ProgramCode};
use crate::pipeline::PipelineCache;

/// Pipelines to build ahead of time, on any device.
///
/// It holds each program's SPIR-V, so replaying it needs no shader files and no compiler. Its keys
/// bake all the state that any device might, so one recorded where blending is dynamic still
/// lists each blend mode.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub(super) keys: IndexSet<PipelineKey, ahash::RandomState>,
}

impl Manifest {
    /// What the manifest in a cache folder is called.
    pub const FILE_NAME: &str = "pipelines.manifest";
    /// The most pipelines that a manifest file may list.
    pub const MAX_PIPELINES: usize = 100_000;
    /// The most bytes that a manifest file may hold, apart from its header.
    pub const MAX_BYTES: u64 = 256 << 20;

    /// Reads a manifest file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        encoding::decode(&FORMAT.read(path).map_err(PipelineError::from)?)
    }

    /// Reads the contents of a manifest file, such as one that is embedded in a game.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        encoding::decode(FORMAT.decode(bytes).map_err(encoding::unusable)?)
    }

    /// Replaces a file with this manifest, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(FORMAT.write(path, &encoding::encode(self.keys.iter())?).map_err(PipelineError::from)?)
    }

    /// The contents of a manifest file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        FORMAT.encode(&encoding::encode(self.keys.iter())?).map_err(encoding::unusable)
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
    pub(super) fn add_to_file(mut self, path: &Path, max_bytes: u64) -> Result<()> {
        let merge = |saved: Option<Vec<u8>>| {
            match saved.as_deref().map(encoding::decode) {
                Some(Ok(saved)) => self.merge(&saved),
                Some(Err(error)) => tracing::warn!("replacing {}: {error}", path.display()),
                None => {}
            }
            encoding::encode_within(&self, max_bytes)
        };
        Ok(FORMAT.update(path, merge).map_err(PipelineError::from)?)
    }
}

/// The pipelines that one cache has been asked for.
#[derive(Default)]
pub(in crate::pipeline) struct Recording {
    used: Manifest,
    /// Kept apart, so that a full file keeps what was really used.
    warmed: Manifest,
    changes: u64,
}

impl Recording {
    pub(in crate::pipeline) fn used(&mut self, key: PipelineKey) {
        self.changes += u64::from(add(&mut self.used, key));
    }

    pub(super) fn warmed(&mut self, key: PipelineKey) {
        self.changes += u64::from(add(&mut self.warmed, key));
    }

    /// Leaves out a version of a program that has been edited away.
    pub(in crate::pipeline) fn forget(&mut self, program: &ProgramCode) {
        for manifest in [&mut self.used, &mut self.warmed] {
            manifest.keys.retain(|key| key.program() != program);
        }
    }

    pub(super) fn changes(&self) -> u64 {
        self.changes
    }

    pub(super) fn manifest(&self) -> Manifest {
        let mut all = self.used.clone();
        all.merge(&self.warmed);
        all.keys.truncate(Manifest::MAX_PIPELINES);
        all
    }
}

fn add(manifest: &mut Manifest, key: PipelineKey) -> bool {
    manifest.len() < Manifest::MAX_PIPELINES && manifest.keys.insert(key)
}

impl PipelineCache {
    /// Every pipeline that has been drawn with, prepared or warmed, freed since or not.
    pub fn manifest(&self) -> Manifest {
        self.0.recording.lock().manifest()
    }
}
