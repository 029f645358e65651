//! The render-target state machine, without a graph.

use crate::support::*;

/// Submits one pass.
fn render(
    studio: &Studio,
    target: RenderTarget<'_>,
    draw: impl FnOnce(&mut Pass<'_>) -> PassResult,
) -> TestResult {
    let mut recorder = studio.gpu.recorder()?;
    draw(&mut recorder.render(&target)?)?;
    Ok(recorder.submit().map(drop)?)
}

#[gpu_test]
fn one_pipeline_draws_to_ldr_and_hdr_with_and_without_depth(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let tested = studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let depth = studio.canvas(TextureDesc::d2(studio.gpu.depth_format(), 1, 1))?;
    let (near, far) = ([4.0, 0.0, 0.0, 1.0], [0.0, 2.0, 0.0, 1.0]);
    let formats: [(_, &[u8], &[u8]); 3] = [
        (Format::Rgba8Unorm, &[255, 0, 0, 255], &[0, 255, 0, 255]),
        (Format::Bgra8Srgb, &[0, 0, 255, 255], &[0, 255, 0, 255]),
        (Format::Rgba16Float, &[0, 0x44, 0, 0, 0, 0, 0, 0x3c], &[0, 0, 0, 0x40, 0, 0, 0, 0x3c]),
    ];
    for (format, near_bytes, far_bytes) in formats {
        let color = studio.canvas(TextureDesc::d2(format, 1, 1))?;
        let plain = RenderTarget::new().color(&color, Load::Discard);
        let deep = plain.clone().depth(&depth, Load::Clear(1.0));
        for (target, expected) in [(plain, far_bytes), (deep, near_bytes)] {
            render(&studio, target, |pass| {
                dab_with(pass, &tested, 0, near, 2)?;
                dab_with(pass, &tested, 0, far, 7)
            })?;
            assert_eq!(color.read()?.wait()?, expected, "{format:?}");
        }
    }
    Ok(())
}

#[gpu_test]
fn a_g_buffer_gets_a_value_in_each_format(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let source = "
        struct Surface {
            @location(0) a: vec4f, @location(1) b: vec4f, @location(2) c: f32,
            @location(3) d: u32, @location(4) e: vec2f,
        }
        @fragment fn fill() -> Surface {
            return Surface(vec4f(0.5, 0, 1, 1), vec4f(1, 2, 4, 0), 2, 77, vec2f(0.2, 1));
        }";
    let pipeline = studio.gpu.pipeline(covering(&studio.gpu, source)?.depth(Depth::LESS))?;
    let channels: [(_, &[u8]); 5] = [
        (Format::Rgba8Srgb, &[188, 0, 255, 255]),
        (Format::Rgba16Float, &[0, 0x3c, 0, 0x40, 0, 0x44, 0, 0]),
        (Format::R32Float, &2.0_f32.to_le_bytes()),
        (Format::R32Uint, &[77, 0, 0, 0]),
        (Format::Rg8Unorm, &[51, 255]),
    ];
    let make = |format| studio.canvas(TextureDesc::d2(format, 1, 1));
    let colors = channels.iter().map(|channel| make(channel.0)).collect::<TestResult<Vec<_>>>()?;
    let depth = make(Format::D32)?;
    let target = RenderTarget::new().depth(&depth, Load::Clear(1.0));
    let target = colors.iter().fold(target, |target, color| target.color(color, Load::Discard));
    render(&studio, target, |pass| {
        pass.bind(&pipeline)?;
        pass.draw(0..3, 5..6)
    })?;
    for (color, (format, expected)) in colors.iter().zip(channels) {
        let bytes = color.read()?.wait()?;
        let is_close =
            bytes.iter().zip(expected).all(|(a, b)| a.abs_diff(*b) <= u8::from(*b == 188));
        assert!(is_close && bytes.len() == expected.len(), "{format:?}: {bytes:?}");
    }
    assert_eq!(depth.read()?.wait_as::<f32>()?, [0.5]);
    Ok(())
}

#[gpu_test]
fn a_shadow_map_is_drawn_and_then_sampled(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let caster = studio.gpu.pipeline(covering(&studio.gpu, "")?.depth(Depth::LESS))?;
    let declaration = "@group(0) @binding(0) var shadow: texture_depth_2d;";
    let lit = painter(&studio.gpu, declaration, "vec4f(textureLoad(shadow, at, 0), 0, 0, 1)")?;
    let shadow = studio.canvas(TextureDesc::d2(Format::D32, 2, 1))?;
    let picture = studio.canvas(rgba(2, 1))?;

    let mut recorder = studio.gpu.recorder()?;
    let mut pass = recorder.render(&RenderTarget::new().depth(&shadow, Load::Clear(1.0)))?;
    pass.bind(&caster)?;
    pass.set_scissor([1, 0], [1, 1]);
    pass.draw(0..3, 2..3)?;
    let mut pass = recorder.render(&RenderTarget::new().color(&picture, Load::Discard))?;
    pass.bind(&lit)?;
    pass.image("shadow", &shadow)?;
    pass.draw(0..3, 0..1)?;
    recorder.submit()?;
    assert_pixels(&picture, &[RED, [0.2, 0.0, 0.0, 1.0]]);
    Ok(())
}

#[gpu_test]
fn one_mip_face_or_layer_is_drawn_and_the_rest_kept(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    for desc in [TextureDesc::cube(Format::Rgba8Unorm, 4), rgba(4, 4).array(6)] {
        let texture = studio.canvas(desc.mips(2))?;
        let part = texture.mip(1)?.layer(4)?;
        render(&studio, RenderTarget::new().color(&part, Load::Clear(BLUE)), |pass| {
            assert_eq!(pass.size(), [2, 2]);
            studio.dab(pass, 1, RED)
        })?;
        let mut expected = [TRANSPARENT; 24];
        expected[16..20].copy_from_slice(&[BLUE, RED, BLUE, RED]);
        assert_pixels(&texture.mip(1)?, &expected);
        assert_pixels(&texture.mip(0)?, &[TRANSPARENT; 96]);
    }
    Ok(())
}

#[gpu_test]
fn a_dispatch_or_copy_suspends_a_pass_and_its_contents_are_kept(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let count = "@group(0) @binding(0) var<storage, read_write> count: u32;
        @compute @workgroup_size(1) fn add() { count += 1; }";
    let (count, tested) =
        (compute(&studio.gpu, count)?, studio.paint_with(|d| d.depth(Depth::LESS))?);
    let counter = studio.gpu.buffer_from("counter", BufferKind::Storage, &[41_u32])?;
    let [picture, snapshot] = [studio.canvas(rgba(4, 1))?, studio.canvas(rgba(4, 1))?];
    let depth = studio.canvas(TextureDesc::d2(Format::D32, 4, 1))?;

    let target =
        RenderTarget::new().color(&picture, Load::Clear(BLACK)).depth(&depth, Load::Clear(1.0));
    render(&studio, target, |pass| {
        dab_with(pass, &tested, 0, RED, 2)?;
        pass.bind_compute(&count)?;
        pass.buffer("count", &counter)?;
        pass.dispatch([1, 1, 1])?;
        dab_with(pass, &tested, 1, GREEN, 2)?;
        pass.copy_texture(&picture, &snapshot)?;
        dab_with(pass, &tested, 0, BLUE, 5)?;
        dab_with(pass, &tested, 2, BLUE, 5)?;
        assert_eq!(pass.stats().scopes, 3);
        Ok(())
    })?;
    assert_pixels(&snapshot, &[RED, GREEN, BLACK, BLACK]);
    assert_pixels(&picture, &[RED, GREEN, BLUE, BLACK]);
    assert_eq!(counter.read()?.wait_as::<u32>()?, [42]);
    Ok(())
}

#[gpu_test]
fn rendering_begins_only_for_a_draw_or_a_clear(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let [first, untouched, last] = [(); 3].map(|()| studio.canvas(rgba(1, 1)).unwrap());
    let mut recorder = studio.gpu.recorder()?;
    for (texture, load) in
        [(&first, Load::Clear(RED)), (&untouched, Load::Keep), (&last, Load::Clear(BLUE))]
    {
        recorder.render(&RenderTarget::new().color(texture, load))?;
    }
    recorder.submit()?;
    assert_eq!(t.layer().report().calls(Call::vkCmdBeginRendering), 2);
    assert_pixels(&first, &[RED]);
    assert_pixels(&untouched, &[TRANSPARENT]);
    assert_pixels(&last, &[BLUE]);
    Ok(())
}
