//! How often a variant is bound, and the better pipeline that it earns by that.
//!
//! Libraries and dynamic state serve the first draw, but drivers charge for both at every bind and
//! sometimes on the GPU. So a variant that is bound often is *hot*, and gets a pipeline of its own
//! with all its state baked. Past the budget for those, its link is optimised instead. Either is
//! built when the workers have nothing else to do, and nothing is built for what is hardly drawn.

use std::num::NonZeroU64;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use crate::backend::Backend;
use crate::build::Build;
use crate::jobs::Priority;

/// What to bind for a variant.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bindable {
    /// The pipeline's [`Backend::handle`].
    pub handle: NonZeroU64,
    /// Whether it bakes all the variant's state. Binding it then invalidates what was set before.
    pub is_baked: bool,
}

pub(super) struct Heat<B: Backend> {
    /// The handle to bind from now on. Zero until nothing better is to come.
    best: AtomicU64,
    /// Written before `best`.
    is_baked: AtomicBool,
    binds: AtomicU32,
    /// Set when it turns hot: its baked pipeline, if it gets one.
    baked: OnceLock<Option<Arc<Build<B>>>>,
}

impl<B: Backend> Heat<B> {
    pub(super) fn new() -> Self {
        let (best, is_baked, binds, baked) = Default::default();
        Self { best, is_baked, binds, baked }
    }

    /// What to bind, once that can no longer change.
    #[inline]
    pub(super) fn best(&self) -> Option<Bindable> {
        let handle = NonZeroU64::new(self.best.load(Ordering::Acquire))?;
        Some(Bindable { handle, is_baked: self.is_baked.load(Ordering::Relaxed) })
    }

    /// Counts a bind, and returns how many there have been. `None` if it is hot already.
    pub(super) fn count_bind(&self) -> Option<u32> {
        self.baked
            .get()
            .is_none()
            .then(|| self.binds.fetch_add(1, Ordering::Relaxed).wrapping_add(1))
    }

    /// Starts building `baked`, or without it the optimised link of `build`.
    pub(super) fn turn_hot(&self, build: &Arc<Build<B>>, baked: Option<Arc<Build<B>>>) {
        match self.baked.get_or_init(|| baked) {
            Some(baked) => _ = baked.request(Priority::Idle),
            None => build.optimize_later(),
        }
    }

    /// The best that is ready now, where `build` is the variant's own.
    pub(super) fn best_so_far(&self, build: &Build<B>) -> Option<Bindable> {
        let (best, is_baked) = match self.baked.get() {
            Some(Some(baked)) => (baked.handle(), true),
            Some(None) if !build.is_fast_linked() => (build.handle(), false),
            _ => (None, false),
        };
        let Some(handle) = best else {
            return Some(Bindable { handle: build.handle()?, is_baked: false });
        };
        self.is_baked.store(is_baked, Ordering::Relaxed);
        self.best.store(handle.get(), Ordering::Release);
        Some(Bindable { handle, is_baked })
    }
}
