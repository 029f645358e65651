//! Where a cache keeps SPIR-V.

use std::path::PathBuf;

use crate::store::Store;

/// How to make a [`ShaderCache`](crate::ShaderCache). The default uses no disk.
#[derive(Clone, Debug)]
#[must_use]
pub struct ShaderCacheOptions {
    pub(super) dir: Option<PathBuf>,
    pub(super) precompiled: Option<PathBuf>,
    pub(super) max_bytes: u64,
}

impl Default for ShaderCacheOptions {
    fn default() -> Self {
        Self { dir: None, precompiled: None, max_bytes: Store::DEFAULT_MAX_BYTES }
    }
}

impl ShaderCacheOptions {
    /// Keeps compiled SPIR-V in a folder, so that the next run calls no compiler.
    pub fn dir(self, dir: impl Into<PathBuf>) -> Self {
        Self { dir: Some(dir.into()), ..self }
    }

    /// Also looks in a folder that another cache or `kiln compile` filled, and never adds to it.
    pub fn precompiled(self, dir: impl Into<PathBuf>) -> Self {
        Self { precompiled: Some(dir.into()), ..self }
    }

    /// Caps the folder given to [`dir`](Self::dir). See [`Store::max_bytes`].
    pub fn max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, ..self }
    }
}
