//! Transients that shaders reach through the tables, or by address.

use crate::support::*;

const INDEXED: &str = "
    #extension GL_EXT_nonuniform_qualifier : require
    #extension GL_EXT_samplerless_texture_functions : require
    layout(push_constant) uniform Indices { uint first, second; };";

#[gpu_test(needs(Bindless))]
fn transients_in_the_same_memory_are_read_by_index(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let tables = &studio.gpu.bindless()?;
    let declarations = format!(
        "{INDEXED} layout(set = 1, binding = 0) uniform texture2D all[];
        layout(location = 0) out vec4 color;"
    );
    let swap = &glsl_painter(
        &studio.gpu,
        &declarations,
        "color = texelFetch(all[first], ivec2(0), 0).gbra;",
    )?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let mut indices = Vec::new();
    for submit in [Studio::submit, Studio::submit_on_threads, Studio::submit] {
        canvas.write(&[0_u8; 4])?;
        let seen = &std::array::from_fn::<_, 4, _>(|_| std::sync::OnceLock::new());
        let mut frame = graph.frame();
        let mut chain: Vec<_> = (0..4).map(|link| frame.texture(link, rgba(1, 1))).collect();
        chain.push(frame.import_texture("screen", &canvas));
        frame.pass("clear").color(chain[0], Load::Clear(RED)).draw(|_| Ok(()));
        for (&[from, to], seen) in chain.array_windows().zip(seen) {
            frame.pass("swap").attach(to).sample(from).pipeline(swap).parallel().draw(
                move |pass| {
                    let index = pass.index(from)?;
                    pass.set(1, tables)?;
                    pass.push(&[*seen.get_or_init(|| index), 0])?;
                    pass.draw(0..3, 0..1)
                },
            );
        }
        submit(studio, frame)?;
        assert_pixels(&canvas, &[BLUE]);
        indices.push(seen.clone());
    }
    assert!(graph.stats().transient_bytes < graph.stats().transient_unaliased_bytes);
    assert!(indices.iter().all(|it| *it == indices[0]), "a steady frame writes no slot");
    Ok(())
}

#[gpu_test(needs(Bindless, BindlessStorageImages))]
fn storage_is_written_by_index(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let tables = &studio.gpu.bindless()?;
    let declarations = format!(
        "{INDEXED} layout(set = 1, binding = 0, r32ui) uniform uimage2D images[];
        layout(set = 2, binding = 0) buffer Word {{ uint word; }} buffers[];"
    );
    let body = "buffers[second].word = 3 * imageLoad(images[first], ivec2(0)).x;
        imageStore(images[first], ivec2(0), uvec4(buffers[second].word));";
    let triple = job(&studio.gpu, &declarations, body)?;
    let (mut graph, result) = (studio.graph(), storage(&studio.gpu, &[0])?);
    let mut frame = graph.frame();
    let (image, word) =
        (frame.texture("image", TextureDesc::d2(Format::R32Uint, 1, 1)), frame.buffer("word", 4));
    let out = frame.import_buffer("out", &result);
    frame.pass("clear").copy_to(image).copy(move |pass| pass.clear(image, [5_u32; 4]));
    frame.pass("triple").compute_pipeline(&triple).modify(image).write(word).dispatch(
        move |pass| {
            let indices = [pass.index(image)?, pass.index(word)?];
            pass.set(1, tables)?;
            pass.set(2, tables)?;
            pass.push(&indices)?;
            (0..2).try_for_each(|_| pass.dispatch([1; 3]))
        },
    );
    frame.pass("out").copy_from(word).copy_to(out).copy(move |pass| pass.copy(word, out));
    studio.submit(frame)?;
    assert_eq!(words(&result)?, [45]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn only_what_shaders_were_declared_to_use_has_an_index(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    for asked in 0..2 {
        let mut frame = graph.frame();
        let ids = ["target", "other"].map(|name| frame.persistent_texture(name, rgba(1, 1)));
        frame.pass("draw").attach(ids[0]).draw(move |pass| pass.index(ids[asked]).map(drop));
        assert_error!(studio.submit(frame), Error::Undeclared { .. }, "without declaring it");
    }
    Ok(())
}

#[gpu_test(needs(DeviceAddress))]
fn transients_are_reached_by_address(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let declarations = "#extension GL_EXT_buffer_reference : require
        layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint word; };
        layout(push_constant) uniform Ends { Word from, to; };";
    let step = &job(&studio.gpu, declarations, "to.word = 2 * from.word + 1;")?;
    let (mut graph, result) = (studio.graph(), storage(&studio.gpu, &[1])?);
    let mut frame = graph.frame();
    let ends = frame.import_buffer("ends", &result);
    let chain = [ends, frame.buffer("a", 4), frame.buffer("b", 4), frame.buffer("c", 4), ends];
    for &[from, to] in chain.array_windows() {
        frame.pass("step").compute_pipeline(step).read(from).write(to).dispatch(move |pass| {
            let addresses = [pass.address(from)?, pass.address(to)?];
            pass.push(&addresses)?;
            pass.dispatch([1; 3])
        });
    }
    studio.submit(frame)?;
    assert_eq!(words(&result)?, [31]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn the_barrier_before_a_read_by_index_serves_every_stage(t: &Test) -> TestResult {
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let mut frame = graph.frame();
    let screen = frame.import_texture("screen", &canvas);
    let [asked, stored] = ["asked", "stored"].map(|name| frame.texture(name, rgba(1, 1)));
    frame.pass("fill").attach(asked).attach(stored).draw(|_| Ok(()));
    frame.pass("ask").attach(screen).keep().sample(asked).draw(move |pass| {
        pass.index(asked)?;
        studio.dab(pass, 0, RED)
    });
    frame.pass("trust").color(screen, Load::Clear(BLUE)).sample(stored).draw(|_| Ok(()));
    studio.submit(frame)?;
    let dot = graph.to_dot();
    for name in ["asked", "stored"] {
        let mut barriers = dot.split("\\l").filter(|it| it.contains(&format!("barrier on {name}")));
        assert!(barriers.any(|it| it.contains("→ vertex_shader")), "{dot}");
    }
    Ok(())
}
