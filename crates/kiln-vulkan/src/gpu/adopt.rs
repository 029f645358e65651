//! Living on an engine's own device, sharing its queue and wrapping its resources.

use std::any::Any;
use std::sync::Arc;

use ash::vk;

use super::handle::Gpu;
use super::options::GpuOptions;
use crate::device::ForeignDevice;
use crate::error::Result;
use crate::image::ForeignImage;
use crate::resource::{Buffer, Texture};

impl Gpu {
    /// Works on an engine's own instance, device and queues, and destroys none of them.
    ///
    /// The device needs `dynamicRendering`, `synchronization2`, `timelineSemaphore` and
    /// `hostQueryReset`. Its settings are the `DeviceOptions` that its features were made with: of
    /// those in `options`, only `disable` and `require` count.
    ///
    /// # Safety
    /// - The device was created with the features, queues and instance extensions that `device`
    ///   names. It and its instance outlive the result and everything made from it, which
    ///   [`ForeignDevice::owner`] can see to.
    /// - For that long, Kiln may use those queues at any time, from any thread. So the engine uses
    ///   them, and waits for the whole device, only within [`with_queue`](Self::with_queue).
    pub unsafe fn adopt(device: ForeignDevice, options: GpuOptions) -> Result<Self> {
        // SAFETY: by the caller's promise.
        Self::on(&unsafe { device.adopt(&options.device) }?, options)
    }

    /// As [`recover`](Self::recover), on a new device that the engine has made.
    ///
    /// # Safety
    /// As for [`adopt`](Self::adopt).
    pub unsafe fn recover_on(&self, device: ForeignDevice) -> Result<Self> {
        // SAFETY: by the caller's promise.
        let device = unsafe { device.adopt(&self.shared.options.device) }?;
        self.move_to(|| Ok(device))
    }

    /// Wraps somebody else's image as a texture.
    ///
    /// # Safety
    /// `image` keeps the promises that [`ForeignImage`] lists.
    pub unsafe fn wrap_image(&self, image: ForeignImage) -> Result<Texture> {
        // SAFETY: by the caller's promise.
        unsafe { Texture::from_foreign(self.context(), image) }
    }

    /// Wraps somebody else's buffer as one that is [fixed](crate::BufferKind::Fixed).
    ///
    /// `owner` is dropped once the last handle is gone and the GPU has finished with the buffer.
    ///
    /// # Safety
    /// `raw` is this device's, has memory and at least `size` bytes, and lives as long as `owner`.
    /// It has the usage for whatever is done with it, which for reading or writing is transfers.
    /// To be used on the compute queue, it is shared among [`Device::sharing_families`](crate::Device::sharing_families).
    pub unsafe fn wrap_buffer(
        &self,
        name: &str,
        raw: vk::Buffer,
        size: u64,
        owner: impl Any + Send + Sync,
    ) -> Result<Buffer> {
        // SAFETY: by the caller's promise.
        unsafe { Buffer::foreign(self.context(), name, raw, size, Arc::new(owner)) }
    }

    /// Lends the main queue, to submit to or to give to a library that does, such as OpenXR.
    ///
    /// Every upload and submission so far is on the queue before `work` starts. Until it returns,
    /// Kiln uses none of the queues that run its commands. What is submitted meanwhile, from any
    /// thread, does not block but follows it. So `work` must not wait for that, nor call this
    /// again, nor drop a swapchain.
    pub fn with_queue<R>(&self, work: impl FnOnce(vk::Queue) -> R) -> Result<R> {
        let transfers = &self.context().transfers;
        transfers.flush()?;
        Ok(transfers.queue.lend(work))
    }
}
