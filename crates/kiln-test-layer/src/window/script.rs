//! A window, and what a test has told it to do.

use std::{
    collections::VecDeque,
    num::NonZeroU32,
    ptr::{self, NonNull},
    sync::Arc,
};

use ash::vk;
use parking_lot::{Mutex, MutexGuard};
use raw_window_handle::{
    DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, WindowHandle, XcbDisplayHandle,
    XcbWindowHandle,
};

use super::blocker::{Blocker, WindowHold};

/// A scripted window claims to be on an XCB connection at this address; its id is its index + 1.
pub(super) static WINDOWS: Mutex<Vec<ScriptedWindow>> = Mutex::new(Vec::new());

/// A window that needs no display, for any code that takes `raw-window-handle`. Its swapchains
/// have three images or more, and go out of date when their size is not the window's.
#[derive(Clone)]
pub struct ScriptedWindow {
    id: NonZeroU32,
    script: Arc<Mutex<Script>>,
}

/// The outcome of one acquire or present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceEvent {
    /// It succeeds. An acquire yields this image, which the caller must not already have.
    Image(u32),
    /// It succeeds with `VK_SUBOPTIMAL_KHR`.
    Suboptimal,
    /// It fails with `VK_ERROR_OUT_OF_DATE_KHR`, as does every later use of the swapchain.
    OutOfDate,
    /// It fails with `VK_ERROR_SURFACE_LOST_KHR`, as does every later use of the surface.
    Lost,
}

/// One image that reached a [`ScriptedWindow`].
#[derive(Clone, Debug)]
pub struct Presented {
    /// Its index in the swapchain.
    pub image: u32,
    /// Its width and height.
    pub size: [u32; 2],
    /// The swapchain's format.
    pub format: vk::Format,
    /// The swapchain's colour space.
    pub color_space: vk::ColorSpaceKHR,
    /// The bytes that a display would show, with BGRA as RGBA. Empty while submissions or images are held.
    pub pixels: Vec<u8>,
    /// Whether it came through the queue of [`Pose::separate_present_queue`](crate::Pose).
    pub on_separate_queue: bool,
}

#[derive(Default)]
pub(super) struct Script {
    pub extent: vk::Extent2D,
    pub extent_is_undefined: bool,
    pub formats: Vec<vk::Format>,
    pub hdr_formats: Vec<vk::SurfaceFormatKHR>,
    pub stalled: bool,
    pub acquires: VecDeque<SurfaceEvent>,
    pub presents: VecDeque<SurfaceEvent>,
    pub presented: Vec<Presented>,
    pub acquire_blocker: Arc<Blocker>,
    pub present_blocker: Arc<Blocker>,
    /// The one swapchain that may present to the window.
    pub current: vk::SwapchainKHR,
}

impl ScriptedWindow {
    pub(crate) fn new(width: u32, height: u32) -> Self {
        let script = Script {
            extent: vk::Extent2D { width, height },
            formats: vec![vk::Format::B8G8R8A8_SRGB, vk::Format::B8G8R8A8_UNORM],
            ..Script::default()
        };
        let mut windows = WINDOWS.lock();
        let id = NonZeroU32::MIN.saturating_add(windows.len() as u32);
        let window = Self { id, script: Arc::new(Mutex::new(script)) };
        windows.push(window.clone());
        window
    }

    /// Changes the window's size. A minimised window has a side of zero.
    pub fn resize(&self, width: u32, height: u32) {
        self.script().extent = vk::Extent2D { width, height };
    }

    /// Lets the swapchain decide the window's size, as Wayland does.
    pub fn leave_extent_undefined(&self) {
        self.script().extent_is_undefined = true;
    }

    /// Offers only these formats, each with four 8-bit channels. By default: BGRA sRGB and UNORM.
    pub fn offer_formats(&self, formats: &[vk::Format]) {
        self.script().formats = formats.to_vec();
    }

    /// Also offers these formats, each in its colour space, in place of any from an earlier call.
    pub fn offer_hdr_formats(&self, formats: &[(vk::Format, vk::ColorSpaceKHR)]) {
        let pair = |&(format, color_space): &_| vk::SurfaceFormatKHR { format, color_space };
        self.script().hdr_formats = formats.iter().map(pair).collect();
    }

    /// While stalled, an acquire waits out its timeout and yields nothing.
    pub fn set_stalled(&self, stalled: bool) {
        self.script().stalled = stalled;
    }

    /// Blocks each acquire, up to its timeout, as a display does when every image is queued.
    pub fn hold_acquires(&self) -> WindowHold {
        WindowHold::new(&self.script().acquire_blocker)
    }

    /// Blocks each present, as some drivers do until the vertical blank.
    pub fn hold_presents(&self) -> WindowHold {
        WindowHold::new(&self.script().present_blocker)
    }

    /// Decides the next acquires. After them, images come in turn.
    pub fn script_acquires(&self, events: impl IntoIterator<Item = SurfaceEvent>) {
        self.script().acquires.extend(events);
    }

    /// Decides the next presents.
    pub fn script_presents(&self, events: impl IntoIterator<Item = SurfaceEvent>) {
        self.script().presents.extend(events);
    }

    /// Takes the images presented since the last call.
    pub fn take_presented(&self) -> Vec<Presented> {
        std::mem::take(&mut self.script().presented)
    }

    pub(super) fn script(&self) -> MutexGuard<'_, Script> {
        self.script.lock()
    }
}

pub(super) fn connection() -> *mut vk::xcb_connection_t {
    ptr::from_ref(&WINDOWS).cast_mut().cast()
}

impl HasDisplayHandle for ScriptedWindow {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        let handle = XcbDisplayHandle::new(NonNull::new(connection()), 0);
        // SAFETY: the layer recognises this connection and keeps it from the driver.
        Ok(unsafe { DisplayHandle::borrow_raw(handle.into()) })
    }
}

impl HasWindowHandle for ScriptedWindow {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        // SAFETY: the handle is only an id.
        Ok(unsafe { WindowHandle::borrow_raw(XcbWindowHandle::new(self.id).into()) })
    }
}

/// A handle that no driver has given out, since it is not an address.
pub(super) fn new_handle<H: vk::Handle>() -> H {
    use std::sync::atomic::{AtomicU64, Ordering};
    static NEXT: AtomicU64 = AtomicU64::new(1 << 62);
    H::from_raw(NEXT.fetch_add(1, Ordering::Relaxed))
}
