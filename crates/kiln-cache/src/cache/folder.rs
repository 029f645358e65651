//! The cache folder: loading it at the start, and saving into it.

use std::path::PathBuf;

use crate::backend::Backend;
use crate::build::Compiler;
use crate::core::Core;
use crate::error::Error;
use crate::manifest::{Manifest, Recording};
use crate::options::PipelineCacheOptions;
use crate::shader::lock::{Mutex, Rank};
use crate::shader::store::{FileFormat, Store};

const MAX_BLOB_BYTES: u64 = 1 << 30;
const DRIVER_BLOB: FileFormat = FileFormat::new("driver-cache", 1, MAX_BLOB_BYTES);

pub(super) struct Folder {
    store: Store,
    manifest: PathBuf,
    max_manifest_bytes: u64,
    max_blob_bytes: u64,
    saved: Mutex<Saved>,
}

/// How much had happened at the last save of each file.
#[derive(Default)]
struct Saved {
    compiles: u64,
    manifest_changes: u64,
}

impl Folder {
    pub(super) fn new(options: &PipelineCacheOptions) -> Option<Self> {
        let dir = options.dir.as_ref()?;
        Some(Self {
            store: Store::new(dir).max_bytes(options.max_store_bytes()),
            manifest: dir.join(Manifest::FILE_NAME),
            max_manifest_bytes: options.max_manifest_bytes(),
            max_blob_bytes: options.max_blob_bytes().min(MAX_BLOB_BYTES),
            saved: Mutex::new(Rank::CacheFolder, Saved::default()),
        })
    }

    pub(super) fn load_driver_blob(&self, backend: &impl Backend) -> Option<Vec<u8>> {
        self.store.load(DRIVER_BLOB, &backend.driver_cache_key())
    }

    pub(super) fn load_manifest(&self) -> Manifest {
        Manifest::load(&self.manifest).unwrap_or_else(|error| {
            if !matches!(&error, Error::File(file) if file.is_not_found()) {
                tracing::warn!("ignoring {error}");
            }
            Manifest::default()
        })
    }

    pub(super) fn save<B: Backend>(&self, core: &Core<B>) -> Result<(), B::Error> {
        let _span = tracing::debug_span!("save pipeline cache").entered();
        let saved = &mut *self.saved.lock();
        // Each is saved even if the other cannot be.
        let manifest = self.save_manifest(&core.recording, saved);
        self.save_driver_blob(&core.compiler, saved)?;
        Ok(manifest?)
    }

    fn save_manifest(&self, recording: &Mutex<Recording>, saved: &mut Saved) -> Result<(), Error> {
        let recording = recording.lock();
        let changes = recording.changes();
        if changes != saved.manifest_changes {
            let manifest = recording.manifest();
            drop(recording);
            manifest.add_to_file(&self.manifest, self.max_manifest_bytes)?;
            saved.manifest_changes = changes;
        }
        Ok(())
    }

    fn save_driver_blob<B: Backend>(
        &self,
        compiler: &Compiler<B>,
        saved: &mut Saved,
    ) -> Result<(), B::Error> {
        let Compiler { backend, driver_cache, counters, .. } = compiler;
        let compiles = [&counters.built, &counters.libraries, &counters.optimized, &counters.baked];
        let compiles = compiles.iter().map(|counter| counter.get()).sum();
        if compiles == saved.compiles {
            return Ok(());
        }
        let mut outcome = Ok(());
        let merge = |on_disk: Option<Vec<u8>>| {
            let merged = backend.driver_cache_blob(driver_cache, on_disk.as_deref());
            let blob = merged.unwrap_or_else(|error| {
                outcome = Err(error);
                on_disk.unwrap_or_default()
            });
            if blob.len() as u64 <= self.max_blob_bytes {
                return blob;
            }
            // A blob only grows and cannot be trimmed. The next run refills it with what it uses.
            tracing::warn!("emptying the driver's cache, which has grown to {} bytes", blob.len());
            Vec::new()
        };
        self.store.update(DRIVER_BLOB, &backend.driver_cache_key(), merge).map_err(Error::from)?;
        outcome.inspect(|()| saved.compiles = compiles)
    }
}
