//! The device features behind a module's capabilities, extensions, execution modes and code.

use kiln_desc::{BindingKind, ShaderStage};
use spirv::{Capability, ExecutionMode, Op};

use super::{
    context::Context, float_controls::is_float_control, reflection::Reflection,
    requirement::Requirement,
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

impl Context<'_> {
    pub(super) fn requirements(&self, reflection: &Reflection) -> Vec<Requirement> {
        let mut all = self.float_controls();
        for &number in &self.module.capabilities {
            match Capability::from_u32(number) {
                Some(core) if CORE_CAPABILITIES.contains(&core) || is_float_control(core) => {}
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
        let extensions = self.module.extensions.iter();
        let extensions = extensions.filter(|name| !CORE_EXTENSIONS.contains(&name.as_str()));
        all.extend(extensions.cloned().map(Requirement::Unknown));

        let stores = reflection.bindings.iter().any(|binding| {
            matches!(
                binding.kind,
                BindingKind::StorageBuffer { writable: true }
                    | BindingKind::StorageImage { writable: true, .. }
            )
        });
        let is_before_rasterizer = self.stage < ShaderStage::Fragment;
        let implied = [
            (Requirement::VertexStores, stores && is_before_rasterizer),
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
}
