//! Views of a texture in another format, and of its stencil.

use super::support::*;

#[gpu_test]
fn srgb_and_unorm_views_share_bytes_and_differ_in_meaning(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let half = painter(&gpu, "", "vec4f(0.5)")?;
    for (own, other) in [
        (Format::Rgba8Srgb, Format::Rgba8Unorm),
        (Format::Rgba8Unorm, Format::Rgba8Srgb),
        (Format::Rgb8Unorm, Format::Rgb8Srgb),
    ] {
        let desc = TextureDesc::d2(own, 2, 1).view_format(other).usage(TextureUsage::ATTACHMENT);
        let texture = gpu.texture(desc)?;
        let mut views = [texture.as_format(own)?, texture.as_format(other)?];
        assert!(views[0] == texture && views[1] != texture && views[1].as_format(own)? == texture);
        assert!(texture.as_format(views[1].format())? == views[1]);
        views.sort_by_key(|view| view.format().is_srgb());
        let mut recorder = gpu.recorder()?;
        for (x, view) in (0..).zip(&views) {
            let mut pass = recorder.render(&RenderTarget::new().color(view, Load::Keep))?;
            pass.bind(&half)?;
            dab(&mut pass, x)?;
        }
        recorder.submit()?;
        let [unorm, srgb] = views.map(|view| load(&gpu, &view, &[[0, 0], [1, 0]]));
        assert_near(&reds(unorm?), &[128, 188], 1);
        assert_near(&reds(srgb?), &[55, 128], 1);
    }
    Ok(())
}

#[gpu_test]
fn an_srgb_texture_is_written_through_a_unorm_storage_view(t: &Test) -> TestResult {
    const WRITE: &str = "
        @group(0) @binding(0) var image: texture_storage_2d<rgba8unorm, write>;
        @compute @workgroup_size(1) fn fill() { textureStore(image, vec2u(), vec4f(188.0 / 255)); }";
    let gpu = strict_gpu(t)?;
    let desc = TextureDesc::d2(Format::Rgba8Srgb, 1, 1).view_format(Format::Rgba8Unorm);
    let (texture, mut recorder) =
        (gpu.texture(desc.usage(TextureUsage::STORAGE))?, gpu.recorder()?);
    recorder.bind_compute(&compute(&gpu, WRITE)?)?;
    recorder.image(0, &texture)?;
    assert_error!(recorder.dispatch([1; 3]), Error::Binding(_));
    recorder.image(0, &texture.as_format(Format::Rgba8Unorm)?)?;
    recorder.dispatch([1; 3])?;
    recorder.submit()?;
    assert_near(&reds(load(&gpu, &texture, &[[0, 0]])?), &[128], 1);
    Ok(())
}

#[gpu_test]
fn what_would_ignore_a_views_format_is_refused(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let desc = TextureDesc::d2(Format::Rgba8Unorm, 2, 2).mips(2).usage(TextureUsage::COPY_TARGET);
    let texture = gpu.texture(desc.clone().view_format(Format::Rgba8Srgb))?;
    let (srgb, plain) = (texture.as_format(Format::Rgba8Srgb)?, gpu.texture(desc)?);
    let mut recorder = gpu.recorder()?;
    for refused in [
        recorder.clear_texture(&srgb, WHITE),
        recorder.generate_mips(&srgb),
        recorder.blit_texture(&srgb, &plain, Filter::Linear),
        recorder.blit_texture(&plain, &srgb, Filter::Linear),
        plain.as_format(Format::Rgba8Srgb).map(drop),
        plain.stencil().map(drop),
    ] {
        assert_error!(refused, Error::Resource(ResourceError::WrongUse { .. }));
    }
    recorder.submit()?;
    assert_eq!(texture.read()?.wait()?, [0; 16]);
    Ok(())
}

const STENCIL: &str = "@group(0) @binding(0) var t: texture_2d<u32>;";

#[gpu_test]
fn stencil_is_sampled_read_and_written_apart_from_depth(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let show = painter(&gpu, STENCIL, "vec4f(f32(textureLoad(t, vec2u(at.xy), 0).r) / 255)")?;
    let mark =
        gpu.pipeline(painter(&gpu, "", "vec4f()")?.desc().clone().stencil(Stencil::write(7)))?;
    let both = gpu.texture(TextureDesc::d2(Format::D32S8, 3, 1).usage(TextureUsage::ATTACHMENT))?;
    let (stencil, row, mut recorder) = (both.stencil()?, canvas(&gpu, 3, 1)?, gpu.recorder()?);
    recorder.clear_texture(&both, [0.25; 4])?;
    recorder.clear_texture_to(&stencil, [200_u32; 4])?;
    recorder.write_texture(&stencil, Region::d2([2, 0], [1, 1]), &[33_u8])?;
    let marking = cleared(&row).depth_read_only(&both).stencil(Load::Keep);
    let mut pass = recorder.render(&marking)?;
    pass.bind(&mark)?;
    dab(&mut pass, 0)?;
    pass.bind(&show)?;
    pass.image(0, &stencil)?;
    assert_error!(pass.draw(0..3, 0..1), Error::Command(CommandError::UsedWhileAttached { .. }));
    assert_error!(recorder.render(&cleared(&row).depth_read_only(&stencil)), Error::Command(_));
    let mut pass = recorder.render(&cleared(&row).depth_read_only(&both))?;
    pass.bind(&show)?;
    pass.image(0, &stencil)?;
    pass.draw(0..3, 0..1)?;
    recorder.submit()?;
    assert_eq!(row.read()?.wait_as::<[u8; 4]>()?, [[7; 4], [200; 4], [33; 4]]);
    assert_eq!(stencil.read()?.wait()?, [7, 200, 33]);
    assert_eq!(both.read()?.wait_as::<f32>()?, [0.25; 3]);
    Ok(())
}
