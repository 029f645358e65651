//! What every build on one device shares.

use crate::backend::Backend;
use crate::desc::DynamicStates;
use crate::epoch::Epochs;
use crate::jobs::Workers;
use crate::stats::Counters;

pub(crate) struct Compiler<B: Backend> {
    pub(crate) driver_cache: B::DriverCache,
    pub(crate) backend: B,
    pub(crate) dynamic: DynamicStates,
    pub(crate) workers: Workers<B::Error>,
    pub(crate) counters: Counters,
}

impl<B: Backend> Compiler<B> {
    pub(crate) fn new(backend: B, blob: Option<Vec<u8>>, workers: usize) -> Result<Self, B::Error> {
        Ok(Self {
            driver_cache: backend.open_driver_cache(blob)?,
            dynamic: backend.dynamic_states(),
            backend,
            workers: Workers::new(workers),
            counters: Counters::default(),
        })
    }
}

impl<B: Backend> AsRef<Epochs> for Compiler<B> {
    fn as_ref(&self) -> &Epochs {
        self.backend.epochs()
    }
}
