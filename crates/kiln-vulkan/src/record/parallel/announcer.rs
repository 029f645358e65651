//! A cheaper [`Commands::transition`], for uses that are known not to overlap.

use crate::access::Access;
use crate::error::Result;
use crate::record::commands::Commands;
use crate::resource::{Buffer, Texture, Transition};
use crate::track::{ResourceUse, Timing};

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

/// Each use shares no subresource and no memory with another in the batch. If it `is_excused`, the
/// next [`Commands::take_touches`] may leave it out.
impl Announcer<'_> {
    /// Adds a use of all that `texture` covers.
    pub fn texture(
        &mut self,
        texture: &Texture,
        access: Access,
        discards: bool,
        is_excused: bool,
    ) -> Result<()> {
        self.0.wait_for_windows([texture])?;
        // SAFETY: the list's pin is held, and outlives the tracker.
        let view = unsafe { texture.0.pinned(self.0.gpu) }?;
        self.add(&ResourceUse::view(view, access).discarding(discards), is_excused)
    }

    /// Adds a use of `buffer`.
    pub fn buffer(&mut self, buffer: &Buffer, access: Access, is_excused: bool) -> Result<()> {
        // SAFETY: the list's pin is held, and outlives the tracker.
        let used = unsafe { Transition::buffer(buffer, access).pinned(self.0.gpu) }?;
        self.add(&used, is_excused)
    }

    #[inline(always)]
    fn add(&mut self, used: &ResourceUse, is_excused: bool) -> Result<()> {
        // What commands cannot write needs no barrier, and must stay at rest.
        if used.is_tracked() { self.0.encoder.tracker.announce(used, is_excused) } else { Ok(()) }
    }
}

impl Drop for Announcer<'_> {
    fn drop(&mut self) {
        self.0.encoder.commit(Timing::Later);
    }
}
