//! Passes that several threads record. Random frames do so too.

use std::sync::{Barrier, OnceLock};
use std::thread;

use crate::support::*;

#[gpu_test]
fn chunks_and_their_neighbours_share_a_scope_that_stores_nothing_but_its_resolve(
    t: &Test,
) -> TestResult {
    let studio = &Studio::new(t)?;
    let solid = &studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let mut graph = RenderGraph::new(&studio.gpu, GraphOptions::default().timings(true));
    let mut run = |on_threads: bool| -> TestResult<_> {
        let canvas = studio.canvas(rgba(5, 1))?;
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let color = frame.texture("color", rgba(5, 1).samples(Samples::X4));
        let depth = frame.texture("depth", TextureDesc::d2(Format::D32, 5, 1).samples(Samples::X4));
        // At equal depth the first draw wins, so each column shows the order.
        let pair = move |pass: &mut DrawPass<'_>, x, color| {
            (x..x + 2).try_for_each(|x| dab_with(pass, solid, x, color, 5))
        };
        frame
            .pass("first")
            .color(color, Load::Clear(BLACK))
            .attach(depth)
            .draw(move |pass| dab_with(pass, solid, 0, YELLOW, 5));
        (frame.pass("chunks").attach(color).attach(depth).resolve(screen).parallel())
            .draw_chunks(3, move |pass, chunk| pair(pass, chunk as u32, [RED, GREEN, BLUE][chunk]));
        let mut recorder = studio.gpu.recorder()?;
        recorder.begin_label("frame");
        let log = recorder.replace_barrier_log(Some(Vec::new()));
        match on_threads {
            true => frame.execute_on(&mut recorder, two_threads)?,
            false => frame.execute(&mut recorder)?,
        }
        let barriers: Vec<_> =
            recorder.replace_barrier_log(log).into_iter().flatten().map(|it| it.barrier).collect();
        let stats = recorder.stats();
        recorder.submit()?;
        assert_pixels(&canvas, &[YELLOW, RED, GREEN, BLUE, BLACK]);
        let timed: Vec<_> = graph.timings()?.into_iter().map(|it| it.name).collect();
        Ok((barriers, stats, timed))
    };
    let (serial, parallel) = (run(false)?, run(true)?);
    assert_eq!((serial.1.scopes, serial.1.draws), (1, 7));
    assert_eq!(serial, parallel);
    Ok(())
}

#[gpu_test]
fn two_passes_are_recorded_at_the_same_time(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let (both, threads) = (&Barrier::new(2), [OnceLock::new(), OnceLock::new()]);
    let meet = |pass: usize| _ = (both.wait(), threads[pass].set(thread::current().id()));
    let mut frame = graph.frame();
    let (screen, image) =
        (frame.import_texture("screen", &canvas), frame.texture("image", rgba(1, 1)));
    frame.pass("write").copy_to(image).parallel().copy(move |pass| {
        meet(0);
        pass.clear(image, GREEN)
    });
    frame.pass("read").attach(screen).pipeline(&studio.show).sample(image).at(0).parallel().draw(
        move |pass| {
            meet(1);
            pass.draw(0..3, 0..1)
        },
    );
    studio.submit_on_threads(frame)?;
    assert_pixels(&canvas, &[GREEN]);
    assert_ne!(threads[0], threads[1]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn a_part_follows_what_the_recorder_did_to_resources_outside_the_frame(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (gpu, mut graph) = (&studio.gpu, studio.graph());
    let [bound, member, canvas] = [1, 1, 2].map(|width| studio.canvas(rgba(width, 1)).unwrap());
    let (tables, bound, member) = (&gpu.bindless()?, &bound, &member);
    let index = tables.index(tables.add(member)?)?;
    let declarations = "#extension GL_EXT_nonuniform_qualifier : require
        #extension GL_EXT_samplerless_texture_functions : require
        layout(push_constant) uniform Index { uint index; };
        layout(set = 1, binding = 0) uniform texture2D all[]; layout(location = 0) out vec4 color;";
    let indexed = &glsl_painter(gpu, declarations, "color = texelFetch(all[index], ivec2(0), 0);")?;
    let mut recorder = gpu.recorder()?;
    recorder.clear_texture(bound, RED)?;
    recorder.clear_texture(member, BLUE)?;
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    frame.pass("show").attach(screen).parallel().draw_chunks(2, move |pass, x| {
        pass.bind([&studio.show, indexed][x])?;
        pass.image(0, bound)?;
        pass.set(1, tables)?;
        pass.push(&index)?;
        pass.set_scissor([x as u32, 0], [1, 1]);
        pass.draw(0..3, 0..1)
    });
    frame.pass("overwrite").keep().parallel().copy(move |pass| {
        pass.copy_texture(bound, member)?;
        pass.clear(bound, GREEN)
    });
    frame.execute_on(&mut recorder, two_threads)?;
    let after = recorder.read_texture(member)?;
    recorder.submit()?;
    assert_pixels(&canvas, &[RED, BLUE]);
    assert_pixels(bound, &[GREEN]);
    assert_eq!(after.wait()?, unorm(RED));
    Ok(())
}

#[gpu_test]
fn a_chunk_may_be_interrupted_only_if_its_pass_says_so(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(3, 1))?);
    let counter = &storage(&studio.gpu, &[0, 0])?;
    let mut run = |may_suspend| {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let pass = frame.pass("chunks").color(screen, Load::Clear(BLUE));
        if may_suspend { pass.may_suspend() } else { pass }.parallel().draw_chunks(2, |pass, x| {
            studio.dab(pass, x as u32, RED)?;
            pass.fill_buffer(counter.slice(4 * x as u64..), x as u32 + 1)?;
            studio.dab(pass, x as u32, [GREEN, YELLOW][x])
        });
        studio.submit_on_threads(frame)
    };
    assert_error!(run(false), Error::InvalidPass { .. }, "may_suspend");
    run(true)?;
    assert_pixels(&canvas, &[GREEN, YELLOW, BLUE]);
    assert_eq!(words(counter)?, [1, 2]);
    Ok(())
}

#[gpu_test]
fn the_first_failure_in_the_frames_order_is_reported_and_the_rest_can_be_submitted(
    t: &Test,
) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas, mut late) = (studio.graph(), &studio.canvas(rgba(1, 1))?, None);
    let (mut frame, out) = (graph.frame(), &mut late);
    let screen = frame.import_texture("screen", canvas);
    frame
        .pass("no chunks")
        .color(screen, Load::Clear(GREEN))
        .parallel()
        .draw_chunks(0, |_, _| unreachable!());
    frame.pass("sneak").keep().parallel().copy(|pass| pass.clear(canvas, RED));
    frame.pass("own").keep().parallel().try_copy(|_| Err("mine"));
    frame
        .pass("late")
        .copy_from(screen)
        .keep()
        .parallel()
        .copy(move |pass| pass.read_back(screen).map(|it| *out = Some(it)));
    let mut recorder = studio.gpu.recorder()?;
    // A pool may leave all the work to the caller.
    assert_error!(frame.execute_on(&mut recorder, |_| {}), Error::Undeclared { .. }, "`sneak`");
    recorder.submit()?;
    assert_pixels(canvas, &[GREEN]);
    assert!(late.unwrap().wait().is_err(), "it never ran");
    Ok(())
}

#[gpu_test]
fn a_chunk_may_need_several_command_buffers(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(3, 1))?);
    let sources = [RED, GREEN].map(|color| {
        let texture = studio.gpu.texture(rgba(3, 1)).unwrap();
        texture.write(&[unorm(color); 3]).map(|_| texture).unwrap()
    });
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let pass = frame.pass("long").color(screen, Load::Clear(BLUE)).pipeline(&studio.show);
    pass.parallel().draw_chunks(2, |pass, x| {
        pass.set_scissor([x as u32, 0], [1, 1]);
        // lavapipe's lists move to another command buffer after this many.
        (0..=x * ((1 << 14) + 1)).try_for_each(|draw| {
            pass.image(0, &sources[draw % 2])?;
            pass.draw(0..if draw % (1 << 14) < 2 { 3 } else { 0 }, 0..1)
        })
    });
    studio.submit_on_threads(frame)?;
    assert_pixels(&canvas, &[RED, GREEN, BLUE]);
    assert_eq!((graph.stats().scopes, graph.stats().barriers), (1, 1));
    Ok(())
}
