//! What every build on one device shares.

use std::sync::atomic::AtomicUsize;

use crate::backend::Backend;
use crate::desc::DynamicStates;
use crate::epoch::Epochs;
use crate::jobs::Workers;
use crate::options::PipelineCacheOptions;
use crate::stats::Counters;

pub(crate) struct Compiler<B: Backend> {
    pub(crate) driver_cache: B::DriverCache,
    pub(crate) backend: B,
    pub(crate) dynamic: DynamicStates,
    pub(super) capture_statistics: bool,
    pub(crate) workers: Workers<B::Error>,
    pub(crate) counters: Counters,
    /// How many baked builds are alive.
    pub(super) baked: AtomicUsize,
}

impl<B: Backend> Compiler<B> {
    pub(crate) fn new(
        backend: B,
        blob: Option<Vec<u8>>,
        options: &PipelineCacheOptions,
    ) -> Result<Self, B::Error> {
        Ok(Self {
            driver_cache: backend.open_driver_cache(blob)?,
            dynamic: backend.dynamic_states(),
            backend,
            capture_statistics: options.capture_statistics,
            workers: Workers::new(options.workers),
            counters: Counters::default(),
            baked: AtomicUsize::new(0),
        })
    }

    /// What even a baked pipeline leaves to the command list, since each draw may have its own.
    pub(crate) fn dynamic_when_baked(&self) -> DynamicStates {
        DynamicStates::STENCIL_REFERENCE | self.dynamic & DynamicStates::DEPTH_BOUNDS
    }
}

impl<B: Backend> AsRef<Epochs> for Compiler<B> {
    fn as_ref(&self) -> &Epochs {
        self.backend.epochs()
    }
}
