//! Every blend setting, against its formula.

use super::canvas::*;

const SOURCE: [f32; 4] = [0.8, 0.35, 0.15, 0.3];
const SECOND: [f32; 4] = [0.25, 0.9, 0.5, 0.65];
/// Whole steps of 1/255.
const DESTINATION: [f32; 4] = [0.2, 0.6, 0.8, 0.8];
const CONSTANT: [f32; 4] = [0.1, 0.7, 0.45, 0.55];

fn weight(factor: BlendFactor, channel: usize) -> f32 {
    use BlendFactor::*;
    match factor {
        Zero => 0.0,
        One => 1.0,
        Src => SOURCE[channel],
        OneMinusSrc => 1.0 - SOURCE[channel],
        Dst => DESTINATION[channel],
        OneMinusDst => 1.0 - DESTINATION[channel],
        SrcAlpha => SOURCE[3],
        OneMinusSrcAlpha => 1.0 - SOURCE[3],
        DstAlpha => DESTINATION[3],
        OneMinusDstAlpha => 1.0 - DESTINATION[3],
        Constant => CONSTANT[channel],
        OneMinusConstant => 1.0 - CONSTANT[channel],
        SrcAlphaSaturated if channel == 3 => 1.0,
        SrcAlphaSaturated => SOURCE[3].min(1.0 - DESTINATION[3]),
        Src1 => SECOND[channel],
        OneMinusSrc1 => 1.0 - SECOND[channel],
        Src1Alpha => SECOND[3],
        OneMinusSrc1Alpha => 1.0 - SECOND[3],
        other => panic!("{other:?} has no formula here"),
    }
}

fn blended(blend: Blend) -> [f32; 4] {
    std::array::from_fn(|channel| {
        let BlendEquation { src, dst, op } = if channel == 3 { blend.alpha } else { blend.color };
        let (source, destination) = (SOURCE[channel], DESTINATION[channel]);
        let weighted = [source * weight(src, channel), destination * weight(dst, channel)];
        match op {
            BlendOp::Add => weighted[0] + weighted[1],
            BlendOp::Subtract => weighted[0] - weighted[1],
            BlendOp::ReverseSubtract => weighted[1] - weighted[0],
            BlendOp::Min => source.min(destination),
            BlendOp::Max => source.max(destination),
        }
    })
}

fn check(cache: &PipelineCache, base: &Desc, blends: &[Blend]) -> TestResult {
    let mut canvas = Canvas::cleared(cache, &rgba(), DESTINATION, (1.0, 0))?;
    for (cell, &blend) in (0..).zip(blends) {
        let desc = base.clone().blend(blend).blend_constant(CONSTANT);
        canvas.draw(cell, &desc, &cover(0.5, SOURCE))?;
    }
    canvas.assert_cells(&Vec::from_iter(blends.iter().copied().map(blended)))
}

/// Each factor on either side, for colour and for alpha.
fn on_both_sides(is_dual_source: bool) -> Vec<Blend> {
    let sides = |&it| [(it, BlendFactor::Zero), (BlendFactor::Zero, it)];
    let all = BlendFactor::ALL
        .iter()
        .flat_map(sides)
        .map(|(src, dst)| Blend::uniform(BlendEquation::add(src, dst)));
    all.filter(|blend| blend.is_dual_source() == is_dual_source).collect()
}

#[gpu_test]
fn every_factor_and_operation_follows_its_formula(_: &Test) -> TestResult {
    use BlendOp::*;
    let mut blends = on_both_sides(false);
    let equation =
        |op| BlendEquation { src: BlendFactor::OneMinusSrcAlpha, dst: BlendFactor::SrcAlpha, op };
    let ops = [Add, Subtract, ReverseSubtract, Min, Max, Add];
    blends.extend(
        ops.array_windows().map(|&[a, b]| Blend { color: equation(a), alpha: equation(b) }),
    );
    blends.extend([Blend::ALPHA, Blend::ALPHA_ADDITIVE, Blend::SCREEN]);
    let cache = open()?;
    check(&cache, &flat(&cache)?, &blends)
}

#[gpu_test]
fn a_second_source_weighs_the_blend(_: &Test) -> TestResult {
    let [r, g, b, a] = SECOND;
    let text = format!(
        "enable dual_source_blending; {PLACE}
        struct Both {{ @location(0) @blend_src(0) a: vec4f, @location(0) @blend_src(1) b: vec4f }}
        @fragment fn paint(it: Varying) -> Both {{ return Both(it.color, vec4({r}, {g}, {b}, {a})); }}"
    );
    let cache = open()?;
    check(&cache, &desc(&cache, ProgramSource::wgsl("dual", text))?, &on_both_sides(true))
}

#[gpu_test]
fn every_write_mask_keeps_the_other_channels(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = Canvas::cleared(&cache, &rgba(), DESTINATION, (1.0, 0))?;
    for bits in 0..16 {
        let desc = flat(&cache)?.write_mask(ColorMask::from_bits_retain(bits));
        canvas.draw(bits.into(), &desc, &cover(0.5, SOURCE))?;
    }
    let masked = |bits: usize| std::array::from_fn(|at| [DESTINATION, SOURCE][bits >> at & 1][at]);
    canvas.assert_cells(&Vec::from_iter((0..16).map(masked)))
}

#[gpu_test]
fn each_attachment_has_its_own_format_and_blend(_: &Test) -> TestResult {
    let text = format!(
        "{PLACE} struct All {{ @location(0) a: vec4f, @location(1) b: vec4f, @location(2) c: vec4f }}
        @fragment fn paint(it: Varying) -> All {{ return All(it.color, it.color, it.color); }}"
    );
    let (cache, target) = (open()?, rgba().color(Format::Bgra8Unorm).color(Format::Rgba8Srgb));
    let desc = desc(&cache, ProgramSource::wgsl("three", text))?.blend_at(0, Blend::MULTIPLY);
    let mut canvas = Canvas::cleared(&cache, &target, DESTINATION, (1.0, 0))?;
    canvas.draw(0, &desc.write_mask_at(1, ColorMask::R), &cover(0.5, SOURCE))?;
    canvas.assert_cells(&[blended(Blend::MULTIPLY)])?;
    assert_eq!(canvas.corners::<[u8; 4]>(1)?[0], [204, 153, 204, 204]);
    let green = canvas.corners::<[u8; 4]>(2)?[0][1];
    assert!(green.abs_diff(kiln_testkit::srgb_byte(SOURCE[1])) <= 1, "{green}");
    Ok(())
}

#[gpu_test]
fn every_logic_op_follows_its_truth_table(t: &Test) -> TestResult {
    let text = format!("{PLACE} @fragment fn paint() -> @location(0) vec4u {{ return vec4(3u); }}");
    let (cache, target) = (open()?, TargetDesc::new().color(Format::Rgba8Uint));
    if !cache.device().capabilities().logic_ops {
        return t.skip("the device has no logic ops");
    }
    let mut canvas = Canvas::cleared(&cache, &target, [5.0; 4], (1.0, 0))?;
    let base = desc(&cache, ProgramSource::wgsl("three", text))?;
    for (cell, &op) in (0..).zip(LogicOp::ALL) {
        canvas.draw(cell, &base.clone().logic_op(op), &cover(0.5, BLACK))?;
    }
    // With 0b0011 and 0b0101, each operation's low bits are its place in `ALL`.
    let found = canvas.corners::<[u8; 4]>(0)?;
    assert_eq!(Vec::from_iter(found[..16].iter().map(|it| it[0] & 0xF)), Vec::from_iter(0..16));
    Ok(())
}

#[gpu_test]
fn the_sample_mask_and_alpha_decide_the_coverage(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = Canvas::cleared(&cache, &rgba().samples(Samples::X4), [0.0; 4], (1.0, 0))?;
    canvas.draw(0, &flat(&cache)?.sample_mask(0b0100), &cover(0.5, WHITE))?;
    canvas.draw(1, &flat(&cache)?.sample_mask(0b1101), &cover(0.5, WHITE))?;
    canvas.draw(2, &flat(&cache)?.alpha_to_coverage(true), &cover(0.5, [1.0, 1.0, 1.0, 0.0]))?;
    canvas.draw(3, &flat(&cache)?.alpha_to_coverage(true), &cover(0.5, WHITE))?;
    canvas.assert_cells(&[[0.25; 4], [0.75; 4], [0.0; 4], WHITE])
}
