//! Windows that cannot be drawn to.

/// Why a window has no swapchain.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PresentError {
    /// The window did not give its handles.
    #[error("the window has no handle to draw to: {reason}")]
    NoHandle {
        /// What the window said.
        reason: String,
    },
    /// The device cannot reach the window.
    #[error(
        "`{device}` cannot present to this window; open the GPU with `DeviceOptions::present_to`"
    )]
    Unreachable {
        /// The device's name.
        device: String,
    },
    /// The window takes no format that Kiln draws.
    #[error("the window offers no 8-bit RGBA or BGRA format that can be drawn or copied to")]
    NoFormat,
}
