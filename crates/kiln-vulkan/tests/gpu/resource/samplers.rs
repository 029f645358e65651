//! What each field of a sampler does to a sample.

use kiln_vulkan::desc::Reduction;

use super::support::*;

const FLAT: &str = "texture_2d<f32>";

fn along_x(xs: &[f32], lod: f32) -> Vec<String> {
    xs.iter().map(|x| format!("textureSampleLevel(t, s, vec2f({x:?}, 0.5), {lod:?})")).collect()
}

/// A square of 4 texels a side whose mips are all 0, all 100 and all 200.
fn stepped_mips(gpu: &Gpu) -> TestResult<Texture> {
    let texture = gpu.texture(TextureDesc::d2(Format::R8Unorm, 4, 4).mips(3))?;
    texture.mip(1)?.write(&[100_u8; 4])?;
    texture.mip(2)?.write(&[200_u8])?;
    Ok(texture)
}

#[gpu_test]
fn equal_descriptions_share_one_sampler(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let clamped = SamplerDesc::LINEAR.wrap(Wrap::Clamp);
    assert_eq!(gpu.sampler(clamped)?, gpu.sampler(SamplerDesc::default().wrap(Wrap::Clamp))?);
    assert_eq!(gpu.sampler(clamped)?, gpu.sampler(clamped.anisotropy(0))?);
    assert_ne!(gpu.sampler(clamped)?, gpu.sampler(SamplerDesc::LINEAR)?);
    assert_eq!(t.layer().report().calls(Call::vkCreateSampler), 2);
    assert_eq!(gpu.sampler(clamped.anisotropy(200))?, gpu.sampler(clamped.anisotropy(255))?);
    Ok(())
}

#[gpu_test]
fn magnifying_and_minifying_have_their_own_filters(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let texture = filled(&gpu, TextureDesc::d2(Format::R8Unorm, 2, 1), &[0, 200])?;
    let looks = [along_x(&[0.375], 0.0), along_x(&[0.375], 2.0)].concat();
    for (mag, min, expected) in
        [(Filter::Linear, Filter::Nearest, [50, 0]), (Filter::Nearest, Filter::Linear, [0, 50])]
    {
        let sampler = SamplerDesc::LINEAR.filter(mag, min).mip(MipMode::None);
        assert_near(&reds(sample(&gpu, (FLAT, &texture), sampler, &looks)?), &expected, 1);
    }
    Ok(())
}

#[gpu_test]
fn mips_are_ignored_picked_or_blended(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let (texture, look) = (stepped_mips(&gpu)?, along_x(&[0.5], 1.25));
    for (mode, expected) in [(MipMode::None, 0), (MipMode::Nearest, 100), (MipMode::Linear, 125)] {
        let seen = sample(&gpu, (FLAT, &texture), SamplerDesc::LINEAR.mip(mode), &look)?;
        assert_near(&reds(seen), &[expected], 1);
    }
    Ok(())
}

#[gpu_test]
fn each_wrap_mode_continues_the_texture_in_its_own_way(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let texture = filled(&gpu, TextureDesc::d2(Format::R8Unorm, 2, 1), &[10, 20])?;
    let looks = along_x(&[-0.25, 1.25, 1.75], 0.0);
    for (wrap, expected) in [
        (Wrap::Repeat, [20, 10, 20]),
        (Wrap::Mirror, [10, 20, 10]),
        (Wrap::Clamp, [10, 20, 20]),
        (Wrap::BorderTransparent, [0; 3]),
        (Wrap::BorderWhite, [255; 3]),
    ] {
        let sampler = SamplerDesc::NEAREST.wrap_each([wrap, Wrap::Clamp, Wrap::Repeat]);
        assert_eq!(reds(sample(&gpu, (FLAT, &texture), sampler, &looks)?), expected, "{wrap:?}");
    }
    Ok(())
}

#[gpu_test(needs(Anisotropy))]
fn anisotropy_keeps_a_slanted_texture_sharp_unless_it_is_disabled(t: &Test) -> TestResult {
    // A footprint of 4 texels by 1: mip 2 for a round filter, and a finer one for a long filter.
    let look = "textureSample(t, s, at.xy * vec2f(1, 0.25))";
    let bindings =
        "@group(0) @binding(0) var t: texture_2d<f32>; @group(0) @binding(0) var s: sampler;";
    let disabled = DeviceOptions::default().disable(Capability::Anisotropy);
    let (with, without) = (t.gpu()?, Gpu::new(GpuOptions::default().device(disabled))?);
    for (gpu, anisotropy, expected) in [(&with, 1, 200), (&with, 16, 0), (&without, 16, 200)] {
        let sampler = gpu.sampler(SamplerDesc::LINEAR.anisotropy(anisotropy))?;
        let row = draw_row(gpu, 1, |pass| {
            pass.bind(&painter(gpu, bindings, look)?)?;
            pass.texture(0, &stepped_mips(gpu)?, &sampler)?;
            Ok(dab(pass, 0)?)
        })?;
        assert_near(&row.read()?.wait()?[..1], &[expected], 10);
    }
    Ok(())
}

#[gpu_test]
fn a_comparison_sampler_tests_against_depth(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let depth = gpu.texture(TextureDesc::d2(Format::D32, 1, 1).usage(TextureUsage::ATTACHMENT))?;
    let mut recorder = gpu.recorder()?;
    recorder.clear_texture(&depth, [0.5; 4])?;
    recorder.submit()?;
    let looks =
        [0.25, 0.5, 0.75].map(|z| format!("textureSampleCompareLevel(t, s, vec2f(0.5), {z})"));
    for (compare, expected) in
        [(Compare::Less, [255, 0, 0]), (Compare::GreaterEqual, [0, 255, 255])]
    {
        let sampler = SamplerDesc::LINEAR.compare(compare);
        assert_eq!(reds(sample(&gpu, ("texture_depth_2d", &depth), sampler, &looks)?), expected);
    }
    Ok(())
}

/// Four mips, whose texels are 0, 60, 120 and 180.
fn four_mips(gpu: &Gpu) -> TestResult<Texture> {
    let texture = gpu.texture(TextureDesc::d2(Format::R8Unorm, 8, 8).mips(Mips::Full))?;
    for mip in 0..4 {
        texture.mip(mip)?.write(&vec![60 * mip as u8; 64 >> (2 * mip)])?;
    }
    Ok(texture)
}

#[gpu_test]
fn the_level_of_detail_is_biased_and_clamped(t: &Test) -> TestResult {
    const SAMPLED: &str =
        "@group(0) @binding(0) var t: texture_2d<f32>; @group(0) @binding(1) var s: sampler;";
    let gpu = strict_gpu(t)?;
    let (texture, nearest) = (four_mips(&gpu)?, SamplerDesc::NEAREST);
    // A pixel spans two texels, which asks for mip 1.
    let show = painter(&gpu, SAMPLED, "textureSample(t, s, at.xy / 4)")?;
    let mut cases = vec![
        (nearest, 60),
        (nearest.lod_clamp(2.0, 9.0), 120),
        (nearest.lod_clamp(0.0, 0.0), 0),
        (nearest.lod_clamp(2.0, 9.0).mip(MipMode::None), 0),
    ];
    // Metal has no bias, and then the sampler is refused.
    if gpu.sampler(nearest.lod_bias(1.0)).is_ok() {
        let biased = nearest.lod_bias(2.0);
        cases.extend([
            (biased, 180),
            (biased.lod_clamp(0.0, 2.0), 120),
            (nearest.lod_bias(-1.0), 0),
        ]);
    } else {
        assert_error!(gpu.sampler(nearest.lod_bias(1.0)), Error::Resource(_), "limit: 0");
    }
    let row = draw_row(&gpu, cases.len() as u32, |pass| {
        pass.bind(&show)?;
        pass.image(0, &texture)?;
        for (x, (desc, _)) in (0..).zip(&cases) {
            pass.sampler(1, &gpu.sampler(*desc)?)?;
            dab(pass, x)?;
        }
        Ok(())
    })?;
    let seen: Vec<_> = picture(&row)?.pixels().map(|[red, ..]| red).collect();
    assert_eq!(seen, cases.iter().map(|case| case.1).collect::<Vec<_>>());
    Ok(())
}

#[gpu_test(needs(MinMaxSamplers))]
fn a_reduction_takes_the_least_or_greatest_texel(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let depths = bytemuck::cast_slice(&[0.4_f32, 0.2, 1.0, 0.6]);
    let texture = filled(&gpu, TextureDesc::d2(Format::R32Float, 2, 2), depths)?;
    for (reduction, expected) in [(Reduction::Min, 51), (Reduction::Max, 255)] {
        let (desc, middle) =
            (SamplerDesc::LINEAR.reduction(reduction), "textureSampleLevel(t, s, vec2f(0.5), 0)");
        assert_eq!(reds(sample(&gpu, ("texture_2d<f32>", &texture), desc, &[middle])?), [expected]);
    }
    Ok(())
}

#[gpu_test]
fn a_level_of_detail_or_reduction_that_cannot_work_is_named(t: &Test) -> TestResult {
    let options = DeviceOptions::default().disable(Capability::MinMaxSamplers);
    let gpu = strict_gpu_with(t, GpuOptions::default().device(options), |_| {})?;
    let (linear, least) = (SamplerDesc::LINEAR, SamplerDesc::LINEAR.reduction(Reduction::Min));
    for (desc, words) in [
        (linear.lod_bias(f32::NAN), "lod_bias"),
        (linear.lod_bias(-1e6), "lod_bias"),
        (linear.lod_clamp(2.0, 1.0), "lod_clamp"),
        (linear.lod_clamp(0.0, f32::NAN), "lod_clamp"),
        (least.compare(Compare::Less), "reduction"),
        (least, Capability::MinMaxSamplers.name()),
    ] {
        assert_error!(gpu.sampler(desc), _, words);
    }
    Ok(())
}
