//! Noticing that a library's files have changed.

use std::{
    fmt,
    path::Path,
    sync::Arc,
    time::{Duration, Instant},
};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};
use parking_lot::Mutex;

use crate::{Error, Result, Shaders};

/// An editor saves in several steps. This much quiet means that it has probably finished.
const SETTLE: Duration = Duration::from_millis(50);

/// Says when to call [`ShaderCache::reload`](crate::ShaderCache::reload).
///
/// It watches the whole folder, so it also sees imports that are added later, and editors that
/// save by renaming.
pub struct Watcher {
    last_event: Arc<Mutex<Option<Instant>>>,
    _watcher: RecommendedWatcher,
}

impl Watcher {
    /// Starts watching a library that is a folder.
    pub fn new(shaders: &Shaders) -> Result<Self> {
        let root = shaders.root().ok_or_else(|| Error::Watch {
            folder: "embedded shaders".into(),
            reason: "they never change; use `Shaders::folder`".into(),
        })?;
        let failed = |error: notify::Error| Error::Watch {
            folder: root.display().to_string(),
            reason: error.to_string(),
        };

        let last_event = Arc::new(Mutex::new(None));
        let shared = Arc::clone(&last_event);
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            // Reloading reads the files, which must not look like another change.
            if !event.is_ok_and(|event| event.kind.is_access()) {
                *shared.lock() = Some(Instant::now());
            }
        })
        .map_err(failed)?;
        watcher.watch(&Path::new(".").join(root), RecursiveMode::Recursive).map_err(failed)?;
        Ok(Self { last_event, _watcher: watcher })
    }

    /// Whether files have changed, and settled, since this last said so. Cheap enough for every
    /// frame.
    pub fn changed(&self) -> bool {
        self.last_event.lock().take_if(|at| at.elapsed() >= SETTLE).is_some()
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").finish_non_exhaustive()
    }
}
