//! Multisampling, seen as the share of four samples that a draw covers.

use crate::pipeline::support::*;

/// Draws each pixel in white with that alpha, and returns how many of its samples became white.
fn covered_samples(gpu: &Gpu, draws: &[(Desc, f32)]) -> TestResult<Vec<u8>> {
    let width = draws.len() as u32;
    let samples = TextureDesc::d2(Format::Rgba8Unorm, width, 1).samples(Samples::X4);
    let (samples, resolved) = (attachment(gpu, samples)?, canvas(gpu, width, 1)?);
    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&cleared(&samples).resolve(&resolved))?;
    for (x, (desc, alpha)) in (0..).zip(draws) {
        dab_with(&mut pass, &gpu.pipeline(desc.clone())?, [1.0, 1.0, 1.0, *alpha], x)?;
    }
    recorder.submit()?;
    Ok(picture(&resolved)?
        .pixels()
        .map(|[red, ..]| (f32::from(red) / 63.75).round() as u8)
        .collect())
}

#[gpu_test]
fn the_sample_mask_picks_samples(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let plain = paint(gpu.pipelines())?;
        let draws = [0b0100, u32::MAX, 0b1011, 0xf0].map(|it| (plain.clone().sample_mask(it), 1.0));
        assert_eq!(covered_samples(gpu, &draws)?, [1, 4, 3, 0]);
        Ok(())
    })
}

#[gpu_test]
fn alpha_decides_coverage_only_when_asked(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let plain = paint(gpu.pipelines())?;
        let draws = [(true, 0.0), (false, 0.0), (true, 1.0), (true, 0.5)]
            .map(|(is_on, alpha)| (plain.clone().alpha_to_coverage(is_on), alpha));
        // Vulkan fixes only the two ends.
        let covered = covered_samples(gpu, &draws)?;
        assert!(matches!(covered[..], [0, 4, 4, 1..=3]), "{covered:?}");
        Ok(())
    })
}

#[gpu_test]
fn the_shader_runs_for_each_sample_when_asked_or_when_it_reads_one(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let lit_if = |input: &str, condition: &str| -> TestResult<_> {
            let source = format!(
                "{COVER} @fragment fn fill({input}) -> @location(0) vec4f {{ return vec4f(f32({condition})); }}"
            );
            Ok((Desc::new(&gpu.program(ProgramSource::wgsl("lit", source))?), 1.0))
        };
        // The centre is at 0.5, and the standard samples at 0.125, 0.375, 0.625 and 0.875.
        let by_place = lit_if("@builtin(position) at: vec4f", "fract(at.x) > 0.45")?;
        let shaded = (by_place.0.clone().sample_shading(true), 1.0);
        let by_index = lit_if("@builtin(sample_index) index: u32", "index == 2")?;
        assert_eq!(covered_samples(gpu, &[by_place, shaded, by_index])?, [4, 2, 1]);
        Ok(())
    })
}
