//! Memory stays bounded while nothing is submitted, and shrinks after a peak.

use std::time::Duration;

use kiln_testkit::layer::Object;

use super::support::*;

const MIB: u64 = 1 << 20;

#[gpu_test]
fn nothing_piles_up_while_no_frame_is_submitted(t: &Test) -> TestResult {
    type Tick = fn(&Gpu, &[Buffer; 3], &[u8]) -> kiln_vulkan::Result<()>;
    let ticks: [(_, Tick); _] = [
        ("static writes", |_, buffers, data| buffers[0].write(data)),
        ("streamed writes", |_, buffers, data| buffers[1].write(data)),
        ("resizes", |_, buffers, data| buffers[2].resize(data.len() as u64)),
        ("new buffers", |gpu, _, data| gpu.buffer_from("new", BufferKind::Stream, data).map(drop)),
        ("new textures", |gpu, _, _| {
            gpu.texture(TextureDesc::d2(Format::R32Uint, 512, 512)).map(drop)
        }),
        ("dropped frames", |gpu, buffers, data| gpu.frame().and_then(|_| buffers[1].write(data))),
    ];
    let data = vec![7; MIB as usize];
    for (name, tick) in ticks {
        let gpu = t.gpu()?;
        let buffers = KINDS.map(|kind| gpu.buffer(BufferDesc::new(kind, 16)).unwrap());
        gpu.frame()?.submit()?;
        let _leaves_uploads_open = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 4, 4))?;
        for index in 0..120 {
            tick(&gpu, &buffers, &data[index % 7..])?;
            let_the_gpu_finish(&gpu)?;
        }
        assert!(gpu.memory_stats().used_bytes < 48 * MIB, "{name}: {:?}", gpu.memory_stats());
    }
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn freed_table_slots_come_back_while_no_frame_is_submitted(_: &Test) -> TestResult {
    let gpu =
        Gpu::new(GpuOptions::default().device(DeviceOptions::default().bindless_textures(4)))?;
    let (tables, mut refusals) = (gpu.bindless()?, 0);
    for _ in 0..40 {
        match tables.add(&solid(&gpu, RED)?) {
            Ok(handle) => tables.remove(handle)?,
            Err(_) => refusals += 1,
        }
        let_the_gpu_finish(&gpu)?;
    }
    assert!(refusals <= 10, "{refusals}");
    Ok(())
}

/// One frame that needs far more of every pool than the others.
fn peak(gpu: &Gpu, paint: &GraphicsPipeline, size: usize) -> TestResult {
    let (canvas, mut frame) = (canvas(gpu, 1, 1)?, gpu.frame()?);
    let extra: Vec<_> = (0..size / 50).map(|_| gpu.recorder()).collect::<Result<_, _>>()?;
    let mut pass = frame.render(&cleared(&canvas))?;
    pass.bind(paint)?;
    for _ in 0..size {
        let (set, color) = (gpu.bind_set("peak"), [RED; 256]);
        set.buffer(0, &gpu.buffer_from("color", BufferKind::Stream, &color)?)?;
        pass.set(1, &set)?;
        pass.uniform(0, &[color; 2])?;
        dab(&mut pass, 0)?;
    }
    if size > 1 {
        gpu.buffer_from("large", BufferKind::Static, &vec![0_u8; 20 << 20])?;
    }
    Ok(gpu.submit(extra.into_iter().chain([frame]))?.wait()?)
}

#[gpu_test]
fn pools_rings_and_staging_shrink_after_a_peak(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let paint = painter(&gpu, "@group(1) @binding(0) var<uniform> color: vec4f;", "color")?;
    let level = || {
        let report = t.layer().report();
        (
            gpu.memory_stats().used_bytes / MIB,
            report.live(Object::DescriptorPool),
            report.live(Object::CommandPool),
        )
    };
    peak(&gpu, &paint, 1_500)?;
    let (memory, descriptor_pools, command_pools) = level();
    assert!(memory > 60 && descriptor_pools > 6 && command_pools > 30, "{:?}", level());

    (0..130).try_for_each(|_| peak(&gpu, &paint, 1))?;
    let (memory, descriptor_pools, command_pools) = level();
    assert!(memory < 8 && descriptor_pools <= 2 && command_pools <= 6, "{:?}", level());

    drop(paint);
    gpu.pipelines().wait_idle();
    gpu.release_unused()?;
    assert_eq!((level(), t.layer().report().memory_bytes), ((0, 0, 0), 0));
    assert_eq!(t.layer().report().live(Object::Pipeline), 0);
    Ok(())
}

#[gpu_test]
fn the_idle_sets_of_different_layouts_do_not_add_up(t: &Test) -> TestResult {
    const SETS: u64 = 12_000;
    t.layer().configure(|settings| settings.vendor = None);
    let gpu = t.gpu()?;
    let color = gpu.buffer_from("color", BufferKind::Static, &GREEN)?;
    for level in 0..2 {
        let paint =
            painter(&gpu, &format!("@group(1) @binding({level}) var<uniform> c: vec4f;"), "c")?;
        let row = draw_row(&gpu, 1, |pass| {
            pass.bind(&paint)?;
            (0..SETS).try_for_each(|index| {
                let set = gpu.bind_set("material");
                set.buffer(level, &color)?;
                pass.set(1, &set)?;
                // A draw of nothing writes its set all the same.
                Ok(pass.draw(0..if index == 0 { 3 } else { 0 }, 0..1)?)
            })
        })?;
        assert_row(&row, &[GREEN]);
        gpu.wait_idle()?;
    }
    // Pools hold up to 512 sets, so two levels took over 46 of them.
    assert!(t.layer().report().live(Object::DescriptorPool) < 46);
    Ok(())
}

#[gpu_test]
fn uploads_wait_once_staging_is_at_its_limit(t: &Test) -> TestResult {
    let gpu = Gpu::new(GpuOptions::default().staging_size(MIB).staging_limit(4 * MIB))?;
    let texture = gpu.texture(TextureDesc::d2(Format::R32Uint, 512, 512))?;
    gpu.wait_idle()?;
    let hold = t.layer().hold_submissions();
    std::thread::scope(|scope| {
        let uploader = scope
            .spawn(|| (1..=40_u32).try_for_each(|n| texture.write(&vec![n; 512 * 512]).map(drop)));
        while hold.held() < 5 {
            std::thread::sleep(Duration::from_millis(1));
        }
        // Long enough for an uploader that does not wait to get ahead.
        std::thread::sleep(Duration::from_millis(200));
        assert_eq!(hold.held(), 5, "four fit the limit, and the fifth waits");
        drop(hold);
        uploader.join().unwrap()
    })?;
    assert!(gpu.memory_stats().used_bytes <= 8 * MIB);
    assert!(texture.read()?.wait_as::<u32>()?.iter().all(|&texel| texel == 40));
    Ok(())
}

#[gpu_test(needs(Timestamps))]
fn timed_frames_reuse_their_query_pools(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    for _ in 0..20 {
        let mut frame = gpu.frame()?;
        let (start, end) = (frame.timestamp()?, frame.timestamp()?);
        frame.submit()?.wait()?;
        assert_eq!(t.layer().report().calls(Call::vkCreateQueryPool), 1);
        assert!(end.since(&start)?.is_some());
    }
    Ok(())
}
