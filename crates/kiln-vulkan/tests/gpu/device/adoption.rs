//! A `Gpu` on an engine's own device.

use std::sync::Arc;

use ash::vk;
use kiln_testkit::layer::QueueId;
use kiln_vulkan::DeviceFeatures;

use super::engine::{Adapter, Engine, adopt};
use crate::support::*;

fn enabled(gpu: &Gpu) -> Vec<Capability> {
    Capability::ALL.iter().copied().filter(|&it| gpu.capabilities().has(it)).collect()
}

/// Uploads, binds, dispatches, draws and reads back.
fn assert_works(gpu: &Gpu) -> TestResult {
    let double = compute(
        gpu,
        "@group(0) @binding(0) var<storage, read_write> tint: vec4f;
        @compute @workgroup_size(1) fn double() { tint *= 2; }",
    )?;
    let declarations = "
        @group(0) @binding(0) var<storage> tint: vec4f;
        @group(0) @binding(1) var image: texture_2d<f32>;";
    let paint = painter(gpu, declarations, "tint * textureLoad(image, vec2(0), 0)")?;
    let tint = gpu.buffer_from("tint", BufferKind::Storage, &[0.0, 0.5, 0.0, 0.5_f32])?;
    let row = draw_row(gpu, 1, |pass| {
        pass.bind_compute(&double)?;
        pass.buffer(0, &tint)?;
        pass.dispatch([1; 3])?;
        pass.bind(&paint)?;
        pass.buffer(0, &tint)?;
        pass.image(1, &solid(gpu, WHITE)?)?;
        Ok(dab(pass, 0)?)
    })?;
    picture(&row)?.assert_all(unorm(GREEN), 0);
    Ok(())
}

#[gpu_test]
fn a_device_with_the_fewest_features_works_and_claims_no_more(t: &Test) -> TestResult {
    let engine = Engine::least()?;
    let gpu = adopt(engine.lend())?;
    assert_eq!(enabled(&gpu), [Capability::Timestamps]);
    assert_error!(gpu.bindless(), Error::MissingCapabilities { .. });
    assert_works(&gpu)?;

    drop(gpu);
    let report = t.layer().report();
    assert_eq!(
        report.live_objects.into_keys().collect::<Vec<_>>(),
        [Object::Instance, Object::Device]
    );
    assert_eq!(Arc::strong_count(&engine), 1);
    // That would need the engine's other queues too.
    assert_eq!(t.layer().report().calls(Call::vkDeviceWaitIdle), 0);
    Ok(())
}

#[gpu_test]
fn a_device_made_as_kiln_asks_has_all_that_its_own_would(t: &Test) -> TestResult {
    let adapter = Adapter::new()?;
    let (instance, options) = (&adapter.instance, DeviceOptions::default());
    // SAFETY: the physical device is the instance's.
    let (few, mut all) = unsafe {
        (
            DeviceFeatures::query(instance, adapter.physical, &options)?,
            DeviceFeatures::query_all(instance, adapter.physical, &options)?,
        )
    };
    // An engine that chains this extension's structure itself must not find it there already.
    assert!(!few.extensions().contains(&ash::ext::shader_atomic_float::NAME));
    let names: Vec<_> = all.extensions().iter().map(|name| name.as_ptr()).collect();
    let mut chain = all.chain();
    let info =
        vk::DeviceCreateInfo::default().enabled_extension_names(&names).push_next(&mut chain);
    let gpu = adopt(adapter.open(info)?.lend())?;

    use Capability::{AsyncCompute, HdrColorSpaces, Present, TransferQueue};
    let mut expected = enabled(&t.gpu()?);
    expected.retain(|it| ![Present, HdrColorSpaces, AsyncCompute, TransferQueue].contains(it));
    assert_eq!(enabled(&gpu), expected);
    assert_works(&gpu)
}

#[gpu_test]
fn what_a_device_cannot_do_without_is_named(_: &Test) -> TestResult {
    let bare = Adapter::new()?.open(vk::DeviceCreateInfo::default());
    let message = bare.map(drop).expect_err("it has no features").to_string();
    assert!(message.contains("without dynamicRendering and synchronization2"), "{message}");

    let mut vulkan13 = vk::PhysicalDeviceVulkan13Features::default()
        .dynamic_rendering(true)
        .synchronization2(true);
    let engine = Adapter::new()?.open(vk::DeviceCreateInfo::default().push_next(&mut vulkan13))?;
    assert_error!(adopt(engine.lend()), Error::NoDevice { .. }, "timelineSemaphore");

    let options =
        GpuOptions::default().device(DeviceOptions::default().require(Capability::Bindless));
    // SAFETY: the engine does nothing else.
    let lacking = unsafe { Gpu::adopt(Engine::least()?.lend(), options) };
    assert_error!(lacking, Error::MissingCapabilities { .. }, "bindless");
    Ok(())
}

#[gpu_test]
fn only_the_queues_that_are_lent_are_used(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose.compute_queues = Some(1));
    let engine = Engine::least()?;
    assert_error!(
        adopt(engine.lend().main_queue(1, 0)),
        Error::NoDevice { .. },
        "main",
        "GRAPHICS"
    );
    assert_error!(
        adopt(engine.lend().compute_queue(9, 0)),
        Error::NoDevice { .. },
        "does not exist"
    );
    assert_error!(adopt(engine.lend().transfer_queue(1, 9)), Error::NoDevice { .. }, "transfer");

    for (device, family) in [(engine.lend(), 0), (engine.lend().transfer_queue(1, 0), 1)] {
        let gpu = adopt(device)?;
        assert_eq!(gpu.capabilities().has(Capability::TransferQueue), family == 1);
        t.layer().reset();
        gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 64, 64))?
            .write(&[7_u32; 64 * 64])?
            .wait()?;
        let queues: Vec<_> = t.layer().report().batches.iter().map(|batch| batch.queue).collect();
        assert_eq!(queues, [QueueId { family, index: 0 }]);
    }
    Ok(())
}

#[gpu_test]
fn a_lent_queue_has_all_earlier_work_and_none_until_it_is_returned(t: &Test) -> TestResult {
    let gpu = adopt(Engine::least()?.lend())?;
    let submissions = || t.layer().report().calls(Call::vkQueueSubmit2);
    let word = gpu.buffer_from("word", BufferKind::Storage, &[1_u32])?;
    let mut recorder = gpu.recorder()?;
    recorder.fill_buffer(&word, 2)?;

    let ticket = gpu.with_queue(|queue| {
        assert_eq!(submissions(), 1);
        let ticket = std::thread::spawn(|| recorder.submit()).join().expect("it does not panic");
        // SAFETY: the queue is lent.
        unsafe { gpu.device().raw().queue_wait_idle(queue) }.expect("the device is alive");
        assert_eq!(submissions(), 1);
        ticket
    })??;
    assert_eq!(submissions(), 2);
    ticket.wait()?;
    assert_eq!(word.read()?.wait_as::<u32>()?, [2]);
    Ok(())
}

#[gpu_test]
fn a_lost_device_is_replaced_by_its_engine(t: &Test) -> TestResult {
    let gpu = adopt(Engine::least()?.lend())?;
    t.layer().fail(Fault::nth(0, Failure::DeviceLost).of(Call::vkQueueSubmit2));
    assert_error!(gpu.recorder()?.submit(), Error::DeviceLost);
    assert_error!(gpu.recover(), Error::NoDevice { .. }, "recover_on");
    // SAFETY: the engine does nothing else.
    let successor = unsafe { gpu.recover_on(Engine::least()?.lend()) }?;
    drop(gpu);
    assert_eq!(t.layer().report().live(Object::Device), 1);
    assert_works(&successor)
}

/// A buffer of the engine's, which is destroyed with this.
struct EngineBuffer(Arc<Engine>, vk::Buffer, vk::DeviceMemory);

impl EngineBuffer {
    fn new(engine: &Arc<Engine>, size: u64) -> TestResult<Self> {
        use vk::BufferUsageFlags as Usage;
        let usage = Usage::STORAGE_BUFFER | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let (device, info) =
            (&engine.device, vk::BufferCreateInfo::default().size(size).usage(usage));
        // SAFETY: the buffer gets the memory that it asks for.
        unsafe {
            let buffer = device.create_buffer(&info, None)?;
            let needs = device.get_buffer_memory_requirements(buffer);
            let info = vk::MemoryAllocateInfo::default()
                .allocation_size(needs.size)
                .memory_type_index(needs.memory_type_bits.trailing_zeros());
            let memory = device.allocate_memory(&info, None)?;
            device.bind_buffer_memory(buffer, memory, 0)?;
            Ok(Self(Arc::clone(engine), buffer, memory))
        }
    }
}

impl Drop for EngineBuffer {
    fn drop(&mut self) {
        // SAFETY: Kiln has let go of it. Validation reports it if the GPU has not.
        unsafe {
            self.0.device.destroy_buffer(self.1, None);
            self.0.device.free_memory(self.2, None);
        }
    }
}

#[gpu_test]
fn a_foreign_buffer_is_written_and_bound_and_let_go_after_the_gpu(t: &Test) -> TestResult {
    let engine = Engine::least()?;
    let (gpu, owner) = (adopt(engine.lend())?, Arc::new(EngineBuffer::new(&engine, 8)?));
    let (raw, is_held) = (owner.1, Arc::downgrade(&owner));
    // SAFETY: the engine made it so.
    let pair = unsafe { gpu.wrap_buffer("pair", raw, 8, owner) }?;
    pair.write(&[3_u32, 4])?;
    let source = "@group(0) @binding(0) var<storage, read_write> pair: vec2u;
        @compute @workgroup_size(1) fn job() { pair = vec2(pair.y, pair.x * pair.y); }";
    let mut recorder = gpu.recorder()?;
    recorder.bind_compute(&compute(&gpu, source)?)?;
    recorder.buffer(0, &pair)?;
    recorder.dispatch([1; 3])?;
    let (result, hold) = (recorder.read_buffer(&pair)?, t.layer().hold_submissions());
    recorder.submit()?;
    drop(pair);
    gpu.release_unused()?;
    assert_eq!(is_held.strong_count(), 1);
    drop(hold);
    gpu.wait_idle()?;
    assert_eq!(is_held.strong_count(), 0);
    assert_eq!(result.wait_as::<u32>()?, [4, 12]);
    Ok(())
}

#[cfg(feature = "window")]
#[gpu_test(needs(Present))]
fn an_adopted_device_presents(t: &Test) -> TestResult {
    let names = [ash::khr::swapchain::NAME.as_ptr()];
    let info = vk::DeviceCreateInfo::default().enabled_extension_names(&names);
    let (gpu, window) = (adopt(Adapter::new()?.open_least(info)?.lend())?, t.layer().window(1, 1));
    let mut swapchain = gpu.swapchain(window.clone(), SwapchainOptions::default())?;
    let mut frame = gpu.frame()?;
    let screen = swapchain.acquire(&mut frame, [1, 1])?.expect("the window has an image");
    frame.render(&RenderTarget::new().color(&screen, Load::Clear(BLUE)))?;
    frame.submit()?;
    assert_eq!(window.take_presented()[0].pixels, unorm(BLUE));
    Ok(())
}
