//! Targets with no attachment, slices of volumes, and resolving depth and stencil.

use kiln_vulkan::ResolveMode;

use super::support::*;

#[gpu_test]
fn a_pass_with_no_attachment_shades_each_of_its_pixels(t: &Test) -> TestResult {
    const COUNT: &str = "
        layout(binding = 0) buffer Counts { uint counts[]; };
        void main() { atomicAdd(counts[uint(gl_FragCoord.y) * 4 + uint(gl_FragCoord.x)], 1); }";
    let gpu = t.gpu()?;
    let (count, counts) = (gpu.pipeline(fullscreen(&gpu, COUNT)?)?, words(&gpu, &[0; 8])?);
    let (multisampled, mut recorder) = (words(&gpu, &[0; 2])?, gpu.recorder()?);
    // The larger target must not carry on in the smaller one's rendering scope.
    for (size, samples) in [([2, 1], Samples::X1), ([3, 2], Samples::X1), ([1, 1], Samples::X4)] {
        let mut pass =
            recorder.render(&RenderTarget::without_attachments(size).samples(samples))?;
        assert_eq!((pass.size(), pass.target().samples), (size, samples));
        pass.bind(&count)?;
        pass.buffer(0, if samples == Samples::X1 { &counts } else { &multisampled })?;
        pass.draw(0..3, 0..1)?;
        pass.draw(0..3, 0..1)?;
    }
    let empty = RenderTarget::without_attachments;
    assert_error!(recorder.render(&empty([0, 1])), Error::Command(CommandError::EmptyTarget));
    assert_error!(
        recorder.render(&empty([1; 2]).layers(0)),
        Error::Command(CommandError::EmptyTarget)
    );
    assert_error!(recorder.render(&empty([1, u32::MAX])), Error::Command(_), "height");
    let color = canvas(&gpu, 1, 1)?;
    assert_error!(
        recorder.render(&empty([1; 2]).color(&color, Load::Keep)),
        Error::Command(_),
        "size"
    );
    recorder.submit()?;
    assert_eq!(counts.read()?.wait_as::<u32>()?, [4, 4, 2, 0, 2, 2, 2, 0]);
    // A pixel may be shaded once for each of its samples.
    assert!(matches!(multisampled.read()?.wait_as::<u32>()?[..], [2..=8, 0]));
    Ok(())
}

fn volume(t: &Test, gpu: &Gpu, desc: TextureDesc) -> TestResult<Texture> {
    match gpu.texture(desc.usage(TextureUsage::ATTACHMENT)) {
        Err(Error::Resource(ResourceError::UnsupportedFormat { .. })) => {
            t.skip("the device cannot draw to volumes")
        }
        volume => Ok(volume?),
    }
}

#[gpu_test]
fn drawing_to_a_slice_keeps_the_others(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let desc = TextureDesc::d3(Format::Rgba8Unorm, 4, 2, 8).mips(2).name("volume");
    let volume = volume(t, &gpu, desc)?.mip(1)?;
    let (white, scratch) = (painter(&gpu, "", "vec4f(1)")?, words(&gpu, &[0])?);
    let mut recorder = gpu.recorder()?;
    recorder.render(&RenderTarget::new().color(&volume, Load::Clear(RED)))?;
    let slice = volume.slice(1)?;
    let mut pass = recorder.render(&RenderTarget::new().color(&slice, Load::Clear(GREEN)))?;
    pass.bind(&white)?;
    store(&gpu, &mut pass, &scratch, 1)?;
    dab(&mut pass, 1)?;
    let last = volume.slices(2..4)?.slice(1)?;
    recorder.render(&RenderTarget::new().color(&last, Load::Clear(BLUE)))?;

    let twice = cleared(&volume).color(&volume, Load::Keep);
    assert_error!(recorder.render(&twice), Error::Command(_), "twice");
    assert_error!(recorder.clear_texture(&slice, RED), Error::Resource(_), "in a pass");
    assert_error!(volume.slice(4), Error::Resource(ResourceError::OutOfRange { .. }), "slices");
    assert_error!(canvas(&gpu, 1, 1)?.slice(0), Error::Resource(ResourceError::WrongUse { .. }));
    recorder.submit()?;
    let expected = [RED, RED, GREEN, WHITE, RED, RED, BLUE, BLUE].map(unorm);
    assert_eq!(volume.read()?.wait_as::<[u8; 4]>()?, expected);
    assert_row(&slice, &[GREEN, WHITE]);
    Ok(())
}

/// Sample `n` of the left pixel gets depth `DEPTHS[n]` and stencil `n + 5`.
const DEPTHS: [f32; 4] = [0.5, 0.125, 0.75, 0.625];

/// The resolved depths and stencils of two pixels, or `None` if the device refuses the modes.
fn resolved(
    gpu: &Gpu,
    format: Format,
    [mode, stencil_mode]: [ResolveMode; 2],
) -> TestResult<Option<(Vec<f32>, Vec<u8>)>> {
    const ONE_SAMPLE: &str = "
        layout(push_constant) uniform Sample { int index; float depth; };
        void main() { gl_SampleMask[0] = 1 << index; gl_FragDepth = depth; }";
    let mut desc = fullscreen(gpu, ONE_SAMPLE)?.depth(Depth::LESS);
    if format.has_stencil() {
        desc = desc.stencil(Stencil::write(0));
    }
    let (pipeline, scratch) = (gpu.pipeline(desc)?, words(gpu, &[0])?);
    let single = attachment(gpu, TextureDesc::d2(format, 2, 1))?;
    let multi = attachment(gpu, TextureDesc::d2(format, 2, 1).samples(Samples::X4))?;
    let mut target =
        RenderTarget::new().depth(&multi, Load::Clear(1.0)).resolve_depth(&single, mode);
    if format.has_stencil() {
        target = target.stencil(Load::Clear(9)).resolve_stencil(stencil_mode);
    }
    let mut recorder = gpu.recorder()?;
    let mut pass = match recorder.render(&target) {
        Err(error @ Error::Command(CommandError::BadAttachment { .. })) => {
            assert!(error.to_string().contains("this device"), "{error}");
            return Ok(None);
        }
        pass => pass?,
    };
    pass.bind(&pipeline)?;
    for (index, depth) in (0..).zip(DEPTHS) {
        store(gpu, &mut pass, &scratch, 1)?;
        pass.push(&[index, depth.to_bits()])?;
        pass.set_stencil_reference(index as u8 + 5);
        dab(&mut pass, 0)?;
    }
    let depths = recorder.read_texture(&single)?;
    let stencils = single.stencil().ok().map(|it| recorder.read_texture(&it)).transpose()?;
    // The next write must wait for the resolve's read.
    recorder.render(&RenderTarget::new().depth(&multi, Load::Clear(0.0)))?;
    recorder.submit()?;
    Ok(Some((depths.wait_as()?, stencils.map_or(Ok(Vec::new()), |it| it.wait())?)))
}

#[gpu_test]
fn depth_and_stencil_resolve_to_their_first_sample(t: &Test) -> TestResult {
    let seen = resolved(&t.gpu()?, Format::D32S8, [ResolveMode::SampleZero; 2])?;
    assert_eq!(seen, Some((vec![DEPTHS[0], 1.0], vec![5, 9])));
    Ok(())
}

#[gpu_test]
fn other_resolve_modes_work_or_are_refused(t: &Test) -> TestResult {
    use ResolveMode::{Average, Max, Min};
    let gpu = t.gpu()?;
    let cases = [
        (Format::D32, [Average; 2], 0.5, vec![]),
        (Format::D32, [Min; 2], 0.125, vec![]),
        (Format::D32S8, [Max; 2], 0.75, vec![8, 9]),
        (Format::D32S8, [Max, Min], 0.75, vec![5, 9]),
    ];
    // All are recorded before any is judged, for the driver that gives no results.
    let seen = cases.iter().map(|(format, modes, ..)| resolved(&gpu, *format, *modes));
    let seen: Vec<_> = seen.collect::<TestResult<_>>()?;
    if seen.iter().all(Option::is_none) {
        return t.skip("the device resolves only to the first sample");
    }
    for ((_, modes, depth, stencils), seen) in cases.into_iter().zip(seen) {
        let expected = (vec![depth, 1.0], stencils);
        assert!(seen.as_ref().is_none_or(|seen| *seen == expected), "{modes:?}: {seen:?}");
    }
    Ok(())
}

#[gpu_test]
fn a_depth_resolve_that_cannot_work_is_named(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let depth = |format, samples| attachment(&gpu, TextureDesc::d2(format, 1, 1).samples(samples));
    let (multi, single) = (depth(Format::D32, Samples::X4)?, depth(Format::D32, Samples::X1)?);
    let (other, color) = (depth(Format::D16, Samples::X1)?, canvas(&gpu, 1, 1)?);
    let (zero, target) =
        (ResolveMode::SampleZero, RenderTarget::new().depth(&multi, Load::Clear(0.25)));
    let mut recorder = gpu.recorder()?;
    for (target, words) in [
        (target.clone().resolve_depth(&other, zero), "one format"),
        (target.clone().resolve_stencil(zero), "needs `resolve_depth`"),
        (target.clone().resolve_depth(&single, zero).resolve_stencil(zero), "no stencil"),
        (cleared(&color).resolve_depth(&single, zero), "no depth attachment"),
    ] {
        assert_error!(
            recorder.render(&target),
            Error::Command(CommandError::BadAttachment { .. }),
            words
        );
    }
    // With no draw, and from depth that is only read.
    recorder.render(&target)?;
    recorder.render(&RenderTarget::new().depth_read_only(&multi).resolve_depth(&single, zero))?;
    recorder.submit()?;
    assert_eq!(single.read()?.wait_as::<f32>()?, [0.25]);
    Ok(())
}

#[gpu_test(needs(ViewportArrays))]
fn a_shader_picks_among_the_slices_of_a_volume(t: &Test) -> TestResult {
    const VERTEX: &str = "
        #extension GL_ARB_shader_viewport_layer_array : require
        void main() {
            gl_Position = vec4(vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2) * 2 - 1, 0, 1);
            gl_Layer = gl_InstanceIndex;
        }";
    const FRAGMENT: &str = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";
    let gpu = t.gpu()?;
    let stages = [(ShaderStage::Vertex, VERTEX), (ShaderStage::Fragment, FRAGMENT)];
    let pipeline = gpu.pipeline(glsl(&gpu, &stages)?)?;
    let volume = volume(t, &gpu, TextureDesc::d3(Format::Rgba8Unorm, 1, 1, 4))?;
    let (middle, mut recorder) = (volume.slices(1..3)?, gpu.recorder()?);
    let mut pass = recorder.render(&cleared(&middle))?;
    pass.bind(&pipeline)?;
    pass.draw(0..3, 1..2)?;
    recorder.submit()?;
    let expected = [TRANSPARENT, BLACK, WHITE, TRANSPARENT].map(unorm);
    assert_eq!(volume.read()?.wait_as::<[u8; 4]>()?, expected);
    Ok(())
}
