//! Queues: submissions that stay in flight, and queues that the driver does not have.

use std::{
    sync::atomic::Ordering::Relaxed,
    thread,
    time::{Duration, Instant},
};

use ash::{prelude::VkResult, vk};

use crate::{
    call::Call,
    dispatch::Device,
    ffi::{items, status},
    page_watch,
    report::QueueId,
    state::{Held, SUBMISSIONS},
};

/// How soon a wait notices that another thread has let a held batch run.
const PATIENCE: Duration = Duration::from_millis(1);

/// While submissions are held, makes whatever `queue` is given next wait for its release.
///
/// # Safety
/// The queue is locked, and its device has timeline semaphores.
unsafe fn wait_for_release(device: &Device, queue: vk::Queue) -> VkResult<()> {
    // SAFETY: as the caller promises.
    let release = unsafe { device.queues.next_release(&device.raw, Held::Submissions) }?;
    let Some((semaphore, value)) = release else { return Ok(()) };
    let (semaphores, values) = ([semaphore], [value]);
    let mut timeline = vk::TimelineSemaphoreSubmitInfo::default().wait_semaphore_values(&values);
    let wait = vk::SubmitInfo::default()
        .wait_semaphores(&semaphores)
        .wait_dst_stage_mask(&[vk::PipelineStageFlags::ALL_COMMANDS])
        .push_next(&mut timeline);
    // SAFETY: as the caller promises.
    unsafe { device.raw.queue_submit(queue, &[wait], vk::Fence::null()) }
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
        let posed = device.queues.posed(family, index);
        *out = posed.unwrap_or_else(|| device.raw.get_device_queue(family, index));
        device.scheduler.iter().for_each(|it| it.add_queue(*out, QueueId { family, index }));
    }
}

fn note_submission(device: &Device) {
    SUBMISSIONS.fetch_add(1, Relaxed);
    if device.memory.counts_uncached_reads {
        page_watch::rearm();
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
        device.run_held_batches()?;
        let (queue, _in_use) = device.queues.lock(queue);
        if device.is_lost() {
            return Err(vk::Result::ERROR_DEVICE_LOST);
        }
        note_submission(device);
        wait_for_release(device, queue)?;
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
    // SAFETY: the arguments are those of this call, with some waits replaced or left out.
    status(|| unsafe {
        let device = Device::of(queue);
        let scheduler = device.scheduler.as_ref().filter(|_| fence == vk::Fence::null());
        if scheduler.is_none() && device.queues.acquired_in_hold.lock().is_empty() {
            return submit_as(Call::vkQueueSubmit2, queue, count, batches, fence).result();
        }
        let batches = items(batches, count);
        let waits = batches.iter().map(|batch| {
            real_waits(device, items(batch.p_wait_semaphore_infos, batch.wait_semaphore_info_count))
        });
        let waits = waits.collect::<VkResult<Vec<_>>>()?;
        let batches: Vec<_> = batches
            .iter()
            .zip(&waits)
            .map(|(batch, waits)| batch.wait_semaphore_infos(waits))
            .collect();
        let Some(scheduler) = scheduler else {
            return submit_as(Call::vkQueueSubmit2, queue, count, batches.as_ptr(), fence).result();
        };
        device.attempt(Call::vkQueueSubmit2)?;
        note_submission(device);
        scheduler.hold(
            queue,
            &batches,
            device.queues.next_release(&device.raw, Held::Submissions)?,
        );
        Ok(())
    })
}

/// Turns a wait for an image acquired during a hold into one for the release of images, or none.
///
/// # Safety
/// The device has timeline semaphores.
unsafe fn real_waits<'a>(
    device: &Device,
    waits: &[vk::SemaphoreSubmitInfo<'a>],
) -> VkResult<Vec<vk::SemaphoreSubmitInfo<'a>>> {
    let mut real = Vec::new();
    for &wait in waits {
        let mut acquired = device.queues.acquired_in_hold.lock();
        if acquired.extract_if(.., |semaphore| *semaphore == wait.semaphore).next().is_none() {
            real.push(wait);
            continue;
        }
        // SAFETY: as the caller promises.
        let release = unsafe { device.queues.next_release(&device.raw, Held::Images) }?;
        real.extend(release.map(|(semaphore, value)| wait.semaphore(semaphore).value(value)));
    }
    Ok(real)
}

pub(crate) unsafe extern "system" fn wait_idle(queue: vk::Queue) -> vk::Result {
    // SAFETY: the queue is real and locked.
    status(|| unsafe {
        let device = Device::of(queue);
        device.attempt(Call::vkQueueWaitIdle)?;
        run_all(device, Some(queue))?;
        let (queue, _in_use) = device.queues.lock(queue);
        device.raw.queue_wait_idle(queue)
    })
}

pub(crate) unsafe extern "system" fn device_wait_idle(handle: vk::Device) -> vk::Result {
    // SAFETY: the queues are locked.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkDeviceWaitIdle)?;
        run_all(device, None)?;
        let _in_use = device.queues.in_use.lock();
        device.raw.device_wait_idle()
    })
}

/// Waits until the driver has every batch of one queue, or of all.
fn run_all(device: &Device, queue: Option<vk::Queue>) -> VkResult<()> {
    let Some(scheduler) = &device.scheduler else { return Ok(()) };
    device.run_held_batches()?;
    while scheduler.holds_any(queue) {
        thread::sleep(PATIENCE);
        device.run_held_batches()?;
    }
    Ok(())
}

pub(crate) unsafe extern "system" fn wait_semaphores(
    handle: vk::Device,
    info: *const vk::SemaphoreWaitInfo,
    timeout: u64,
) -> vk::Result {
    // SAFETY: the caller's arguments go on, with a shorter timeout.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkWaitSemaphores)?;
        if device.scheduler.is_none() {
            return device.raw.wait_semaphores(&*info, timeout);
        }
        let (start, timeout) = (Instant::now(), Duration::from_nanos(timeout));
        loop {
            device.run_held_batches()?;
            let result =
                device.raw.wait_semaphores(&*info, PATIENCE.min(timeout).as_nanos() as u64);
            if result != Err(vk::Result::TIMEOUT) || start.elapsed() >= timeout {
                return result;
            }
        }
    })
}

pub(crate) unsafe extern "system" fn semaphore_counter(
    handle: vk::Device,
    semaphore: vk::Semaphore,
    out: *mut u64,
) -> vk::Result {
    // SAFETY: the caller's arguments go on.
    status(|| unsafe {
        let device = Device::of(handle);
        device.attempt(Call::vkGetSemaphoreCounterValue)?;
        if device.scheduler.as_ref().is_some_and(|it| it.runs_at_this_poll()) {
            device.run_held_batches()?;
        }
        *out = device.raw.get_semaphore_counter_value(semaphore)?;
        Ok(())
    })
}
