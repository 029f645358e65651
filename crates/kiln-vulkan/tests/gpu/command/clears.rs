//! What a clear sets, and what it leaves alone.

use kiln_vulkan::ClearColor;

use crate::support::*;

/// The texel that a pass's clear leaves, which must be the one that a copy's clear does.
fn cleared_to(gpu: &Gpu, format: Format, value: impl Into<ClearColor>) -> TestResult<Vec<u8>> {
    let (desc, value) =
        (TextureDesc::d2(format, 1, 1).usage(TextureUsage::ATTACHMENT), value.into());
    let (drawn, copied, mut recorder) =
        (gpu.texture(desc.clone())?, gpu.texture(desc)?, gpu.recorder()?);
    recorder.render(&RenderTarget::new().cleared(&drawn, value))?;
    recorder.clear_texture_to(&copied, value)?;
    recorder.submit()?;
    let texel = drawn.read()?.wait()?;
    assert_eq!(texel, copied.read()?.wait()?);
    Ok(texel)
}

#[gpu_test]
fn integer_clears_are_exact(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (unsigned, signed) =
        ([0x7fff_ffff, u32::MAX - 1, (1 << 24) + 1, 0], [i32::MAX - 1, i32::MIN + 1, -1, 0]);
    assert_eq!(cleared_to(&gpu, Format::Rgba32Uint, unsigned)?, bytemuck::bytes_of(&unsigned));
    assert_eq!(cleared_to(&gpu, Format::Rgba32Sint, signed)?, bytemuck::bytes_of(&signed));
    assert_eq!(cleared_to(&gpu, Format::Rgba8Uint, [255, 256, -1, 7])?, [255, 255, 0, 7]);
    assert_eq!(
        cleared_to(&gpu, Format::Rgba8Sint, [127.0, 128.0, -200.0, 7.0])?,
        [127, 127, 128, 7]
    );
    assert_eq!(cleared_to(&gpu, Format::Rgba8Unorm, [1_u32, 0, 0, 1])?, [255, 0, 0, 255]);
    Ok(())
}

#[gpu_test]
fn a_float_that_may_have_been_rounded_is_a_mistake(t: &Test) -> TestResult {
    let gpu = denying_mistakes()?;
    let ids = gpu.texture(
        TextureDesc::d2(Format::R32Uint, 1, 1).usage(TextureUsage::ATTACHMENT).name("ids"),
    )?;
    let (mut recorder, rounded) = (gpu.recorder()?, [0x7fff_ffff_u32 as f32; 4]);
    assert_error!(recorder.clear_texture(&ids, rounded), _, "`ids`", "clear_texture_to");
    assert_error!(
        recorder.render(&RenderTarget::new().color(&ids, Load::Clear(rounded))),
        _,
        "`ids`"
    );
    assert_eq!(cleared_to(&t.gpu()?, Format::R32Uint, [u32::MAX as f32; 4])?, [255; 4]);
    Ok(())
}

#[gpu_test]
fn layers_outside_the_view_mask_keep_their_contents(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.scribble = true);
    let gpu = t.gpu()?;
    let layers = |format| {
        gpu.texture(TextureDesc::d2(format, 1, 1).array(3).usage(TextureUsage::ATTACHMENT))
    };
    let (color, depth, mut recorder) =
        (layers(Format::Rgba8Unorm)?, layers(Format::D32)?, gpu.recorder()?);
    let target = |value, far| {
        RenderTarget::new().color(&color, Load::Clear(value)).depth(&depth, Load::Clear(far))
    };
    recorder.render(&target(RED, 0.25))?;
    recorder.render(&target(GREEN, 0.5).multiview(0b011))?;
    recorder.submit()?;
    assert_eq!(color.read()?.wait_as::<[u8; 4]>()?, [GREEN, GREEN, RED].map(unorm));
    assert_eq!(depth.read()?.wait_as::<f32>()?, [0.5, 0.5, 0.25]);
    Ok(())
}
