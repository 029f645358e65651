//! Fixed-function state.

use windows::Win32::Graphics::Direct3D::*;
use windows::Win32::Graphics::Direct3D12::*;

use crate::desc::{
    BlendFactor, BlendOp, ColorState, Compare, Conservative, Cull, FrontFace, LogicOp, RenderState,
    Samples, StencilFace, StencilOp, TargetDesc, Topology, TopologyClass,
};

#[inline]
pub(crate) fn topology(topology: Topology) -> D3D_PRIMITIVE_TOPOLOGY {
    match topology {
        Topology::Points => D3D_PRIMITIVE_TOPOLOGY_POINTLIST,
        Topology::Lines => D3D_PRIMITIVE_TOPOLOGY_LINELIST,
        Topology::LineStrip => D3D_PRIMITIVE_TOPOLOGY_LINESTRIP,
        Topology::Triangles => D3D_PRIMITIVE_TOPOLOGY_TRIANGLELIST,
        Topology::TriangleStrip => D3D_PRIMITIVE_TOPOLOGY_TRIANGLESTRIP,
        Topology::TriangleFan => D3D_PRIMITIVE_TOPOLOGY_TRIANGLEFAN,
        Topology::LinesAdjacency => D3D_PRIMITIVE_TOPOLOGY_LINELIST_ADJ,
        Topology::LineStripAdjacency => D3D_PRIMITIVE_TOPOLOGY_LINESTRIP_ADJ,
        Topology::TrianglesAdjacency => D3D_PRIMITIVE_TOPOLOGY_TRIANGLELIST_ADJ,
        Topology::TriangleStripAdjacency => D3D_PRIMITIVE_TOPOLOGY_TRIANGLESTRIP_ADJ,
        Topology::Patches(size) => D3D_PRIMITIVE_TOPOLOGY(
            D3D_PRIMITIVE_TOPOLOGY_1_CONTROL_POINT_PATCHLIST.0 + i32::from(size) - 1,
        ),
    }
}

pub(crate) fn topology_type(topology: Topology) -> D3D12_PRIMITIVE_TOPOLOGY_TYPE {
    match topology.class() {
        TopologyClass::Points => D3D12_PRIMITIVE_TOPOLOGY_TYPE_POINT,
        TopologyClass::Lines => D3D12_PRIMITIVE_TOPOLOGY_TYPE_LINE,
        TopologyClass::Triangles => D3D12_PRIMITIVE_TOPOLOGY_TYPE_TRIANGLE,
        TopologyClass::Patches => D3D12_PRIMITIVE_TOPOLOGY_TYPE_PATCH,
    }
}

pub(crate) fn rasterizer(state: &RenderState, target: &TargetDesc) -> D3D12_RASTERIZER_DESC {
    D3D12_RASTERIZER_DESC {
        FillMode: if state.wireframe { D3D12_FILL_MODE_WIREFRAME } else { D3D12_FILL_MODE_SOLID },
        CullMode: match state.cull {
            Cull::None => D3D12_CULL_MODE_NONE,
            Cull::Front => D3D12_CULL_MODE_FRONT,
            Cull::Back => D3D12_CULL_MODE_BACK,
        },
        FrontCounterClockwise: (state.front_face == FrontFace::CounterClockwise).into(),
        DepthBias: state.depth_bias.constant() as i32,
        DepthBiasClamp: state.depth_bias.clamp(),
        SlopeScaledDepthBias: state.depth_bias.slope(),
        DepthClipEnable: (!state.depth_clamp).into(),
        // It only chooses how lines are drawn: as quadrilaterals, like Vulkan's multisampled ones.
        MultisampleEnable: (target.samples != Samples::X1).into(),
        ConservativeRaster: match state.conservative {
            Conservative::Off => D3D12_CONSERVATIVE_RASTERIZATION_MODE_OFF,
            _ => D3D12_CONSERVATIVE_RASTERIZATION_MODE_ON,
        },
        ..Default::default()
    }
}

pub(crate) fn depth_stencil(state: &RenderState) -> D3D12_DEPTH_STENCIL_DESC {
    let RenderState { depth, stencil, .. } = *state;
    let face = |face: StencilFace| D3D12_DEPTH_STENCILOP_DESC {
        StencilFailOp: stencil_op(face.fail),
        StencilDepthFailOp: stencil_op(face.depth_fail),
        StencilPassOp: stencil_op(face.pass),
        StencilFunc: compare(face.compare),
    };
    D3D12_DEPTH_STENCIL_DESC {
        DepthEnable: depth.is_enabled().into(),
        DepthWriteMask: D3D12_DEPTH_WRITE_MASK(depth.write.into()),
        DepthFunc: compare(depth.compare),
        StencilEnable: stencil.is_enabled().into(),
        StencilReadMask: stencil.read_mask,
        StencilWriteMask: stencil.write_mask,
        FrontFace: face(stencil.front),
        BackFace: face(stencil.back),
    }
}

pub(crate) fn blend(state: &RenderState, target: &TargetDesc) -> Option<D3D12_BLEND_DESC> {
    let used = &state.colors[..target.colors.len()];
    let is_independent = used.array_windows().any(|[a, b]| a != b);
    let mut attachments = [attachment(ColorState::REPLACE)?; 8];
    for (translated, &color) in attachments.iter_mut().zip(used) {
        *translated = attachment(color)?;
        if let Some(op) = state.logic_op {
            (translated.LogicOpEnable, translated.LogicOp) = (true.into(), logic_op(op));
        }
    }
    Some(D3D12_BLEND_DESC {
        AlphaToCoverageEnable: state.alpha_to_coverage.into(),
        IndependentBlendEnable: is_independent.into(),
        RenderTarget: attachments,
    })
}

fn attachment(color: ColorState) -> Option<D3D12_RENDER_TARGET_BLEND_DESC> {
    let blend = color.blend;
    Some(D3D12_RENDER_TARGET_BLEND_DESC {
        BlendEnable: blend.is_enabled().into(),
        LogicOpEnable: false.into(),
        SrcBlend: factor(blend.color.src)?,
        DestBlend: factor(blend.color.dst)?,
        BlendOp: blend_op(blend.color.op),
        SrcBlendAlpha: alpha_factor(blend.alpha.src)?,
        DestBlendAlpha: alpha_factor(blend.alpha.dst)?,
        BlendOpAlpha: blend_op(blend.alpha.op),
        LogicOp: D3D12_LOGIC_OP_NOOP,
        RenderTargetWriteMask: color.write_mask.bits(),
    })
}

fn factor(factor: BlendFactor) -> Option<D3D12_BLEND> {
    Some(match factor {
        BlendFactor::Zero => D3D12_BLEND_ZERO,
        BlendFactor::One => D3D12_BLEND_ONE,
        BlendFactor::Src => D3D12_BLEND_SRC_COLOR,
        BlendFactor::OneMinusSrc => D3D12_BLEND_INV_SRC_COLOR,
        BlendFactor::Dst => D3D12_BLEND_DEST_COLOR,
        BlendFactor::OneMinusDst => D3D12_BLEND_INV_DEST_COLOR,
        BlendFactor::SrcAlpha => D3D12_BLEND_SRC_ALPHA,
        BlendFactor::OneMinusSrcAlpha => D3D12_BLEND_INV_SRC_ALPHA,
        BlendFactor::DstAlpha => D3D12_BLEND_DEST_ALPHA,
        BlendFactor::OneMinusDstAlpha => D3D12_BLEND_INV_DEST_ALPHA,
        BlendFactor::Constant => D3D12_BLEND_BLEND_FACTOR,
        BlendFactor::OneMinusConstant => D3D12_BLEND_INV_BLEND_FACTOR,
        BlendFactor::SrcAlphaSaturated => D3D12_BLEND_SRC_ALPHA_SAT,
        BlendFactor::Src1 => D3D12_BLEND_SRC1_COLOR,
        BlendFactor::OneMinusSrc1 => D3D12_BLEND_INV_SRC1_COLOR,
        BlendFactor::Src1Alpha => D3D12_BLEND_SRC1_ALPHA,
        BlendFactor::OneMinusSrc1Alpha => D3D12_BLEND_INV_SRC1_ALPHA,
        _ => return None,
    })
}

/// The equation for alpha may name no colour, so each factor becomes its own alpha.
fn alpha_factor(alpha: BlendFactor) -> Option<D3D12_BLEND> {
    Some(match factor(alpha)? {
        D3D12_BLEND_SRC_COLOR => D3D12_BLEND_SRC_ALPHA,
        D3D12_BLEND_INV_SRC_COLOR => D3D12_BLEND_INV_SRC_ALPHA,
        D3D12_BLEND_DEST_COLOR => D3D12_BLEND_DEST_ALPHA,
        D3D12_BLEND_INV_DEST_COLOR => D3D12_BLEND_INV_DEST_ALPHA,
        D3D12_BLEND_SRC1_COLOR => D3D12_BLEND_SRC1_ALPHA,
        D3D12_BLEND_INV_SRC1_COLOR => D3D12_BLEND_INV_SRC1_ALPHA,
        D3D12_BLEND_SRC_ALPHA_SAT => D3D12_BLEND_ONE,
        other => other,
    })
}

fn blend_op(op: BlendOp) -> D3D12_BLEND_OP {
    match op {
        BlendOp::Add => D3D12_BLEND_OP_ADD,
        BlendOp::Subtract => D3D12_BLEND_OP_SUBTRACT,
        BlendOp::ReverseSubtract => D3D12_BLEND_OP_REV_SUBTRACT,
        BlendOp::Min => D3D12_BLEND_OP_MIN,
        BlendOp::Max => D3D12_BLEND_OP_MAX,
    }
}

fn logic_op(op: LogicOp) -> D3D12_LOGIC_OP {
    match op {
        LogicOp::Clear => D3D12_LOGIC_OP_CLEAR,
        LogicOp::And => D3D12_LOGIC_OP_AND,
        LogicOp::AndReverse => D3D12_LOGIC_OP_AND_REVERSE,
        LogicOp::Copy => D3D12_LOGIC_OP_COPY,
        LogicOp::AndInverted => D3D12_LOGIC_OP_AND_INVERTED,
        LogicOp::NoOp => D3D12_LOGIC_OP_NOOP,
        LogicOp::Xor => D3D12_LOGIC_OP_XOR,
        LogicOp::Or => D3D12_LOGIC_OP_OR,
        LogicOp::Nor => D3D12_LOGIC_OP_NOR,
        LogicOp::Equivalent => D3D12_LOGIC_OP_EQUIV,
        LogicOp::Invert => D3D12_LOGIC_OP_INVERT,
        LogicOp::OrReverse => D3D12_LOGIC_OP_OR_REVERSE,
        LogicOp::CopyInverted => D3D12_LOGIC_OP_COPY_INVERTED,
        LogicOp::OrInverted => D3D12_LOGIC_OP_OR_INVERTED,
        LogicOp::Nand => D3D12_LOGIC_OP_NAND,
        LogicOp::Set => D3D12_LOGIC_OP_SET,
    }
}

fn compare(compare: Compare) -> D3D12_COMPARISON_FUNC {
    match compare {
        Compare::Never => D3D12_COMPARISON_FUNC_NEVER,
        Compare::Less => D3D12_COMPARISON_FUNC_LESS,
        Compare::Equal => D3D12_COMPARISON_FUNC_EQUAL,
        Compare::LessEqual => D3D12_COMPARISON_FUNC_LESS_EQUAL,
        Compare::Greater => D3D12_COMPARISON_FUNC_GREATER,
        Compare::NotEqual => D3D12_COMPARISON_FUNC_NOT_EQUAL,
        Compare::GreaterEqual => D3D12_COMPARISON_FUNC_GREATER_EQUAL,
        Compare::Always => D3D12_COMPARISON_FUNC_ALWAYS,
    }
}

fn stencil_op(op: StencilOp) -> D3D12_STENCIL_OP {
    match op {
        StencilOp::Keep => D3D12_STENCIL_OP_KEEP,
        StencilOp::Zero => D3D12_STENCIL_OP_ZERO,
        StencilOp::Replace => D3D12_STENCIL_OP_REPLACE,
        StencilOp::IncrementClamp => D3D12_STENCIL_OP_INCR_SAT,
        StencilOp::DecrementClamp => D3D12_STENCIL_OP_DECR_SAT,
        StencilOp::Invert => D3D12_STENCIL_OP_INVERT,
        StencilOp::IncrementWrap => D3D12_STENCIL_OP_INCR,
        StencilOp::DecrementWrap => D3D12_STENCIL_OP_DECR,
    }
}
