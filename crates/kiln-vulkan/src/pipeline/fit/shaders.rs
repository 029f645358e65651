//! Whether a device can run some shaders.

use ash::vk;

use super::requirement;
use super::subject::{Subject, unknown_kind};
use crate::capability::Capability;
use crate::desc::{BindingCount, BindingKind, DescError, ShaderStage, ShaderStages, Topology};
use crate::device::Device;
use crate::error::{PipelineError, Result};
use crate::physical::Workaround;
use crate::shader::{Module, Requirement, ShaderProgram, StageVariable};

/// `shader` as this device runs it, if it can.
pub(in crate::pipeline) fn program(
    device: &Device,
    shader: &ShaderProgram,
) -> Result<ShaderProgram> {
    // An engine's own device may have been created without this feature.
    let can_demote =
        device.capabilities().features.vulkan13.shader_demote_to_helper_invocation == vk::TRUE;
    let shader = if can_demote { shader.clone() } else { shader.without_demote() };
    check_program(device, &shader).map(|()| shader)
}

fn check_program(device: &Device, shader: &ShaderProgram) -> Result<()> {
    let (capabilities, name) = (device.capabilities(), shader.name());
    let subject = Subject(&name);
    let optional = [
        (shader.stages().intersects(ShaderStages::TESSELLATION), Capability::Tessellation),
        (shader.stages().contains(ShaderStages::GEOMETRY), Capability::Geometry),
        (shader.stages().contains(ShaderStages::MESH), Capability::MeshShaders),
        (shader.requirements().contains(&Requirement::RayQuery), Capability::RayQuery),
        (
            shader.requirements().contains(&Requirement::RuntimeDescriptorArray),
            Capability::Bindless,
        ),
    ];
    let needed: Vec<_> =
        optional.into_iter().filter_map(|(is_used, it)| is_used.then_some(it)).collect();
    capabilities.require(&needed)?;

    for needed in shader.requirements() {
        let mut users = shader
            .modules()
            .iter()
            .filter(|module| module.reflection().requirements.contains(needed))
            .peekable();
        // Linking adds requirements that no one stage has.
        let is_met = |module| requirement::is_met(needed, module, &capabilities.features);
        subject.supports("its code", needed, users.peek().is_some() || is_met(None))?;
        for module in users {
            let field = format_args!("its code in the {} stage", module.stage());
            subject.supports(field, needed, is_met(Some(module.reflection())))?;
        }
    }
    if capabilities.applies(Workaround::RefuseFormatlessReads) {
        for binding in shader.bindings() {
            let is_read = binding.formatless.is_some_and(|formatless| formatless.is_read);
            subject.supports(binding.name(), "reading an image with no format", !is_read)?;
        }
    }
    subject.limit(
        "the size of its push constants",
        shader.push_constant_size(),
        capabilities.push_constant_size(),
    )?;
    for input in shader.vertex_inputs() {
        subject.supports(
            format_args!("the input `{}`", input.name),
            "a 64-bit vertex format",
            input.bits <= 32,
        )?;
    }
    made_primitives(device, subject, shader)?;
    fragment_outputs(device, subject, shader)?;
    shader.modules().iter().try_for_each(|module| {
        locations(device, subject, module)?;
        amplification(device, subject, module)
    })
}

/// The points and lines that tessellation or a geometry stage makes.
fn made_primitives(device: &Device, subject: Subject<'_>, shader: &ShaderProgram) -> Result<()> {
    let features = &device.capabilities().features;
    let [control, evaluation, geometry] =
        [ShaderStage::TessControl, ShaderStage::TessEvaluation, ShaderStage::Geometry]
            .map(|stage| shader.module(stage).map(Module::reflection));
    let tessellates_to =
        |made| [control, evaluation].iter().flatten().any(|it| it.topology == Some(made));
    if let Some(subset) = features.portability() {
        let (points, lines) = (tessellates_to(Topology::Points), tessellates_to(Topology::Lines));
        subject.feature(
            "tessellating to points",
            points,
            "tessellationPointMode",
            subset.tessellation_point_mode,
        )?;
        subject.feature(
            "tessellating to lines",
            lines,
            "tessellationIsolines",
            subset.tessellation_isolines,
        )?;
    }

    let makes_points = geometry.map_or(tessellates_to(Topology::Points), |it| it.emits_points);
    let is_sized = geometry.or(evaluation).is_some_and(|last| last.writes_point_size);
    // Without this feature those stages cannot set a size, and their points are one pixel.
    let needs_size = features.core.shader_tessellation_and_geometry_point_size == vk::TRUE;
    if makes_points && needs_size && !is_sized {
        let (object, problem) = (shader.name().to_owned(), DescError::PointSizeRequired);
        return Err(PipelineError::Desc { object, problem }.into());
    }
    Ok(())
}

/// Colour attachments and the fragment stage's storage share one limit.
fn fragment_outputs(device: &Device, subject: Subject<'_>, shader: &ShaderProgram) -> Result<()> {
    let Some(fragment) = shader.module(ShaderStage::Fragment) else { return Ok(()) };
    let storage = fragment.reflection().bindings.iter().map(|it| match it.kind {
        BindingKind::StorageBuffer { .. } | BindingKind::StorageImage { .. } => match it.count {
            BindingCount::Array(length) => length.into(),
            BindingCount::One | BindingCount::Unsized => 1,
        },
        _ => 0_u64,
    });
    subject.limit(
        "the number of its fragment stage's outputs, storage buffers and storage images",
        shader.signature().fragment_outputs.len() as u64 + storage.sum::<u64>(),
        device.capabilities().limits().max_fragment_combined_output_resources,
    )
}

/// How much a stage that makes new vertices may make.
fn amplification(device: &Device, subject: Subject<'_>, module: &Module) -> Result<()> {
    let (limits, reflection) = (device.capabilities().limits(), module.reflection());
    let vertices = reflection.output_vertices.unwrap_or(0);
    match module.stage() {
        ShaderStage::TessControl | ShaderStage::TessEvaluation => subject.limit(
            "the size of its output patch",
            vertices,
            limits.max_tessellation_patch_size,
        ),
        ShaderStage::Geometry => {
            subject.limit(
                "its geometry's max_vertices",
                vertices,
                limits.max_geometry_output_vertices,
            )?;
            let invocations = reflection.invocations.unwrap_or(1);
            subject.limit(
                "its geometry's invocations",
                invocations,
                limits.max_geometry_shader_invocations,
            )
        }
        _ => Ok(()),
    }
}

fn locations(device: &Device, subject: Subject<'_>, module: &Module) -> Result<()> {
    let limits = device.capabilities().limits();
    let (inputs, outputs) = match module.stage() {
        ShaderStage::Vertex => {
            (limits.max_vertex_input_attributes, limits.max_vertex_output_components / 4)
        }
        ShaderStage::TessControl => (
            limits.max_tessellation_control_per_vertex_input_components / 4,
            limits.max_tessellation_control_per_vertex_output_components / 4,
        ),
        ShaderStage::TessEvaluation => (
            limits.max_tessellation_evaluation_input_components / 4,
            limits.max_tessellation_evaluation_output_components / 4,
        ),
        ShaderStage::Geometry => {
            (limits.max_geometry_input_components / 4, limits.max_geometry_output_components / 4)
        }
        ShaderStage::Fragment => {
            (limits.max_fragment_input_components / 4, limits.max_fragment_output_attachments)
        }
        ShaderStage::Mesh => {
            (0, device.capabilities().properties().mesh_shader.max_mesh_output_components / 4)
        }
        ShaderStage::Compute | ShaderStage::Task => return Ok(()),
        stage => return Err(unknown_kind(stage)),
    };
    let spanned = |all: &[StageVariable]| all.last().map_or(0, |last| u64::from(last.location) + 1);
    let (stage, reflection) = (module.stage(), module.reflection());
    subject.limit(
        format_args!("the number of {stage} input locations"),
        spanned(&reflection.inputs),
        inputs,
    )?;
    subject.limit(
        format_args!("the number of {stage} output locations"),
        spanned(&reflection.outputs),
        outputs,
    )
}
