//! The device features behind a module's capabilities, extensions, execution modes and code.

use kiln_desc::ShaderStage;
use spirv::{Capability, ExecutionMode, Op, Scope};

use super::{
    atomics::is_float_atomic, context::Context, float_controls::is_float_control,
    merge::is_writable, reflection::Reflection, requirement::Requirement,
};

/// Every Vulkan 1.3 device has these. `ShaderNonUniform` always comes with one that says more.
const CORE_CAPABILITIES: &[Capability] = &[
    Capability::Matrix,
    Capability::Shader,
    Capability::InputAttachment,
    Capability::Sampled1D,
    Capability::Image1D,
    Capability::SampledBuffer,
    Capability::ImageBuffer,
    Capability::ImageQuery,
    Capability::DerivativeControl,
    Capability::DeviceGroup,
    Capability::ShaderNonUniform,
    Capability::StorageImageExtendedFormats,
    Capability::StorageImageReadWithoutFormat,
    Capability::StorageImageWriteWithoutFormat,
];

/// Vulkan 1.3 accepts these without a device extension.
const CORE_EXTENSIONS: &[&str] = &[
    "SPV_EXT_demote_to_helper_invocation",
    "SPV_EXT_descriptor_indexing",
    "SPV_EXT_shader_viewport_index_layer",
    "SPV_KHR_16bit_storage",
    "SPV_KHR_8bit_storage",
    "SPV_KHR_device_group",
    "SPV_KHR_float_controls",
    "SPV_KHR_integer_dot_product",
    "SPV_KHR_multiview",
    "SPV_KHR_non_semantic_info",
    "SPV_KHR_physical_storage_buffer",
    "SPV_KHR_shader_draw_parameters",
    "SPV_KHR_storage_buffer_storage_class",
    "SPV_KHR_terminate_invocation",
    "SPV_KHR_variable_pointers",
    "SPV_KHR_vulkan_memory_model",
];

/// A feature in [`Requirement`] covers each of these, and says more than its name would.
const COVERED_EXTENSIONS: &[&str] = &[
    "SPV_EXT_fragment_shader_interlock",
    "SPV_EXT_mesh_shader",
    "SPV_EXT_shader_atomic_float16_add",
    "SPV_EXT_shader_atomic_float_add",
    "SPV_EXT_shader_atomic_float_min_max",
    "SPV_EXT_shader_image_int64",
    "SPV_KHR_cooperative_matrix",
    "SPV_KHR_expect_assume",
    "SPV_KHR_float_controls2",
    "SPV_KHR_fragment_shader_barycentric",
    "SPV_KHR_fragment_shading_rate",
    "SPV_KHR_quad_control",
    "SPV_KHR_ray_cull_mask",
    "SPV_KHR_ray_query",
    "SPV_KHR_ray_tracing_position_fetch",
    "SPV_KHR_shader_clock",
    "SPV_KHR_subgroup_rotate",
    "SPV_KHR_workgroup_memory_explicit_layout",
];

impl Context<'_> {
    pub(super) fn requirements(&self, reflection: &Reflection) -> Vec<Requirement> {
        let mut all = [self.float_controls(), self.atomics(), self.clocks()].concat();
        for &number in &self.module.capabilities {
            match Capability::from_u32(number) {
                Some(core) if CORE_CAPABILITIES.contains(&core) || is_float_control(core) => {}
                Some(by_use) if by_use == Capability::ShaderClockKHR || is_float_atomic(by_use) => {
                }
                // Vulkan 1.2 split this one in two.
                Some(Capability::ShaderViewportIndexLayerEXT) => {
                    all.extend([Requirement::OutputLayer, Requirement::OutputViewportIndex]);
                }
                Some(capability) => all.push(Requirement::of_capability(capability)),
                None => all.push(Requirement::Unknown(format!("SPIR-V capability {number}"))),
            }
        }
        if self.module.code().any(|it| it.op == Op::Nop && !it.operands.is_empty()) {
            all.push(Requirement::Unknown("a SPIR-V instruction that Kiln does not know".into()));
        }
        all.extend(self.module.extensions.iter().filter_map(|name| of_extension(name)));

        let stores = reflection.bindings.iter().any(|binding| is_writable(binding.kind));
        let implied = [
            (Requirement::VertexStores, stores && self.stage <= ShaderStage::Geometry),
            (Requirement::TaskShader, self.stage == ShaderStage::Task),
            (Requirement::FragmentStores, stores && self.stage == ShaderStage::Fragment),
            (Requirement::DualSourceBlend, reflection.outputs.iter().any(|o| o.blend_source > 0)),
            (Requirement::Maintenance4, self.mode(ExecutionMode::LocalSizeId).is_some()),
            (
                Requirement::TerminateInvocation,
                self.module.code().any(|it| it.op == Op::TerminateInvocation),
            ),
            (
                Requirement::ZeroInitializeWorkgroupMemory,
                self.module.globals.values().any(|global| global.is_initialized_workgroup()),
            ),
        ];
        all.extend(implied.into_iter().filter_map(|(needed, when)| when.then_some(needed)));
        all.sort();
        all.dedup();
        all
    }

    fn clocks(&self) -> Vec<Requirement> {
        let reads = self.module.code().filter(|it| it.op == Op::ReadClockKHR);
        let clock = |scope| match self.values.count(scope) {
            Ok(scope) if scope == Scope::Subgroup as u32 => Requirement::SubgroupClock,
            _ => Requirement::DeviceClock,
        };
        let mut all = Vec::from_iter(reads.filter_map(|it| it.get(2).ok()).map(clock));
        if all.is_empty() && self.module.capabilities.contains(&(Capability::ShaderClockKHR as u32))
        {
            all.push(Requirement::SubgroupClock);
        }
        all
    }
}

fn of_extension(name: &str) -> Option<Requirement> {
    match name {
        // These two have no capability.
        "SPV_KHR_maximal_reconvergence" => Some(Requirement::MaximalReconvergence),
        "SPV_KHR_subgroup_uniform_control_flow" => Some(Requirement::SubgroupUniformControlFlow),
        _ if CORE_EXTENSIONS.contains(&name) || COVERED_EXTENSIONS.contains(&name) => None,
        _ => Some(Requirement::Unknown(name.to_owned())),
    }
}
