//! The device feature behind each thing that a shader can require.

use ash::vk::{
    self, ShaderFloatControlsIndependence as Independence, SubgroupFeatureFlags as Subgroup,
};

use super::extension;
use crate::physical::DeviceFeatures;
use crate::raw::ToVk;
use crate::shader::Reflection;
use crate::shader::Requirement::{self, *};

/// Whether a `stage`, or with `None` a program as a whole, may rely on `requirement`.
pub(super) fn is_met(
    requirement: &Requirement,
    stage: Option<&Reflection>,
    features: &DeviceFeatures,
) -> bool {
    let DeviceFeatures { core, vulkan11: v11, vulkan12: v12, vulkan13: v13, .. } = features;
    let subgroup = |operation| {
        let properties = &features.properties.vulkan11;
        let has_stages =
            stage.is_none_or(|it| properties.subgroup_supported_stages.contains(it.stage.to_vk()));
        (has_stages && properties.subgroup_supported_operations.contains(operation)).into()
    };
    let (atomics, atomics2) = (&features.atomic_float, &features.atomic_float2);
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
        MeshShader => features.mesh_shader.mesh_shader,
        TaskShader => features.mesh_shader.task_shader,
        RayQuery => features.ray_query.ray_query,
        RayTracingPipeline => features.ray_tracing_pipeline.ray_tracing_pipeline,
        RayTraversalPrimitiveCulling => {
            features.ray_tracing_pipeline.ray_traversal_primitive_culling
                | features.ray_query.ray_query
        }
        RayTracingPositionFetch => features.position_fetch.ray_tracing_position_fetch,
        RayTracingMaintenance1 => features.ray_tracing_maintenance1.ray_tracing_maintenance1,
        FragmentBarycentric => features.barycentric.fragment_shader_barycentric,
        FragmentShadingRate => {
            features.shading_rate.pipeline_fragment_shading_rate
                | features.shading_rate.primitive_fragment_shading_rate
                | features.shading_rate.attachment_fragment_shading_rate
        }
        SampleInterlock => features.interlock.fragment_shader_sample_interlock,
        PixelInterlock => features.interlock.fragment_shader_pixel_interlock,
        ShadingRateInterlock => features.interlock.fragment_shader_shading_rate_interlock,
        SubgroupClock => features.clock.shader_subgroup_clock,
        DeviceClock => features.clock.shader_device_clock,
        DerivativeGroupQuads => features.compute_derivatives.compute_derivative_group_quads,
        DerivativeGroupLinear => features.compute_derivatives.compute_derivative_group_linear,
        CooperativeMatrix => features.cooperative_matrix.cooperative_matrix,
        ExpectAssume => features.expect_assume.shader_expect_assume,
        FloatControls2 => features.float_controls2.shader_float_controls2,
        QuadControl => features.quad_control.shader_quad_control,
        SubgroupRotate => features.subgroup_rotate.shader_subgroup_rotate,
        MaximalReconvergence => features.maximal_reconvergence.shader_maximal_reconvergence,
        SubgroupUniformControlFlow => {
            features.subgroup_uniform_control_flow.shader_subgroup_uniform_control_flow
        }
        TransformFeedback => features.transform_feedback.transform_feedback,
        GeometryStreams => features.transform_feedback.geometry_streams,
        WorkgroupLayout => features.workgroup_layout.workgroup_memory_explicit_layout,
        WorkgroupLayout8BitAccess => {
            features.workgroup_layout.workgroup_memory_explicit_layout8_bit_access
        }
        WorkgroupLayout16BitAccess => {
            features.workgroup_layout.workgroup_memory_explicit_layout16_bit_access
        }
        ImageInt64Atomics => features.image_atomic_int64.shader_image_int64_atomics,
        InputAttachmentDynamicIndexing => v12.shader_input_attachment_array_dynamic_indexing,
        InputAttachmentNonUniformIndexing => v12.shader_input_attachment_array_non_uniform_indexing,
        UniformTexelBufferDynamicIndexing => v12.shader_uniform_texel_buffer_array_dynamic_indexing,
        UniformTexelBufferNonUniformIndexing => {
            v12.shader_uniform_texel_buffer_array_non_uniform_indexing
        }
        StorageTexelBufferDynamicIndexing => v12.shader_storage_texel_buffer_array_dynamic_indexing,
        StorageTexelBufferNonUniformIndexing => {
            v12.shader_storage_texel_buffer_array_non_uniform_indexing
        }
        SharedInt64Atomics => v12.shader_shared_int64_atomics,
        BufferFloat16Atomics => atomics2.shader_buffer_float16_atomics,
        BufferFloat16AtomicAdd => atomics2.shader_buffer_float16_atomic_add,
        BufferFloat16AtomicMinMax => atomics2.shader_buffer_float16_atomic_min_max,
        BufferFloat32Atomics => atomics.shader_buffer_float32_atomics,
        BufferFloat32AtomicAdd => atomics.shader_buffer_float32_atomic_add,
        BufferFloat32AtomicMinMax => atomics2.shader_buffer_float32_atomic_min_max,
        BufferFloat64Atomics => atomics.shader_buffer_float64_atomics,
        BufferFloat64AtomicAdd => atomics.shader_buffer_float64_atomic_add,
        BufferFloat64AtomicMinMax => atomics2.shader_buffer_float64_atomic_min_max,
        SharedFloat16Atomics => atomics2.shader_shared_float16_atomics,
        SharedFloat16AtomicAdd => atomics2.shader_shared_float16_atomic_add,
        SharedFloat16AtomicMinMax => atomics2.shader_shared_float16_atomic_min_max,
        SharedFloat32Atomics => atomics.shader_shared_float32_atomics,
        SharedFloat32AtomicAdd => atomics.shader_shared_float32_atomic_add,
        SharedFloat32AtomicMinMax => atomics2.shader_shared_float32_atomic_min_max,
        SharedFloat64Atomics => atomics.shader_shared_float64_atomics,
        SharedFloat64AtomicAdd => atomics.shader_shared_float64_atomic_add,
        SharedFloat64AtomicMinMax => atomics2.shader_shared_float64_atomic_min_max,
        ImageFloat32Atomics => atomics.shader_image_float32_atomics,
        ImageFloat32AtomicAdd => atomics.shader_image_float32_atomic_add,
        ImageFloat32AtomicMinMax => atomics2.shader_image_float32_atomic_min_max,
        Unknown(name) => {
            stage.is_some_and(|stage| extension::provides(features, name, stage)).into()
        }
        // What is not known here is refused by name.
        _ => vk::FALSE,
    };
    enabled == vk::TRUE
}
