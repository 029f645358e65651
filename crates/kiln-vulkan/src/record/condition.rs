//! The value in a buffer that decides whether draws happen.

use ash::vk;

use crate::access::Access;
use crate::bind::BoundSlice;
use crate::cache::epoch::{Epoch, Pinned};
use crate::error::{ResourceError, Result};
use crate::memory::{RawSpan, Storage};
use crate::track::ResourceUse;
use crate::transfer::Encoder;

/// Vulkan's conditional rendering is begun anew in each rendering scope, and ended with it. So it
/// never reaches a dispatch, and sees what commands between two scopes wrote.
pub(super) struct Condition {
    slice: BoundSlice,
    storage: Pinned<Storage>,
    flags: vk::ConditionalRenderingFlagsEXT,
    is_begun: bool,
}

impl Condition {
    pub(super) fn new(
        slice: BoundSlice,
        flags: vk::ConditionalRenderingFlagsEXT,
        pin_end: Epoch,
    ) -> Result<Self> {
        let condition = Self { slice, storage: slice.storage(pin_end), flags, is_begun: false };
        condition.span().map(|_| condition)
    }

    fn span(&self) -> Result<RawSpan> {
        let (span, name) = (self.slice.span_in(&self.storage)?, &self.storage.name);
        ResourceError::check_alignment(name, "the condition's offset", span.offset, 4)?;
        ResourceError::check_range(name, "bytes of condition", 0..4, span.size).map(|()| span)
    }

    /// Its use, if that needs barriers.
    pub(super) fn tracked(&self) -> Option<ResourceUse> {
        self.storage.is_tracked().then(|| ResourceUse::buffer(self.storage, Access::CONDITION))
    }

    /// Locates the buffer again, and returns whether it has swapped its storage.
    pub(super) fn follow_changes(&mut self, encoder: &Encoder, pin_end: Epoch) -> bool {
        let storage = self.slice.storage(pin_end);
        let has_moved = std::mem::replace(&mut self.storage, storage) != storage;
        if has_moved || self.span().is_err() {
            self.end(encoder);
        }
        has_moved
    }

    /// # Safety
    /// A rendering scope is open, and [`end`](Self::end) is called before it ends.
    pub(super) unsafe fn begin(&mut self, encoder: &Encoder) -> Result<()> {
        if !self.is_begun {
            let RawSpan { buffer, offset, .. } = self.span()?;
            let info = vk::ConditionalRenderingBeginInfoEXT::default();
            let info = info.buffer(buffer).offset(offset).flags(self.flags);
            let calls = &encoder.device.extensions().conditional_rendering;
            // SAFETY: the device has the capability, and the span holds an aligned value.
            unsafe { (calls.cmd_begin_conditional_rendering_ext)(encoder.list.raw, &info) };
            self.is_begun = true;
        }
        Ok(())
    }

    pub(super) fn end(&mut self, encoder: &Encoder) {
        if std::mem::take(&mut self.is_begun) {
            let calls = &encoder.device.extensions().conditional_rendering;
            // SAFETY: it was begun in this rendering scope.
            unsafe { (calls.cmd_end_conditional_rendering_ext)(encoder.list.raw) };
        }
    }
}
