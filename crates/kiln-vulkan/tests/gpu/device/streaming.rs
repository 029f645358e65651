//! Uploads of new resources, on the transfer queue.

use kiln_testkit::layer::{QueueId, executes_commands};

use crate::support::*;

const MAIN: QueueId = QueueId { family: 0, index: 0 };
const TRANSFER: QueueId = QueueId { family: 1, index: 1 };
const TEXELS: usize = 64 * 64;

fn open(t: &Test, seed: u64, options: GpuOptions) -> TestResult<Gpu> {
    t.layer().configure(|settings| settings.pose.compute_queues = Some(seed));
    let gpu = Gpu::new(options)?;
    gpu.capabilities().require(&[Capability::TransferQueue])?;
    t.layer().reset();
    Ok(gpu)
}

fn streamed(gpu: &Gpu, color: Color) -> TestResult<Texture> {
    let texture = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 64, 64).mips(Mips::Full))?;
    texture.write(&vec![unorm(color); TEXELS])?;
    Ok(texture)
}

fn streamed_buffer(gpu: &Gpu, color: Color) -> TestResult<Buffer> {
    Ok(gpu.buffer_from("streamed", BufferKind::Static, &vec![color; 1024])?)
}

fn waits(t: &Test) -> Vec<(QueueId, QueueId)> {
    let batches = t.layer().report().batches;
    batches.iter().flat_map(|it| it.waits_for.iter().map(|&other| (it.queue, other))).collect()
}

fn draw_texture(gpu: &Gpu, texture: &Texture) -> TestResult<Texture> {
    let paint = painter(
        gpu,
        "@group(0) @binding(0) var image: texture_2d<f32>;",
        "textureLoad(image, vec2(0), 0)",
    )?;
    draw_row(gpu, 1, |pass| {
        pass.bind(&paint)?;
        pass.image(0, texture)?;
        Ok(dab(pass, 0)?)
    })
}

fn draw_buffer(gpu: &Gpu, buffer: &Buffer) -> TestResult<Texture> {
    let paint =
        painter(gpu, "@group(0) @binding(0) var<storage> colors: array<vec4f>;", "colors[1]")?;
    draw_row(gpu, 1, |pass| {
        pass.bind(&paint)?;
        pass.buffer(0, buffer)?;
        Ok(dab(pass, 0)?)
    })
}

#[gpu_test]
fn frames_finish_while_uploads_wait_and_the_first_use_waits_once(t: &Test) -> TestResult {
    let gpu = open(t, 1, GpuOptions::default())?;
    let hold = t.layer().hold_compute_queues();
    let (texture, buffer) = (streamed(&gpu, GREEN)?, streamed_buffer(&gpu, BLUE)?);
    let upload = texture.mip(1)?.write(&vec![unorm(RED); TEXELS / 4])?;
    let contents = buffer.uploaded()?;
    for _ in 0..4 {
        gpu.frame()?.submit()?.wait()?;
    }
    assert!(!upload.is_done()? && !contents.is_done()?);
    assert_eq!(waits(t), []);

    let mut rows = vec![draw_texture(&gpu, &texture)?, draw_texture(&gpu, &texture.mip(1)?)?];
    rows.push(draw_buffer(&gpu, &buffer)?);
    assert_eq!(waits(t), [(MAIN, TRANSFER)]);
    drop(hold);
    for (row, color) in rows.iter().zip([GREEN, RED, BLUE]) {
        picture(row)?.assert_all(unorm(color), 0);
    }
    assert!(upload.is_done()?);
    Ok(())
}

/// Each way of first using a new resource, which must give green.
const FIRST_USES: &[fn(&Gpu) -> TestResult<Texture>] = &[
    |gpu| draw_texture(gpu, &streamed(gpu, GREEN)?),
    |gpu| draw_texture(gpu, &streamed(gpu, GREEN)?.mip(0)?.clone()),
    |gpu| streamed(gpu, GREEN),
    |gpu| {
        let texture = streamed(gpu, GREEN)?;
        texture.generate_mips()?;
        Ok(texture.mip(6)?)
    },
    |gpu| {
        // Once one handle has been used, a write through another must follow on the main queue.
        let texture = streamed(gpu, RED)?;
        let (view, row) = (texture.mip(0)?, draw_texture(gpu, &texture)?);
        view.write(&vec![unorm(GREEN); TEXELS])?;
        picture(&row)?;
        Ok(view)
    },
    |gpu| draw_buffer(gpu, &streamed_buffer(gpu, GREEN)?),
    |gpu| {
        let buffer = streamed_buffer(gpu, RED)?;
        buffer.write_at(16, &GREEN)?;
        gpu.recorder()?.submit()?;
        draw_buffer(gpu, &buffer)
    },
    |gpu| {
        let buffer = streamed_buffer(gpu, RED)?;
        buffer.write(&vec![GREEN; 1024])?;
        gpu.recorder()?.submit()?;
        draw_buffer(gpu, &buffer)
    },
    |gpu| {
        let buffer = streamed_buffer(gpu, GREEN)?;
        buffer.resize(1 << 20)?;
        gpu.recorder()?.submit()?;
        draw_buffer(gpu, &buffer)
    },
    |gpu| solid(gpu, streamed_buffer(gpu, GREEN)?.read()?.wait_as()?[1]),
];

#[gpu_test]
fn every_first_use_follows_the_upload_as_it_would_on_one_queue(t: &Test) -> TestResult {
    let one_queue = DeviceOptions::default().disable(Capability::TransferQueue);
    let mut gpus = vec![Gpu::new(GpuOptions::default().device(one_queue))?];
    gpus.push(open(t, 2, GpuOptions::default())?);
    for first_use in FIRST_USES.iter().cycle().take(3 * FIRST_USES.len()) {
        t.layer().reset();
        for gpu in &gpus {
            picture(&first_use(gpu)?)?.assert_all(unorm(GREEN), 0);
        }
        assert_eq!(waits(t), [(MAIN, TRANSFER)]);
    }
    Ok(())
}

#[gpu_test]
fn without_its_wait_a_first_use_sees_other_pixels(t: &Test) -> TestResult {
    if !executes_commands() {
        return t.skip("it needs pixels");
    }
    let gpu = open(t, 3, GpuOptions::default())?;
    let mut wrong = 0;
    for shade in 1..=16 {
        let color = [shade, 0, 0, 255];
        t.layer().configure(|settings| settings.drop_queue_wait = Some(0));
        let texture = streamed(&gpu, color.map(|it| f32::from(it) / 255.0))?;
        wrong += u32::from(picture(&draw_texture(&gpu, &texture)?)?.pixels().any(|it| it != color));
        assert_eq!(t.layer().settings().drop_queue_wait, None);
    }
    assert!(wrong > 0);
    Ok(())
}

#[gpu_test]
fn small_and_writable_resources_stay_on_the_main_queue(t: &Test) -> TestResult {
    let gpu = open(t, 4, GpuOptions::default())?;
    canvas(&gpu, 64, 64)?.write(&vec![0_u32; TEXELS])?;
    gpu.buffer_from("written by shaders", BufferKind::Storage, &vec![0_u32; TEXELS])?;
    draw_texture(&gpu, &solid(&gpu, RED)?)?;
    gpu.wait_idle()?;
    let batches = t.layer().report().batches;
    assert!(!batches.is_empty() && batches.iter().all(|it| it.queue == MAIN), "{batches:?}");
    Ok(())
}

#[gpu_test]
fn a_loader_keeps_staging_within_its_bound_while_frames_never_wait_for_it(t: &Test) -> TestResult {
    const MIB: u64 = 1 << 20;
    let gpu = open(t, 5, GpuOptions::default().staging_size(MIB).staging_limit(2 * MIB))?;
    let load = || {
        let (desc, texels) =
            (TextureDesc::d2(Format::Rgba8Unorm, 512, 512), vec![0_u32; 512 * 512]);
        // Each is dropped at once, with its upload still to come.
        (0..256).try_for_each(|_| gpu.texture(desc.clone())?.write(&texels).map(drop))
    };
    std::thread::scope(|threads| {
        let hold = t.layer().hold_compute_queues();
        let loader = threads.spawn(load);
        let frame = || gpu.frame()?.submit()?.wait();
        while t.layer().report().calls(Call::vkCmdCopyBufferToImage) < 3 {
            frame()?;
        }
        // Enough for the GPU to trim its pools, which also reclaims staging.
        (0..40).try_for_each(|_| frame())?;
        assert_eq!(t.layer().report().calls(Call::vkCmdCopyBufferToImage), 3);
        drop(hold);
        loader.join().expect("the loader does not panic")
    })?;
    gpu.wait_idle()?;
    assert_eq!(waits(t), []);
    let report = t.layer().report();
    assert!(report.peak_memory_bytes < 160 * MIB, "{} bytes", report.peak_memory_bytes);
    assert_eq!(report.live(Object::Image), 0);
    Ok(())
}

#[gpu_test]
fn losing_the_device_on_either_queue_fails_both_and_frees_everything(t: &Test) -> TestResult {
    for submission in 0..2 {
        let gpu = open(t, 6, GpuOptions::default())?;
        let texture = streamed(&gpu, RED)?;
        let upload = texture.write(&vec![0_u32; TEXELS])?;
        let mut recorder = gpu.recorder()?;
        let readback = recorder.read_texture(&texture)?;
        t.layer().fail(Fault::nth(submission, Failure::DeviceLost).of(Call::vkQueueSubmit2));
        assert_error!(recorder.submit(), Error::DeviceLost);
        assert_error!(upload.wait(), Error::DeviceLost);
        assert_error!(readback.wait(), Error::DeviceLost);
        let gpu = gpu.recover()?;
        picture(&streamed(&gpu, GREEN)?)?.assert_all(unorm(GREEN), 0);
    }
    Ok(())
}
