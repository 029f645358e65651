//! The features behind each capability.

use ash::{ext, khr, vk};

use super::extensions;
use super::structures::DeviceFeatures;
use crate::capability::Capability;

impl DeviceFeatures {
    /// Whether a device created with these features has `capability`.
    pub fn has(&self, capability: Capability) -> bool {
        let on = |bits: &[vk::Bool32]| bits.iter().all(|&bit| bit == vk::TRUE);
        let (core, v12, eds3) = (&self.core, &self.vulkan12, &self.dynamic_state3);
        let supported = match capability {
            Capability::DynamicState3 => [
                eds3.extended_dynamic_state3_polygon_mode,
                eds3.extended_dynamic_state3_depth_clamp_enable,
                eds3.extended_dynamic_state3_sample_mask,
                eds3.extended_dynamic_state3_alpha_to_coverage_enable,
                eds3.extended_dynamic_state3_color_blend_enable,
                eds3.extended_dynamic_state3_color_blend_equation,
                eds3.extended_dynamic_state3_color_write_mask,
            ]
            .contains(&vk::TRUE),
            Capability::PipelineLibrary => on(&[
                self.pipeline_library.graphics_pipeline_library,
                self.properties.pipeline_library.graphics_pipeline_library_fast_linking,
            ]),
            Capability::PushDescriptors => self.has_extension(khr::push_descriptor::NAME),
            Capability::Bindless => on(&[
                v12.runtime_descriptor_array,
                v12.descriptor_binding_partially_bound,
                v12.descriptor_binding_update_unused_while_pending,
                v12.descriptor_binding_sampled_image_update_after_bind,
                v12.descriptor_binding_storage_buffer_update_after_bind,
                v12.shader_sampled_image_array_non_uniform_indexing,
                v12.shader_storage_buffer_array_non_uniform_indexing,
            ]),
            Capability::Ycbcr => on(&[self.vulkan11.sampler_ycbcr_conversion]),
            Capability::Tessellation => on(&[core.tessellation_shader]),
            Capability::Geometry => on(&[core.geometry_shader]),
            Capability::Wireframe => on(&[core.fill_mode_non_solid]),
            Capability::Anisotropy => on(&[core.sampler_anisotropy]),
            Capability::BcTextures => on(&[core.texture_compression_bc]),
            Capability::MultiDrawIndirect => on(&[core.multi_draw_indirect]),
            Capability::Timestamps => {
                self.properties.timestamp_bits(self.queues.main.family) > 0
                    && on(&[v12.host_query_reset])
            }
            Capability::Present => self.has_extension(khr::swapchain::NAME),
            Capability::DeviceAddress => on(&[v12.buffer_device_address]),
            Capability::IndirectCount => on(&[v12.draw_indirect_count]),
            Capability::ConditionalRendering => {
                on(&[self.conditional_rendering.conditional_rendering])
            }
            Capability::ViewportArrays => on(&[core.multi_viewport]),
            Capability::DualSourceBlend => on(&[core.dual_src_blend]),
            Capability::LogicOps => on(&[core.logic_op]),
            Capability::DepthBounds => on(&[core.depth_bounds]),
            Capability::WideLines => on(&[core.wide_lines]),
            Capability::ConservativeRaster => {
                self.has_extension(ext::conservative_rasterization::NAME)
            }
            Capability::LocalRead => on(&[self.local_read.dynamic_rendering_local_read]),
            Capability::AstcTextures => on(&[core.texture_compression_astc_ldr]),
            Capability::Etc2Textures => on(&[core.texture_compression_etc2]),
            Capability::MinMaxSamplers => on(&[v12.sampler_filter_minmax]),
            Capability::PreciseOcclusion => on(&[core.occlusion_query_precise]),
            Capability::PipelineStatistics => on(&[core.pipeline_statistics_query]),
            Capability::BindlessStorageImages => on(&[
                v12.descriptor_binding_storage_image_update_after_bind,
                v12.shader_storage_image_array_non_uniform_indexing,
            ]),
            // Its extension is the instance's. Whoever knows the instance disables it.
            Capability::HdrColorSpaces => true,
            Capability::MeshShaders => {
                on(&[self.mesh_shader.mesh_shader, self.mesh_shader.task_shader])
            }
            Capability::RayQuery => {
                on(&[self.ray_query.ray_query, self.acceleration_structure.acceleration_structure])
            }
            Capability::AsyncCompute => self.queues.compute.is_some(),
            Capability::TransferQueue => self.queues.transfer.is_some(),
        };
        supported
            && !self.options.disabled.contains(&capability)
            && capability.prerequisite().is_none_or(|it| self.has(it))
    }

    /// Really switches off each capability that is unusable, so that validation reports any use.
    pub(crate) fn clear_unusable(&mut self) {
        for &capability in Capability::ALL {
            if !self.has(capability) {
                self.clear(capability);
            }
        }
    }

    pub(super) fn clear(&mut self, capability: Capability) {
        self.extensions.retain(|name| !extensions::is_for(name, capability));
        let (core, v12) = (&mut self.core, &mut self.vulkan12);
        match capability {
            Capability::DynamicState3 => {
                self.dynamic_state3 = Default::default();
                self.properties.dynamic_state3 = Default::default();
            }
            Capability::PipelineLibrary => self.pipeline_library = Default::default(),
            Capability::Bindless => {
                v12.descriptor_indexing = vk::FALSE;
                v12.runtime_descriptor_array = vk::FALSE;
            }
            Capability::Ycbcr => self.vulkan11.sampler_ycbcr_conversion = vk::FALSE,
            Capability::Tessellation => {
                core.tessellation_shader = vk::FALSE;
                self.vulkan11.multiview_tessellation_shader = vk::FALSE;
            }
            Capability::Geometry => {
                core.geometry_shader = vk::FALSE;
                self.vulkan11.multiview_geometry_shader = vk::FALSE;
            }
            Capability::Wireframe => core.fill_mode_non_solid = vk::FALSE,
            Capability::Anisotropy => core.sampler_anisotropy = vk::FALSE,
            Capability::BcTextures => core.texture_compression_bc = vk::FALSE,
            Capability::MultiDrawIndirect => core.multi_draw_indirect = vk::FALSE,
            Capability::DeviceAddress => v12.buffer_device_address = vk::FALSE,
            Capability::IndirectCount => v12.draw_indirect_count = vk::FALSE,
            Capability::ConditionalRendering => self.conditional_rendering = Default::default(),
            Capability::ViewportArrays => core.multi_viewport = vk::FALSE,
            Capability::DualSourceBlend => core.dual_src_blend = vk::FALSE,
            Capability::LogicOps => core.logic_op = vk::FALSE,
            Capability::DepthBounds => core.depth_bounds = vk::FALSE,
            Capability::WideLines => core.wide_lines = vk::FALSE,
            Capability::LocalRead => self.local_read = Default::default(),
            Capability::AstcTextures => core.texture_compression_astc_ldr = vk::FALSE,
            Capability::Etc2Textures => core.texture_compression_etc2 = vk::FALSE,
            Capability::MinMaxSamplers => v12.sampler_filter_minmax = vk::FALSE,
            Capability::PreciseOcclusion => core.occlusion_query_precise = vk::FALSE,
            Capability::PipelineStatistics => core.pipeline_statistics_query = vk::FALSE,
            Capability::BindlessStorageImages => {
                v12.descriptor_binding_storage_image_update_after_bind = vk::FALSE;
            }
            Capability::MeshShaders => self.mesh_shader = Default::default(),
            Capability::RayQuery => {
                self.ray_query = Default::default();
                self.acceleration_structure = Default::default();
            }
            Capability::PushDescriptors
            | Capability::Timestamps
            | Capability::Present
            | Capability::ConservativeRaster
            | Capability::HdrColorSpaces => {}
            Capability::AsyncCompute => self.queues.compute = None,
            Capability::TransferQueue => self.queues.transfer = None,
        }
    }
}
