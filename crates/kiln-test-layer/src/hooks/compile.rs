//! Pipeline creation that takes time, as it does on hardware.

use std::{sync::atomic::Ordering::Relaxed, thread};

use ash::{
    prelude::VkResult,
    vk::{self, Handle},
};

use crate::{
    call::{Call, Object},
    dispatch::Device,
    ffi::{Allocator, find_in_chain, items, status},
    report::{BuildKind, PipelineBuild},
    state::{self, COMPILES_CHANGED, SUBMISSIONS},
};

fn classify(flags: vk::PipelineCreateFlags, stages: u32, libraries: u32) -> BuildKind {
    let is_library = flags.contains(vk::PipelineCreateFlags::LIBRARY_KHR);
    let optimized = flags.contains(vk::PipelineCreateFlags::LINK_TIME_OPTIMIZATION_EXT);
    match (stages, libraries) {
        (_, 1..) if optimized => BuildKind::OptimizedLink,
        (0, 1..) => BuildKind::FastLink,
        (0, 0) if is_library => BuildKind::InterfaceLibrary,
        _ if is_library => BuildKind::ShaderLibrary,
        _ => BuildKind::Graphics,
    }
}

/// Records a build and, if it is a compile, waits out any hold and the delay.
fn record_and_delay(kind: BuildKind) {
    let current = thread::current();
    let thread = current.name().map_or_else(|| thread_name(&current), str::to_owned);
    let mut state = state::lock();
    let submissions_before = SUBMISSIONS.load(Relaxed);
    state.report.pipelines.push(PipelineBuild { kind, thread, submissions_before });
    if !kind.is_compile() {
        return;
    }
    state.running_compiles += 1;
    state.report.peak_concurrent_compiles =
        state.report.peak_concurrent_compiles.max(state.running_compiles);
    state.blocked_compiles += 1;
    COMPILES_CHANGED.notify_all();
    COMPILES_CHANGED.wait_while(&mut state, |state| state.compile_holds > 0);
    state.blocked_compiles -= 1;
    let delay = state.settings.compile_delay;
    drop(state);
    thread::sleep(delay);
    state::lock().running_compiles -= 1;
}

/// In another process the layer has its own copy of `std`, which knows no thread's name.
fn thread_name(thread: &thread::Thread) -> String {
    let task = std::fs::read_link("/proc/thread-self").ok();
    if task.is_some_and(|task| task.ends_with(std::process::id().to_string())) {
        return "main".to_owned();
    }
    std::fs::read_to_string("/proc/thread-self/comm")
        .map_or_else(|_| format!("{:?}", thread.id()), |name| name.trim_end().to_owned())
}

/// # Safety
/// `out` has room for one pipeline of each kind, which `create` writes.
unsafe fn build(
    device: &Device,
    call: Call,
    kinds: &[BuildKind],
    out: *mut vk::Pipeline,
    create: impl FnOnce() -> vk::Result,
) -> VkResult<()> {
    // SAFETY: as the caller promises. A failed call leaves null handles.
    unsafe { out.write_bytes(0, kinds.len()) };
    device.attempt(call)?;
    kinds.iter().copied().for_each(record_and_delay);
    let result = create();
    // SAFETY: as the caller promises.
    let pipelines = unsafe { items(out, kinds.len() as u32) };
    pipelines.iter().filter(|raw| !raw.is_null()).for_each(|_| state::created(Object::Pipeline));
    result.result()
}

/// Creates pipelines from `infos`. If the settings ask, it notes those that need the driver's compiler.
///
/// # Safety
/// `out` has room for a pipeline for each info, and `create` is the driver's function for them.
unsafe fn create_and_ask<Info: Copy>(
    infos: &[Info],
    kinds: &[BuildKind],
    out: *mut vk::Pipeline,
    flags: fn(&mut Info) -> &mut vk::PipelineCreateFlags,
    create: impl Fn(&[Info], *mut vk::Pipeline) -> vk::Result,
) -> vk::Result {
    if !state::lock().settings.count_driver_compiles {
        return create(infos, out);
    }
    status(|| {
        for (index, (&info, &kind)) in infos.iter().zip(kinds).enumerate() {
            // SAFETY: as the caller promises.
            let (mut if_cached, out) = (info, unsafe { out.add(index) });
            *flags(&mut if_cached) |= vk::PipelineCreateFlags::FAIL_ON_PIPELINE_COMPILE_REQUIRED;
            let mut result = create(&[if_cached], out);
            if result == vk::Result::PIPELINE_COMPILE_REQUIRED {
                state::lock().report.driver_compiles.push(kind);
                result = create(&[info], out);
            }
            result.result()?;
        }
        Ok(())
    })
}

pub(crate) unsafe extern "system" fn create_graphics_pipelines(
    handle: vk::Device,
    cache: vk::PipelineCache,
    count: u32,
    infos: *const vk::GraphicsPipelineCreateInfo,
    allocator: Allocator,
    out: *mut vk::Pipeline,
) -> vk::Result {
    // SAFETY: the caller's arguments are read, and go on unchanged.
    status(|| unsafe {
        let kind = |info: &vk::GraphicsPipelineCreateInfo| {
            let libraries = find_in_chain::<vk::PipelineLibraryCreateInfoKHR>(info.p_next);
            classify(
                info.flags,
                info.stage_count,
                libraries.map_or(0, |info| (*info).library_count),
            )
        };
        let kinds: Vec<_> = items(infos, count).iter().map(kind).collect();
        let device = Device::of(handle);
        let create = device.raw.fp_v1_0().create_graphics_pipelines;
        build(device, Call::vkCreateGraphicsPipelines, &kinds, out, || {
            create_and_ask(
                items(infos, count),
                &kinds,
                out,
                |info| &mut info.flags,
                |infos, out| {
                    create(handle, cache, infos.len() as u32, infos.as_ptr(), allocator, out)
                },
            )
        })
    })
}

pub(crate) unsafe extern "system" fn create_compute_pipelines(
    handle: vk::Device,
    cache: vk::PipelineCache,
    count: u32,
    infos: *const vk::ComputePipelineCreateInfo,
    allocator: Allocator,
    out: *mut vk::Pipeline,
) -> vk::Result {
    let kinds = vec![BuildKind::Compute; count as usize];
    // SAFETY: the caller's arguments go on unchanged.
    status(|| unsafe {
        let device = Device::of(handle);
        let create = device.raw.fp_v1_0().create_compute_pipelines;
        build(device, Call::vkCreateComputePipelines, &kinds, out, || {
            create_and_ask(
                items(infos, count),
                &kinds,
                out,
                |info| &mut info.flags,
                |infos, out| {
                    create(handle, cache, infos.len() as u32, infos.as_ptr(), allocator, out)
                },
            )
        })
    })
}

pub(crate) unsafe extern "system" fn destroy_pipeline(
    handle: vk::Device,
    pipeline: vk::Pipeline,
    allocator: Allocator,
) {
    let (call, object) = (Call::vkDestroyPipeline, Object::Pipeline);
    // SAFETY: the caller's arguments go on unchanged.
    unsafe { Device::of(handle).destroy(call, object, pipeline.as_raw(), allocator) }
}

#[cfg(test)]
mod tests {
    use vk::PipelineCreateFlags as Flags;

    use super::*;

    #[test]
    fn only_shaders_and_optimisation_need_the_compiler() {
        for (flags, stages, libraries, kind, compiles) in [
            (Flags::empty(), 2, 0, BuildKind::Graphics, true),
            (Flags::empty(), 1, 3, BuildKind::Graphics, true),
            (Flags::LIBRARY_KHR, 1, 0, BuildKind::ShaderLibrary, true),
            (Flags::LINK_TIME_OPTIMIZATION_EXT, 0, 4, BuildKind::OptimizedLink, true),
            (Flags::LIBRARY_KHR, 0, 0, BuildKind::InterfaceLibrary, false),
            (Flags::empty(), 0, 4, BuildKind::FastLink, false),
        ] {
            assert_eq!(classify(flags, stages, libraries), kind);
            assert_eq!(kind.is_compile(), compiles);
        }
    }
}
