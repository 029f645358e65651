//! Working around lavapipe's limit on descriptor changes in one command buffer.
//!
//! lavapipe 25 maps memory for each push or dynamic offset until the command buffer has run, and
//! crashes when Linux refuses the 65,531st mapping. So long lists continue in another buffer.

use ash::vk;

use super::commands::Commands;
use crate::error::Result;
use crate::physical::Capabilities;

/// How many groups may be bound from slots in one command buffer.
pub(super) fn bindings_per_buffer(capabilities: &Capabilities) -> u64 {
    match capabilities.properties().vulkan12.driver_id {
        vk::DriverId::MESA_LLVMPIPE => 1 << 14,
        _ => u64::MAX,
    }
}

impl Commands {
    /// Call it before emitting anything for a draw or dispatch.
    #[inline]
    pub(super) fn split_if_due(&mut self) -> Result<()> {
        if self.bindings.resolved < self.bindings_per_buffer { Ok(()) } else { self.split() }
    }

    #[cold]
    fn split(&mut self) -> Result<()> {
        self.scope.restart(&self.encoder);
        self.encoder.list.continue_in_new_buffer()?;
        self.bindings.resolved = 0;
        let constants = self.constants.pushed().to_vec();
        self.forget_emitted();
        // SAFETY: the list is recording, and these bytes were pushed before.
        unsafe {
            self.constants.push(self.encoder.device.raw(), self.encoder.list.raw, &constants)
        };
        Ok(())
    }
}
