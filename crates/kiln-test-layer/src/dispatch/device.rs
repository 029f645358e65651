//! The layer's record of a device.

use std::{
    ffi::CStr,
    mem,
    sync::atomic::{AtomicBool, Ordering::SeqCst},
};

use ash::{khr, prelude::VkResult, vk};

use super::{
    instance::Instance, memory::Memory, queues::Queues, registry::Registry, scheduler::Scheduler,
    scribble::Scribbler,
};
use crate::{
    call::{Call, Object},
    fault::Failure,
    ffi::{Allocator, dispatch_key, resolve},
    settings::Settings,
    state::{self, Held, State},
};

static DEVICES: Registry<Device> = Registry::new();

/// A device's functions, one layer down, and what the hooks know of it.
pub(crate) struct Device {
    pub raw: ash::Device,
    pub swapchain: khr::swapchain::DeviceFn,
    pub queues: Queues,
    pub scheduler: Option<Scheduler>,
    pub memory: Memory,
    pub scribbler: Option<Scribbler>,
    /// The driver's vendor id, and the one that it poses as having.
    pub vendor_ids: [u32; 2],
    /// Function addresses, indexed by [`Call`].
    table: Vec<usize>,
    lost: AtomicBool,
}

impl Device {
    /// # Safety
    /// `handle` is a new device of `physical` with a queue in `family`, and `get` finds its functions.
    pub(crate) unsafe fn register(
        handle: vk::Device,
        get: vk::PFN_vkGetDeviceProcAddr,
        physical: vk::PhysicalDevice,
        family: u32,
        settings: &Settings,
    ) -> VkResult<()> {
        // SAFETY: as the caller promises.
        unsafe {
            let find = |name: &[u8]| resolve(name, |name| get(handle, name.as_ptr()));
            let mut table: Vec<_> =
                Call::ALL.iter().map(|call| find(call.name().as_bytes()) as usize).collect();
            table[Call::vkGetDeviceProcAddr as usize] = get as usize;
            let load = |name: &CStr| find(name.to_bytes());
            let (raw, key) = (ash::Device::load_with(load, handle), dispatch_key(handle));

            let instance = &Instance::of(physical).raw;
            let families = instance.get_physical_device_queue_family_properties(physical);
            let poses_compute = settings.pose.adds_compute_family(&families);
            let vendor_id = instance.get_physical_device_properties(physical).vendor_id;
            let memory =
                Memory::new(instance.get_physical_device_memory_properties(physical), settings);
            let scribbler = settings.scribble.then(|| Scribbler::new(&raw, memory.coherent_type));
            let device = Self {
                swapchain: khr::swapchain::DeviceFn::load(load),
                queues: Queues::new(
                    raw.get_device_queue(family, 0),
                    families.len() as u32,
                    poses_compute,
                    key,
                ),
                scheduler: settings.pose.compute_queues.map(Scheduler::new),
                scribbler: scribbler.transpose()?,
                vendor_ids: [vendor_id, settings.driver().map_or(vendor_id, |it| it.vendor_id)],
                lost: AtomicBool::new(false),
                memory,
                table,
                raw,
            };
            DEVICES.insert(key, device);
        }
        Ok(())
    }

    /// Destroys the layer's own objects.
    ///
    /// # Safety
    /// `handle` is about to be destroyed, and no reference to its record is used again.
    pub(crate) unsafe fn unregister(handle: vk::Device) -> Box<Self> {
        // SAFETY: as the caller promises, and the device is idle once drained.
        unsafe {
            let device = Self::of(handle);
            device.drain(|| {
                for gate in &device.queues.gates {
                    device.raw.destroy_semaphore(gate.lock().semaphore, None);
                }
                device.scribbler.iter().for_each(|scribbler| scribbler.destroy(&device.raw));
            });
            DEVICES.remove(dispatch_key(handle))
        }
    }

    /// # Safety
    /// `handle` is a device, queue or command buffer whose device outlives the reference.
    #[inline]
    pub(crate) unsafe fn of<'a>(handle: impl vk::Handle) -> &'a Self {
        // SAFETY: as the caller promises.
        unsafe { DEVICES.get(dispatch_key(handle)) }
    }

    /// # Safety
    /// `F` is the type of a pointer to `call`, which the device has.
    #[inline]
    pub(crate) unsafe fn next<F>(&self, call: Call) -> F {
        // SAFETY: as the caller promises.
        unsafe { mem::transmute_copy(&self.table[call as usize]) }
    }

    /// Counts a fallible call, and fails it if its turn has come or the device is lost.
    pub(crate) fn attempt(&self, call: Call) -> VkResult<()> {
        if self.lost.load(SeqCst) && Failure::DeviceLost.can_strike(call) {
            state::count(call);
            return Err(vk::Result::ERROR_DEVICE_LOST);
        }
        state::attempt(call).inspect_err(|&error| {
            if error == vk::Result::ERROR_DEVICE_LOST {
                // The caller may now destroy anything, so the real device has to stop using it.
                self.drain(|| self.lost.store(true, SeqCst));
            }
        })
    }

    /// Gives the driver each batch that the scheduler holds and that can run.
    pub(crate) fn run_held_batches(&self) -> VkResult<()> {
        // SAFETY: the scheduler and the queues are this device's.
        self.scheduler.iter().try_for_each(|it| unsafe { it.run(&self.raw, &self.queues) })
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.lost.load(SeqCst)
    }

    /// Lets the held work that `is_chosen` picks by its device start, oldest first.
    pub(crate) fn release(
        state: &mut State,
        kind: Held,
        mut is_chosen: impl FnMut(vk::Device) -> bool,
    ) {
        let Some(held) = &mut state.held[kind as usize] else { return };
        held.retain(|&(handle, value)| {
            let chosen = is_chosen(handle);
            if chosen {
                // SAFETY: a device leaves the list before it is destroyed, and its values only rise.
                unsafe {
                    let device = Self::of(handle);
                    let semaphore = device.queues.gates[kind as usize].lock().semaphore;
                    let signal =
                        vk::SemaphoreSignalInfo::default().semaphore(semaphore).value(value);
                    device.raw.signal_semaphore(&signal).expect("the driver signals a semaphore");
                }
            }
            !chosen
        });
    }

    /// Finishes all of the device's work, held or not, and calls `then` before any more is submitted.
    fn drain(&self, then: impl FnOnce()) {
        let release_all = || {
            for kind in Held::ALL {
                Self::release(&mut state::lock(), kind, |held| held == self.raw.handle());
            }
        };
        // Whoever has the queue may be waiting for a held submission, or adding one.
        release_all();
        // If the real device is lost, nothing is left to run.
        let _ = self.run_held_batches();
        let _in_use = self.queues.in_use.lock();
        release_all();
        // SAFETY: the queues are locked. If the real device is lost, it is idle too.
        let _ = unsafe { self.raw.device_wait_idle() };
        then();
    }

    /// # Safety
    /// As for `vkCreateImage`.
    pub(crate) unsafe fn create_image(
        &self,
        info: &vk::ImageCreateInfo,
        allocator: Option<&vk::AllocationCallbacks>,
    ) -> VkResult<vk::Image> {
        // SAFETY: as the caller promises.
        unsafe {
            match &self.scribbler {
                Some(scribbler) => scribbler.create_image(&self.raw, info, allocator),
                None => self.raw.create_image(info, allocator),
            }
        }
    }

    /// Counts and forwards a `vkDestroy*` or `vkFreeMemory`.
    ///
    /// # Safety
    /// As for `call`.
    pub(crate) unsafe fn destroy(
        &self,
        call: Call,
        object: Object,
        raw: u64,
        allocator: Allocator,
    ) {
        type Destroy<'a> = unsafe extern "system" fn(vk::Device, u64, Allocator<'a>);
        state::count(call);
        if raw != 0 {
            state::destroyed(object);
        }
        // SAFETY: all of these calls have this signature.
        unsafe { self.next::<Destroy>(call)(self.raw.handle(), raw, allocator) }
    }
}
