//! Every feature structure that Kiln reads, and chaining those that are enabled.

use std::ffi::{CStr, CString};
use std::mem::offset_of;
use std::ptr::{from_mut, null_mut};

use ash::vk::{self, Bool32, StructureType, TaggedStructure};
use ash::{ext, khr, nv};

use crate::physical::any_structure::AnyStructure;
use crate::physical::options::DeviceOptions;
use crate::physical::properties::Properties;
use crate::physical::queues::QueueLayout;

/// A feature structure is this header, and then nothing but `VkBool32`s.
const HEADER: usize = size_of::<vk::BaseOutStructure<'_>>();

macro_rules! structures {
    (
        held { $($field:ident: $Held:ident $(in $vendor:ident::$extension:ident)?,)* }
        promoted { $($Promoted:ident = $version:ident.$first:ident,)* }
    ) => {
        /// The features and extensions that are enabled on one device, or that Kiln wants to be.
        ///
        /// Only an engine that creates its own device needs this: see
        /// [`Device::adopt`](crate::Device::adopt).
        #[derive(Clone, Debug, Default)]
        pub struct DeviceFeatures {
            pub(crate) core: vk::PhysicalDeviceFeatures,
            $(pub(crate) $field: vk::$Held<'static>,)*
            /// What the user gave, of types that are not above.
            pub(super) other_structures: Vec<AnyStructure>,
            pub(super) extensions: Vec<&'static CStr>,
            /// All that an engine enabled on its own device, of use to Kiln or not.
            pub(super) engine_extensions: Vec<CString>,
            pub(crate) queues: QueueLayout,
            pub(crate) properties: Properties,
            pub(crate) options: DeviceOptions,
        }

        impl DeviceFeatures {
            /// The extension that a structure belongs to, if Kiln knows both.
            pub(super) fn extension_of(s_type: StructureType) -> Option<&'static CStr> {
                match s_type {
                    $(vk::$Held::STRUCTURE_TYPE => None $(.or(Some($vendor::$extension::NAME)))?,)*
                    _ => None,
                }
            }

            /// Chains the structures of the enabled extensions, apart from the user's other ones.
            pub(super) fn known_chain(&mut self) -> vk::PhysicalDeviceFeatures2<'_> {
                self.unlink();
                let mut chain = vk::PhysicalDeviceFeatures2::default().features(self.core);
                $(if true $(&& self.extensions.contains(&$vendor::$extension::NAME))? {
                    chain = chain.push_next(&mut self.$field);
                })*
                chain
            }

            /// Clears links left by an earlier chain, whose structures may have moved since.
            pub(super) fn unlink(&mut self) {
                $(self.$field.p_next = null_mut();)*
            }

            /// Where the features of a structure are kept, if Kiln knows it.
            pub(super) fn bits_mut(&mut self, s_type: StructureType) -> Option<&mut [Bool32]> {
                let (start, bytes): (*mut Bool32, _) = match s_type {
                    vk::PhysicalDeviceFeatures2::STRUCTURE_TYPE => {
                        (from_mut(&mut self.core).cast(), size_of::<vk::PhysicalDeviceFeatures>())
                    }
                    $(vk::$Held::STRUCTURE_TYPE => (
                        from_mut(&mut self.$field).wrapping_byte_add(HEADER).cast(),
                        offset_of!(vk::$Held<'_>, _marker) - HEADER,
                    ),)*
                    $(vk::$Promoted::STRUCTURE_TYPE => (
                        from_mut(self).wrapping_byte_add(offset_of!(Self, $version.$first)).cast(),
                        offset_of!(vk::$Promoted<'_>, _marker) - HEADER,
                    ),)*
                    _ => return None,
                };
                // SAFETY: these bytes of `self` are features. A core version lists those of a
                // promoted structure together and in their order.
                Some(unsafe { std::slice::from_raw_parts_mut(start, bytes / size_of::<Bool32>()) })
            }
        }
    };
}

structures! {
    held {
        vulkan11: PhysicalDeviceVulkan11Features,
        vulkan12: PhysicalDeviceVulkan12Features,
        vulkan13: PhysicalDeviceVulkan13Features,
        dynamic_state2: PhysicalDeviceExtendedDynamicState2FeaturesEXT in ext::extended_dynamic_state2,
        dynamic_state3: PhysicalDeviceExtendedDynamicState3FeaturesEXT in ext::extended_dynamic_state3,
        pipeline_library: PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT in ext::graphics_pipeline_library,
        executable_properties: PhysicalDevicePipelineExecutablePropertiesFeaturesKHR in khr::pipeline_executable_properties,
        portability: PhysicalDevicePortabilitySubsetFeaturesKHR in khr::portability_subset,
        robustness2: PhysicalDeviceRobustness2FeaturesEXT in ext::robustness2,
        conditional_rendering: PhysicalDeviceConditionalRenderingFeaturesEXT in ext::conditional_rendering,
        local_read: PhysicalDeviceDynamicRenderingLocalReadFeaturesKHR in khr::dynamic_rendering_local_read,
        mesh_shader: PhysicalDeviceMeshShaderFeaturesEXT in ext::mesh_shader,
        acceleration_structure: PhysicalDeviceAccelerationStructureFeaturesKHR in khr::acceleration_structure,
        ray_query: PhysicalDeviceRayQueryFeaturesKHR in khr::ray_query,
        // Only shaders use the rest.
        atomic_float: PhysicalDeviceShaderAtomicFloatFeaturesEXT in ext::shader_atomic_float,
        atomic_float2: PhysicalDeviceShaderAtomicFloat2FeaturesEXT in ext::shader_atomic_float2,
        barycentric: PhysicalDeviceFragmentShaderBarycentricFeaturesKHR in khr::fragment_shader_barycentric,
        clock: PhysicalDeviceShaderClockFeaturesKHR in khr::shader_clock,
        compute_derivatives: PhysicalDeviceComputeShaderDerivativesFeaturesNV in nv::compute_shader_derivatives,
        cooperative_matrix: PhysicalDeviceCooperativeMatrixFeaturesKHR in khr::cooperative_matrix,
        expect_assume: PhysicalDeviceShaderExpectAssumeFeaturesKHR in khr::shader_expect_assume,
        float_controls2: PhysicalDeviceShaderFloatControls2FeaturesKHR in khr::shader_float_controls2,
        image_atomic_int64: PhysicalDeviceShaderImageAtomicInt64FeaturesEXT in ext::shader_image_atomic_int64,
        interlock: PhysicalDeviceFragmentShaderInterlockFeaturesEXT in ext::fragment_shader_interlock,
        maximal_reconvergence: PhysicalDeviceShaderMaximalReconvergenceFeaturesKHR in khr::shader_maximal_reconvergence,
        position_fetch: PhysicalDeviceRayTracingPositionFetchFeaturesKHR in khr::ray_tracing_position_fetch,
        quad_control: PhysicalDeviceShaderQuadControlFeaturesKHR in khr::shader_quad_control,
        ray_tracing_maintenance1: PhysicalDeviceRayTracingMaintenance1FeaturesKHR in khr::ray_tracing_maintenance1,
        ray_tracing_pipeline: PhysicalDeviceRayTracingPipelineFeaturesKHR in khr::ray_tracing_pipeline,
        shading_rate: PhysicalDeviceFragmentShadingRateFeaturesKHR in khr::fragment_shading_rate,
        subgroup_rotate: PhysicalDeviceShaderSubgroupRotateFeaturesKHR in khr::shader_subgroup_rotate,
        subgroup_uniform_control_flow: PhysicalDeviceShaderSubgroupUniformControlFlowFeaturesKHR in khr::shader_subgroup_uniform_control_flow,
        transform_feedback: PhysicalDeviceTransformFeedbackFeaturesEXT in ext::transform_feedback,
        workgroup_layout: PhysicalDeviceWorkgroupMemoryExplicitLayoutFeaturesKHR in khr::workgroup_memory_explicit_layout,
    }
    promoted {
        PhysicalDevice16BitStorageFeatures = vulkan11.storage_buffer16_bit_access,
        PhysicalDeviceMultiviewFeatures = vulkan11.multiview,
        PhysicalDeviceVariablePointersFeatures = vulkan11.variable_pointers_storage_buffer,
        PhysicalDeviceProtectedMemoryFeatures = vulkan11.protected_memory,
        PhysicalDeviceSamplerYcbcrConversionFeatures = vulkan11.sampler_ycbcr_conversion,
        PhysicalDeviceShaderDrawParametersFeatures = vulkan11.shader_draw_parameters,
        PhysicalDevice8BitStorageFeatures = vulkan12.storage_buffer8_bit_access,
        PhysicalDeviceShaderAtomicInt64Features = vulkan12.shader_buffer_int64_atomics,
        PhysicalDeviceShaderFloat16Int8Features = vulkan12.shader_float16,
        PhysicalDeviceDescriptorIndexingFeatures = vulkan12.shader_input_attachment_array_dynamic_indexing,
        PhysicalDeviceScalarBlockLayoutFeatures = vulkan12.scalar_block_layout,
        PhysicalDeviceImagelessFramebufferFeatures = vulkan12.imageless_framebuffer,
        PhysicalDeviceUniformBufferStandardLayoutFeatures = vulkan12.uniform_buffer_standard_layout,
        PhysicalDeviceShaderSubgroupExtendedTypesFeatures = vulkan12.shader_subgroup_extended_types,
        PhysicalDeviceSeparateDepthStencilLayoutsFeatures = vulkan12.separate_depth_stencil_layouts,
        PhysicalDeviceHostQueryResetFeatures = vulkan12.host_query_reset,
        PhysicalDeviceTimelineSemaphoreFeatures = vulkan12.timeline_semaphore,
        PhysicalDeviceBufferDeviceAddressFeatures = vulkan12.buffer_device_address,
        PhysicalDeviceVulkanMemoryModelFeatures = vulkan12.vulkan_memory_model,
        PhysicalDeviceImageRobustnessFeatures = vulkan13.robust_image_access,
        PhysicalDeviceInlineUniformBlockFeatures = vulkan13.inline_uniform_block,
        PhysicalDevicePipelineCreationCacheControlFeatures = vulkan13.pipeline_creation_cache_control,
        PhysicalDevicePrivateDataFeatures = vulkan13.private_data,
        PhysicalDeviceShaderDemoteToHelperInvocationFeatures = vulkan13.shader_demote_to_helper_invocation,
        PhysicalDeviceShaderTerminateInvocationFeatures = vulkan13.shader_terminate_invocation,
        PhysicalDeviceSubgroupSizeControlFeatures = vulkan13.subgroup_size_control,
        PhysicalDeviceSynchronization2Features = vulkan13.synchronization2,
        PhysicalDeviceTextureCompressionASTCHDRFeatures = vulkan13.texture_compression_astc_hdr,
        PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures = vulkan13.shader_zero_initialize_workgroup_memory,
        PhysicalDeviceDynamicRenderingFeatures = vulkan13.dynamic_rendering,
        PhysicalDeviceShaderIntegerDotProductFeatures = vulkan13.shader_integer_dot_product,
        PhysicalDeviceMaintenance4Features = vulkan13.maintenance4,
    }
}

impl DeviceFeatures {
    /// The device extensions to enable.
    pub fn extensions(&self) -> &[&'static CStr] {
        &self.extensions
    }

    /// The features to enable, to be pushed onto a `VkDeviceCreateInfo`.
    pub fn chain(&mut self) -> vk::PhysicalDeviceFeatures2<'_> {
        let others: Vec<_> =
            self.other_structures.iter_mut().map(AnyStructure::header_mut).collect();
        let mut chain = self.known_chain();
        for other in others {
            // SAFETY: the structure is on the heap, and the result borrows its owner.
            unsafe { (*other).p_next = std::mem::replace(&mut chain.p_next, other.cast()).cast() };
        }
        chain
    }

    /// The Vulkan 1.0 features, for an engine to switch on more.
    pub fn core_mut(&mut self) -> &mut vk::PhysicalDeviceFeatures {
        &mut self.core
    }

    /// The Vulkan 1.2 features, for an engine to switch on more.
    pub fn vulkan12_mut(&mut self) -> &mut vk::PhysicalDeviceVulkan12Features<'static> {
        &mut self.vulkan12
    }

    pub(crate) fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.contains(&name) || self.engine_extensions.iter().any(|it| **it == *name)
    }

    /// What a driver that implements only a subset of Vulkan has, if this is one.
    pub(crate) fn portability(
        &self,
    ) -> Option<&vk::PhysicalDevicePortabilitySubsetFeaturesKHR<'_>> {
        self.has_extension(khr::portability_subset::NAME).then_some(&self.portability)
    }

    /// Switches on what is on in `structure`. Returns false if Kiln does not know its type.
    ///
    /// # Safety
    /// `structure` points to a whole structure of the type that it names.
    pub(super) unsafe fn merge(&mut self, structure: *const vk::BaseOutStructure<'_>) -> bool {
        // SAFETY: by the caller's promise.
        let Some(bits) = self.bits_mut(unsafe { (*structure).s_type }) else { return false };
        for (index, bit) in bits.iter_mut().enumerate() {
            // SAFETY: a structure of this type has so many features.
            *bit |= unsafe { *structure.byte_add(HEADER).cast::<Bool32>().add(index) };
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_promoted_structure_lands_on_its_own_features() {
        let indexing = vk::PhysicalDeviceDescriptorIndexingFeatures::default()
            .shader_input_attachment_array_dynamic_indexing(true)
            .runtime_descriptor_array(true);
        let mut features = DeviceFeatures::default();
        // SAFETY: the structure is whole.
        assert!(unsafe { features.merge(AnyStructure::new(indexing).header()) });
        let v12 = features.vulkan12;
        assert_eq!(v12.shader_input_attachment_array_dynamic_indexing, vk::TRUE);
        assert_eq!(v12.runtime_descriptor_array, vk::TRUE);
        assert_eq!(features.bits_mut(v12.s_type).unwrap().iter().sum::<u32>(), 2);
    }
}
