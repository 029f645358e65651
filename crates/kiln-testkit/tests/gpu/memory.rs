//! Heaps, budgets, dedicated allocations and uncached memory.

use kiln_testkit::layer::vk::{self, MemoryPropertyFlags as Flags};
use kiln_testkit::layer::{CAN_WATCH_READS, MemoryHeap};
use kiln_testkit::prelude::*;
use kiln_vulkan::Device;
use kiln_vulkan::ash::prelude::VkResult;

use crate::raw::{self, Raw};

const MIB: u64 = 1 << 20;
/// Memory types of [`MemoryLayout::discrete`].
const VIDEO: u32 = 0;
const SYSTEM: u32 = 1;
const WINDOW: u32 = 3;

fn pose_as_small_card(t: &Test) {
    let layout = MemoryLayout::discrete(8 * MIB, 64 * MIB, 2 * MIB);
    t.layer().configure(|settings| settings.pose.memory = Some(layout));
}

fn allocate(device: &Device, memory_type: u32, size: u64) -> VkResult<vk::DeviceMemory> {
    let info =
        vk::MemoryAllocateInfo::default().allocation_size(size).memory_type_index(memory_type);
    unsafe { device.raw().allocate_memory(&info, None) }
}

fn free(device: &Device, all: &[vk::DeviceMemory]) {
    all.iter().for_each(|&memory| unsafe { device.raw().free_memory(memory, None) });
}

#[gpu_test]
fn a_full_heap_refuses_and_the_others_do_not(t: &Test) -> TestResult {
    pose_as_small_card(t);
    let device = t.device()?;
    let taken = [allocate(&device, VIDEO, 6 * MIB)?, allocate(&device, WINDOW, 2 * MIB)?];
    for (memory_type, size) in [(VIDEO, 3 * MIB), (WINDOW, 256)] {
        assert_eq!(
            allocate(&device, memory_type, size),
            Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)
        );
    }
    free(&device, &[allocate(&device, VIDEO, 2 * MIB)?, allocate(&device, SYSTEM, 3 * MIB)?]);
    let report = t.layer().report();
    assert_eq!(report.heap_bytes[..3], [6 * MIB, 0, 2 * MIB]);
    assert_eq!(report.peak_heap_bytes[..3], [8 * MIB, 3 * MIB, 2 * MIB]);
    assert_eq!(report.refused_allocations, 2);
    free(&device, &taken);
    Ok(())
}

#[gpu_test]
fn budgets_report_use_and_can_shrink(t: &Test) -> TestResult {
    pose_as_small_card(t);
    let device = t.device()?;
    let (instance, physical) = (device.raw_instance(), device.raw_physical());
    let extensions = unsafe { instance.enumerate_device_extension_properties(physical) }?;
    assert!(
        extensions.iter().any(|it| it.extension_name_as_c_str() == Ok(c"VK_EXT_memory_budget"))
    );
    let video_heap = || {
        let mut budgets = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
        let mut all = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut budgets);
        unsafe { instance.get_physical_device_memory_properties2(physical, &mut all) };
        [budgets.heap_usage[0], budgets.heap_budget[0]]
    };
    let taken = allocate(&device, VIDEO, 3 * MIB)?;
    assert_eq!(video_heap(), [3 * MIB, 8 * MIB]);
    t.layer().configure(|settings| {
        settings.pose.memory.as_mut().unwrap().heaps[0] = MemoryHeap { size: 8 * MIB, budget: MIB };
    });
    free(&device, &[taken]);
    assert_eq!(video_heap(), [0, MIB]);
    Ok(())
}

#[gpu_test]
fn ignoring_a_preference_for_a_dedicated_allocation_is_counted(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose.prefers_dedicated_from = Some(raw::SIZE));
    let raw = Raw::new()?;
    let counts = || {
        let report = t.layer().report();
        [report.ignored_dedicated_preferences, report.dedicated_allocations]
    };
    assert_eq!(counts(), [1, 0]);

    let buffer = raw::create_buffer(&raw.device)?;
    let mut preference = vk::MemoryDedicatedRequirements::default();
    let mut needs = vk::MemoryRequirements2::default().push_next(&mut preference);
    unsafe {
        let about = vk::BufferMemoryRequirementsInfo2::default().buffer(buffer);
        raw.vk().get_buffer_memory_requirements2(&about, &mut needs);
        let mut dedicated = vk::MemoryDedicatedAllocateInfo::default().buffer(buffer);
        let info =
            vk::MemoryAllocateInfo::default().allocation_size(needs.memory_requirements.size);
        let memory = raw.vk().allocate_memory(&info.push_next(&mut dedicated), None)?;
        raw.vk().bind_buffer_memory(buffer, memory, 0)?;
        raw.vk().destroy_buffer(buffer, None);
        raw.vk().free_memory(memory, None);
    }
    assert_eq!((preference.prefers_dedicated_allocation, counts()), (vk::TRUE, [1, 1]));
    Ok(())
}

/// A buffer in a graphics card's window of video memory.
fn uncached(t: &Test) -> TestResult<Raw> {
    if !CAN_WATCH_READS {
        return t.skip("reads cannot be watched on this platform");
    }
    pose_as_small_card(t);
    t.layer().configure(|settings| settings.count_uncached_reads = true);
    Raw::in_memory(|flags| flags.contains(Flags::DEVICE_LOCAL | Flags::HOST_VISIBLE))
}

#[gpu_test]
fn only_the_cpus_reads_of_uncached_memory_are_counted(t: &Test) -> TestResult {
    let (raw, cached) = (uncached(t)?, Raw::new()?);
    let pages_read = || t.layer().report().uncached_pages_read;
    t.layer().reset();
    unsafe { raw.mapped.write_volatile(7) };
    raw.submit(|commands| unsafe {
        let copy = vk::BufferCopy { src_offset: 0, dst_offset: 4, size: 4 };
        raw.vk().cmd_copy_buffer(commands, raw.buffer, raw.buffer, &[copy]);
    })?;
    raw.wait()?;
    cached.submit_fills(&[3])?;
    assert_eq!((cached.read()?, pages_read()), (3, 0));
    assert_eq!((raw.peek(1), raw.peek(0), pages_read()), (7, 7, 1));
    t.layer().reset();
    Ok(())
}

#[gpu_test(fails_with("the CPU read 1 pages of uncached memory"))]
fn reading_uncached_memory_fails(t: &Test) -> TestResult {
    let raw = uncached(t)?;
    raw.submit_fills(&[1])?;
    Ok(raw.read().map(drop)?)
}

#[gpu_test(fails_with("SIGSEGV"))]
fn watching_reads_hides_no_crash(t: &Test) -> TestResult {
    let _raw = uncached(t)?;
    unsafe { std::ptr::without_provenance::<u32>(16).read_volatile() };
    Ok(())
}
