//! What a structure holds, which depends on which of its builds are submitted, and in what order.

use std::sync::Arc;

use super::geometry::Shape;
use crate::memory::ResourceId;
use crate::queue::{Status, Submission};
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
    pub(super) fn new() -> Self {
        Self(Mutex::new(Rank::Structure, Vec::new()))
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

    /// Adds a build, and lets go of the parts of those that can no longer be the last to run.
    pub(super) fn add(&self, submission: &Arc<Submission>, contents: Arc<Contents>) {
        let mut builds = self.0.lock();
        let statuses: Vec<_> = builds.iter().map(|(submission, _)| submission.status()).collect();
        let submitted = statuses.iter().enumerate().filter_map(|(index, status)| match status {
            Status::Submitted(value) => Some((value, index)),
            _ => None,
        });
        let (last, mut statuses) =
            (submitted.max().map(|(_, index)| index), statuses.iter().enumerate());
        let mut is_over = || {
            statuses
                .next()
                .is_some_and(|(index, it)| *it != Status::Recording && Some(index) != last)
        };
        let over: Vec<_> = builds.extract_if(.., |_| is_over()).collect();
        builds.push((Arc::clone(submission), contents));
        // Parts are retired as they go, so lists in flight still have them.
        drop(builds);
        drop(over);
    }

    pub(super) fn is_built(&self) -> bool {
        self.0.lock().iter().any(|(submission, _)| submission.status() != Status::Abandoned)
    }
}
