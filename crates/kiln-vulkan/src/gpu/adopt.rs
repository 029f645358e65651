//! Living on an engine's own device, and sharing its queue.

use ash::vk;

use super::handle::Gpu;
use super::options::GpuOptions;
use crate::device::ForeignDevice;
use crate::error::Result;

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
