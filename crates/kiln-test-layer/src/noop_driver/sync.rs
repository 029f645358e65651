//! The calls that submit, signal and wait.

use std::{sync::LazyLock, time::Duration};

use ash::vk;
use parking_lot::{Condvar, Mutex};

use super::{
    readback,
    timeline::{Batch, Timeline},
    wrapped,
};
use crate::{
    ffi::{dispatch_key, find_in_chain, items, status},
    page_watch,
};

static TIMELINE: LazyLock<Mutex<Timeline>> = LazyLock::new(Mutex::default);
static ADVANCED: Condvar = Condvar::new();

fn change(edit: impl FnOnce(&mut Timeline)) -> vk::Result {
    let mut timeline = TIMELINE.lock();
    edit(&mut timeline);
    timeline.advance();
    ADVANCED.notify_all();
    vk::Result::SUCCESS
}

fn wait(nanoseconds: u64, is_done: impl Fn(&Timeline) -> bool) -> vk::Result {
    let (mut timeline, timeout) = (TIMELINE.lock(), Duration::from_nanos(nanoseconds));
    ADVANCED.wait_while_for(&mut timeline, |timeline| !is_done(timeline), timeout);
    if is_done(&timeline) { vk::Result::SUCCESS } else { vk::Result::TIMEOUT }
}

pub(super) unsafe extern "system" fn create_semaphore(
    device: vk::Device,
    info: *const vk::SemaphoreCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    out: *mut vk::Semaphore,
) -> vk::Result {
    // SAFETY: the caller's arguments are read, and go on unchanged.
    status(|| unsafe {
        wrapped::function!(device, vkCreateSemaphore)(device, info, allocator, out).result()?;
        let kind = find_in_chain::<vk::SemaphoreTypeCreateInfo>((*info).p_next).map(|kind| *kind);
        let counters = &mut TIMELINE.lock().counters;
        // Either way, a destroyed semaphore that had this handle is forgotten.
        match kind.filter(|kind| kind.semaphore_type == vk::SemaphoreType::TIMELINE) {
            Some(kind) => counters.insert(*out, kind.initial_value),
            None => counters.remove(&*out),
        };
        Ok(())
    })
}

pub(super) unsafe extern "system" fn signal_semaphore(
    _: vk::Device,
    info: *const vk::SemaphoreSignalInfo,
) -> vk::Result {
    // SAFETY: the caller passes a valid structure.
    change(|timeline| timeline.signal(unsafe { ((*info).semaphore, (*info).value) }))
}

pub(super) unsafe extern "system" fn semaphore_counter(
    _: vk::Device,
    semaphore: vk::Semaphore,
    out: *mut u64,
) -> vk::Result {
    // SAFETY: the caller passes room for the value.
    unsafe { *out = TIMELINE.lock().counters[&semaphore] };
    vk::Result::SUCCESS
}

pub(super) unsafe extern "system" fn wait_semaphores(
    _: vk::Device,
    info: *const vk::SemaphoreWaitInfo,
    timeout: u64,
) -> vk::Result {
    // SAFETY: the caller passes a value for each semaphore.
    let (any, waits) = unsafe {
        let info = &*info;
        let waits = pairs(
            items(info.p_semaphores, info.semaphore_count),
            items(info.p_values, info.semaphore_count),
        );
        (info.flags.contains(vk::SemaphoreWaitFlags::ANY), waits)
    };
    wait(timeout, |timeline| {
        let is_met = |&wait: &_| timeline.has_reached(wait);
        if any { waits.iter().any(is_met) } else { waits.iter().all(is_met) }
    })
}

fn pairs(semaphores: &[vk::Semaphore], values: &[u64]) -> Vec<(vk::Semaphore, u64)> {
    semaphores.iter().copied().zip(values.iter().copied()).collect()
}

pub(super) unsafe extern "system" fn create_fence(
    device: vk::Device,
    info: *const vk::FenceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    out: *mut vk::Fence,
) -> vk::Result {
    // SAFETY: the caller's arguments are read, and go on unchanged.
    status(|| unsafe {
        wrapped::function!(device, vkCreateFence)(device, info, allocator, out).result()?;
        let signalled = &mut TIMELINE.lock().signalled_fences;
        if (*info).flags.contains(vk::FenceCreateFlags::SIGNALED) {
            signalled.insert(*out);
        } else {
            signalled.remove(&*out);
        }
        Ok(())
    })
}

pub(super) unsafe extern "system" fn reset_fences(
    _: vk::Device,
    count: u32,
    fences: *const vk::Fence,
) -> vk::Result {
    // SAFETY: the caller passes that many fences.
    let fences = unsafe { items(fences, count) };
    change(|timeline| timeline.signalled_fences.retain(|fence| !fences.contains(fence)))
}

pub(super) extern "system" fn fence_status(_: vk::Device, fence: vk::Fence) -> vk::Result {
    let is_signalled = TIMELINE.lock().signalled_fences.contains(&fence);
    if is_signalled { vk::Result::SUCCESS } else { vk::Result::NOT_READY }
}

pub(super) unsafe extern "system" fn wait_for_fences(
    _: vk::Device,
    count: u32,
    fences: *const vk::Fence,
    all: vk::Bool32,
    timeout: u64,
) -> vk::Result {
    // SAFETY: the caller passes that many fences.
    let fences = unsafe { items(fences, count) };
    wait(timeout, |timeline| {
        let is_met = |fence| timeline.signalled_fences.contains(fence);
        if all == vk::FALSE { fences.iter().any(is_met) } else { fences.iter().all(is_met) }
    })
}

fn enqueue(queue: vk::Queue, batches: impl Iterator<Item = Batch>, fence: vk::Fence) -> vk::Result {
    if readback::is_awaited() {
        page_watch::rearm();
    }
    let last = Batch { queue, fence, ..Batch::default() };
    change(|timeline| timeline.pending.extend(batches.chain([last])))
}

pub(super) unsafe extern "system" fn submit(
    queue: vk::Queue,
    count: u32,
    infos: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> vk::Result {
    // SAFETY: the caller's arrays have the lengths that it gives.
    unsafe {
        let batch = |info: &vk::SubmitInfo| {
            let values = find_in_chain::<vk::TimelineSemaphoreSubmitInfo>(info.p_next);
            let values = values.map(|values| *values).unwrap_or_default();
            let waits = pairs(
                items(info.p_wait_semaphores, info.wait_semaphore_count),
                items(values.p_wait_semaphore_values, values.wait_semaphore_value_count),
            );
            let signals = pairs(
                items(info.p_signal_semaphores, info.signal_semaphore_count),
                items(values.p_signal_semaphore_values, values.signal_semaphore_value_count),
            );
            Batch { queue, waits, signals, ..Batch::default() }
        };
        enqueue(queue, items(infos, count).iter().map(batch), fence)
    }
}

pub(super) unsafe extern "system" fn submit2(
    queue: vk::Queue,
    count: u32,
    infos: *const vk::SubmitInfo2,
    fence: vk::Fence,
) -> vk::Result {
    let pairs = |all: &[vk::SemaphoreSubmitInfo]| {
        all.iter().map(|info| (info.semaphore, info.value)).collect()
    };
    // SAFETY: the caller's arrays have the lengths that it gives.
    unsafe {
        let batch = |info: &vk::SubmitInfo2| Batch {
            queue,
            waits: pairs(items(info.p_wait_semaphore_infos, info.wait_semaphore_info_count)),
            signals: pairs(items(info.p_signal_semaphore_infos, info.signal_semaphore_info_count)),
            ..Batch::default()
        };
        enqueue(queue, items(infos, count).iter().map(batch), fence)
    }
}

pub(super) extern "system" fn queue_wait_idle(queue: vk::Queue) -> vk::Result {
    wait(u64::MAX, |timeline| timeline.pending.iter().all(|batch| batch.queue != queue))
}

pub(super) unsafe extern "system" fn device_wait_idle(device: vk::Device) -> vk::Result {
    // SAFETY: the device is live, and so is any queue with work pending.
    let is_own = |batch: &Batch| unsafe { dispatch_key(batch.queue) == dispatch_key(device) };
    wait(u64::MAX, |timeline| !timeline.pending.iter().any(is_own))
}
