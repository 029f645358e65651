//! Binding where a use is declared, commands that take ids, and errors of the caller's own.

use crate::support::*;

#[gpu_test]
fn a_pass_starts_with_what_it_named_bound(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let declarations = "@group(0) @binding(0) var source: texture_2d<f32>;
        @group(0) @binding(1) var<uniform> tint: vec4f;";
    let tinted = painter(&studio.gpu, declarations, "textureLoad(source, at, 0) * tint")?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let source = frame.texture("array", rgba(2, 2).array(2).mips(2)).layer(1).mip(1);
    let tint = frame.buffer("tint", 16);
    frame.pass("make").copy_to(source).copy_to(tint).copy(move |pass| {
        pass.clear(source, YELLOW)?;
        pass.fill(tint, 0.2_f32.to_bits())
    });
    let pass = frame.pass("tint").attach(screen).sample(source).at("source").uniform(tint).at(1);
    pass.pipeline(&tinted).draw(|pass| pass.draw(0..3, 0..1));
    studio.submit(frame)?;
    assert_pixels(&canvas, &[[0.2, 0.2, 0.0, 0.2]]);
    Ok(())
}

#[cfg(feature = "glsl")]
#[gpu_test]
fn a_texture_is_bound_with_its_sampler(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let vertex = "#version 450
        void main() { gl_Position = vec4((gl_VertexIndex & 1) * 4 - 1, (gl_VertexIndex >> 1) * 4 - 1, 0, 1); }";
    let fragment = "#version 450
        layout(binding = 0) uniform sampler2D source;
        layout(location = 0) out vec4 color;
        void main() { color = texture(source, vec2(1.25, 0.5)); }";
    let source = ProgramSource::glsl("cover", ShaderStage::Vertex, vertex)
        .and(ProgramSource::glsl("beyond", ShaderStage::Fragment, fragment));
    let beyond = studio.gpu.pipeline(GraphicsPipelineDesc::new(&studio.gpu.program(source)?))?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    for (wrap, expected) in [(Wrap::Repeat, RED), (Wrap::Clamp, BLUE)] {
        let sampler = studio.gpu.sampler(SamplerDesc::NEAREST.wrap(wrap))?;
        let mut frame = graph.frame();
        let (screen, pair) =
            (frame.import_texture("screen", &canvas), frame.texture("pair", rgba(2, 1)));
        frame.pass("pair").color(pair, Load::Clear(BLUE)).draw(|pass| studio.dab(pass, 0, RED));
        let pass = frame.pass("look").attach(screen).pipeline(&beyond);
        pass.sample(pair).at_combined("source", &sampler).draw(|pass| pass.draw(0..3, 0..1));
        studio.submit(frame)?;
        assert_pixels(&canvas, &[expected]);
    }
    Ok(())
}

#[gpu_test]
fn ids_know_their_size(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(40, 12).mips(3))?);
    let mut frame = graph.frame();
    let volume = frame.texture("volume", TextureDesc::d3(Format::R8Unorm, 20, 2, 9).mips(3));
    assert_eq!([volume.extent(), volume.mips(1..3).mip(1).extent()], [[20, 2, 9], [5, 1, 2]]);
    let tail = frame.import_texture("tail", &canvas.mips(1..3)?);
    assert_eq!([tail.size(), tail.mip(1).layer(0).size()], [[20, 6], [10, 3]]);
    let buffer = studio.gpu.buffer(BufferDesc::new(BufferKind::Storage, 24))?;
    let ids = [frame.buffer(0, 8), frame.persistent_buffer(1, 16), frame.import_buffer(2, &buffer)];
    assert_eq!(ids.map(BufferId::size), [8, 16, 24]);
    Ok(())
}

#[gpu_test]
fn ids_are_copied_between_either_kind_of_resource(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(3, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let [first, second, last] = [0, 1, 2].map(|name| frame.texture(name, rgba(1, 1)));
    let [third, fourth] = [3, 4].map(|name| frame.buffer(name, 4));
    frame.pass("clear").copy_to(first).copy(move |pass| pass.clear(first, YELLOW));
    fn link(
        frame: &mut FrameGraph<'_>,
        from: impl kiln_graph::Id + 'static,
        to: impl kiln_graph::Id + 'static,
    ) {
        frame.pass("copy").copy_from(from).copy_to(to).copy(move |pass| pass.copy(from, to));
    }
    link(&mut frame, first, second);
    link(&mut frame, second, third);
    link(&mut frame, third, fourth);
    link(&mut frame, fourth, last);
    let blit = frame.pass("blit").copy_from(last).copy_to(screen);
    blit.copy(move |pass| pass.blit(last, screen, Filter::Nearest));
    studio.submit(frame)?;
    assert_pixels(&canvas, &[YELLOW; 3]);
    Ok(())
}

#[gpu_test]
fn ids_are_the_arguments_of_dispatches_and_draws(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let make = "@group(0) @binding(0) var<storage, read_write> arguments: array<u32, 4>;
        @compute @workgroup_size(1) fn make() { arguments = array(3, 1, 0, 0); }";
    let make = compute(&studio.gpu, make)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let (groups, arguments) = (frame.buffer("groups", 12), frame.buffer("arguments", 16));
    frame.pass("groups").copy_to(groups).copy(move |pass| pass.fill(groups, 1));
    let pass = frame.pass("make").compute_pipeline(&make).write(arguments).at("arguments");
    pass.indirect(groups).dispatch(move |pass| pass.dispatch_indirect(groups));
    frame.pass("draw").attach(screen).pipeline(&studio.paint).indirect(arguments).draw(
        move |pass| {
            pass.push(&GREEN)?;
            pass.draw_indirect(arguments)
        },
    );
    studio.submit(frame)?;
    assert_pixels(&canvas, &[GREEN]);
    Ok(())
}

#[gpu_test]
fn a_closure_returns_its_own_error(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let mut run = |column: &str| {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        frame
            .pass("parse")
            .attach(screen)
            .try_draw(|pass| -> TestResult { Ok(studio.dab(pass, column.parse()?, BLUE)?) });
        studio.submit(frame)
    };
    let error = run("left").unwrap_err();
    assert_eq!(error.to_string(), "pass `parse`: invalid digit found in string");
    assert!(error.downcast_ref::<String>().is_none());
    let own = error.downcast_ref::<anyhow::Error>().expect("it has the closure's type");
    assert!(own.is::<std::num::ParseIntError>());
    run("0")?;
    assert_pixels(&canvas, &[BLUE]);

    let mut frame = graph.frame();
    let unknown = frame.buffer("unknown", 4);
    frame.pass("fill").keep().try_copy(move |pass| pass.fill(unknown, 0));
    assert!(matches!(studio.submit(frame), Err(Error::Undeclared { .. })));
    Ok(())
}
