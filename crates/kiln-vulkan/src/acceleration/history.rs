//! What a structure holds, which depends on which of its builds are submitted, and in what order.

use std::sync::{Arc, Weak};

use super::geometry::Shape;
use crate::memory::ResourceId;
use crate::queue::{CommandList, Status, Submission};
use crate::resource::KeepAlive;
use crate::shader::lock::{Mutex, Rank};

/// What one build leaves in a structure.
pub(super) struct Contents {
    pub(super) shapes: Vec<Shape>,
    /// The structures that a top-level one refers to.
    pub(super) parts: Vec<(ResourceId, KeepAlive)>,
}

/// The build that was submitted last, and those that may still be, in the order of recording.
pub(super) struct History(Mutex<Vec<(Arc<Submission>, Arc<Contents>)>>);

impl History {
    pub(super) fn new() -> Arc<Self> {
        Arc::new(Self(Mutex::new(Rank::Structure, Vec::new())))
    }

    /// What the latest build that has not been abandoned leaves.
    pub(super) fn latest(&self) -> Option<Arc<Contents>> {
        let builds = self.0.lock();
        let order = |(submission, _): &&(Arc<Submission>, _)| match submission.status() {
            Status::Abandoned => None,
            Status::Submitted(value) => Some(value),
            Status::Recording => Some(u64::MAX),
        };
        let live = builds.iter().filter(|build| order(build).is_some());
        live.max_by_key(order).map(|(_, contents)| Arc::clone(contents))
    }

    /// Adds a build. When `list` is over, whatever that build has replaced is let go.
    pub(super) fn add(self: &Arc<Self>, list: &mut CommandList, contents: Arc<Contents>) {
        self.0.lock().push((Arc::clone(&list.submission), contents));
        list.keep(PruneOnDrop(Arc::downgrade(self)));
    }

    /// Forgets the builds that can no longer be the last to run.
    fn prune(&self) {
        let mut builds = self.0.lock();
        let statuses: Vec<_> = builds.iter().map(|(submission, _)| submission.status()).collect();
        let value = |status: &Status| match status {
            Status::Submitted(value) => Some(*value),
            _ => None,
        };
        // Lists that were submitted together may have been recorded in any order, so each keeps one.
        let (newest, mut kept) = (statuses.iter().filter_map(value).max(), Vec::new());
        let mut over = Vec::new();
        for (index, status) in statuses.iter().enumerate().rev() {
            let list = Arc::as_ptr(&builds[index].0);
            let is_newest = newest.is_some() && value(status) == newest;
            if *status == Status::Recording || is_newest && !kept.contains(&list) {
                kept.push(list);
            } else {
                over.push(builds.remove(index));
            }
        }
        // Parts are retired as they go, so lists in flight still have them.
        drop(builds);
        drop(over);
    }

    pub(super) fn is_built(&self) -> bool {
        self.0.lock().iter().any(|(submission, _)| submission.status() != Status::Abandoned)
    }
}

struct PruneOnDrop(Weak<History>);

impl Drop for PruneOnDrop {
    fn drop(&mut self) {
        self.0.upgrade().inspect(|history| history.prune());
    }
}
