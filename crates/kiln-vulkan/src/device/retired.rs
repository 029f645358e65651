//! Keeping count of the objects that users have retired.
//!
//! Such an object may hold a texture, and so the very queue whose work it waits for. Nothing would
//! then ever drop that queue. So the queue finishes its work when its last user goes, if any such
//! object is waiting, and from then on whenever one is retired.

use std::sync::{Arc, Weak};

use crate::cache::epoch::Epochs;
use crate::shader::lock::{Mutex, Rank};

/// A queue whose pins can be waited for.
pub(crate) trait Finish: Send + Sync {
    /// Runs all its work, and drops what was waiting for that.
    fn finish(&self);
}

pub(crate) struct RetiredObjects {
    /// Each waiting object has a clone.
    count: Arc<()>,
    /// A queue that has no user left to release its work.
    abandoned_queue: Mutex<Option<Weak<dyn Finish>>>,
}

impl RetiredObjects {
    pub(super) fn new() -> Self {
        Self { count: Arc::default(), abandoned_queue: Mutex::new(Rank::RetireHook, None) }
    }

    pub(super) fn retire(&self, epochs: &Epochs, object: impl Send + 'static) {
        epochs.retire((Arc::clone(&self.count), object));
        let queue = self.abandoned_queue.lock().clone();
        if let Some(queue) = queue.and_then(|queue| queue.upgrade()) {
            self.release(&*queue);
        }
    }

    /// Finishes `queue`, if any object is waiting.
    pub(crate) fn release(&self, queue: &dyn Finish) {
        if Arc::strong_count(&self.count) > 1 {
            queue.finish();
        }
    }

    /// [Releases](Self::release) objects now, and whenever one is retired from now on.
    pub(crate) fn release_always(&self, queue: &Arc<impl Finish + 'static>) {
        *self.abandoned_queue.lock() = Some(Arc::downgrade(queue) as _);
        self.release(&**queue);
    }
}
