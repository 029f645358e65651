//! Making mips, with and without the device's help.

use super::support::*;

/// Blocks of 2x2 that average 10, 50, 90 and 130.
const TEXELS: [u8; 16] = [0, 20, 40, 60, 0, 20, 40, 60, 80, 80, 100, 160, 100, 100, 100, 160];

fn chain(format: Format) -> TextureDesc {
    TextureDesc::d2(format, 4, 4).mips(Mips::Full).name("chain")
}

fn mip(texture: &Texture, mip: u32) -> TestResult<Vec<u8>> {
    Ok(texture.mip(mip)?.read()?.wait()?)
}

#[gpu_test]
fn each_mip_averages_the_one_before_in_every_layer(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let layers = [TEXELS, TEXELS.map(|texel| 255 - texel)].concat();
    let array = filled(&gpu, chain(Format::R8Unorm).array(2), &layers)?;
    array.generate_mips()?;
    assert_eq!(mip(&array, 0)?, layers);
    assert_near(&mip(&array, 1)?, &[10, 50, 90, 130, 245, 205, 165, 125], 1);
    assert_near(&mip(&array, 2)?, &[70, 185], 1);
    Ok(())
}

#[gpu_test]
fn srgb_is_averaged_in_linear_light(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    for (format, grey) in [(Format::Rgba8Srgb, 188), (Format::Rgba8Unorm, 128)] {
        let stripes = filled(&gpu, chain(format), &[[0; 4], [255; 4]].concat().repeat(8))?;
        stripes.generate_mips()?;
        assert_near(&mip(&stripes, 2)?, &[grey, grey, grey, 128], 1);
    }
    Ok(())
}

#[gpu_test]
fn volumes_and_odd_sizes_reach_one_texel(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let desc = TextureDesc::d3(Format::R8Unorm, 2, 2, 2).mips(Mips::Full);
    let volume = filled(&gpu, desc, &[0, 20, 40, 60, 80, 100, 120, 140])?;
    volume.generate_mips()?;
    assert_near(&mip(&volume, 1)?, &[70], 1);

    let strip = filled(&gpu, TextureDesc::d2(Format::R8Unorm, 37, 3).mips(Mips::Full), &[99; 111])?;
    strip.generate_mips()?;
    assert_eq!(mip(&strip, 2)?, [99; 9]);
    assert_eq!(mip(&strip, 5)?, [99]);
    Ok(())
}

#[gpu_test]
fn a_recorder_makes_mips_of_what_it_drew(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let texture = gpu.texture(chain(Format::R8Unorm).usage(TextureUsage::ATTACHMENT))?;
    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&cleared(&texture.mip(0)?))?;
    pass.bind(&painter(&gpu, "", "vec4f(1)")?)?;
    dab(&mut pass, 3)?;
    recorder.generate_mips(&texture)?;
    recorder.submit()?;
    assert_near(&mip(&texture, 1)?, &[0, 64, 0, 0], 1);
    assert_near(&mip(&texture, 2)?, &[16], 1);
    Ok(())
}

#[gpu_test]
fn without_linear_blits_a_texel_is_picked_and_without_any_it_is_an_error(t: &Test) -> TestResult {
    let gpu = strict_gpu_with(t, GpuOptions::default(), |pose| {
        pose.unfilterable_formats.push(vk::Format::R8_UNORM.into());
        pose.unblittable_formats.push(vk::Format::R8_SNORM.into());
    })?;
    for format in [Format::R8Unorm, Format::R8Uint] {
        let texture = filled(&gpu, chain(format), &TEXELS)?;
        texture.generate_mips()?;
        let blocks = [[0, 20], [40, 60], [80, 100], [100, 160]];
        let picked = mip(&texture, 1)?;
        assert!(
            blocks.iter().zip(&picked).all(|(block, texel)| block.contains(texel)),
            "{picked:?}"
        );
    }
    let texture = filled(&gpu, chain(Format::R8Snorm), &TEXELS)?;
    assert_error!(
        texture.generate_mips(),
        Error::Resource(ResourceError::UnsupportedFormat { format: Format::R8Snorm, .. }),
        "chain"
    );
    texture.mip(2)?.write(&[70_u8])?;
    assert_eq!(mip(&texture, 2)?, [70], "mips can still be uploaded");
    Ok(())
}
