//! Images, buffers and semaphores that Kiln did not make.

#![expect(unsafe_code, reason = "foreign handles are the subject")]

use kiln_graph::vulkan::ForeignImage;
use kiln_graph::vulkan::ash::vk::{self, ImageLayout as Layout};

use crate::support::*;

/// Wraps the image of another texture, which finds it in this exit layout again.
fn wrap(gpu: &Gpu, texture: &Texture, entry: Layout) -> PassResult<Texture> {
    use vk::ImageUsageFlags as Usage;
    let usage =
        Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
    let image = ForeignImage::new(texture.raw_image(), rgba(1, 1), usage)
        .layouts(entry, Layout::SHADER_READ_ONLY_OPTIMAL);
    // SAFETY: the texture was made so, and rests in that layout. No recorder uses both.
    unsafe { gpu.wrap_image(image.owner(texture.clone())) }
}

#[gpu_test]
fn a_frame_on_both_queues_uses_foreign_resources_between_the_callers_semaphores(
    t: &Test,
) -> TestResult {
    pose_queues(t, 1);
    let studio = &Studio::new(t)?;
    let (gpu, device) = (&studio.gpu, studio.gpu.device().raw());
    let (video, screen, texel) =
        (studio.canvas(rgba(1, 1))?, studio.canvas(rgba(1, 1))?, storage(gpu, &[0])?);
    video.write(&unorm(GREEN))?;
    gpu.wait_idle()?;
    let mut recorder = gpu.recorder()?;
    let span = recorder.raw_buffer(&texel)?;
    assert_eq!(span.offset, 0);
    let mut kind =
        vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
    // SAFETY: the buffer is shared by both queues, and the semaphore outlives the submission.
    let (foreign_texel, timeline) = unsafe {
        let timeline = device
            .create_semaphore(&vk::SemaphoreCreateInfo::default().push_next(&mut kind), None)?;
        recorder.wait_semaphore(timeline, 1);
        recorder.signal_semaphore(timeline, 2);
        (gpu.wrap_buffer("texel", span.buffer, 4, texel.clone())?, timeline)
    };

    let mut graph = studio.graph();
    let mut frame = graph.frame();
    let from = frame.import_texture("video", &wrap(gpu, &video, Layout::SHADER_READ_ONLY_OPTIMAL)?);
    let to = frame.import_texture("screen", &wrap(gpu, &screen, Layout::UNDEFINED)?);
    let (bytes, image) =
        (frame.import_buffer("texel", &foreign_texel), frame.texture("image", rgba(1, 1)));
    frame
        .pass("down")
        .copy_from(from)
        .copy_to(bytes)
        .async_compute()
        .copy(move |pass| pass.copy(from, bytes));
    frame.pass("up").copy_from(bytes).copy_to(image).copy(move |pass| pass.copy(bytes, image));
    studio.add_show(&mut frame, image, to);
    frame.execute(&mut recorder)?;
    let ticket = recorder.submit()?;
    assert!(!ticket.is_done()?);
    // SAFETY: the timeline is at 0, and nothing uses it once the ticket is done.
    unsafe {
        device
            .signal_semaphore(&vk::SemaphoreSignalInfo::default().semaphore(timeline).value(1))?;
        device.wait_semaphores(
            &vk::SemaphoreWaitInfo::default().semaphores(&[timeline]).values(&[2]),
            u64::MAX,
        )?;
        ticket.wait()?;
        device.destroy_semaphore(timeline, None);
    }
    assert_pixels(&screen, &[GREEN]);
    assert_pixels(&video, &[GREEN]);
    assert_eq!(words(&texel)?, [u32::from_le_bytes(unorm(GREEN))]);
    Ok(())
}
