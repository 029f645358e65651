//! Whether Direct3D 12 has a description's fixed-function state, and a device its target.

use crate::capabilities::Capabilities;
use crate::desc::{
    Conservative, Format, LineWidth, RenderState, Samples, ScalarKind, ShaderStage, TargetDesc,
    Topology, TopologyClass, VertexLayout,
};
use crate::error::{ONLY_ON_VULKAN, Result, Subject};
use crate::shader::{Module, ShaderProgram};

const MAX_VERTEX_BUFFERS: u64 = 32;
const MAX_ATTRIBUTES: u64 = 32;
const MAX_VERTEX_BYTES: u64 = 2048;
const MAX_CONTROL_POINTS: u64 = 32;

pub(crate) fn check_target(capabilities: &Capabilities, target: &TargetDesc) -> Result<()> {
    let subject = Subject(target);
    subject.require(target.view_mask == 0, "`view_mask`", ONLY_ON_VULKAN)?;
    subject.require(!target.has_inputs(), "`inputs`", ONLY_ON_VULKAN)?;
    let mut formats = target.colors.iter().chain(&target.depth).peekable();
    let is_plain = formats.peek().is_some() || target.samples == Samples::X1;
    subject.require(is_plain, "`samples`", "multisampling needs an attachment")?;
    for format in formats {
        let field = format_args!("the format {format:?}");
        let attachment = capabilities.attachments.get(format);
        let attachment =
            attachment.ok_or_else(|| subject.unsupported(field, "the device cannot draw to it"))?;
        let samples = target.samples.count();
        let reason = format_args!("the device cannot draw to it with {samples} samples");
        subject.require(attachment.samples & samples != 0, field, reason)?;
    }
    Ok(())
}

pub(crate) fn check_vertex_buffers(subject: Subject, buffers: &[VertexLayout]) -> Result<()> {
    subject.limit("the number of its vertex buffers", buffers.len() as u64, MAX_VERTEX_BUFFERS)?;
    let attributes = buffers.iter().map(|buffer| buffer.attributes.len() as u64).sum::<u64>();
    subject.limit("the number of its attributes", attributes, MAX_ATTRIBUTES)?;
    for buffer in buffers {
        let bytes = buffer.stride.max(buffer.extent());
        subject.limit("the size of a vertex in bytes", bytes, MAX_VERTEX_BYTES)?;
        for attribute in &buffer.attributes {
            // Vulkan aligns by component, and Direct3D 12 by the whole.
            let alignment = attribute.format.size().min(4);
            subject.require(
                [attribute.offset, buffer.stride].iter().all(|it| it.is_multiple_of(alignment)),
                format_args!("the place of attribute {}", attribute.location),
                format_args!("its offset and its buffer's stride must be multiples of {alignment}"),
            )?;
        }
    }
    Ok(())
}

/// `state` is normalised against `target`, which has passed [`check_target`].
pub(crate) fn check_state(
    capabilities: &Capabilities,
    subject: Subject,
    program: &ShaderProgram,
    state: &RenderState,
    target: &TargetDesc,
) -> Result<()> {
    match state.topology {
        Topology::TriangleFan => {
            let reason = "the device lacks TriangleFanSupported; use a list or a strip";
            subject.require(capabilities.triangle_fans, "`Topology::TriangleFan`", reason)?;
        }
        Topology::Patches(size) => {
            subject.limit("the size of its patches", size, MAX_CONTROL_POINTS)?;
            let hull = program.module(ShaderStage::TessControl).and_then(Module::dxil);
            let taken = hull.and_then(|hull| hull.input_control_points).unwrap_or_default();
            subject.require(
                taken == u32::from(size),
                format_args!("`Topology::Patches({size})`"),
                format_args!("its hull shader takes {taken} control points"),
            )?;
        }
        _ => {}
    }
    let bias = state.depth_bias.constant();
    let is_whole = bias.fract() == 0.0 && (i32::MIN as f32..i32::MAX as f32).contains(&bias);
    subject.require(is_whole, "`depth_bias`", "its constant must be a 32-bit whole number")?;
    subject.require(
        !state.sample_shading,
        "`sample_shading`",
        "Direct3D 12 leaves it to the shader; read the sample's index there",
    )?;
    subject.require(state.depth_bounds.is_none(), "`depth_bounds`", ONLY_ON_VULKAN)?;
    let is_thin = state.line_width == LineWidth::ONE;
    subject.require(is_thin, "`line_width`", "Direct3D 12 has no wide lines")?;
    if state.conservative != Conservative::Off {
        let require = |holds, reason| subject.require(holds, "`conservative`", reason);
        require(capabilities.conservative_raster, "the device lacks it")?;
        require(
            state.conservative == Conservative::Overestimate,
            "Direct3D 12 only overestimates",
        )?;
        let is_thin =
            matches!(state.topology.class(), TopologyClass::Points | TopologyClass::Lines);
        let is_thin = is_thin && program.module(ShaderStage::Geometry).is_none();
        require(!is_thin && !state.wireframe, "it is only for filled triangles")?;
    }
    if state.logic_op.is_some() {
        let require = |holds, reason| subject.require(holds, "`logic_op`", reason);
        require(capabilities.logic_ops, "the device lacks it")?;
        let has_ops = |format: &Format| format.scalar_kind() == ScalarKind::Uint;
        require(target.colors.iter().all(has_ops), "every format must be of unsigned integers")?;
        let colors = &state.colors[..target.colors.len()];
        require(colors.array_windows().all(|[a, b]| a == b), "every write mask must be the same")?;
    }
    for (index, (color, format)) in state.colors.iter().zip(&target.colors).enumerate() {
        let field = format_args!("`colors[{index}].blend`");
        let blends = capabilities.attachments.get(format).is_some_and(|it| it.blends);
        let reason = format_args!("the device cannot blend {format:?}");
        subject.require(blends || !color.blend.is_enabled(), field, reason)?;
    }
    subject.require(*state == known(state), "some of its state", ONLY_ON_VULKAN)
}

/// `state` with defaults for whatever this backend does not translate, so that none is ignored.
fn known(state: &RenderState) -> RenderState {
    let mut known = RenderState::default();
    macro_rules! copy {
        ($($field:ident),*) => { $(known.$field = state.$field;)* };
    }
    copy! {
        topology, primitive_restart, cull, front_face, wireframe, depth_clamp, depth_bias, depth,
        stencil, alpha_to_coverage, sample_mask, blend_constant, logic_op, conservative
    }
    for (known, color) in known.colors.iter_mut().zip(&state.colors) {
        (known.blend, known.write_mask) = (color.blend, color.write_mask);
    }
    known
}
