//! Barriers and shared memory, as the driver and the validation layer see them.

use kiln_graph::vulkan::{self, ash::vk};

use crate::support::*;

/// Fills a transient, and copies it with a raw call, for which only the graph can add a barrier.
#[expect(unsafe_code, reason = "Kiln's own commands would add the barrier themselves")]
fn copy_unseen(t: &Test, declares_the_read: bool) -> TestResult<Vec<u32>> {
    let studio = Studio::new(t)?;
    let result = &studio.gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
    let mut graph = studio.graph();
    let mut frame = graph.frame();
    let (source, target) = (frame.buffer("source", 4), frame.import_buffer("result", result));
    let span = &std::cell::Cell::new(None);
    frame.pass("fill").copy_to(source).keep().copy(move |pass| {
        let source = pass.get(source)?;
        span.set(Some(pass.raw_buffer(&source)?));
        pass.fill_buffer(&source, 7)
    });
    let pass = frame.pass("copy").copy_to(target);
    if declares_the_read { pass.copy_from(source) } else { pass }.copy(move |pass| {
        let (from, to) = (span.get().unwrap(), pass.raw_buffer(result)?);
        let copy = vk::BufferCopy { src_offset: from.offset, dst_offset: to.offset, size: 4 };
        // SAFETY: both buffers hold four bytes there, and outlive the recorder's work.
        pass.record_raw(&[], |device, list| unsafe {
            device.cmd_copy_buffer(list, from.buffer, to.buffer, &[copy]);
        })
    });
    studio.submit(frame)?;
    Ok(result.read()?.wait_as()?)
}

#[gpu_test]
fn a_declared_read_gets_its_barrier(t: &Test) -> TestResult {
    assert_eq!(copy_unseen(t, true)?, [7]);
    Ok(())
}

#[gpu_test(expects("SYNC-HAZARD-READ-AFTER-WRITE"))]
fn validation_reports_a_barrier_left_out_on_purpose(t: &Test) -> TestResult {
    copy_unseen(t, false).map(drop)
}

const LINKS: u32 = 8;

/// Hands a picture down a chain of transients, each adding a column of its own.
fn chain<'a>(studio: &'a Studio, graph: &'a mut RenderGraph, canvas: &Texture) -> FrameGraph<'a> {
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", canvas);
    let [width, height] = canvas.size();
    let mut previous = frame.texture("start", rgba(width, height));
    frame.pass("clear").color(previous, Load::Clear(BLACK)).draw(|_| Ok(()));
    for x in 0..LINKS {
        let link = frame.texture(format_args!("link {x}"), rgba(width, height));
        studio.add_show(&mut frame, previous, link);
        frame.pass("dab").color(link, Load::Keep).draw(move |pass| studio.dab(pass, x, shade(x)));
        previous = link;
    }
    studio.add_show(&mut frame, previous, screen);
    frame
}

fn run_chain(studio: &Studio, graph: &mut RenderGraph, canvas: &Texture) -> TestResult {
    Ok(studio.submit(chain(studio, graph, canvas))?)
}

fn shade(x: u32) -> Color {
    if x < LINKS { [(x * 20) as f32 / 255.0, 1.0, 0.0, 1.0] } else { BLACK }
}

#[track_caller]
fn assert_chain(canvas: &Texture) {
    let [width, height] = canvas.size();
    assert_pixels(canvas, &(0..width * height).map(|i| shade(i % width)).collect::<Vec<_>>());
}

#[gpu_test]
fn each_boundary_has_one_barrier_call(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(16, 2))?);
    studio.gpu.wait_idle()?;
    t.layer().reset();
    run_chain(&studio, &mut graph, &canvas)?;

    let (report, steps) = (t.layer().report(), u64::from(LINKS) + 2);
    assert_eq!(report.calls(Call::vkCmdBeginRendering), steps);
    assert_eq!(report.calls(Call::vkCmdPipelineBarrier2), steps + 1, "one more ends the list");
    assert_eq!(graph.stats().barriers, 2 * steps - 1, "a target and a source for each step");
    assert_chain(&canvas);
    Ok(())
}

#[gpu_test]
fn aliasing_saves_memory_and_changes_no_pixel(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let one = studio.gpu.texture_requirements(&rgba(64, 64).usage(TextureUsage::ATTACHMENT))?.size;
    let all = one * (u64::from(LINKS) + 1);
    let mut graph = studio.graph();
    for (aliasing, expected) in [(true, 2 * one), (false, all), (true, 2 * one)] {
        let canvas = studio.canvas(rgba(64, 64))?;
        graph.set_options(GraphOptions::default().aliasing(aliasing));
        run_chain(&studio, &mut graph, &canvas)?;
        let stats = graph.stats();
        assert_eq!(stats.transient_bytes, expected);
        assert_eq!(
            [stats.transient_peak_live_bytes, stats.transient_unaliased_bytes],
            [2 * one, all]
        );
        assert_chain(&canvas);
    }
    Ok(())
}

#[gpu_test]
fn a_resize_with_frames_in_flight_spoils_none_of_them(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    let sizes = [(16, 2), (16, 2), (40, 30), (9, 1), (16, 2)];
    let canvases = sizes.map(|(width, height)| studio.canvas(rgba(width, height)).unwrap());
    let images = || t.layer().report().live(Object::Image);
    let (before, transients) = (images(), u64::from(LINKS) + 1);

    let hold = t.layer().hold_submissions();
    canvases.iter().try_for_each(|canvas| run_chain(&studio, &mut graph, canvas))?;
    assert_eq!(images(), before + 4 * transients, "each size is still in use");
    drop(hold);
    canvases.iter().for_each(assert_chain);
    studio.gpu.wait_idle()?;
    assert_eq!(images(), before + transients);
    Ok(())
}

#[gpu_test]
fn running_out_of_memory_anywhere_fails_one_frame_and_not_the_next(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    let canvases = [studio.canvas(rgba(16, 2))?, studio.canvas(rgba(20, 2))?];
    for nth in 0.. {
        run_chain(&studio, &mut graph, &canvases[0])?;
        studio.gpu.wait_idle()?;
        let mut recorder = studio.gpu.recorder()?;
        t.layer().reset();
        t.layer().fail(Fault::nth(nth, Failure::OutOfDeviceMemory));
        let result = chain(&studio, &mut graph, &canvases[1]).execute(&mut recorder);
        t.layer().configure(|settings| settings.fault = None);
        drop(recorder);
        if t.layer().report().injected.is_empty() {
            assert!(result.is_ok() && nth > u64::from(LINKS));
            break;
        }
        let error = result.unwrap_err();
        assert!(matches!(error.vulkan(), Some(vulkan::Error::OutOfMemory { .. })), "{error:?}");
        run_chain(&studio, &mut graph, &canvases[1])?;
        assert_chain(&canvases[1]);
    }
    Ok(())
}
