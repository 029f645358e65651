//! The timeline semaphore that counts finished submissions, and waking futures from it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::task::Waker;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use ash::vk;

use crate::device::Device;
use crate::error::{Error, Result, VkResultExt};
use crate::shader::lock::{Mutex, Rank};

/// How soon the waking thread notices a future that wants an earlier value than it waits for.
const WAKER_PATIENCE: Duration = Duration::from_millis(2);

pub(crate) struct Timeline {
    pub(crate) raw: vk::Semaphore,
    /// Shared by all of a GPU's timelines.
    is_lost: Arc<AtomicBool>,
    /// The last value that the driver has been asked to signal.
    handed_over: AtomicU64,
    sleepers: Mutex<Sleepers>,
    pub(super) device: Device,
}

/// The thread runs only while a future is waiting.
#[derive(Default)]
struct Sleepers {
    wakers: Vec<(u64, Waker)>,
    thread: Option<JoinHandle<()>>,
    is_running: bool,
}

impl Timeline {
    pub(super) fn new(device: &Device, is_lost: &Arc<AtomicBool>) -> Result<Arc<Self>> {
        let mut kind =
            vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
        // SAFETY: every Vulkan 1.3 device has timeline semaphores.
        let raw =
            unsafe { device.raw().create_semaphore(&info, None) }.or_fail("vkCreateSemaphore")?;
        let (is_lost, handed_over) = (Arc::clone(is_lost), 0.into());
        let sleepers = Mutex::new(Rank::Wakers, Sleepers::default());
        Ok(Arc::new(Self { raw, is_lost, handed_over, sleepers, device: device.clone() }))
    }

    #[inline]
    pub(crate) fn check_alive(&self) -> Result<()> {
        if self.is_lost.load(Ordering::Relaxed) { Err(Error::DeviceLost) } else { Ok(()) }
    }

    /// Makes all later work fail with [`Error::DeviceLost`].
    pub(crate) fn mark_lost(&self) {
        self.is_lost.store(true, Ordering::Relaxed);
    }

    /// Gives up the device because work that later work counts on will never run.
    pub(crate) fn lose(&self, cause: &Error) -> Error {
        if !cause.is_device_lost() {
            tracing::error!(%cause, "commands could not be submitted, so the device is given up");
        }
        self.mark_lost();
        Error::DeviceLost
    }

    pub(super) fn note_handed_over(&self, value: u64) {
        self.handed_over.store(value, Ordering::Release);
    }

    pub(super) fn handed_over(&self) -> u64 {
        self.handed_over.load(Ordering::Acquire)
    }

    /// Passes `result` on, and remembers if it says that the device is lost.
    pub(crate) fn watch<T>(&self, result: Result<T>) -> Result<T> {
        if result.as_ref().is_err_and(Error::is_device_lost) {
            self.mark_lost();
        }
        result
    }

    pub(crate) fn finished(&self) -> Result<u64> {
        self.check_alive()?;
        // SAFETY: the semaphore is alive.
        let value = unsafe { self.device.raw().get_semaphore_counter_value(self.raw) };
        self.watch(value.or_fail("vkGetSemaphoreCounterValue"))
    }

    /// Returns whether `value` was reached in time.
    pub(crate) fn wait(&self, value: u64, mut timeout: Duration) -> Result<bool> {
        // A submission that waits for the queue may yet fail, and then nothing would signal.
        while self.handed_over() < value && timeout > WAKER_PATIENCE {
            let start = Instant::now();
            if self.wait(value, WAKER_PATIENCE)? {
                return Ok(true);
            }
            timeout = timeout.saturating_sub(start.elapsed());
        }
        self.check_alive()?;
        let (semaphores, values) = ([self.raw], [value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        let nanoseconds = timeout.as_nanos().try_into().unwrap_or(u64::MAX);
        // SAFETY: the semaphore is alive.
        match unsafe { self.device.raw().wait_semaphores(&info, nanoseconds) } {
            Err(vk::Result::TIMEOUT) => Ok(false),
            result => self.watch(result.or_fail("vkWaitSemaphores")).map(|()| true),
        }
    }

    /// Wakes `waker` once `value` is reached or waiting fails.
    pub(crate) fn wake_at(self: &Arc<Self>, value: u64, waker: &Waker) {
        let waker = waker.clone();
        let mut sleepers = self.sleepers.lock();
        if !sleepers.is_running {
            let timeline = Arc::clone(self);
            let thread = std::thread::Builder::new().name("kiln-waker".into());
            let Ok(thread) = thread.spawn(move || timeline.wake_sleepers()) else {
                // With no thread to spare, the executor can still poll.
                drop(sleepers);
                return waker.wake_by_ref();
            };
            sleepers.thread = Some(thread);
            sleepers.is_running = true;
        }
        if !sleepers.wakers.iter().any(|(at, known)| *at == value && known.will_wake(&waker)) {
            sleepers.wakers.push((value, waker));
        }
    }

    fn wake_sleepers(&self) {
        loop {
            let mut sleepers = self.sleepers.lock();
            let Some(first) = sleepers.wakers.iter().map(|&(value, _)| value).min() else {
                sleepers.is_running = false;
                return;
            };
            drop(sleepers);
            if self.wait(first, WAKER_PATIENCE).unwrap_or(true) {
                let is_due = |(value, _): &mut (u64, Waker)| *value <= first;
                let due: Vec<_> = self.sleepers.lock().wakers.extract_if(.., is_due).collect();
                due.into_iter().for_each(|(_, waker)| waker.wake());
            }
        }
    }

    /// Lets the waking thread finish, so that it does not outlive the queue.
    pub(crate) fn join_waker(&self) {
        let thread = self.sleepers.lock().thread.take();
        if let Some(thread) = thread.filter(|t| t.thread().id() != std::thread::current().id()) {
            // A panic there came from a user's waker, and has been reported already.
            let _ = thread.join();
        }
    }
}

impl Drop for Timeline {
    fn drop(&mut self) {
        // SAFETY: the queue drains before it lets go of its timeline.
        unsafe { self.device.raw().destroy_semaphore(self.raw, None) }
    }
}
