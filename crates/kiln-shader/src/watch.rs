//! Noticing that a library's files have changed.
//!
//! The system watches folders, not paths. It goes silent when a folder is deleted and made again,
//! and says nothing of a file that a link in the folder leads to. So a thread of the watcher's own
//! starts watching afresh whenever entries come or go, and checks a few times a second that the
//! folder and each link still lead where they did. It reports a change only after that, so the
//! reload that follows also finds any edit that fell between the old watch and the new.

use std::{
    collections::HashSet,
    fmt, fs,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant, SystemTime},
};

use notify::{
    Config, Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _, event::ModifyKind,
};

use crate::{
    error::{Error, Result},
    source::Shaders,
};

/// An editor saves in several steps. This much quiet means that it has probably finished.
const SETTLE: Duration = Duration::from_millis(50);

/// A file that is written all the time, such as a log, delays a report for no longer than this.
const LONGEST_DELAY: Duration = Duration::from_secs(1);

/// How often the folder's path and its links are checked.
const POLL: Duration = Duration::from_millis(200);

/// Says when to call [`ShaderCache::reload`](crate::ShaderCache::reload).
///
/// It watches the whole folder, so it also sees imports that are added later, and editors that
/// save by renaming. It follows symbolic links, and a folder that is deleted and made again.
pub struct Watcher {
    has_changed: Arc<AtomicBool>,
    messages: Sender<Message>,
    thread: Option<JoinHandle<()>>,
}

enum Message {
    /// A file's contents changed.
    Edited,
    /// A file, folder or link came or went, or events were lost.
    Rearranged,
    Stop,
}

impl Watcher {
    /// Starts watching a library that is a folder, and any folders that it includes.
    pub fn new(shaders: &Shaders) -> Result<Self> {
        let folders = Vec::from_iter(shaders.roots().map(|root| root.display().to_string()));
        if folders.is_empty() {
            return Err(Error::Watch {
                folder: "embedded shaders".into(),
                reason: "they never change; use `Shaders::folder`".into(),
            });
        }
        let failed = |error: notify::Error| Error::Watch {
            folder: folders.join(" and "),
            reason: error.to_string(),
        };
        let (messages, inbox) = mpsc::channel();
        let mut watches = Watches {
            roots: shaders.roots().map(|root| Path::new(".").join(root)).collect(),
            messages: messages.clone(),
            paths: Vec::new(),
            system: None,
        };
        watches.renew().map_err(failed)?;

        let has_changed = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&has_changed);
        let builder = thread::Builder::new().name("kiln-watch".into());
        let thread = builder.spawn(move || watches.run(&inbox, &flag));
        Ok(Self { has_changed, messages, thread: Some(thread.map_err(|e| failed(e.into()))?) })
    }

    /// Whether files have changed, and settled, since this last said so. Cheap enough for every
    /// frame.
    pub fn changed(&self) -> bool {
        self.has_changed.swap(false, Ordering::AcqRel)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.messages.send(Message::Stop).ok();
        self.thread.take().map(JoinHandle::join);
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").finish_non_exhaustive()
    }
}

struct Watches {
    roots: Vec<PathBuf>,
    messages: Sender<Message>,
    /// The roots and every link under them, with where each led when watching began.
    paths: Vec<(PathBuf, Option<Destination>)>,
    system: Option<RecommendedWatcher>,
}

impl Watches {
    fn run(&mut self, inbox: &Receiver<Message>, has_changed: &AtomicBool) {
        // When the oldest change that is not yet reported was seen.
        let mut pending_since = None::<Instant>;
        let mut is_rearranged = false;
        loop {
            let message = inbox.recv_timeout(if pending_since.is_some() { SETTLE } else { POLL });
            let is_settled = match message {
                Ok(Message::Stop) | Err(RecvTimeoutError::Disconnected) => return,
                Ok(change) => {
                    is_rearranged |= matches!(change, Message::Rearranged);
                    pending_since.get_or_insert_with(Instant::now).elapsed() > LONGEST_DELAY
                }
                Err(RecvTimeoutError::Timeout) if pending_since.is_some() => true,
                Err(RecvTimeoutError::Timeout) => {
                    pending_since = self.have_paths_changed().then(Instant::now);
                    false
                }
            };
            if is_settled {
                if (std::mem::take(&mut is_rearranged) || self.have_paths_changed())
                    && let Err(error) = self.renew()
                {
                    tracing::debug!("not watching all of {:?} for now: {error}", self.roots);
                }
                pending_since = None;
                has_changed.store(true, Ordering::Release);
            }
        }
    }

    fn have_paths_changed(&self) -> bool {
        self.paths.iter().any(|(path, destination)| Destination::of(path) != *destination)
    }

    /// A root that cannot be watched is an error, but the others are watched, and its return is
    /// noticed.
    fn renew(&mut self) -> notify::Result<()> {
        let paths = self.roots.iter().cloned().chain(links_under(&self.roots));
        self.paths = paths.map(|path| (path.clone(), Destination::of(&path))).collect();

        let messages = self.messages.clone();
        let forward = move |event: notify::Result<Event>| {
            let message = match event.map(|event| event.kind) {
                // Reloading reads the files, which must not look like another change.
                Ok(EventKind::Access(_)) => return,
                Ok(EventKind::Modify(ModifyKind::Data(_) | ModifyKind::Metadata(_))) => {
                    Message::Edited
                }
                Ok(_) => Message::Rearranged,
                // Watching afresh could give the same error, without end.
                Err(_) => Message::Edited,
            };
            messages.send(message).ok();
        };
        let mut system =
            RecommendedWatcher::new(forward, Config::default().with_follow_symlinks(false))?;
        let watch = |root: &PathBuf| system.watch(&root.canonicalize()?, RecursiveMode::Recursive);
        let results = Vec::from_iter(self.roots.iter().map(watch));
        let destinations =
            self.paths.iter().skip(self.roots.len()).filter_map(|(_, it)| it.as_ref());
        for folder in destinations.filter(|it| it.contents.is_none()) {
            // A link that has just gone is found by the next check of the paths.
            system.watch(&folder.path, RecursiveMode::Recursive).ok();
        }
        self.system = Some(system);
        results.into_iter().collect()
    }
}

/// The file or folder that a path leads to.
#[derive(PartialEq)]
struct Destination {
    path: PathBuf,
    /// With `inode`, tells a folder from the one that had its path before.
    created: Option<SystemTime>,
    inode: u64,
    /// A file's length and time. The system reports changes within a folder.
    contents: Option<(u64, Option<SystemTime>)>,
}

impl Destination {
    fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(&metadata);
        #[cfg(not(unix))]
        let inode = 0;
        Some(Self {
            path: path.canonicalize().ok()?,
            created: metadata.created().ok(),
            inode,
            contents: (!metadata.is_dir()).then(|| (metadata.len(), metadata.modified().ok())),
        })
    }
}

/// Every symbolic link under `roots`, and under the folders that those lead to.
fn links_under(roots: &[PathBuf]) -> Vec<PathBuf> {
    let (mut links, mut folders, mut visited) = (Vec::new(), roots.to_vec(), HashSet::new());
    while let Some(folder) = folders.pop() {
        if !folder.canonicalize().is_ok_and(|real| visited.insert(real)) {
            continue;
        }
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let Ok(kind) = entry.file_type() else { continue };
            links.extend(kind.is_symlink().then(|| entry.path()));
            folders.extend((!kind.is_file()).then(|| entry.path()));
        }
    }
    links
}
