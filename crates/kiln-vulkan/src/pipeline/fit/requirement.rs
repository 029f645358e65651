//! The device feature behind each thing that a shader can require.

use ash::vk::{
    self, ShaderFloatControlsIndependence as Independence, SubgroupFeatureFlags as Subgroup,
};

use crate::desc::ShaderStages;
use crate::physical::DeviceFeatures;
use crate::raw::ToVk;
use crate::shader::Requirement::{self, *};

/// Whether shaders in `stages` may rely on `requirement`.
pub(super) fn is_met(
    requirement: &Requirement,
    stages: ShaderStages,
    features: &DeviceFeatures,
) -> bool {
    let DeviceFeatures { core, vulkan11: v11, vulkan12: v12, vulkan13: v13, .. } = features;
    let subgroup = |operation| {
        let properties = &features.properties.vulkan11;
        let has_stages = properties.subgroup_supported_stages.contains(stages.to_vk());
        (has_stages && properties.subgroup_supported_operations.contains(operation)).into()
    };
    let floats = &features.properties.vulkan12;
    let enabled: vk::Bool32 = match requirement {
        GeometryShader => core.geometry_shader,
        TessellationShader => core.tessellation_shader,
        TessellationAndGeometryPointSize => core.shader_tessellation_and_geometry_point_size,
        Float16 => v12.shader_float16,
        Float64 => core.shader_float64,
        Int8 => v12.shader_int8,
        Int16 => core.shader_int16,
        Int64 => core.shader_int64,
        Int64Atomics => v12.shader_buffer_int64_atomics,
        ImageGatherExtended => core.shader_image_gather_extended,
        ClipDistance => core.shader_clip_distance,
        CullDistance => core.shader_cull_distance,
        ImageCubeArray => core.image_cube_array,
        SampleRateShading => core.sample_rate_shading,
        ResourceMinLod => core.shader_resource_min_lod,
        ResourceResidency => core.shader_resource_residency,
        StorageImageMultisample => core.shader_storage_image_multisample,
        MultiViewport => core.multi_viewport,
        Multiview => v11.multiview,
        OutputLayer => v12.shader_output_layer,
        OutputViewportIndex => v12.shader_output_viewport_index,
        DrawParameters => v11.shader_draw_parameters,
        StorageBuffer16BitAccess => v11.storage_buffer16_bit_access,
        UniformBuffer16BitAccess => v11.uniform_and_storage_buffer16_bit_access,
        PushConstant16 => v11.storage_push_constant16,
        InputOutput16 => v11.storage_input_output16,
        StorageBuffer8BitAccess => v12.storage_buffer8_bit_access,
        UniformBuffer8BitAccess => v12.uniform_and_storage_buffer8_bit_access,
        PushConstant8 => v12.storage_push_constant8,
        VariablePointers => v11.variable_pointers,
        VariablePointersStorageBuffer => v11.variable_pointers_storage_buffer,
        BufferDeviceAddress => v12.buffer_device_address,
        MemoryModel => v12.vulkan_memory_model,
        MemoryModelDeviceScope => v12.vulkan_memory_model_device_scope,
        DemoteToHelperInvocation => v13.shader_demote_to_helper_invocation,
        IntegerDotProduct => v13.shader_integer_dot_product,
        RuntimeDescriptorArray => v12.runtime_descriptor_array,
        UniformBufferDynamicIndexing => core.shader_uniform_buffer_array_dynamic_indexing,
        UniformBufferNonUniformIndexing => v12.shader_uniform_buffer_array_non_uniform_indexing,
        SampledImageDynamicIndexing => core.shader_sampled_image_array_dynamic_indexing,
        SampledImageNonUniformIndexing => v12.shader_sampled_image_array_non_uniform_indexing,
        StorageBufferDynamicIndexing => core.shader_storage_buffer_array_dynamic_indexing,
        StorageBufferNonUniformIndexing => v12.shader_storage_buffer_array_non_uniform_indexing,
        StorageImageDynamicIndexing => core.shader_storage_image_array_dynamic_indexing,
        StorageImageNonUniformIndexing => v12.shader_storage_image_array_non_uniform_indexing,
        SubgroupVote => subgroup(Subgroup::VOTE),
        SubgroupArithmetic => subgroup(Subgroup::ARITHMETIC),
        SubgroupBallot => subgroup(Subgroup::BALLOT),
        SubgroupShuffle => subgroup(Subgroup::SHUFFLE),
        SubgroupShuffleRelative => subgroup(Subgroup::SHUFFLE_RELATIVE),
        SubgroupClustered => subgroup(Subgroup::CLUSTERED),
        SubgroupQuad => subgroup(Subgroup::QUAD),
        SubgroupBasic => subgroup(Subgroup::BASIC),
        VertexStores => core.vertex_pipeline_stores_and_atomics,
        FragmentStores => core.fragment_stores_and_atomics,
        DualSourceBlend => core.dual_src_blend,
        Maintenance4 => v13.maintenance4,
        TerminateInvocation => v13.shader_terminate_invocation,
        ZeroInitializeWorkgroupMemory => v13.shader_zero_initialize_workgroup_memory,
        DenormPreserveFloat16 => floats.shader_denorm_preserve_float16,
        DenormPreserveFloat32 => floats.shader_denorm_preserve_float32,
        DenormPreserveFloat64 => floats.shader_denorm_preserve_float64,
        DenormFlushToZeroFloat16 => floats.shader_denorm_flush_to_zero_float16,
        DenormFlushToZeroFloat32 => floats.shader_denorm_flush_to_zero_float32,
        DenormFlushToZeroFloat64 => floats.shader_denorm_flush_to_zero_float64,
        SignedZeroInfNanPreserveFloat16 => floats.shader_signed_zero_inf_nan_preserve_float16,
        SignedZeroInfNanPreserveFloat32 => floats.shader_signed_zero_inf_nan_preserve_float32,
        SignedZeroInfNanPreserveFloat64 => floats.shader_signed_zero_inf_nan_preserve_float64,
        RoundingModeRteFloat16 => floats.shader_rounding_mode_rte_float16,
        RoundingModeRteFloat32 => floats.shader_rounding_mode_rte_float32,
        RoundingModeRteFloat64 => floats.shader_rounding_mode_rte_float64,
        RoundingModeRtzFloat16 => floats.shader_rounding_mode_rtz_float16,
        RoundingModeRtzFloat32 => floats.shader_rounding_mode_rtz_float32,
        RoundingModeRtzFloat64 => floats.shader_rounding_mode_rtz_float64,
        DenormIndependence32 => (floats.denorm_behavior_independence != Independence::NONE).into(),
        DenormIndependenceAll => (floats.denorm_behavior_independence == Independence::ALL).into(),
        RoundingIndependence32 => (floats.rounding_mode_independence != Independence::NONE).into(),
        RoundingIndependenceAll => (floats.rounding_mode_independence == Independence::ALL).into(),
        // What is not known here is refused by name.
        _ => vk::FALSE,
    };
    enabled == vk::TRUE
}
