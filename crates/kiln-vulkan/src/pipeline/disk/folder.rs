//! The cache folder: loading it at the start, and saving into it.

use std::path::PathBuf;

use parking_lot::Mutex;

use super::{Manifest, driver_cache};
use crate::device::Device;
use crate::error::{Error, PipelineError, Result};
use crate::pipeline::cache::Shared;
use crate::pipeline::{PipelineCache, PipelineCacheOptions};
use crate::shader::store::{FileFormat, Store};

const MAX_BLOB_BYTES: u64 = 1 << 30;
const DRIVER_BLOB: FileFormat = FileFormat::new("driver-cache", 1, MAX_BLOB_BYTES);

pub(in crate::pipeline) struct Folder {
    store: Store,
    manifest: PathBuf,
    max_manifest_bytes: u64,
    max_blob_bytes: u64,
    /// How many compiles and manifest changes there had been at the last save of each.
    saved: Mutex<(u64, u64)>,
}

impl Folder {
    pub(in crate::pipeline) fn new(options: &PipelineCacheOptions) -> Option<Self> {
        let dir = options.dir.as_ref()?;
        Some(Self {
            store: Store::new(dir).max_bytes(options.max_store_bytes()),
            manifest: dir.join(Manifest::FILE_NAME),
            max_manifest_bytes: options.max_manifest_bytes(),
            max_blob_bytes: options.max_blob_bytes().min(MAX_BLOB_BYTES),
            saved: Mutex::default(),
        })
    }

    pub(in crate::pipeline) fn load_driver_blob(&self, device: &Device) -> Option<Vec<u8>> {
        self.store.load(DRIVER_BLOB, &driver_cache::store_key(device))
    }
}

impl PipelineCache {
    /// Saves the driver's cache and the manifest, merged with whatever other runs have saved.
    ///
    /// Dropping the cache does this too, but can only log a failure. With no folder, or nothing
    /// new, it does nothing. After a failure, what was saved before is intact.
    pub fn save(&self) -> Result<()> {
        self.0.save()
    }

    /// The manifest in the cache's folder: empty if there is none, or if it is damaged.
    pub fn saved_manifest(&self) -> Manifest {
        let Some(folder) = &self.0.folder else { return Manifest::default() };
        Manifest::load(&folder.manifest).unwrap_or_else(|error| {
            if !matches!(&error, Error::Pipeline(PipelineError::File(file)) if file.is_not_found())
            {
                tracing::warn!("ignoring {error}");
            }
            Manifest::default()
        })
    }
}

impl Shared {
    pub(in crate::pipeline) fn save(&self) -> Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let _span = tracing::debug_span!("save pipeline cache").entered();
        let (saved_compiles, saved_changes) = &mut *folder.saved.lock();
        // Each is saved even if the other cannot be.
        let manifest = self.save_manifest(folder, saved_changes);
        self.save_driver_blob(folder, saved_compiles).and(manifest)
    }

    fn save_manifest(&self, folder: &Folder, saved_changes: &mut u64) -> Result<()> {
        let recording = self.recording.lock();
        let changes = recording.changes();
        if changes != *saved_changes {
            let manifest = recording.manifest();
            drop(recording);
            manifest.add_to_file(&folder.manifest, folder.max_manifest_bytes)?;
            *saved_changes = changes;
        }
        Ok(())
    }

    fn save_driver_blob(&self, folder: &Folder, saved_compiles: &mut u64) -> Result<()> {
        let (cache, counters) = (&self.compiler.driver_cache, &self.compiler.counters);
        let compiles = counters.built.get() + counters.libraries.get() + counters.optimized.get();
        if compiles == *saved_compiles {
            return Ok(());
        }
        let (ours, key) = (cache.blob()?, driver_cache::store_key(&self.compiler.device));
        let mut outcome = Ok(());
        let merge = |saved: Option<Vec<u8>>| {
            let blob = match saved {
                Some(saved) => cache.blob_merged_with(&saved).unwrap_or_else(|error| {
                    outcome = Err(error);
                    saved
                }),
                None => ours,
            };
            if blob.len() as u64 <= folder.max_blob_bytes {
                return blob;
            }
            // A blob only grows and cannot be trimmed. The next run refills it with what it uses.
            tracing::warn!("emptying the driver's cache, which has grown to {} bytes", blob.len());
            Vec::new()
        };
        folder.store.update(DRIVER_BLOB, &key, merge).map_err(PipelineError::from)?;
        outcome.inspect(|()| *saved_compiles = compiles)
    }
}
