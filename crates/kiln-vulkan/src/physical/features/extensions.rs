//! The device extensions that Kiln enables unasked.

use std::ffi::CStr;

use ash::{ext, khr, nv};

use crate::capability::Capability;
use crate::physical::options::DeviceOptions;

/// How many extensions to enable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::physical) enum Extent {
    /// Those for making pipelines, which leaves an engine free to chain the others' structures.
    Pipelines,
    All,
}

/// An extension, and the capability that it is enabled for.
type Wanted = (&'static CStr, Option<Capability>);

const FOR_PIPELINES: &[Wanted] = &[
    (khr::portability_subset::NAME, None),
    (ext::extended_dynamic_state2::NAME, None),
    (ext::memory_budget::NAME, None),
    (khr::pipeline_executable_properties::NAME, None),
    (ext::extended_dynamic_state3::NAME, Some(Capability::DynamicState3)),
    (ext::graphics_pipeline_library::NAME, Some(Capability::PipelineLibrary)),
    (khr::pipeline_library::NAME, Some(Capability::PipelineLibrary)),
    (khr::push_descriptor::NAME, Some(Capability::PushDescriptors)),
    (khr::swapchain::NAME, Some(Capability::Present)),
];

const OTHERS: &[Wanted] = &[
    (ext::conditional_rendering::NAME, Some(Capability::ConditionalRendering)),
    (ext::conservative_rasterization::NAME, Some(Capability::ConservativeRaster)),
    (khr::dynamic_rendering_local_read::NAME, Some(Capability::LocalRead)),
    (ext::mesh_shader::NAME, Some(Capability::MeshShaders)),
    (khr::ray_query::NAME, Some(Capability::RayQuery)),
    (khr::acceleration_structure::NAME, Some(Capability::RayQuery)),
    (khr::deferred_host_operations::NAME, Some(Capability::RayQuery)),
    // These cost nothing until a shader uses them.
    (ext::fragment_shader_interlock::NAME, None),
    (ext::post_depth_coverage::NAME, None),
    (ext::shader_atomic_float::NAME, None),
    (ext::shader_atomic_float2::NAME, None),
    (ext::shader_image_atomic_int64::NAME, None),
    (ext::shader_stencil_export::NAME, None),
    (ext::shader_subgroup_ballot::NAME, None),
    (ext::shader_subgroup_vote::NAME, None),
    (ext::shader_viewport_index_layer::NAME, None),
    (khr::fragment_shader_barycentric::NAME, None),
    (khr::shader_clock::NAME, None),
    (khr::shader_expect_assume::NAME, None),
    (khr::shader_float_controls2::NAME, None),
    (khr::shader_maximal_reconvergence::NAME, None),
    (khr::shader_quad_control::NAME, None),
    (khr::shader_subgroup_rotate::NAME, None),
    (khr::shader_subgroup_uniform_control_flow::NAME, None),
    (khr::workgroup_memory_explicit_layout::NAME, None),
    (nv::compute_shader_derivatives::NAME, None),
];

/// Each is enabled, with all of its features, where the device offers it and its capability works.
pub(super) fn wanted(
    extent: Extent,
    options: &DeviceOptions,
) -> impl Iterator<Item = &'static CStr> {
    let others = OTHERS.iter().filter(move |(_, capability)| {
        extent == Extent::All || capability.is_some_and(|it| options.required.contains(&it))
    });
    let robustness = options.is_robust.then_some(ext::robustness2::NAME);
    FOR_PIPELINES.iter().chain(others).map(|&(name, _)| name).chain(robustness)
}

pub(super) fn is_for(name: &CStr, capability: Capability) -> bool {
    FOR_PIPELINES.iter().chain(OTHERS).any(|&wanted| wanted == (name, Some(capability)))
}
