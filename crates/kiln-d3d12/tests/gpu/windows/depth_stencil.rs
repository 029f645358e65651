//! Every depth and stencil setting.

use super::canvas::*;

/// Whether each passes for a new value that is less than, equal to and greater than the stored one.
const COMPARES: [(Compare, [bool; 3]); 8] = [
    (Compare::Never, [false, false, false]),
    (Compare::Less, [true, false, false]),
    (Compare::Equal, [false, true, false]),
    (Compare::LessEqual, [true, true, false]),
    (Compare::Greater, [false, false, true]),
    (Compare::NotEqual, [true, false, true]),
    (Compare::GreaterEqual, [false, true, true]),
    (Compare::Always, [true, true, true]),
];

fn with_stencil(cache: &PipelineCache, stencil: u8) -> TestResult<Canvas> {
    Canvas::cleared(cache, &rgba().depth(Format::D32S8), BLACK, (0.5, stencil))
}

/// Each cell's stencil value. vkd3d cannot copy that plane, so each bit is drawn into green.
fn stencil_values(cache: &PipelineCache, canvas: &mut Canvas, cells: u32) -> TestResult<Vec<u8>> {
    for bit in (0..8).map(|index| 1_u8 << index) {
        let desc = flat(cache)?.stencil(Stencil::test(Compare::Equal, bit).masks(bit, 0));
        let (desc, green) = (desc.blend(Blend::ADDITIVE), [0.0, f32::from(bit) / 255.0, 0.0, 0.0]);
        (0..cells).try_for_each(|cell| canvas.draw(cell, &desc, &cover(0.5, green)))?;
    }
    Ok(canvas.corners::<[u8; 4]>(0)?[..cells as usize].iter().map(|texel| texel[1]).collect())
}

#[gpu_test]
fn every_depth_test_passes_and_writes_what_it_should(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = Canvas::cleared(&cache, &rgba().depth(Format::D32), BLACK, (0.5, 0))?;
    let (mut colors, mut depths) = (Vec::new(), Vec::new());
    for (compare, passes) in COMPARES {
        for write in [true, false] {
            for (depth, passes) in [0.25, 0.5, 0.75].into_iter().zip(passes) {
                let desc = flat(&cache)?.depth(Depth { compare, write });
                canvas.draw(colors.len() as u32, &desc, &cover(depth, RED))?;
                colors.push(if passes { RED } else { BLACK });
                depths.push(if passes && write { depth } else { 0.5 });
            }
        }
    }
    assert_eq!(canvas.corners::<f32>(1)?[..depths.len()], depths);
    canvas.assert_cells(&colors)
}

#[gpu_test]
fn bias_and_clamping_move_depth(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = Canvas::cleared(&cache, &rgba().depth(Format::D32), BLACK, (0.5, 0))?;
    let always = flat(&cache)?.depth(Depth::new(Compare::Always));
    // Depth rises by 1/32 a pixel, from 1/4 at the left edge.
    let mut slope = cover(0.25, RED);
    slope[1][0][2] = 0.75;
    canvas.draw(0, &always.clone().depth_bias(DepthBias::new(1024.0, 0.0)), &cover(0.75, RED))?;
    canvas.draw(1, &always.clone().depth_bias(DepthBias::new(0.0, 4.0)), &slope)?;
    canvas.draw(2, &always.clone().depth_bias(DepthBias::new(0.0, 4.0).clamped(0.0625)), &slope)?;
    canvas.draw(3, &always, &cover(1.5, RED))?;
    canvas.draw(4, &always.depth_clamp(true), &cover(1.5, RED))?;

    // A step of a float between 1/2 and 1 is 2^-24.
    let (step, first_pixel) = (0.5_f32.powi(24), 0.25 + 1.0 / 64.0);
    let expected = [0.75 + 1024.0 * step, first_pixel + 4.0 / 32.0, first_pixel + 0.0625, 0.5, 1.0];
    let found = canvas.corners::<f32>(1)?;
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{:?}", &found[..5]);
    Ok(())
}

#[gpu_test]
fn a_pass_may_have_depth_alone(_: &Test) -> TestResult {
    let cache = open()?;
    let desc = desc(&cache, painting("", "it.color").without(ShaderStage::Fragment))?;
    let mut canvas =
        Canvas::cleared(&cache, &TargetDesc::new().depth(Format::D16), BLACK, (1.0, 0))?;
    canvas.draw(0, &desc.depth(Depth::LESS), &cover(0.2, RED))?;
    assert_eq!(canvas.corners::<u16>(0)?[..2], [65_535 / 5, 65_535]);
    Ok(())
}

#[gpu_test]
fn every_stencil_test_compares_the_reference_on_one_pipeline(_: &Test) -> TestResult {
    let cache = open()?;
    let (mut canvas, mut colors) = (with_stencil(&cache, 5)?, Vec::new());
    for (compare, passes) in COMPARES {
        for (reference, passes) in (4..).zip(passes) {
            let desc = flat(&cache)?.stencil(Stencil::test(compare, reference));
            canvas.draw(colors.len() as u32, &desc, &cover(0.5, RED))?;
            colors.push(if passes { RED } else { BLACK });
        }
    }
    assert_eq!(cache.stats().pipelines.built, 8);
    canvas.assert_cells(&colors)
}

#[gpu_test]
fn every_stencil_op_applies_in_each_outcome(_: &Test) -> TestResult {
    use StencilOp::*;
    let cache = open()?;
    let ops =
        [Keep, Zero, Replace, IncrementClamp, DecrementClamp, Invert, IncrementWrap, DecrementWrap];
    for (stored, results) in
        [(255, [255, 0, 7, 255, 254, 0, 0, 254]), (0, [0, 0, 7, 1, 0, 255, 1, 255_u8])]
    {
        let mut canvas = with_stencil(&cache, stored)?;
        for index in 0..8 {
            // One pipeline has a different operation for each outcome.
            let [fail, depth_fail, pass] = [0, 1, 2].map(|it| ops[(index + it) % 8]);
            let face = StencilFace { compare: Compare::NotEqual, fail, depth_fail, pass };
            let desc = flat(&cache)?.depth(Depth::LESS).stencil(Stencil::new(face).reference(7));
            for (outcome, (reference, depth)) in
                [(Some(stored), 0.25), (None, 0.75), (None, 0.25)].into_iter().enumerate()
            {
                canvas.binder.set_stencil_reference(reference);
                canvas.draw((3 * index + outcome) as u32, &desc, &cover(depth, RED))?;
            }
        }
        let expected = (0..24).map(|cell| match ((cell / 3 + cell % 3) % 8, cell % 3) {
            (2, 0) => stored,
            (op, _) => results[op],
        });
        assert_eq!(stencil_values(&cache, &mut canvas, 24)?, Vec::from_iter(expected));
    }
    Ok(())
}

#[gpu_test]
fn stencil_has_two_faces_and_two_masks(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = with_stencil(&cache, 0x35)?;
    let [up, down] = [StencilOp::IncrementWrap, StencilOp::DecrementWrap]
        .map(|op| StencilFace::new(Compare::Always, op));
    let two_sided = flat(&cache)?.stencil(Stencil::two_sided(up, down));
    let [a, b, c] = cover(0.5, RED);
    canvas.draw(0, &two_sided, &[a, b, c])?;
    canvas.draw(1, &two_sided, &[c, b, a])?;
    let masked =
        Stencil::new(StencilFace::new(Compare::Equal, StencilOp::Replace)).masks(0x0F, 0x3C);
    canvas.draw(2, &flat(&cache)?.stencil(masked.reference(0xC5)), &[a, b, c])?;
    canvas.draw(3, &flat(&cache)?.stencil(masked.reference(0xC6)), &[a, b, c])?;
    assert_eq!(stencil_values(&cache, &mut canvas, 4)?, [0x36, 0x34, 0x05, 0x35]);
    Ok(())
}
