//! What lasts from one frame to the next.

use crate::support::*;

#[gpu_test]
fn an_unchanged_frame_plans_and_makes_nothing(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    let canvases = [studio.canvas(rgba(1, 1))?, studio.canvas(rgba(1, 1))?];
    let mut run = |canvas, color, has_extra_pass| -> TestResult<_> {
        t.layer().reset();
        let mut frame = graph.frame();
        let (screen, image) =
            (frame.import_texture("screen", canvas), frame.texture("image", rgba(1, 1)));
        frame
            .pass(format_args!("clear to {color:?}"))
            .color(image, Load::Clear(color))
            .draw(|_| Ok(()));
        if has_extra_pass {
            frame.pass("extra").color(image, Load::Keep).draw(|_| Ok(()));
        }
        studio.add_show(&mut frame, image, screen);
        studio.submit(frame)?;
        assert_pixels(canvas, &[color]);
        Ok((graph.stats().plans, t.layer().report().calls(Call::vkCreateImage)))
    };
    assert_eq!(run(&canvases[0], RED, false)?.0, 1);
    assert_eq!(run(&canvases[1], GREEN, false)?, (1, 0), "names, clears and imports may differ");
    assert_eq!(run(&canvases[0], BLUE, true)?, (2, 0), "a new plan reuses what it can");
    Ok(())
}

#[gpu_test]
fn a_persistent_texture_lasts_while_it_is_declared_alike(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(3, 1))?);
    let mut run = |name, height, dab: Option<(u32, Color)>, expected: [Color; 3]| -> TestResult {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let history = frame.persistent_texture(name, rgba(3, height));
        if let Some((x, color)) = dab {
            frame.pass("dab").attach(history).draw(move |pass| studio.dab(pass, x, color));
        }
        studio.add_show(&mut frame, history, screen);
        studio.submit(frame)?;
        assert_pixels(&canvas, &expected);
        Ok(())
    };
    const NONE: Color = TRANSPARENT;
    run("history", 1, None, [NONE; 3])?;
    run("history", 1, Some((0, RED)), [RED, NONE, NONE])?;
    run("history", 1, Some((2, BLUE)), [RED, NONE, BLUE])?;
    run("history", 1, None, [RED, NONE, BLUE])?;
    run("history", 2, Some((1, GREEN)), [NONE, GREEN, NONE])?;
    run("other", 2, None, [NONE; 3])?;
    run("history", 2, None, [NONE; 3])
}

#[gpu_test]
fn a_persistent_texture_keeps_its_contents_when_it_is_used_in_a_new_way(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let stamp = "@group(0) @binding(0) var image: texture_storage_2d<rgba8unorm, write>;
        @compute @workgroup_size(1) fn stamp() { textureStore(image, vec2(0), vec4f(0, 1, 0, 1)); }";
    let stamp = &compute(&studio.gpu, stamp)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    // Both frames go into one recorder, so the first has not run when the second is declared.
    let mut recorder = studio.gpu.recorder()?;
    let mut frame = graph.frame();
    let history = frame.persistent_texture("history", rgba(4, 2).mips(2)).mip(1);
    frame.pass("clear").color(history, Load::Clear(RED)).draw(|_| Ok(()));
    frame.execute(&mut recorder)?;

    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let history = frame.persistent_texture("history", rgba(4, 2).mips(2)).mip(1);
    frame.pass("stamp").write(history).dispatch(move |pass| {
        pass.bind_compute(stamp)?;
        pass.image("image", history)?;
        pass.dispatch([1, 1, 1])
    });
    studio.add_show(&mut frame, history, screen);
    frame.execute(&mut recorder)?;
    recorder.submit()?;
    assert_pixels(&canvas, &[GREEN, RED]);
    Ok(())
}

#[gpu_test]
fn a_texture_imported_twice_is_one_resource_and_is_not_held(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (shared, canvas) = (studio.canvas(rgba(1, 1))?, studio.canvas(rgba(1, 1))?);
    let mut graph = studio.graph();
    let mut frame = graph.frame();
    let [first, second] = ["first", "second"].map(|name| frame.import_texture(name, &shared));
    let screen = frame.import_texture("screen", &canvas);
    frame.pass("red").color(first, Load::Clear(RED)).draw(|_| Ok(()));
    studio.add_show(&mut frame, second, screen);
    frame.pass("blue").color(first, Load::Clear(BLUE)).draw(|_| Ok(()));
    studio.submit(frame)?;
    assert_pixels(&canvas, &[RED]);
    assert_pixels(&shared, &[BLUE]);

    drop((shared, canvas));
    studio.gpu.wait_idle()?;
    assert_eq!(t.layer().report().live(Object::Image), 0);
    Ok(())
}

#[gpu_test]
fn views_that_do_not_overlap_are_imported_apart(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1).array(4))?);
    let mut frame = graph.frame();
    let low = frame.import_texture("low", &canvas.layers(0..2)?);
    let high = frame.import_texture("high", &canvas.layers(2..4)?);
    frame.pass("clear").color(high.layer(1), Load::Clear(RED)).draw(|_| Ok(()));
    studio.add_show(&mut frame, high.layer(1), low.layer(0));
    studio.submit(frame)?;
    assert_pixels(&canvas, &[RED, TRANSPARENT, TRANSPARENT, RED]);
    Ok(())
}

#[gpu_test]
fn every_closure_is_dropped_with_its_frame(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, captured) = (studio.graph(), std::rc::Rc::new(()));
    for executes in [true, false] {
        let mut frame = graph.frame();
        // Of each pair, one runs and one is culled.
        for (is_kept, binds) in [(true, true), (false, true), (true, false), (false, false)] {
            let (target, captured) = (frame.texture("target", rgba(1, 1)), captured.clone());
            let pass = frame.pass("holder").attach(target);
            let pass = if is_kept { pass.keep() } else { pass };
            if binds { pass.pipeline(&studio.paint) } else { pass }.draw(move |_| {
                drop(captured);
                Ok(())
            });
        }
        assert_eq!(std::rc::Rc::strong_count(&captured), 5);
        if executes {
            studio.submit(frame)?
        } else {
            drop(frame)
        }
        assert_eq!(std::rc::Rc::strong_count(&captured), 1);
    }
    Ok(())
}

/// A frame may be handed to code that needs its borrows for less long.
fn _frames_are_covariant<'short, 'long: 'short>(frame: FrameGraph<'long>) -> FrameGraph<'short> {
    frame
}

#[gpu_test]
fn a_target_that_is_kept_with_its_plan_follows_its_clear_values(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let solid = &studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 1))?);
    for (color, depth) in [(RED, 1.0), (RED, 1.0), (RED, 1.0), (GREEN, 1.0), (GREEN, 0.0)] {
        let mut frame = graph.frame();
        let (screen, image) =
            (frame.import_texture("screen", &canvas), frame.texture("image", rgba(2, 1)));
        let depths = frame.texture("depth", TextureDesc::d2(Format::D32, 2, 1));
        let pass =
            frame.pass("scene").color(image, Load::Clear(color)).depth(depths, Load::Clear(depth));
        pass.draw(|pass| dab_with(pass, solid, 1, BLUE, 5));
        studio.add_show(&mut frame, image, screen);
        studio.submit(frame)?;
        assert_pixels(&canvas, &[color, if depth > 0.5 { BLUE } else { color }]);
    }
    assert_eq!(graph.stats().plans, 1);
    Ok(())
}
