//! A cheaper [`Commands::transition`], for uses that are known not to overlap.

use crate::error::Result;
use crate::record::commands::Commands;
use crate::resource::Transition;
use crate::track::Timing;

/// Gathers the barriers for some coming uses, and emits them in one call when it is dropped.
#[derive(Debug)]
#[doc(hidden)]
pub struct Announcer<'a>(&'a mut Commands);

#[doc(hidden)]
impl Commands {
    /// Ends rendering, and begins a batch of transitions.
    #[inline]
    pub fn announcer(&mut self) -> Result<Announcer<'_>> {
        self.suspend()?;
        self.encoder.tracker.forget_announced();
        Ok(Announcer(self))
    }

    /// Makes room to track this many resources.
    pub fn reserve_resources(&mut self, count: usize) {
        self.encoder.tracker.reserve(count);
    }
}

impl Announcer<'_> {
    /// Adds a use that shares no subresource and no memory with another in the batch.
    ///
    /// If it `is_excused`, the next [`Commands::take_touches`] may leave that use out.
    pub fn add(&mut self, transition: Transition<'_>, is_excused: bool) -> Result<()> {
        self.0.wait_for_windows(transition.as_texture())?;
        // SAFETY: the list's pin is held, and outlives the tracker.
        let used = unsafe { transition.pinned(self.0.gpu) }?;
        // What commands cannot write needs no barrier, and must stay at rest.
        if used.is_tracked() { self.0.encoder.tracker.announce(&used, is_excused) } else { Ok(()) }
    }
}

impl Drop for Announcer<'_> {
    fn drop(&mut self) {
        self.0.encoder.commit(Timing::Later);
    }
}
