//! How a window is presented to.

use std::time::Duration;

/// What the values in a swapchain's textures mean to the display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// sRGB, in 8 bits a channel. Every window has it.
    #[default]
    Srgb,
    /// Linear light with sRGB's primaries, in half floats. 1 is 80 nits, and values may be greater
    /// or negative.
    ScRgb,
    /// BT.2020's primaries, in 10 bits a channel or more. Shaders must apply the PQ curve.
    Hdr10,
}

/// Settings for a [`Swapchain`](super::Swapchain).
#[derive(Clone, Debug)]
#[must_use]
pub struct SwapchainOptions {
    pub(super) vsync: bool,
    pub(super) srgb: bool,
    pub(super) color_spaces: Vec<ColorSpace>,
    pub(super) timeout: Duration,
}

impl Default for SwapchainOptions {
    fn default() -> Self {
        Self {
            vsync: true,
            srgb: true,
            color_spaces: Vec::new(),
            timeout: Duration::from_millis(250),
        }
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

    /// The colour spaces to try, best first. With none of them on offer, it is sRGB.
    ///
    /// [`Swapchain::color_space`](super::Swapchain::color_space) says which was chosen.
    pub fn color_spaces(self, color_spaces: impl IntoIterator<Item = ColorSpace>) -> Self {
        Self { color_spaces: color_spaces.into_iter().collect(), ..self }
    }

    /// How long to wait for an image before skipping a frame: 250 ms by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }
}
