//! Whether a command list has been submitted.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::lane::Lane;

/// What has become of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Recording,
    /// It is finished when its lane's timeline reaches this value.
    Submitted(u64),
    Abandoned,
}

/// A list's [`Status`], shared with its tickets.
#[derive(Debug)]
pub(crate) struct Submission {
    status: AtomicU64,
    /// Upload lists are submitted on demand; only its user can submit a recorder.
    pub(crate) is_upload: bool,
    /// Where it ends. A list that uses the compute queue ends on the main one.
    pub(crate) lane: Lane,
}

impl Submission {
    const RECORDING: u64 = 0;
    const ABANDONED: u64 = u64::MAX;

    pub(super) fn new(is_upload: bool, lane: Lane) -> Arc<Self> {
        Arc::new(Self { status: Self::RECORDING.into(), is_upload, lane })
    }

    pub(super) fn abandon_unless_submitted(&self) {
        if self.status() == Status::Recording {
            self.submit(Self::ABANDONED);
        }
    }

    pub(crate) fn status(&self) -> Status {
        match self.status.load(Ordering::Acquire) {
            Self::RECORDING => Status::Recording,
            Self::ABANDONED => Status::Abandoned,
            value => Status::Submitted(value),
        }
    }

    pub(crate) fn submit(&self, value: u64) {
        self.status.store(value, Ordering::Release);
    }
}
