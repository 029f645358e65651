//! Checks a description against its program, and erases what no target could reveal.

use crate::error::DescError;
use crate::format::ScalarKind;
use crate::shader::signature::ProgramSignature;
use crate::shader::stage::ShaderStages;
use crate::state::blend::{Blend, BlendEquation, BlendFactor, BlendOp, ColorMask, ColorState};
use crate::state::depth::{Compare, Depth, DepthBias};
use crate::state::raster::{Topology, TopologyClass};
use crate::state::render_state::RenderState;
use crate::state::stencil::Stencil;
use crate::vertex::{VertexAttribute, VertexLayout};

pub(super) fn state(
    mut state: RenderState,
    signature: &ProgramSignature,
) -> Result<RenderState, DescError> {
    if !signature.stages.intersects(ShaderStages::VERTEX | ShaderStages::MESH)
        || signature.stages.contains(ShaderStages::COMPUTE)
    {
        return Err(DescError::NotGraphics);
    }
    if signature.stages.contains(ShaderStages::MESH) {
        // A mesh shader declares its own primitives.
        state.topology = Topology::default();
    }
    check_topology(state.topology, signature)?;
    check_numbers(&state)?;
    let has_alpha = signature
        .output_at(0)
        .is_some_and(|output| output.components == 4 && output.kind == ScalarKind::Float);
    if state.alpha_to_coverage && !has_alpha {
        return Err(DescError::CoverageWithoutAlpha);
    }

    state.primitive_restart &= state.topology.is_strip();
    state.sample_shading &= signature.stages.contains(ShaderStages::FRAGMENT);
    if state.topology.class() != TopologyClass::Triangles && !signature.stages.reshape_primitives()
    {
        // Points and lines always face the viewer.
        let RenderState { cull, front_face, wireframe, .. } = RenderState::default();
        state = RenderState { cull, front_face, wireframe, ..state };
        state.stencil.back = state.stencil.front;
    }
    if state.depth.compare == Compare::Never {
        state.depth = Depth::new(Compare::Never).read_only();
    }
    if !state.depth_bias.is_enabled() {
        state.depth_bias = DepthBias::NONE;
    }
    if !state.stencil.is_enabled() {
        state.stencil = Stencil::OFF;
    }
    for (attachment, color) in state.colors.iter_mut().enumerate() {
        // A channel that the shader does not write would be filled with undefined values.
        let components = signature.output_at(attachment).map_or(0, |output| output.components);
        *color = limited_to(*color, ColorMask::first(components));
    }
    Ok(state)
}

/// Stops `color` from writing outside `channels`, and erases the blending of what it leaves alone.
pub(super) fn limited_to(color: ColorState, channels: ColorMask) -> ColorState {
    let write_mask = color.write_mask & channels;
    let equation = |equation: BlendEquation, affects: ColorMask| match equation.op {
        _ if !write_mask.intersects(affects) => BlendEquation::REPLACE,
        op @ (BlendOp::Min | BlendOp::Max) => {
            BlendEquation { src: BlendFactor::One, dst: BlendFactor::One, op }
        }
        _ => equation,
    };
    let blend = Blend {
        color: equation(color.blend.color, ColorMask::RGB),
        alpha: equation(color.blend.alpha, ColorMask::A),
    };
    ColorState { blend, write_mask }
}

fn check_topology(topology: Topology, signature: &ProgramSignature) -> Result<(), DescError> {
    let tessellates = signature.stages.intersects(ShaderStages::TESSELLATION);
    match (topology, signature.geometry_input) {
        (Topology::Patches(_), _) if !tessellates => Err(DescError::TessellationRequired),
        (Topology::Patches(0), _) => Err(DescError::EmptyPatch),
        (Topology::Patches(_), _) => Ok(()),
        _ if tessellates => Err(DescError::PatchesRequired { topology }),
        (_, Some(expected)) if topology.as_list() != expected => {
            Err(DescError::GeometryInput { expected, topology })
        }
        (Topology::Points, None) if !signature.writes_point_size => {
            Err(DescError::PointSizeRequired)
        }
        _ => Ok(()),
    }
}

fn check_numbers(state: &RenderState) -> Result<(), DescError> {
    let finite = |field, numbers: &[f32]| {
        if numbers.iter().all(|number| number.is_finite()) {
            Ok(())
        } else {
            Err(DescError::NotFinite { field })
        }
    };
    let bias = state.depth_bias;
    finite("depth_bias", &[bias.constant(), bias.slope(), bias.clamp()])?;
    finite("blend_constant", &state.blend_constant.rgba())?;
    finite("line_width", &[state.line_width.pixels()])?;
    match state.depth_bounds {
        Some(bounds) if !bounds.is_valid() => Err(DescError::InvalidDepthBounds { bounds }),
        _ if state.line_width.pixels() <= 0.0 => {
            Err(DescError::InvalidLineWidth { width: state.line_width })
        }
        _ => Ok(()),
    }
}

/// The attributes that the shader reads, sorted. A buffer with none keeps its slot, empty.
pub(super) fn vertex_buffers(
    given: &[VertexLayout],
    signature: &ProgramSignature,
) -> Result<Vec<VertexLayout>, DescError> {
    let mut used = vec![VertexLayout::default(); given.len()];
    for input in &signature.vertex_inputs {
        let location = input.location;
        let mut suppliers = given.iter().enumerate().flat_map(|(buffer, layout)| {
            let matching =
                layout.attributes.iter().filter(|attribute| attribute.location == location);
            matching.map(move |attribute| (buffer, layout, *attribute))
        });
        let Some((buffer, layout, attribute)) = suppliers.next() else {
            return Err(DescError::MissingAttribute { name: input.name.clone(), location });
        };
        if suppliers.next().is_some() {
            return Err(DescError::DuplicateAttribute { location });
        }
        if attribute.format.scalar_kind() != input.kind {
            return Err(DescError::AttributeType {
                name: input.name.clone(),
                location,
                expected: input.kind,
                format: attribute.format,
            });
        }
        check_placement(buffer, layout.stride, attribute)?;

        let kept = &mut used[buffer];
        (kept.stride, kept.step) = (layout.stride, layout.step);
        // Several inputs may share a location, each taking some of its components.
        if let Err(index) = kept.attributes.binary_search_by_key(&location, |other| other.location)
        {
            kept.attributes.insert(index, attribute);
        }
    }
    while used.pop_if(|layout| layout.attributes.is_empty()).is_some() {}
    Ok(used)
}

fn check_placement(
    buffer: usize,
    stride: u32,
    attribute: VertexAttribute,
) -> Result<(), DescError> {
    let (location, alignment, end) =
        (attribute.location, attribute.format.alignment(), attribute.end());
    if !attribute.offset.is_multiple_of(alignment) || !stride.is_multiple_of(alignment) {
        return Err(DescError::MisalignedAttribute { buffer, location, alignment });
    }
    if stride != 0 && end > stride {
        return Err(DescError::AttributePastStride { buffer, location, end, stride });
    }
    Ok(())
}
