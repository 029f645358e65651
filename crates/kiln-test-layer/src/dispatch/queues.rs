//! A device's queues, and the semaphores that keep work on them waiting.

use std::ptr;

use ash::{
    prelude::VkResult,
    vk::{self, Handle},
};
use parking_lot::{Mutex, MutexGuard};

use crate::state::{self, Held};

/// A device's queues.
pub(crate) struct Queues {
    /// Carries the layer's own work and that of the posed queues.
    pub first: vk::Queue,
    real_families: u32,
    /// The posed family that computes. The one that presents comes after it.
    compute_family: Option<u32>,
    /// The handles of the two compute queues and the present queue point here, each at a dispatch
    /// key like any other handle's.
    posed: Box<[usize; 3]>,
    /// Held while a real queue is in use, since the layer shares the caller's queues.
    pub in_use: Mutex<()>,
    /// Indexed by [`Held`].
    pub(super) gates: [Mutex<Gate>; 2],
    /// Semaphores of images acquired during a hold, which the driver is never asked to signal or
    /// wait for: lavapipe blocks a submission until the signal of each binary semaphore has begun.
    pub acquired_in_hold: Mutex<Vec<vk::Semaphore>>,
}

/// A timeline semaphore that held work waits for.
#[derive(Default)]
pub(super) struct Gate {
    pub semaphore: vk::Semaphore,
    last_value: u64,
}

impl Queues {
    pub(crate) fn new(
        first: vk::Queue,
        real_families: u32,
        poses_compute: bool,
        dispatch_key: usize,
    ) -> Self {
        Self {
            first,
            real_families,
            compute_family: poses_compute.then_some(real_families),
            posed: Box::new([dispatch_key; 3]),
            in_use: Mutex::default(),
            gates: Default::default(),
            acquired_in_hold: Mutex::default(),
        }
    }

    fn posed_handles(&self) -> [vk::Queue; 3] {
        self.posed.each_ref().map(|key| vk::Queue::from_raw(ptr::from_ref(key) as u64))
    }

    pub(crate) fn posed_present(&self) -> vk::Queue {
        self.posed_handles()[2]
    }

    /// The handle of a queue, unless it is the driver's.
    pub(crate) fn posed(&self, family: u32, index: u32) -> Option<vk::Queue> {
        if Some(family) == self.compute_family {
            return Some(self.posed_handles()[index as usize]);
        }
        (family >= self.real_families).then(|| self.posed_present())
    }

    /// The driver's queue behind `queue`, and the right to use it.
    pub(crate) fn lock(&self, queue: vk::Queue) -> (vk::Queue, MutexGuard<'_, ()>) {
        (if self.posed_handles().contains(&queue) { self.first } else { queue }, self.in_use.lock())
    }

    /// During a hold of this kind, a semaphore and the value that it reaches on release.
    ///
    /// # Safety
    /// These are the queues of `device`, which has timeline semaphores.
    pub(crate) unsafe fn next_release(
        &self,
        device: &ash::Device,
        kind: Held,
    ) -> VkResult<Option<(vk::Semaphore, u64)>> {
        let mut state = state::lock();
        let Some(held) = &mut state.held[kind as usize] else { return Ok(None) };
        let mut gate = self.gates[kind as usize].lock();
        if gate.semaphore.is_null() {
            let mut timeline =
                vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
            let info = vk::SemaphoreCreateInfo::default().push_next(&mut timeline);
            // SAFETY: as the caller promises.
            gate.semaphore = unsafe { device.create_semaphore(&info, None) }?;
        }
        gate.last_value += 1;
        held.push_back((device.handle(), gate.last_value));
        Ok(Some((gate.semaphore, gate.last_value)))
    }
}
