//! How a window is presented to.

use std::time::Duration;

/// Settings for a [`Swapchain`](super::Swapchain).
#[derive(Clone, Debug)]
#[must_use]
pub struct SwapchainOptions {
    pub(super) vsync: bool,
    pub(super) srgb: bool,
    pub(super) timeout: Duration,
}

impl Default for SwapchainOptions {
    fn default() -> Self {
        Self { vsync: true, srgb: true, timeout: Duration::from_millis(250) }
    }
}

impl SwapchainOptions {
    /// Whether frames wait for the display, as they do by default.
    pub fn vsync(self, vsync: bool) -> Self {
        Self { vsync, ..self }
    }

    /// Whether the textures are sRGB, as by default, so that shaders write linear colours.
    ///
    /// Otherwise they are UNORM, and the display shows the very bytes that shaders write. Either
    /// works whichever kind of format the window offers.
    pub fn srgb(self, srgb: bool) -> Self {
        Self { srgb, ..self }
    }

    /// How long to wait for an image before skipping a frame: 250 ms by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }
}
