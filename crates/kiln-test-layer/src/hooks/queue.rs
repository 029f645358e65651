//! Queues: submissions that stay in flight, and a queue that only presents.

use std::{ptr, sync::atomic::Ordering::Relaxed};

use ash::{
    prelude::VkResult,
    vk::{self, Handle},
};
use parking_lot::{Mutex, MutexGuard};

use crate::{
    Call,
    chain::{Device, items, status},
    state::{self, SUBMISSIONS, State},
};

/// A device's queues.
pub(crate) struct Queues {
    /// Carries the layer's own work and that of the posed queue.
    pub first: vk::Queue,
    pub posed_family: u32,
    /// The posed queue's handle points here, at a dispatch key like any other handle's.
    posed: Box<usize>,
    /// Held while a real queue is in use, since the layer shares the caller's queues.
    in_use: Mutex<()>,
    gate: Mutex<Gate>,
    /// Semaphores of images acquired during a hold, which the driver is never asked to signal or
    /// wait for: lavapipe blocks a submission until the signal of each binary semaphore has begun.
    pub acquired_in_hold: Mutex<Vec<vk::Semaphore>>,
}

/// A timeline semaphore that each held submission waits for.
#[derive(Default)]
struct Gate {
    semaphore: vk::Semaphore,
    last_value: u64,
}

impl Queues {
    pub(crate) fn new(first: vk::Queue, real_families: u32, dispatch_key: usize) -> Self {
        Self {
            first,
            posed_family: real_families,
            posed: Box::new(dispatch_key),
            in_use: Mutex::default(),
            gate: Mutex::default(),
            acquired_in_hold: Mutex::default(),
        }
    }

    pub(crate) fn posed(&self) -> vk::Queue {
        vk::Queue::from_raw(ptr::from_ref(&*self.posed) as u64)
    }

    /// The driver's queue behind `queue`, and the right to use it.
    pub(crate) fn lock(&self, queue: vk::Queue) -> (vk::Queue, MutexGuard<'_, ()>) {
        (if queue == self.posed() { self.first } else { queue }, self.in_use.lock())
    }
}

/// While submissions are held, makes whatever `queue` is given next wait for its release.
///
/// # Safety
/// The queue is locked, and its device has timeline semaphores.
unsafe fn close_gate(device: &Device, queue: vk::Queue) -> VkResult<()> {
    let mut state = state::lock();
    let Some(held) = &mut state.held_submissions else { return Ok(()) };
    let mut gate = device.queues.gate.lock();
    if gate.semaphore.is_null() {
        let mut timeline =
            vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut timeline);
        // SAFETY: as the caller promises.
        gate.semaphore = unsafe { device.raw.create_semaphore(&info, None) }?;
    }
    gate.last_value += 1;
    held.push_back((device.raw.handle(), gate.last_value));
    let (semaphores, values) = ([gate.semaphore], [gate.last_value]);
    let mut timeline = vk::TimelineSemaphoreSubmitInfo::default().wait_semaphore_values(&values);
    let wait = vk::SubmitInfo::default()
        .wait_semaphores(&semaphores)
        .wait_dst_stage_mask(&[vk::PipelineStageFlags::ALL_COMMANDS])
        .push_next(&mut timeline);
    // SAFETY: as the caller promises.
    unsafe { device.raw.queue_submit(queue, &[wait], vk::Fence::null()) }
}

/// Lets the held submissions that `is_chosen` picks start, oldest first.
pub(crate) fn release(state: &mut State, mut is_chosen: impl FnMut(vk::Device) -> bool) {
    let Some(held) = &mut state.held_submissions else { return };
    held.retain(|&(handle, value)| {
        let chosen = is_chosen(handle);
        if chosen {
            // SAFETY: a device leaves the list before it is destroyed, and its values only rise.
            unsafe {
                let device = Device::of(handle);
                let semaphore = device.queues.gate.lock().semaphore;
                let signal = vk::SemaphoreSignalInfo::default().semaphore(semaphore).value(value);
                device.raw.signal_semaphore(&signal).expect("the driver signals a semaphore");
            }
        }
        !chosen
    });
}

/// Finishes all of a device's work, held or not, and calls `then` before any more is submitted.
pub(crate) fn drain(device: &Device, then: impl FnOnce()) {
    let release_all = || release(&mut state::lock(), |held| held == device.raw.handle());
    // Whoever has the queue may be waiting for a held submission, or adding one.
    release_all();
    let _in_use = device.queues.in_use.lock();
    release_all();
    // SAFETY: the queues are locked. If the real device is lost, it is idle too.
    let _ = unsafe { device.raw.device_wait_idle() };
    then();
}

/// # Safety
/// The device is about to be destroyed.
pub(crate) unsafe fn shut_down(device: &Device) {
    // SAFETY: the device is idle.
    drain(device, || unsafe {
        device.raw.destroy_semaphore(device.queues.gate.lock().semaphore, None);
    });
}

pub(crate) unsafe extern "system" fn get(
    handle: vk::Device,
    family: u32,
    index: u32,
    out: *mut vk::Queue,
) {
    // SAFETY: the caller's arguments go on unless they name the posed family.
    unsafe {
        let device = Device::of(handle);
        *out = if family == device.queues.posed_family {
            device.queues.posed()
        } else {
            device.raw.get_device_queue(family, index)
        };
    }
}

/// # Safety
/// As for `call`, whose batches are of type `T`.
unsafe fn submit_as<T>(
    call: Call,
    queue: vk::Queue,
    count: u32,
    batches: *const T,
    fence: vk::Fence,
) -> vk::Result {
    type Submit<T> = unsafe extern "system" fn(vk::Queue, u32, *const T, vk::Fence) -> vk::Result;
    // SAFETY: the caller's arguments go on to a real, locked queue.
    status(|| unsafe {
        let device = Device::of(queue);
        device.attempt(call)?;
        let (queue, _in_use) = device.queues.lock(queue);
        if device.is_lost() {
            return Err(vk::Result::ERROR_DEVICE_LOST);
        }
        SUBMISSIONS.fetch_add(1, Relaxed);
        close_gate(device, queue)?;
        device.next::<Submit<T>>(call)(queue, count, batches, fence).result()
    })
}

pub(crate) unsafe extern "system" fn submit(
    queue: vk::Queue,
    count: u32,
    batches: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> vk::Result {
    // SAFETY: the arguments are those of this call.
    unsafe { submit_as(Call::vkQueueSubmit, queue, count, batches, fence) }
}

pub(crate) unsafe extern "system" fn submit2(
    queue: vk::Queue,
    count: u32,
    batches: *const vk::SubmitInfo2,
    fence: vk::Fence,
) -> vk::Result {
    // SAFETY: the arguments are those of this call, less some waits.
    unsafe {
        let mut skipped = Device::of(queue).queues.acquired_in_hold.lock();
        if skipped.is_empty() || count != 1 {
            drop(skipped);
            return submit_as(Call::vkQueueSubmit2, queue, count, batches, fence);
        }
        let batch = *batches;
        let mut waits =
            items(batch.p_wait_semaphore_infos, batch.wait_semaphore_info_count).to_vec();
        waits.retain(|wait| skipped.extract_if(.., |raw| *raw == wait.semaphore).next().is_none());
        drop(skipped);
        submit_as(Call::vkQueueSubmit2, queue, 1, &batch.wait_semaphore_infos(&waits), fence)
    }
}

pub(crate) unsafe extern "system" fn wait_idle(queue: vk::Queue) -> vk::Result {
    // SAFETY: the queue is real and locked.
    status(|| unsafe {
        let device = Device::of(queue);
        device.attempt(Call::vkQueueWaitIdle)?;
        let (queue, _in_use) = device.queues.lock(queue);
        device.raw.queue_wait_idle(queue)
    })
}

pub(crate) unsafe extern "system" fn device_wait_idle(handle: vk::Device) -> vk::Result {
    // SAFETY: the queues are locked.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkDeviceWaitIdle)?;
        let _in_use = device.queues.in_use.lock();
        device.raw.device_wait_idle()
    })
}
