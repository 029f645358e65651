//! The images of one Vulkan swapchain, and the semaphores that pass them to and from the window.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use ahash::AHashSet;
use ash::prelude::VkResult;
use ash::vk;

use super::handles::Handles;
use super::surface::{Plan, Surface};
use crate::access::TextureUsage;
use crate::cache::epoch::Epoch;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::image::TextureDesc;
use crate::record::Presentation;
use crate::resource::Texture;
use crate::shader::lock::{Condvar, Mutex, Rank};

/// What the window system last said about a chain. It only ever gets worse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ChainStatus {
    #[default]
    Good,
    /// It has been suboptimal from the start, so another of the same size would be too.
    NeverOptimal,
    OutOfDate,
    SurfaceLost,
}

pub(super) struct Chain {
    pub(super) size: [u32; 2],
    images: Vec<Image>,
    stand_in: Option<Texture>,
    /// Its lock also guards the Vulkan swapchain.
    state: Mutex<State>,
    presented: Condvar,
    handles: Arc<Handles>,
    context: Arc<Context>,
}

struct Image {
    texture: Texture,
    /// Each image has its own, since only getting an image back proves that its present has waited.
    drawn: vk::Semaphore,
}

#[derive(Clone, Copy)]
struct Acquired {
    index: u32,
    semaphore: vk::Semaphore,
}

#[derive(Default)]
struct State {
    status: ChainStatus,
    was_optimal: bool,
    /// Semaphores to acquire with, each from the epoch at which its last wait is over.
    spare_semaphores: VecDeque<(Epoch, vk::Semaphore)>,
    /// Images whose recorders were dropped. Vulkan cannot take them back, so later frames do.
    unused: Vec<Acquired>,
    presented: AHashSet<u32>,
    /// Whether an image has been presented twice. Every earlier chain's presents are then over.
    has_cycled: bool,
    is_idle: bool,
    /// Presents that are waiting for their queue.
    waiting_presents: u32,
}

impl Chain {
    /// `old` is retired, even on failure.
    pub(super) fn new(
        context: &Arc<Context>,
        surface: &Arc<Surface>,
        plan: &Plan,
        old: Option<&Self>,
    ) -> Result<Self> {
        let (formats, [width, height]) = (plan.formats, plan.size);
        let handles = {
            let _guard = old.map(|old| old.state.lock());
            let old = old.map_or(vk::SwapchainKHR::null(), |old| old.handles.raw);
            // SAFETY: the plan is from this surface, and so is `old`, which is current and locked.
            unsafe { Handles::new(surface, plan, context.device.queues().main.family, old) }?
        };
        let desc = |format| {
            TextureDesc::d2(format, width, height).usage(TextureUsage::ATTACHMENT).name("window")
        };
        let stand_in = || Texture::new(context, &desc(formats.drawn));
        let stand_in = (formats.drawn != formats.shown).then(stand_in).transpose()?;
        let raws = handles.images()?;
        let drawn = raws.iter().map(|_| handles.new_semaphore()).collect::<Result<Vec<_>>>()?;
        // Textures come last. Those of a failed chain would linger, and block the window.
        let (desc, owner) = (desc(formats.shown), Arc::clone(&handles));
        // SAFETY: the swapchain made the images so, and owns them.
        let textures =
            unsafe { Texture::from_swapchain(context, &raws, &desc, plan.usage, owner) }?;
        let images =
            textures.into_iter().zip(drawn).map(|(texture, drawn)| Image { texture, drawn });
        Ok(Self {
            size: plan.size,
            images: images.collect(),
            stand_in,
            state: Mutex::new(Rank::Swapchain, State::default()),
            presented: Condvar::new(),
            handles,
            context: Arc::clone(context),
        })
    }

    pub(super) fn status(&self) -> ChainStatus {
        self.state.lock().status
    }

    pub(super) fn has_cycled(&self) -> bool {
        self.state.lock().has_cycled
    }

    /// Its presents are known to be over, so dropping it need not wait for them.
    pub(super) fn mark_idle(&self) {
        self.state.lock().is_idle = true;
    }

    /// Returns `None` if no image came in time.
    pub(super) fn acquire(self: &Arc<Self>, timeout: Duration) -> Result<Option<Presentation>> {
        let mut state = self.state.lock();
        let mut acquired = state.unused.pop();
        if acquired.is_none() && state.waiting_presents > 0 {
            // Another thread is to make those presents, and needs the lock for them.
            acquired = self.next_image(&mut state, Duration::ZERO)?;
            if acquired.is_none() {
                self.presented.wait_for(&mut state, timeout);
            }
        }
        if acquired.is_none() && state.waiting_presents == 0 {
            acquired = self.next_image(&mut state, timeout)?;
        }
        Ok(acquired.map(|acquired| {
            let image = &self.images[acquired.index as usize];
            let held = AcquiredImage { chain: Arc::clone(self), acquired: Some(acquired) };
            Presentation {
                image: image.texture.clone(),
                stand_in: self.stand_in.clone(),
                acquired: acquired.semaphore,
                drawn: image.drawn,
                present: Box::new(|| held.present()),
            }
        }))
    }

    fn next_image(&self, state: &mut State, timeout: Duration) -> Result<Option<Acquired>> {
        let epochs = self.context.device.epochs();
        let spare = state.spare_semaphores.pop_front_if(|(from, _)| epochs.has_reached(*from));
        let semaphore = spare.map_or_else(|| self.handles.new_semaphore(), |(_, raw)| Ok(raw))?;
        // Vulkan forbids waiting for ever unless an image is sure to come.
        let nanoseconds = timeout.as_nanos().min((u64::MAX - 1).into()) as u64;
        let Handles { raw, functions, .. } = &*self.handles;
        // SAFETY: the swapchain is locked and not retired, and the semaphore is idle.
        let result = unsafe {
            functions.acquire_next_image(*raw, nanoseconds, semaphore, vk::Fence::null())
        };
        state.note(result.map(|(_, is_suboptimal)| is_suboptimal));
        if result.is_err() {
            state.spare_semaphores.push_front((Epoch(0), semaphore));
        }
        match result {
            Ok((index, _)) => Ok(Some(Acquired { index, semaphore })),
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(None),
            Err(code) => Err(Error::from_vk("vkAcquireNextImageKHR", code)),
        }
    }

    /// Follows the submission that waits for the acquire, and signals that the image is drawn.
    fn present(self: &Arc<Self>, Acquired { index, semaphore }: Acquired) -> Result<()> {
        let mut state = self.state.lock();
        state.spare_semaphores.push_back((self.context.device.epochs().now(), semaphore));
        state.has_cycled |= !state.presented.insert(index);
        (state.is_idle, state.waiting_presents) = (false, state.waiting_presents + 1);
        drop(state);
        let chain = Arc::clone(self);
        // SAFETY: the queue is of the surface's family, and a job has it to itself.
        let job = Arc::new(move |queue| unsafe { chain.present_on(queue, index) });
        self.context.transfers.queue.present(self.handles.surface.family, job)
    }

    /// # Safety
    /// `queue` presents to the surface and is the caller's alone. The image's frame is submitted.
    unsafe fn present_on(&self, queue: vk::Queue, index: u32) -> Result<()> {
        let (mut state, timeline) = (self.state.lock(), &self.context.transfers.queue.timeline);
        state.waiting_presents -= 1;
        self.presented.notify_all();
        // That submission may have failed while this waited.
        timeline.check_alive()?;
        let Handles { raw, functions, .. } = &*self.handles;
        let (waits, chains, indices) = ([self.images[index as usize].drawn], [*raw], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&chains)
            .image_indices(&indices);
        // SAFETY: by the caller's promise, and the swapchain is locked.
        let result = unsafe { functions.queue_present(queue, &info) };
        state.note(result);
        state.was_optimal |= result == Ok(false);
        match result {
            Ok(_) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR | vk::Result::ERROR_SURFACE_LOST_KHR) => {
                Ok(())
            }
            Err(code) => {
                // The image was not taken, and its semaphore is still signalled.
                state.status = state.status.max(ChainStatus::OutOfDate);
                timeline.watch(Err(Error::from_vk("vkQueuePresentKHR", code)))
            }
        }
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        let state = self.state.get_mut();
        if state.is_idle && state.unused.is_empty() {
            return;
        }
        // Only a submission can wait for an acquire, and only an idle device for a present.
        let waits = state.unused.iter().map(|unused| unused.semaphore).collect();
        // SAFETY: an acquire signals each of them, and nothing has waited for it.
        if let Err(error) = unsafe { self.context.transfers.submit(Vec::new(), waits) } {
            tracing::debug!(%error, "a swapchain goes without waiting for its last images");
        }
        self.context.transfers.queue.drain();
    }
}

impl State {
    /// `result` says whether an acquire or present was suboptimal.
    fn note(&mut self, result: VkResult<bool>) {
        self.status = self.status.max(match result {
            Ok(true) if !self.was_optimal => ChainStatus::NeverOptimal,
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => ChainStatus::OutOfDate,
            Err(vk::Result::ERROR_SURFACE_LOST_KHR) => ChainStatus::SurfaceLost,
            _ => ChainStatus::Good,
        });
    }
}

/// An image in a recorder's hands, which goes back to its chain unless it is presented.
struct AcquiredImage {
    chain: Arc<Chain>,
    acquired: Option<Acquired>,
}

impl AcquiredImage {
    fn present(mut self) -> Result<()> {
        self.acquired.take().map_or(Ok(()), |acquired| self.chain.present(acquired))
    }
}

impl Drop for AcquiredImage {
    fn drop(&mut self) {
        self.chain.state.lock().unused.extend(self.acquired);
    }
}
