//! Dual-source blending and logic operations.

use crate::pipeline::support::*;

const TWO_SOURCES: &str = "
    enable dual_source_blending;
    struct Sources { @location(0) @blend_src(0) color: vec4f, @location(0) @blend_src(1) cover: vec4f }

    @fragment fn paint() -> Sources {
        return Sources(vec4f(1), vec4f(0.2, 0.4, 1, 0.6));
    }";

fn two_sources(gpu: &Gpu) -> kiln_vulkan::Result<Program> {
    gpu.program(ProgramSource::wgsl("two sources", format!("{TWO_SOURCES} {COVER}")))
}

/// Draws pixel N of a row that is cleared to `ground` with description N.
fn row_over(
    gpu: &Gpu,
    ground: Color,
    descs: Vec<Desc>,
    pushed: Option<Color>,
) -> TestResult<Picture> {
    let (row, mut recorder) = (canvas(gpu, descs.len() as u32, 1)?, gpu.recorder()?);
    let mut pass = recorder.render(&RenderTarget::new().color(&row, Load::Clear(ground)))?;
    for (desc, x) in descs.into_iter().zip(0..) {
        pass.bind(&gpu.pipeline(desc)?)?;
        pushed.iter().try_for_each(|color| pass.push(color))?;
        dab(&mut pass, x)?;
    }
    recorder.submit()?;
    picture(&row)
}

#[gpu_test(needs(DualSourceBlend))]
fn each_second_source_factor_weighs_the_fragment(t: &Test) -> TestResult {
    use BlendFactor::*;
    let times = |factor| Blend::uniform(BlendEquation::add(factor, Zero));
    let cases = [
        (times(Src1), [51, 102, 255, 153]),
        (times(OneMinusSrc1), [204, 153, 0, 102]),
        (times(Src1Alpha), [153; 4]),
        (times(OneMinusSrc1Alpha), [102; 4]),
        (Blend::DUAL_SOURCE, [255, 102, 255, 255]),
        (Blend::OFF, [255; 4]),
    ];
    in_every_form(t, |gpu| {
        let desc = Desc::new(&two_sources(gpu)?);
        let descs = cases.iter().map(|(blend, _)| desc.clone().blend(*blend)).collect();
        let row = row_over(gpu, RED, descs, None)?;
        for (x, (_, expected)) in (0..).zip(cases) {
            row.assert_pixel(x, 0, expected, 1);
        }
        Ok(())
    })
}

#[gpu_test(needs(LogicOps))]
fn each_logic_op_combines_the_bits(t: &Test) -> TestResult {
    // With these two in each nibble, an operation's result is its truth table, which is also its
    // number in Vulkan and OpenGL.
    let [source, ground] = [0x33, 0x55].map(|byte| [byte as f32 / 255.0; 4]);
    in_every_form(t, |gpu| {
        let plain = paint(gpu.pipelines())?;
        let ops = LogicOp::ALL.iter().map(|&op| plain.clone().logic_op(op));
        let row = row_over(gpu, ground, ops.chain([plain.clone()]).collect(), Some(source))?;
        let expected = (0..16).chain([3]).map(|table| [table * 0x11; 4]);
        assert_eq!(Vec::from_iter(row.pixels()), Vec::from_iter(expected));
        Ok(())
    })
}

#[gpu_test]
fn state_whose_capability_is_off_is_refused_by_name(t: &Test) -> TestResult {
    use Capability::*;
    let off = [DualSourceBlend, LogicOps, DepthBounds, WideLines, ConservativeRaster, LocalRead];
    let gpu = open_gpu(&off, defaults())?;
    let desc = paint(gpu.pipelines())?.name("hull");
    for (desc, field, capability) in [
        (desc.clone().logic_op(LogicOp::Xor), "logic_op", LogicOps),
        (desc.clone().depth_bounds(0.0, 0.5), "depth_bounds", DepthBounds),
        (desc.clone().topology(Topology::Lines).line_width(3.0), "line_width", WideLines),
        (desc.conservative(Conservative::Overestimate), "conservative", ConservativeRaster),
    ] {
        let refusal = gpu.pipeline(desc);
        assert_error!(
            refusal,
            Error::Pipeline(PipelineError::Unsupported { .. }),
            "`hull`",
            field,
            capability.name()
        );
    }
    assert_error!(two_sources(&gpu), Error::Pipeline(_), "fragment stage", "dualSrcBlend");
    assert_error!(gpu.pipelines().target(&rgba().inputs(1)), Error::Pipeline(_), LocalRead.name());
    assert!(t.layer().report().pipelines.is_empty());
    Ok(())
}
