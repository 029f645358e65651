//! A folder of files, named by key and capped in size.

use std::{fs::File, path::PathBuf, time::SystemTime};

use super::{
    FileFormat, FormatError, StoreError, atomic,
    eviction::{CACHED, evict},
};
use crate::{
    hash::ContentHash,
    lock::{Mutex, Rank},
};

/// The folder is listed again each time this fraction of its cap has been written. Listing it on
/// every save would make filling it quadratic.
const LISTINGS_PER_CAP: u64 = 16;

/// A cache on disk. Losing any of it costs only time, so a bad file is a miss and not an error.
///
/// Any number of threads and processes may share a folder.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
    max_bytes: u64,
    /// Bytes that may be written before the folder is listed again.
    allowance: Mutex<u64>,
}

impl Store {
    /// The cap of a store that was given none.
    pub const DEFAULT_MAX_BYTES: u64 = 512 << 20;

    /// A store in `folder`, which the first save creates.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            max_bytes: Self::DEFAULT_MAX_BYTES,
            allowance: Mutex::new(Rank::StoreAllowance, 0),
        }
    }

    /// Caps the store's files, of every format together. The least recently used go first. Each
    /// further store that writes to the folder at the same time can overshoot by a sixteenth.
    #[must_use]
    pub fn max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, allowance: Mutex::new(Rank::StoreAllowance, 0), ..self }
    }

    /// Where the file for `key` is kept. The key is hashed, so it may hold any bytes.
    pub fn path(&self, format: FileFormat, key: &[u8]) -> PathBuf {
        let hash = ContentHash::of_all([&format.identity(), key]);
        self.folder.join(format!("{}-{hash:.32}{CACHED}", format.label()))
    }

    /// What was saved under `key`, unless it is missing or damaged.
    pub fn load(&self, format: FileFormat, key: &[u8]) -> Option<Vec<u8>> {
        let path = self.path(format, key);
        match format.read_keyed(key, &path) {
            Ok(payload) => {
                // Marks it as recently used. A read-only folder evicts nothing, so may refuse.
                let file = File::options().write(true).open(&path);
                file.and_then(|file| file.set_modified(SystemTime::now())).ok();
                Some(payload)
            }
            Err(error) if error.is_not_found() => None,
            Err(error) => {
                tracing::warn!("ignoring {error}");
                None
            }
        }
    }

    /// Saves `payload` under `key`, atomically. On failure, what the key held is still there.
    pub fn save(&self, format: FileFormat, key: &[u8], payload: &[u8]) -> Result<(), StoreError> {
        let path = self.path(format, key);
        let bytes = format.encode_keyed(key, payload).map_err(StoreError::format(&path))?;
        let size = bytes.len() as u64;
        let too_large = FormatError::TooLarge { limit: self.max_bytes };
        let room =
            self.max_bytes.checked_sub(size).ok_or(too_large).map_err(StoreError::format(&path))?;

        // Writing comes before evicting, so that a failed save loses nothing.
        atomic::replace_cached(&path, &bytes).map_err(StoreError::io(&path))?;
        let mut allowance = self.allowance.lock();
        *allowance = allowance.checked_sub(size).unwrap_or_else(|| {
            let step = self.max_bytes / LISTINGS_PER_CAP;
            let others = evict(&self.folder, room.saturating_sub(step), &path);
            room.saturating_sub(others).min(step)
        });
        Ok(())
    }

    /// Saves what `merge` makes of the key's payload, under a lock on the folder, so that
    /// processes which share it lose none of each other's work.
    pub fn update(
        &self,
        format: FileFormat,
        key: &[u8],
        merge: impl FnOnce(Option<Vec<u8>>) -> Vec<u8>,
    ) -> Result<(), StoreError> {
        let path = self.path(format, key);
        let _lock = atomic::lock(&path).map_err(StoreError::io(&path))?;
        self.save(format, key, &merge(self.load(format, key)))
    }
}
