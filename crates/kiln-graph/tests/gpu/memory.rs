//! What a graph keeps, what it gives back, and what its transients are made for.

use kiln_testkit::layer::MemoryLayout;

use kiln_graph::vulkan::{CommandError, Error as VulkanError};

use crate::support::*;

const MIB: u64 = 1 << 20;

/// Clears a transient of this size to `color`, and hands it through `links` more to `canvas`.
fn run(
    studio: &Studio,
    graph: &mut RenderGraph,
    (side, links): (u32, u32),
    color: Color,
) -> TestResult {
    let canvas = studio.canvas(rgba(1, 1))?;
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let mut last = frame.texture("start", rgba(side, side));
    frame.pass("clear").color(last, Load::Clear(color)).draw(|_| Ok(()));
    for link in 0..links {
        let next = frame.texture(link, rgba(side, side));
        studio.add_show(&mut frame, std::mem::replace(&mut last, next), next);
    }
    studio.add_show(&mut frame, last, screen);
    studio.submit(frame)?;
    assert_pixels(&canvas, &[color]);
    Ok(())
}

/// The bytes in use and the images alive, once the GPU is idle.
fn held(t: &Test, studio: &Studio) -> TestResult<(u64, u64)> {
    studio.gpu.wait_idle()?;
    Ok((studio.gpu.memory_stats().used_bytes, t.layer().report().live(Object::Image)))
}

#[gpu_test]
fn shapes_that_take_turns_are_planned_once_and_share_their_heaps(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    run(&studio, &mut graph, (256, 2), RED)?;
    let (largest_alone, _) = held(t, &studio)?;
    let shapes = [(256, 1), (200, 3), (256, 2)];
    for (round, color) in [RED, GREEN, BLUE, YELLOW].into_iter().enumerate() {
        t.layer().reset();
        shapes.iter().try_for_each(|&shape| run(&studio, &mut graph, shape, color))?;
        assert_eq!(graph.stats().plans, 3);
        let images = t.layer().report().calls(Call::vkCreateImage);
        assert!(round < 2 || images == 3, "round {round} made {images}, and has 3 canvases");
    }
    assert_eq!(held(t, &studio)?.0, largest_alone);
    Ok(())
}

#[gpu_test]
fn memory_shrinks_after_a_peak(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    let (small, large) = ((8, 1), (512, 4));
    run(&studio, &mut graph, small, RED)?;
    let usual = held(t, &studio)?;
    for shape in [large, small] {
        run(&studio, &mut graph, shape, GREEN)?;
    }
    assert_eq!(held(t, &studio)?, usual, "a shape that came once is gone at once");

    for shape in [large, small] {
        run(&studio, &mut graph, shape, BLUE)?;
    }
    assert!(held(t, &studio)?.0 > usual.0 + MIB, "one that recurred is waited for");
    (0..32).try_for_each(|_| run(&studio, &mut graph, small, YELLOW))?;
    assert_eq!(held(t, &studio)?, usual);
    Ok(())
}

#[gpu_test]
fn an_idle_graph_gives_back_all_but_its_persistent_resources(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    for names in [&["kept", "left out"][..], &["kept"]] {
        let mut frame = graph.frame();
        names.iter().for_each(|name| _ = frame.persistent_texture(name, rgba(1, 1)));
        let scratch = frame.texture("scratch", rgba(1, 1));
        frame.pass("clear").attach(scratch).keep().draw(|_| Ok(()));
        studio.submit(frame)?;
    }
    graph.release_unused();
    assert_eq!(held(t, &studio)?.1, 1);
    run(&studio, &mut graph, (8, 1), RED)
}

/// Clears `count` transients that are all live at once, and shows each in a pixel of its own.
fn crowd(studio: &Studio, desc: &TextureDesc, count: u32) -> TestResult<(Texture, GraphStats)> {
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(count, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let all: Vec<_> = (0..count).map(|x| frame.texture(x, desc.clone())).collect();
    for (x, &id) in (0..).zip(&all) {
        frame.pass("clear").color(id, Load::Clear(shade(x))).draw(|_| Ok(()));
    }
    for (x, id) in (0..).zip(all) {
        let pass = frame.pass("show").attach(screen).pipeline(&studio.show).sample(id).at(0);
        pass.draw(move |pass| {
            pass.set_scissor([x, 0], [1, 1]);
            pass.draw(0..3, 0..1)
        });
    }
    studio.submit(frame)?;
    Ok((canvas, graph.stats()))
}

fn shade(x: u32) -> Color {
    [x as f32 / 255.0, 0.0, 1.0, 1.0]
}

#[gpu_test]
fn transients_fill_video_memory_before_they_overflow_it(t: &Test) -> TestResult {
    t.layer().configure(|settings| {
        settings.vendor = None;
        settings.pose.memory = Some(MemoryLayout::discrete(64 * MIB, 1024 * MIB, 64 * MIB));
    });
    let (canvas, stats) = crowd(&Studio::new(t)?, &rgba(1024, 1024), 24)?;
    assert!(stats.transient_bytes >= 96 * MIB);
    assert!(t.layer().report().peak_heap_bytes[0] >= 44 * MIB, "{:?}", t.layer().report());
    assert_pixels(&canvas, &(0..24).map(shade).collect::<Vec<_>>());
    Ok(())
}

#[gpu_test(vram_mib(256))]
fn a_4k_frame_runs_in_256_mib_of_video_memory(t: &Test) -> TestResult {
    let desc = TextureDesc::d2(Format::Rgba16Float, 3840, 2160);
    let (_, stats) = crowd(&Studio::new(t)?, &desc, 8)?;
    assert!(stats.transient_bytes > 500 * MIB && stats.passes == 16, "{stats:?}");
    Ok(())
}

#[gpu_test]
fn a_pass_can_copy_what_it_declared_for_sampling_unless_usage_is_strict(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), &studio.canvas(rgba(1, 1))?);
    let mut copy_in_a_draw = |is_strict, desc, may_suspend| {
        graph.set_options(GraphOptions::default().strict_usage(is_strict));
        let mut frame = graph.frame();
        let (scene, out) =
            (frame.texture("scene", desc), frame.persistent_texture("out", rgba(1, 1)));
        frame.pass("scene").color(scene, Load::Clear(GREEN)).draw(|_| Ok(()));
        let pass = frame.pass("show").attach(out).sample(scene);
        if may_suspend { pass.may_suspend() } else { pass }.draw(move |pass| {
            pass.clear(canvas, RED)?;
            let scene = pass.get(scene)?;
            pass.copy_texture(&scene, canvas)
        });
        studio.submit(frame).inspect(|()| assert_pixels(canvas, &[GREEN]))
    };
    copy_in_a_draw(false, rgba(1, 1), false)?;
    let error = copy_in_a_draw(true, rgba(1, 1), false).unwrap_err();
    assert!(
        matches!(&error, Error::InvalidUse { resource, .. } if resource == "`scene`"),
        "{error}"
    );
    copy_in_a_draw(true, rgba(1, 1), true)?;
    Ok(copy_in_a_draw(true, rgba(1, 1).usage(TextureUsage::ATTACHMENT), false)?)
}

#[gpu_test]
fn a_stored_attachment_can_be_copied_and_one_that_never_leaves_its_scope_has_no_such_usage(
    t: &Test,
) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), &studio.canvas(rgba(2, 1))?);
    let (copy, mut kept) = (&studio.canvas(rgba(2, 1))?, None);
    let mut frame = graph.frame();
    let (screen, scene) =
        (frame.import_texture("screen", canvas), frame.texture("scene", rgba(2, 1)));
    let depth = frame.texture("depth", TextureDesc::d2(Format::D32, 2, 1));
    frame.pass("scene").color(scene, Load::Clear(RED)).draw(move |pass| {
        let scene = pass.get(scene)?;
        pass.copy_texture(&scene, copy)?;
        pass.clear(&scene, BLUE)?;
        studio.dab(pass, 1, GREEN)
    });
    let out = &mut kept;
    frame
        .pass("show")
        .attach(screen)
        .attach(depth)
        .sample(scene)
        .pipeline(&studio.show)
        .at("source")
        .draw(move |pass| {
            *out = Some(pass.get(depth)?);
            pass.draw(0..3, 0..1)
        });
    studio.submit(frame)?;
    assert_pixels(copy, &[RED, RED]);
    assert_pixels(canvas, &[BLUE, GREEN]);
    let error = studio.gpu.recorder()?.read_texture(&kept.unwrap()).unwrap_err();
    assert!(matches!(error, VulkanError::Command(CommandError::UsageLeftOut { .. })), "{error}");
    Ok(())
}

#[gpu_test]
fn a_pass_can_do_more_to_what_it_writes_than_it_can_declare(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, mut reads) = (studio.graph(), Vec::new());
    let mut frame = graph.frame();
    let [stored, chain] = [1, 2].map(|mips: u32| frame.texture(mips, rgba(2, 2).mips(mips)));
    frame.pass("store").write(stored).dispatch(move |pass| pass.clear(stored, RED));
    frame.pass("mips").copy_to(chain).copy(move |pass| {
        let chain = pass.get(chain)?;
        pass.clear(&chain.mip(0)?, GREEN)?;
        pass.generate_mips(&chain)
    });
    let out = &mut reads;
    frame.pass("read").sample(stored).sample(chain).keep().dispatch(move |pass| {
        out.extend([pass.read_back(stored)?, pass.read_back(chain.mip(1))?]);
        Ok(())
    });
    studio.submit(frame)?;
    assert_eq!(reads[0].wait_as::<[u8; 4]>()?, [unorm(RED); 4]);
    assert_eq!(reads[1].wait_as::<[u8; 4]>()?, [unorm(GREEN)]);
    Ok(())
}
