//! Frames so large that the graph searches what it otherwise scans.

use crate::support::*;

const LAYERS: u32 = 200;

fn shade(layer: u32) -> Color {
    [layer as f32 / 255.0, 0.0, 1.0, 1.0]
}

#[gpu_test]
fn a_pass_with_many_inputs_gets_each_and_no_other(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let sums = &studio.gpu.buffer(BufferDesc::new(BufferKind::Storage, 4 * 500))?;
    let mut graph = studio.graph();
    let mut run = |left_out: Option<usize>| {
        let mut frame = graph.frame();
        let all = frame.import_buffer("sums", sums);
        let ids: Vec<_> = (0..500).map(|index| frame.buffer(index, 4)).collect();
        for (value, &id) in (0..).zip(&ids) {
            frame.pass("make").copy_to(id).keep().copy(move |pass| pass.fill(id, value));
        }
        let declared = ids.iter().enumerate().filter(|&(index, _)| Some(index) != left_out);
        let gather = declared.rev().fold(frame.pass("gather"), |pass, (_, &id)| pass.copy_from(id));
        gather.copy_to(all).copy(move |pass| {
            (0..).zip(ids).try_for_each(|(index, id): (u64, _)| {
                let input = pass.get(id)?;
                pass.copy_buffer(&input, sums.slice(4 * index..))
            })
        });
        studio.submit(frame)
    };
    run(None)?;
    assert_eq!(sums.read()?.wait_as::<u32>()?, (0..500).collect::<Vec<_>>());
    let error = run(Some(317)).unwrap_err();
    assert!(matches!(&error, Error::Undeclared { resource, .. } if resource == "`317`"), "{error}");
    Ok(())
}

#[gpu_test]
fn layers_declared_one_by_one_make_up_their_array(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1).array(LAYERS))?);
    let mut run = |left_out: Option<u32>| {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let array = frame.texture("array", rgba(1, 1).array(LAYERS));
        for layer in 0..LAYERS {
            frame
                .pass("layer")
                .color(array.layer(layer), Load::Clear(shade(layer)))
                .draw(|_| Ok(()));
        }
        let layers = (0..LAYERS).filter(|&layer| Some(layer) != left_out);
        let pass = layers.fold(frame.pass("all"), |pass, layer| pass.copy_from(array.layer(layer)));
        pass.copy_to(screen).copy(move |pass| pass.copy(array, screen));
        studio.submit(frame)
    };
    run(None)?;
    assert_pixels(&canvas, &(0..LAYERS).map(shade).collect::<Vec<_>>());
    assert!(matches!(run(Some(77)), Err(Error::Undeclared { .. })));
    Ok(())
}

#[gpu_test]
fn many_views_of_one_texture_are_told_apart(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1).array(LAYERS))?);
    let views: Vec<_> = (0..LAYERS).map(|layer| canvas.layer(layer)).collect::<PassResult<_>>()?;
    let mut run = |written: &dyn Fn(usize) -> usize, extra: Option<Texture>| {
        let mut frame = graph.frame();
        for (layer, view) in views.iter().enumerate().rev() {
            let (id, written) = (frame.import_texture(layer, view), &views[written(layer)]);
            assert_eq!(frame.import_texture("again", view), id);
            frame
                .pass(layer)
                .copy_to(id)
                .copy(move |pass| pass.clear(written, shade(layer as u32)));
        }
        extra.map(|view| frame.import_texture("extra", &view));
        studio.submit(frame).map_err(|error| error.to_string())
    };
    assert_eq!(run(&|layer| layer, None), Ok(()));
    assert_pixels(&canvas, &(0..LAYERS).map(shade).collect::<Vec<_>>());
    let error = run(&|layer| layer.max(50), None).unwrap_err();
    assert!(error.starts_with("pass `49` uses `50` without declaring it"), "{error}");
    let error = run(&|layer| layer, Some(canvas.layers(20..23)?)).unwrap_err();
    assert!(error.starts_with("`extra` overlaps"), "{error}");
    Ok(())
}
