//! Culling, depth, stencil and blending: each case is drawn to its own pixel, in one pass.

use BlendFactor as F;

use super::model::{Pixel, Polygon};
use crate::pipeline::support::*;

const SHADER: &str = "
    struct Polygon { color: vec4f, depth: f32, mirror: f32, slope: f32 }
    var<immediate> polygon: Polygon;
    override VARIANT: u32 = 0;

    @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        let corner = vec2f(f32(i & 1), f32(i >> 1)) * 4 - 1;
        return vec4f(corner.x * polygon.mirror, corner.y, polygon.depth + polygon.slope * corner.y, 1);
    }

    struct Outputs { @location(0) first: vec4f, @location(1) second: vec4f }
    @fragment fn fill() -> Outputs {
        return Outputs(select(polygon.color, vec4f(0), VARIANT == 2), polygon.color.abgr);
    }";

const CLEARED: Pixel = Pixel { colors: [[0.2, 0.4, 0.6, 0.8]; 2], depth: 0.5, stencil: 0x5a };
const NEAR: Polygon = Polygon { color: [0.9, 0.5, 0.1, 0.3], depth: 0.25, is_clockwise: false };

#[rustfmt::skip]
const COMPARES: [Compare; 8] = [
    Compare::Never, Compare::Less, Compare::Equal, Compare::LessEqual,
    Compare::Greater, Compare::NotEqual, Compare::GreaterEqual, Compare::Always,
];
#[rustfmt::skip]
const STENCIL_OPS: [StencilOp; 8] = [
    StencilOp::Keep, StencilOp::Zero, StencilOp::Replace, StencilOp::IncrementClamp,
    StencilOp::DecrementClamp, StencilOp::Invert, StencilOp::IncrementWrap, StencilOp::DecrementWrap,
];
#[rustfmt::skip]
const FACTORS: [F; 13] = [
    F::Zero, F::One, F::Src, F::OneMinusSrc, F::Dst, F::OneMinusDst, F::SrcAlpha, F::OneMinusSrcAlpha,
    F::DstAlpha, F::OneMinusDstAlpha, F::Constant, F::OneMinusConstant, F::SrcAlphaSaturated,
];

/// The draws to one pixel.
type Case = Vec<(Desc, Polygon)>;

fn plain(gpu: &Gpu) -> TestResult<Desc> {
    Ok(Desc::new(&gpu.program(ProgramSource::wgsl("polygon", SHADER))?))
}

/// Draws `cases` with depths that rise by twice `slope` over the one row of pixels.
fn draw(gpu: &Gpu, cases: &[Case], slope: f32) -> TestResult<Vec<Pixel>> {
    let width = cases.len() as u32;
    let [first, second, stencils] = [(); 3].map(|()| canvas(gpu, width, 1).unwrap());
    let depth = attachment(gpu, TextureDesc::d2(Format::D32S8, width, 1))?;
    let mut recorder = gpu.recorder()?;

    let target = RenderTarget::new()
        .color(&first, Load::Clear(CLEARED.colors[0]))
        .color(&second, Load::Clear(CLEARED.colors[1]))
        .depth(&depth, Load::Clear(CLEARED.depth))
        .stencil(Load::Clear(CLEARED.stencil));
    let mut pass = recorder.render(&target)?;
    for (x, case) in (0..).zip(cases) {
        for (desc, Polygon { color, depth, is_clockwise }) in case {
            pass.bind(&gpu.pipeline(desc.clone())?)?;
            pass.push(&[*color, [*depth, if *is_clockwise { -1.0 } else { 1.0 }, slope, 0.0]])?;
            dab(&mut pass, x)?;
        }
    }

    // Stencil cannot be read back, so each value is painted where it is found.
    let mut pass = recorder.render(&cleared(&stencils).depth_read_only(&depth))?;
    pass.bind(&gpu.pipeline(paint(gpu.pipelines())?.stencil(Stencil::test(Compare::Equal, 0)))?)?;
    for value in 0..=u8::MAX {
        pass.set_stencil_reference(value);
        pass.push(&[f32::from(value) / 255.0; 4])?;
        pass.draw(0..3, 0..1)?;
    }
    recorder.submit()?;

    let (colors, stencils) = ([picture(&first)?, picture(&second)?], picture(&stencils)?);
    let pixel = |(x, depth)| Pixel {
        colors: colors.each_ref().map(|row| row.pixel(x, 0).map(|byte| f32::from(byte) / 255.0)),
        depth,
        stencil: stencils.pixel(x, 0)[0],
    };
    Ok((0..).zip(depth.read()?.wait_as()?).map(pixel).collect())
}

fn is_near(a: &[f32], b: &[f32], tolerance: f32) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance)
}

/// Compares the cases that `make` derives from a plain description with the model.
fn check(t: &Test, make: impl Fn(&Desc) -> Vec<Case>) -> TestResult {
    in_every_form(t, |gpu| {
        let cases = make(&plain(gpu)?);
        for (case, drawn) in cases.iter().zip(draw(gpu, &cases, 0.0)?) {
            let mut expected = CLEARED;
            case.iter().for_each(|(desc, polygon)| expected.draw(&desc.state, *polygon));
            let [ours, theirs] = [expected, drawn].map(|pixel| pixel.colors.concat());
            assert!(
                is_near(&ours, &theirs, 1.5 * case.len() as f32 / 255.0)
                    && (expected.depth, expected.stencil) == (drawn.depth, drawn.stencil),
                "drew {drawn:?}, not {expected:?}, with {case:?}"
            );
        }
        Ok(())
    })
}

#[gpu_test]
fn each_blend_preset_does_what_it_says(t: &Test) -> TestResult {
    let presets = [
        (Blend::OFF, [0.9, 0.5, 0.1, 0.3]),
        (Blend::ALPHA, [0.41, 0.43, 0.45, 0.86]),
        (Blend::PREMULTIPLIED, [1.0, 0.78, 0.52, 0.86]),
        (Blend::ADDITIVE, [1.0, 0.9, 0.7, 1.0]),
        (Blend::ALPHA_ADDITIVE, [0.47, 0.55, 0.63, 0.8]),
        (Blend::MULTIPLY, [0.18, 0.2, 0.06, 0.24]),
        (Blend::SCREEN, [0.92, 0.7, 0.64, 0.86]),
    ];
    let gpu = t.gpu()?;
    let plain = plain(&gpu)?;
    let cases = presets.map(|(blend, _)| vec![(plain.clone().blend(blend), NEAR)]);
    for ((blend, expected), drawn) in presets.iter().zip(draw(&gpu, &cases, 0.0)?) {
        assert!(is_near(expected, &drawn.colors[0], 1.5 / 255.0), "{blend:?} drew {drawn:?}");
    }
    Ok(())
}

#[gpu_test]
fn every_blend_factor_and_operation_in_every_place(t: &Test) -> TestResult {
    check(t, |plain| {
        let factor = |index: usize| FACTORS[index % FACTORS.len()];
        // Differences stay within range more often than sums do, so they hide less.
        let ops = [BlendOp::Add, BlendOp::Subtract, BlendOp::ReverseSubtract];
        let blend = |i: usize| Blend {
            color: BlendEquation { src: factor(i), dst: factor(i + 3), op: ops[i % 3] },
            alpha: BlendEquation { src: factor(i + 5), dst: factor(i + 9), op: ops[(i + 1) % 3] },
        };
        let [min, max] =
            [BlendOp::Min, BlendOp::Max].map(|op| BlendEquation { src: F::Zero, dst: F::Src, op });
        let pairs = (0..FACTORS.len()).map(|i| [blend(i), blend(i + 14)]);
        let extremes = [Blend { color: min, alpha: max }, Blend { color: max, alpha: min }];
        let case = |([first, second], i): ([Blend; 2], u8)| {
            let constant = [0.7, 0.1, f32::from(i) / 16.0, 0.6];
            let desc = plain.clone().blend_at(0, first).blend_at(1, second);
            vec![(desc.blend_constant(constant), NEAR)]
        };
        pairs.chain([extremes]).zip(0..).map(case).collect()
    })
}

#[gpu_test]
fn each_attachment_has_its_own_write_mask_and_blend_switch(t: &Test) -> TestResult {
    check(t, |plain| {
        let masks = [ColorMask::NONE, ColorMask::R, ColorMask::G, ColorMask::B, ColorMask::A];
        let case = |(mask, attachment): (ColorMask, usize)| {
            let desc = plain.clone().write_mask_at(0, mask).write_mask_at(1, !mask);
            vec![(desc.blend_at(attachment % 2, Blend::MULTIPLY), NEAR)]
        };
        masks.into_iter().zip(0..).map(case).collect()
    })
}

#[gpu_test]
fn culling_follows_the_winding_on_screen(t: &Test) -> TestResult {
    check(t, |plain| {
        let mut cases = Vec::new();
        for cull in [Cull::None, Cull::Front, Cull::Back] {
            for front in [FrontFace::CounterClockwise, FrontFace::Clockwise] {
                let desc = plain.clone().cull(cull).front_face(front);
                let case = |is_clockwise| vec![(desc.clone(), Polygon { is_clockwise, ..NEAR })];
                cases.extend([false, true].map(case));
            }
        }
        cases
    })
}

#[gpu_test]
fn every_depth_test_with_and_without_writing_and_clamping(t: &Test) -> TestResult {
    check(t, |plain| {
        let mut cases = Vec::new();
        for compare in COMPARES {
            for (write, clamp, variant) in
                [(false, false, 0), (true, false, 0), (true, true, 0), (true, true, 1_u32)]
            {
                let desc = plain
                    .clone()
                    .depth(Depth { compare, write })
                    .depth_clamp(clamp)
                    .constant("VARIANT", variant);
                let case = |depth| vec![(desc.clone(), Polygon { depth, ..NEAR })];
                cases.extend([-0.5, 0.25, 0.5, 0.75, 1.5].map(case));
            }
        }
        cases
    })
}

#[gpu_test]
fn every_stencil_test_and_operation_on_each_face(t: &Test) -> TestResult {
    check(t, |plain| {
        let mut cases = Vec::new();
        for (index, compare) in COMPARES.into_iter().enumerate() {
            let op = |offset: usize| STENCIL_OPS[(index + offset) % STENCIL_OPS.len()];
            let front = StencilFace { compare, fail: op(0), depth_fail: op(1), pass: op(2) };
            let back = StencilFace { compare, fail: op(3), depth_fail: op(4), pass: op(5) };
            let stencil = Stencil::two_sided(front, back).reference(0x5a);
            let desc = plain.clone().depth(Depth::LESS).stencil(stencil);
            for stored in [0, 0x5a, 0xff] {
                for (depth, is_clockwise) in
                    [(0.25, false), (0.75, false), (0.25, true), (0.75, true)]
                {
                    let mark = (
                        plain.clone().stencil(Stencil::write(stored)),
                        Polygon { color: BLUE, ..NEAR },
                    );
                    cases.push(vec![mark, (desc.clone(), Polygon { depth, is_clockwise, ..NEAR })]);
                }
            }
        }
        cases
    })
}

/// Only what changed is emitted, so any state may follow any other.
#[gpu_test]
fn random_states_in_random_order(t: &Test) -> TestResult {
    check(t, |plain| {
        let rng = &mut fastrand::Rng::with_seed(3);
        let mut desc = plain.clone();
        let mut step = || {
            (0..rng.usize(..3)).for_each(|_| desc = change_something(desc.clone(), rng));
            let color = [(); 4].map(|()| f32::from(rng.u8(..)) / 255.0);
            let depth = f32::from(rng.i8(-1..10)) / 8.0;
            (desc.clone(), Polygon { color, depth, is_clockwise: rng.bool() })
        };
        (0..300).map(|_| vec![step(), step()]).collect()
    })
}

/// State that may be baked takes few values, to keep the compiles few.
fn change_something(desc: Desc, rng: &mut fastrand::Rng) -> Desc {
    fn pick<T: Copy>(rng: &mut fastrand::Rng, all: &[T]) -> T {
        all[rng.usize(..all.len())]
    }
    let [fail, depth_fail, pass] = [(); 3].map(|()| pick(rng, &STENCIL_OPS));
    let face = StencilFace { compare: pick(rng, &COMPARES), fail, depth_fail, pass };
    let fade = Blend::uniform(BlendEquation::add(F::Constant, F::OneMinusConstant));
    let stencil = desc.state.stencil;
    match rng.u8(..13) {
        0 => desc.cull(pick(rng, &[Cull::None, Cull::None, Cull::Front, Cull::Back])),
        1 => desc.front_face(pick(rng, &[FrontFace::Clockwise, FrontFace::CounterClockwise])),
        2 => desc.depth(Depth { compare: face.compare, write: rng.bool() }),
        3 => desc.depth(Depth::OFF).stencil(Stencil::OFF),
        4 => desc.depth_clamp(rng.bool()),
        5 => desc.stencil(Stencil::two_sided(face, stencil.back).reference(stencil.reference)),
        6 => desc.stencil(Stencil::two_sided(stencil.front, face).reference(stencil.reference)),
        7 => desc.stencil(stencil.masks(rng.u8(..), rng.u8(..))),
        8 => desc.stencil(stencil.reference(rng.u8(..))),
        9 => desc.blend_at(0, pick(rng, &[Blend::OFF, Blend::ALPHA, fade])),
        10 => desc.blend_constant([(); 4].map(|()| rng.f32())),
        // Another Vulkan pipeline, even where all state is dynamic.
        11 => desc.constant("VARIANT", rng.u32(..2)),
        _ => desc.write_mask_at(1, pick(rng, &[ColorMask::ALL, ColorMask::G])),
    }
}

#[gpu_test]
fn depth_bias_adds_its_constant_and_slope_up_to_its_clamp(t: &Test) -> TestResult {
    // The depth is 0.375, where a float's step is 2^-25, and it rises by 1/64 in a pixel.
    let steps = 2.0_f32.powi(20);
    let biases = [
        (DepthBias::new(steps, 0.0), 1.0 / 32.0),
        (DepthBias::NONE, 0.0),
        (DepthBias::new(0.0, 4.0), 1.0 / 16.0),
        (DepthBias::new(-steps, -1.0), -3.0 / 64.0),
        (DepthBias::new(0.0, 4.0).clamped(0.01), 0.01),
    ];
    in_every_form(t, |gpu| {
        let (desc, polygon) = (plain(gpu)?.depth(Depth::LESS), Polygon { depth: 0.375, ..NEAR });
        let cases = biases.map(|(bias, _)| vec![(desc.clone().depth_bias(bias), polygon)]);
        for ((bias, offset), drawn) in biases.iter().zip(draw(gpu, &cases, 1.0 / 128.0)?) {
            assert!(is_near(&[0.375 + offset], &[drawn.depth], 1e-4), "{bias:?} drew {drawn:?}");
        }
        Ok(())
    })
}
