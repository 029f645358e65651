//! Replacing a file so that every reader sees all of the old contents or all of the new.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::atomic::{AtomicU64, Ordering},
    thread,
    time::{Duration, Instant},
};

/// Ends the name of a file that is being written, or whose writer was killed.
pub(super) const UNFINISHED: &str = ".kiln-unfinished";

/// How long a rename waits for readers, or a virus scanner, to close the old file.
const RENAME_PATIENCE: Duration = Duration::from_secs(5);
/// How long a reader waits for a rename to finish.
const OPEN_PATIENCE: Duration = Duration::from_millis(100);

/// Opens a file that may be being replaced.
pub(super) fn open(path: &Path) -> io::Result<File> {
    when_free(OPEN_PATIENCE, || File::open(path))
}

/// Writes beside `path`, then renames over it. On failure the old file is untouched.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Some file systems only report a full disk when they flush.
    replace_with(path, |file| file.write_all(bytes).and_then(|()| file.sync_all()))
}

/// As [`replace`], for a checksummed file whose loss costs only time. A new one is not flushed:
/// that takes longer than compiling a shader, and there are no old contents to lose.
pub(super) fn replace_cached(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match path.exists() {
        true => replace(path, bytes),
        false => replace_with(path, |file| file.write_all(bytes)),
    }
}

fn replace_with(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let (unfinished, mut file) = create_unfinished(create_parent(path)?)?;
    let written = write(&mut file);
    drop(file);
    written.and_then(|()| when_free(RENAME_PATIENCE, || fs::rename(&unfinished, path))).inspect_err(
        |_| {
            fs::remove_file(&unfinished).ok();
        },
    )
}

/// Windows refuses to rename over an open file, and to open one during a rename. So there, such a
/// refusal counts only once it has lasted.
fn when_free<T>(patience: Duration, attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    let is_busy = |error: &io::Error| {
        cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
    };
    let start = Instant::now();
    loop {
        match attempt() {
            Err(error) if is_busy(&error) && start.elapsed() < patience => {
                thread::sleep(Duration::from_millis(1));
            }
            outcome => return outcome,
        }
    }
}

fn create_parent(path: &Path) -> io::Result<&Path> {
    let parent = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(parent).map(|()| parent)
}

fn create_unfinished(folder: &Path) -> io::Result<(PathBuf, File)> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    loop {
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        let path = folder.join(format!("{}-{number}{UNFINISHED}", std::process::id()));
        match File::create_new(&path) {
            // Process ids repeat, over time and between containers.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return Ok((path, created?)),
        }
    }
}

/// Excludes other threads and processes from `path` until the result is dropped. The system
/// releases the lock of a process that dies.
pub(super) fn lock(path: &Path) -> io::Result<File> {
    // The file itself is replaced on every save, so it cannot carry the lock.
    let lock_path = create_parent(path)?.join(".kiln-lock");
    let file = File::options().create(true).truncate(false).write(true).open(lock_path)?;
    match file.lock() {
        Err(error) if error.kind() != io::ErrorKind::Unsupported => Err(error),
        _ => Ok(file),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disk_that_fills_during_a_write_keeps_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        replace(&path, b"old").unwrap();

        let result = replace_with(&path, |file| {
            file.write_all(b"half of the n")?;
            Err(io::ErrorKind::StorageFull.into())
        });

        assert_eq!(result.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
