//! Random states, targets and devices.

use kiln_desc::*;
use proptest::array::{uniform4, uniform8};
use proptest::prelude::*;
use proptest::sample::select;

use super::{Desc, mesh, signature};

/// A program, a target that fits it, and a description.
#[derive(Clone, Debug)]
pub(crate) struct Draw {
    pub(crate) signature: ProgramSignature,
    pub(crate) target: TargetDesc,
    pub(crate) desc: Desc,
}

impl Draw {
    pub(crate) fn key(&self, dynamic: DynamicStates) -> (GraphicsKey<&'static str>, DynamicBlock) {
        self.desc.key(&self.signature, &self.target, dynamic).unwrap()
    }

    pub(crate) fn with_state(&self, state: RenderState) -> Self {
        let mut draw = self.clone();
        draw.desc.state = state;
        draw
    }
}

fn compare() -> impl Strategy<Value = Compare> {
    use Compare::*;
    select(&[Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always])
}

fn stencil() -> impl Strategy<Value = Stencil> {
    use StencilOp::*;
    let op = || {
        select(&[
            Keep,
            Zero,
            Replace,
            IncrementClamp,
            DecrementClamp,
            Invert,
            IncrementWrap,
            DecrementWrap,
        ])
    };
    let face = || {
        prop_oneof![
            Just(StencilFace::OFF),
            (compare(), op(), op(), op()).prop_map(|(compare, fail, depth_fail, pass)| {
                StencilFace { compare, fail, depth_fail, pass }
            }),
        ]
    };
    let byte = || select(&[0, 1, 0x0f, 0xff]);
    (face(), face(), byte(), byte(), byte()).prop_map(|(front, back, read, write, reference)| {
        Stencil::two_sided(front, back).masks(read, write).reference(reference)
    })
}

fn color() -> impl Strategy<Value = ColorState> {
    use BlendFactor::*;
    use BlendOp::*;
    let factor = || {
        select(&[
            Zero,
            One,
            Src,
            OneMinusSrc,
            Dst,
            OneMinusDst,
            SrcAlpha,
            OneMinusSrcAlpha,
            DstAlpha,
            OneMinusDstAlpha,
            Constant,
            OneMinusConstant,
            SrcAlphaSaturated,
        ])
    };
    let equation = || {
        (factor(), factor(), select(&[Add, Subtract, ReverseSubtract, Min, Max]))
            .prop_map(|(src, dst, op)| BlendEquation { src, dst, op })
    };
    let blend = prop_oneof![1 => Just(Blend::OFF), 3 => (equation(), equation()).prop_map(|(color, alpha)| Blend { color, alpha })];
    (blend, 0..16_u8).prop_map(|(blend, mask)| {
        let mut color = ColorState::REPLACE;
        (color.blend, color.write_mask) = (blend, ColorMask::from_bits_truncate(mask));
        color
    })
}

prop_compose! {
    pub(crate) fn state()(
        topology in select(&[Topology::Points, Topology::Lines, Topology::LineStrip, Topology::Triangles, Topology::TriangleStrip, Topology::TriangleFan, Topology::TrianglesAdjacency]),
        cull in select(&[Cull::None, Cull::Front, Cull::Back]),
        front_face in select(&[FrontFace::Clockwise, FrontFace::CounterClockwise]),
        [restart, wireframe, clamp, write, coverage, shading] in any::<[bool; 6]>(),
        [constant, slope, limit, _] in uniform4(select(&[0.0, -0.0, 1.0, 2.5])),
        compare in compare(),
        stencil in stencil(),
        sample_mask in 0..32_u32,
        colors in uniform8(color()),
        (blend_constant, width, bounds, conservative) in (
            uniform4(select(&[0.0, 0.25, 1.0])),
            select(&[1.0, 2.0, 3.0]),
            select(&const { [None, Some(DepthBounds::ALL), Some(DepthBounds::new(0.0, 0.25))] }),
            select(&[Conservative::Off, Conservative::Overestimate]),
        ),
    ) -> RenderState {
        let desc = mesh().topology(topology).primitive_restart(restart).cull(cull).front_face(front_face);
        let desc = desc.wireframe(wireframe).depth_clamp(clamp).depth(Depth { compare, write });
        let desc = desc.depth_bias(DepthBias::new(constant, slope).clamped(limit)).stencil(stencil);
        let desc = desc.alpha_to_coverage(coverage).sample_shading(shading).sample_mask(sample_mask);
        let mut state = desc.blend_constant(blend_constant).line_width(width).state;
        (state.colors, state.depth_bounds, state.conservative) = (colors, bounds, conservative);
        state
    }
}

prop_compose! {
    pub(crate) fn draw()(
        state in state(),
        colors in prop::collection::vec(select(&[Format::R8Unorm, Format::Rg11B10Float, Format::Rgba8Unorm, Format::Bgra8Srgb]), 1..=8),
        written in any::<[bool; 8]>(),
        depth in select(&[None, Some(Format::D32), Some(Format::D24S8), Some(Format::D32S8)]),
        samples in select(&[Samples::X1, Samples::X4]),
    ) -> Draw {
        let mut signature = signature();
        signature.writes_point_size = true;
        for location in (1..colors.len()).filter(|&location| written[location]) {
            signature = signature.output("extra", location as u32, ScalarKind::Float, 4);
        }
        let mut target = colors.into_iter().fold(TargetDesc::new().samples(samples), TargetDesc::color);
        target.depth = depth;
        Draw { signature, target, desc: mesh() }.with_state(state)
    }
}

pub(crate) fn device() -> impl Strategy<Value = DynamicStates> {
    prop_oneof![
        select(&const { [DynamicStates::empty(), DynamicStates::BASELINE, DynamicStates::all()] }),
        any::<u32>().prop_map(DynamicStates::from_bits_truncate),
    ]
}

/// `base` once for each field, with that field alone taken from `donor`.
pub(crate) fn single_field_edits(base: RenderState, donor: RenderState) -> Vec<RenderState> {
    let mut edits = Vec::new();
    macro_rules! edit {
        ($($field:tt)*) => {{
            let mut state = base;
            state.$($field)* = donor.$($field)*;
            edits.push(state);
        }};
    }
    edit!(topology);
    edit!(primitive_restart);
    edit!(cull);
    edit!(front_face);
    edit!(wireframe);
    edit!(depth_clamp);
    edit!(depth_bias);
    edit!(depth.compare);
    edit!(depth.write);
    edit!(stencil.front);
    edit!(stencil.back);
    edit!(stencil.read_mask);
    edit!(stencil.write_mask);
    edit!(stencil.reference);
    edit!(alpha_to_coverage);
    edit!(sample_shading);
    edit!(sample_mask);
    edit!(blend_constant);
    edit!(line_width);
    edit!(depth_bounds);
    edit!(conservative);
    for index in 0..MAX_COLOR_ATTACHMENTS {
        edit!(colors[index].blend.color);
        edit!(colors[index].blend.alpha);
        edit!(colors[index].write_mask);
    }
    edits
}
