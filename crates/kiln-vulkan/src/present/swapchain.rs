//! A window's images, through resizes and lost surfaces.

use std::fmt;
use std::sync::{Arc, Weak};

use ash::vk;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::chain::{Chain, ChainStatus};
use super::choice::Formats;
use super::options::{ColorSpace, SwapchainOptions};
use super::surface::Surface;
use crate::context::Context;
use crate::desc::Format;
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::physical::Window;
use crate::record::Recorder;
use crate::resource::Texture;

/// A window that is resized at every frame never shows that its old chains are idle. Beyond this
/// many, the device is waited for instead.
const MOST_RETIRED: usize = 4;

/// Hands out the textures that a window shows. It follows the window's size by itself.
///
/// A window has one at a time. To make another, first drop this one and its textures.
///
/// ```
/// # use kiln_vulkan::prelude::*;
/// fn redraw(gpu: &Gpu, swapchain: &mut Swapchain, size: [u32; 2]) -> kiln_vulkan::Result<()> {
///     let mut frame = gpu.frame()?;
///     if let Some(screen) = swapchain.acquire(&mut frame, size)? {
///         frame.render(&RenderTarget::new().color(&screen, Load::Clear(BLACK)))?;
///     }
///     frame.submit()?;
///     Ok(())
/// }
/// ```
pub struct Swapchain {
    current: Option<Arc<Chain>>,
    /// Earlier chains, whose last presents may still be under way.
    retired: Vec<Arc<Chain>>,
    /// The window's size when `current` was last found to fit.
    size: [u32; 2],
    formats: Formats,
    surface: Option<Arc<Surface>>,
    /// It may block the window until the frames that used it have finished.
    lost_surface: Weak<Surface>,
    window: Arc<dyn Window>,
    options: SwapchainOptions,
    context: Arc<Context>,
}

impl Gpu {
    /// Prepares to present to `window`, such as an `Arc<winit::window::Window>`.
    pub fn swapchain(
        &self,
        window: impl HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
        options: SwapchainOptions,
    ) -> Result<Swapchain> {
        let (context, window): (_, Arc<dyn Window>) = (self.context(), Arc::new(window));
        context.check_alive()?;
        let surface = Surface::new(&context.device, &window)?;
        Ok(Swapchain {
            current: None,
            retired: Vec::new(),
            size: [0; 2],
            formats: surface.plan(&options, [0; 2])?.formats,
            surface: Some(Arc::new(surface)),
            lost_surface: Weak::new(),
            window,
            options,
            context: Arc::clone(context),
        })
    }
}

impl Swapchain {
    /// The format of its textures, for preparing pipelines before the first frame.
    pub fn format(&self) -> Format {
        self.formats.drawn
    }

    /// What its textures' values mean. Like the format, it can change at an
    /// [`acquire`](Self::acquire), as when the window has moved to another display.
    pub fn color_space(&self) -> ColorSpace {
        self.formats.color_space
    }

    /// Gives `frame` a texture that the window will show once `frame` is submitted.
    ///
    /// `size` is the window's, in pixels; the texture's may differ during a resize. The texture
    /// may hold anything, and is for this recorder alone to draw or copy to.
    ///
    /// Returns `None` if there is nothing to draw to for now, as while the window is minimised.
    pub fn acquire(&mut self, frame: &mut Recorder, size: [u32; 2]) -> Result<Option<Texture>> {
        let _span = tracing::trace_span!("acquire").entered();
        // The second try has a new chain, so a resize costs no frame.
        for _ in 0..2 {
            self.context.check_alive()?;
            let result = self.try_acquire(frame, size);
            let Err(Error::Vulkan { code, .. }) = result else {
                return self.context.transfers.queue.timeline.watch(result);
            };
            match code {
                vk::Result::ERROR_OUT_OF_DATE_KHR => {}
                vk::Result::ERROR_SURFACE_LOST_KHR => self.abandon_surface(),
                vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR if self.is_blocked() => break,
                _ => return result,
            }
        }
        Ok(None)
    }

    fn try_acquire(&mut self, frame: &mut Recorder, size: [u32; 2]) -> Result<Option<Texture>> {
        let has_area = !size.contains(&0) && self.follow_window(size)?;
        let Some(chain) = self.current.as_ref().filter(|_| has_area) else { return Ok(None) };
        if chain.has_cycled() {
            self.retired.drain(..).for_each(|old| old.mark_idle());
        }
        let presentation = chain.acquire(self.options.timeout)?;
        presentation.map(|presentation| frame.present_after_submit(presentation)).transpose()
    }

    /// Makes the current chain fit the window. Returns false if the window has no area.
    fn follow_window(&mut self, size: [u32; 2]) -> Result<bool> {
        let status = self.current.as_ref().map_or(ChainStatus::OutOfDate, |chain| chain.status());
        match status {
            ChainStatus::Good | ChainStatus::NeverOptimal if size == self.size => return Ok(true),
            ChainStatus::SurfaceLost => self.abandon_surface(),
            _ => {}
        }
        let context = &self.context;
        let surface = match &mut self.surface {
            Some(surface) => surface,
            none => none.insert(Surface::new(&context.device, &self.window)?.into()),
        };
        let plan = surface.plan(&self.options, size)?;
        if plan.size.contains(&0) {
            return Ok(false);
        }
        let is_usable = status < ChainStatus::OutOfDate && self.formats == plan.formats;
        (self.size, self.formats) = (size, plan.formats);
        let fits = |chain: &Arc<Chain>| is_usable && chain.size == plan.size;
        if self.current.as_ref().is_some_and(fits) {
            return Ok(true);
        }
        if self.retired.len() >= MOST_RETIRED {
            self.retired.clear();
        }
        let old = self.current.take();
        self.retired.extend(old.clone());
        self.current = Some(Chain::new(context, surface, &plan, old.as_deref())?.into());
        Ok(true)
    }

    fn abandon_surface(&mut self) {
        tracing::warn!("a window's surface was lost, and will be made again");
        (self.current, self.retired) = (None, Vec::new());
        self.lost_surface = self.surface.take().as_ref().map_or_else(Weak::new, Arc::downgrade);
    }

    fn is_blocked(&self) -> bool {
        self.lost_surface.strong_count() > 0
    }
}

impl fmt::Debug for Swapchain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Swapchain")
            .field("format", &self.format())
            .field("size", &self.size)
            .finish()
    }
}
