//! Timings, labels and the Graphviz picture.

use std::process::Command;
use std::time::Duration;

use crate::support::*;

/// Clears a transient in a pass called `name`, shows it, and has one pass culled.
fn run(studio: &Studio, graph: &mut RenderGraph, name: &str) -> TestResult {
    let canvas = studio.canvas(rgba(256, 256))?;
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let [image, unread] = [name, "unread"].map(|name| frame.texture(name, rgba(256, 256)));
    frame.pass(name).color(image, Load::Clear(RED)).draw(|_| Ok(()));
    frame.pass("idle").color(unread, Load::Discard).sample(image).draw(|_| Ok(()));
    studio.add_show(&mut frame, image, screen);
    Ok(studio.submit(frame)?)
}

#[gpu_test(needs(Timestamps))]
fn timings_are_those_of_the_latest_finished_frame(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = RenderGraph::new(&studio.gpu, GraphOptions::default().timings(true));
    let names = |graph: &RenderGraph| -> Vec<_> {
        graph.timings().unwrap().into_iter().map(|timing| timing.name).collect()
    };
    assert!(names(&graph).is_empty());
    run(&studio, &mut graph, "first")?;
    studio.gpu.wait_idle()?;

    let mut recorder = studio.gpu.recorder()?;
    let mut frame = graph.frame();
    frame.pass("unsubmitted").keep().copy(|_| Ok(()));
    frame.execute(&mut recorder)?;
    assert_eq!(names(&graph), ["first", "show"]);
    drop(recorder);
    for _ in 0..20 {
        graph.frame().execute(&mut studio.gpu.recorder()?)?;
    }
    assert_eq!(names(&graph), ["first", "show"], "dropped frames push out none that ran");
    run(&studio, &mut graph, "second")?;
    studio.gpu.wait_idle()?;
    assert_eq!(names(&graph), ["second", "show"]);
    let total: Duration = graph.timings()?.iter().map(|timing| timing.duration).sum();
    assert!(Duration::ZERO < total && total < Duration::from_secs(60), "{total:?}");

    graph.set_options(GraphOptions::default());
    run(&studio, &mut graph, "third")?;
    assert!(names(&graph).is_empty());
    Ok(())
}

#[gpu_test]
fn each_pass_that_runs_has_a_label(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    run(&studio, &mut studio.graph(), "a\0b")?;
    let calls = [Call::vkCmdBeginDebugUtilsLabelEXT, Call::vkCmdEndDebugUtilsLabelEXT];
    assert_eq!(calls.map(|call| t.layer().report().calls(call)), [2, 2]);
    run(&studio, &mut RenderGraph::new(&studio.gpu, GraphOptions::default().labels(false)), "c")?;
    assert_eq!(calls.map(|call| t.layer().report().calls(call)), [2, 2], "no more without labels");
    Ok(())
}

#[gpu_test]
fn the_picture_shows_lifetimes_barriers_and_culling(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    run(&studio, &mut graph, "image")?;
    let dot = graph.to_dot();
    for expected in [
        r"image\nRgba8Unorm 256x256\nsteps 0 to 1\nheap 0, bytes 0..",
        "barrier on image: color_attachment_output (color_attachment) → fragment_shader (read_only)",
        r"idle\nculled",
        "r1 -> p2",
        "p2 -> r0",
    ] {
        assert!(dot.contains(expected), "no `{expected}` in {dot}");
    }
    assert_eq!(dot.matches("barrier on").count() as u64, graph.stats().barriers);
    Ok(())
}

#[gpu_test]
fn the_picture_shows_barriers_that_no_declaration_foretells(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(2, 2).array(3))?);
    let outside = &studio.canvas(rgba(1, 1))?;
    let mut recorder = studio.gpu.recorder()?;
    recorder.clear_texture(&canvas, RED)?;
    let mut frame = graph.frame();
    let layer = frame.import_texture("tail", &canvas.layers(1..3)?).layer(1);
    frame.pass("twice").copy_to(layer).copy(move |pass| {
        pass.clear(layer, GREEN)?;
        pass.clear(layer, BLUE)?;
        pass.clear(outside, BLUE)
    });
    frame.execute(&mut recorder)?;

    let dot = graph.to_dot();
    for expected in [
        r"step 0\lbarrier on tail layer 1: transfer (transfer_dst) → transfer (transfer_dst)",
        r"\lin twice, barrier on tail layer 1: ",
        r"\lin twice, barrier on a resource outside the frame: ",
    ] {
        assert!(
            dot.replace("all_transfer", "transfer").contains(expected),
            "no `{expected}` in {dot}"
        );
    }
    assert_eq!([dot.matches("barrier on").count() as u64, graph.stats().barriers], [3, 3]);
    Ok(())
}

#[gpu_test]
fn graphviz_shows_any_name_as_text(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    run(&studio, &mut graph, "\"]; x [label=<b> &lt; \\N\0\n影\\")?;
    let file = t.dir().join("frame.dot");
    std::fs::write(&file, graph.to_dot())?;
    let Ok(output) = Command::new("dot").arg("-Tsvg").arg(&file).output() else {
        return t.skip("Graphviz is not installed");
    };
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let svg = String::from_utf8(output.stdout)?;
    assert_eq!(svg.matches(r#"class="node""#).count(), 6);
    let shown = r">&quot;]; x [label=&lt;b&gt; &amp;lt; \N\u{0}\u{a}影\<";
    assert_eq!(svg.matches(shown).count(), 2, "{svg}");
    Ok(())
}
