//! Multisampling, seen as the share of four samples that a draw covers.

use crate::pipeline::support::*;

/// Draws each in white with that alpha, and returns how many samples became white.
///
/// Each has a pixel to itself, because lavapipe's scissor lets some neighbouring samples through.
fn covered_samples(gpu: &Gpu, draws: &[(Desc, f32)]) -> TestResult<Vec<u8>> {
    let samples = attachment(gpu, TextureDesc::d2(Format::Rgba8Unorm, 1, 1).samples(Samples::X4))?;
    let (resolved, mut recorder) = (canvas(gpu, 1, 1)?, gpu.recorder()?);
    let mut readbacks = Vec::new();
    for (desc, alpha) in draws {
        let mut pass = recorder.render(&cleared(&samples).resolve(&resolved))?;
        dab_with(&mut pass, &gpu.pipeline(desc.clone())?, [1.0, 1.0, 1.0, *alpha], 0)?;
        readbacks.push(recorder.read_texture(&resolved)?);
    }
    recorder.submit()?;
    readbacks.iter().map(|pixel| Ok((f32::from(pixel.wait()?[0]) / 63.75).round() as u8)).collect()
}

#[gpu_test]
fn the_sample_mask_picks_samples(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
        let plain = paint(gpu.pipelines())?;
        let draws = [0b0100, u32::MAX, 0b1011, 0xf0].map(|it| (plain.clone().sample_mask(it), 1.0));
        assert_eq!(covered_samples(gpu, &draws)?, [1, 4, 3, 0]);

        let draws =
            [0, 1_u32].map(|it| (plain.clone().sample_mask(1).constant("VARIANT", it), 1.0));
        assert_eq!(covered_samples(gpu, &draws)?, [1, 1], "it outlasts a change of pipeline");
        Ok(())
    })
}

#[gpu_test]
fn alpha_decides_coverage_only_when_asked(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
        let plain = paint(gpu.pipelines())?;
        let draws = [(true, 0.0), (false, 0.0), (true, 1.0), (true, 0.5)]
            .map(|(is_on, alpha)| (plain.clone().alpha_to_coverage(is_on), alpha));
        // Vulkan fixes only the two ends.
        let covered = covered_samples(gpu, &draws)?;
        assert!(matches!(covered[..], [0, 4, 4, 1..=3]), "{covered:?}");

        let clear = plain.alpha_to_coverage(true);
        let draws = [0, 1_u32].map(|it| (clear.clone().constant("VARIANT", it), 0.0));
        assert_eq!(covered_samples(gpu, &draws)?, [0, 0], "it outlasts a change of pipeline");
        Ok(())
    })
}

#[gpu_test]
fn the_shader_runs_for_each_sample_when_asked_or_when_it_reads_one(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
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
