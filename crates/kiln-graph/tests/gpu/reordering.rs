//! Passes in a better order than declared.

use std::cell::RefCell;

use crate::support::*;

/// Two lights, each of which makes a map and then draws one pixel of the screen from it.
fn lights(studio: &Studio, options: GraphOptions, maps_first: bool) -> TestResult<GraphStats> {
    let (mut graph, canvas) = (RenderGraph::new(&studio.gpu, options), studio.canvas(rgba(2, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let maps = ["left", "right"].map(|name| frame.texture(name, rgba(64, 64)));
    let order = if maps_first { [0, 1, 2, 3] } else { [0, 2, 1, 3] };
    for pass in order {
        let (x, map) = (pass % 2, maps[pass % 2]);
        if pass < 2 {
            frame.pass("map").color(map, Load::Clear([RED, GREEN][x])).draw(|_| Ok(()));
            continue;
        }
        let light = frame.pass("light").attach(screen).pipeline(&studio.show).sample(map).at(0);
        light.draw(move |pass| {
            pass.set_scissor([x as u32, 0], [1, 1]);
            pass.draw(0..3, 0..1)
        });
        // A pass that writes the screen in another way keeps the two lights out of one scope.
        if maps_first && x == 0 {
            frame.pass("between").copy_to(screen).copy(|_| Ok(()));
        }
    }
    studio.submit(frame)?;
    assert_pixels(&canvas, &[RED, GREEN]);
    Ok(graph.stats())
}

fn both_ways(t: &Test, maps_first: bool) -> TestResult<[GraphStats; 2]> {
    let (studio, options) = (Studio::new(t)?, GraphOptions::default());
    Ok([
        lights(&studio, options, maps_first)?,
        lights(&studio, options.reordering(true), maps_first)?,
    ])
}

#[gpu_test]
fn passes_on_one_target_are_brought_into_one_scope(t: &Test) -> TestResult {
    assert_eq!(both_ways(t, false)?.map(|stats| stats.scopes), [4, 3]);
    Ok(())
}

#[gpu_test]
fn a_transient_is_made_no_earlier_than_it_is_needed(t: &Test) -> TestResult {
    let [declared, reordered] = both_ways(t, true)?;
    assert_eq!(declared.transient_bytes, 2 * reordered.transient_bytes);
    Ok(())
}

#[gpu_test]
fn independent_work_goes_between_a_write_and_its_read(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let mut graph = RenderGraph::new(&gpu, GraphOptions::default().reordering(true));
    let (ran, mut reads) = (&RefCell::new(String::new()), Vec::new());
    let mut frame = graph.frame();
    let results = [("a", "A", 1), ("b", "B", 2)].map(|(first, second, value)| {
        let [from, to] = [first, second].map(|name| frame.persistent_buffer(name, 4));
        frame.pass(first).copy_to(from).copy(move |pass| {
            ran.borrow_mut().push_str(first);
            pass.fill(from, value)
        });
        frame.pass(second).copy_from(from).copy_to(to).copy(move |pass| {
            ran.borrow_mut().push_str(second);
            pass.copy(from, to)
        });
        to
    });
    let out = &mut reads;
    frame.pass("read").copy_from(results[0]).copy_from(results[1]).keep().copy(move |pass| {
        results.into_iter().try_for_each(|id| pass.read_back(id).map(|read| out.push(read)))
    });
    let mut recorder = gpu.recorder()?;
    frame.execute(&mut recorder)?;
    recorder.submit()?;
    assert_eq!(*ran.borrow(), "abAB");
    assert_eq!([reads[0].wait_as::<u32>()?, reads[1].wait_as()?], [[1], [2]]);
    Ok(())
}
