//! Keeping a store's folder under its cap.

use std::{
    fs, io,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use super::atomic::UNFINISHED;

/// Ends the name of every file that a store owns. It deletes no other.
pub(super) const CACHED: &str = ".kiln-cache";

/// No live writer leaves a file unfinished for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(600);

struct CachedFile {
    last_used: SystemTime,
    bytes: u64,
    path: PathBuf,
}

/// Deletes abandoned files, then the least recently used until at most `budget` bytes remain.
/// `spared` is neither counted nor deleted. Returns the bytes that remain.
pub(super) fn evict(folder: &Path, budget: u64, spared: &Path) -> u64 {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        // Another process may be deleting too.
        let Ok(metadata) = entry.metadata() else { continue };
        let last_used = metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH);
        let (path, name) = (entry.path(), entry.file_name());
        let name = name.to_string_lossy();
        if name.ends_with(CACHED) && path != spared {
            files.push(CachedFile { last_used, bytes: metadata.len(), path });
        } else if name.ends_with(UNFINISHED)
            && last_used.elapsed().is_ok_and(|age| age > ABANDONED_AFTER)
        {
            fs::remove_file(path).ok();
        }
    }

    files.sort_by_key(|file| file.last_used);
    let mut total = files.iter().map(|file| file.bytes).sum();
    for file in files {
        if total > budget && remove(&file.path) {
            total -= file.bytes;
        }
    }
    total
}

/// Whether the file is gone, perhaps because another process was quicker.
fn remove(path: &Path) -> bool {
    fs::remove_file(path).err().is_none_or(|error| error.kind() == io::ErrorKind::NotFound)
}
