//! The device features behind a module's capabilities, execution modes and habits.

use std::fmt;

use kiln_desc::{BindingKind, ShaderStage};
use spirv::{Capability, ExecutionMode, Op};

use super::{Context, Reflection};

macro_rules! requirements {
    ($($name:ident = $feature:literal [$($capability:ident),*];)*) => {
        /// Something beyond Vulkan 1.3 that a device must have enabled to run a shader.
        /// It displays as Vulkan's name for the feature.
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Requirement {
            $(#[doc = concat!("`", $feature, "`.")] $name,)*
            /// A SPIR-V capability or extension, by name, that no feature above provides.
            Unknown(String),
        }

        impl Requirement {
            fn feature_name(&self) -> &str {
                match self {
                    $(Self::$name => $feature,)*
                    Self::Unknown(name) => name,
                }
            }

            fn of_capability(capability: Capability) -> Self {
                match capability {
                    $($(Capability::$capability => Self::$name,)*)*
                    _ => Self::Unknown(format!("SPIR-V capability {capability:?}")),
                }
            }
        }
    };
}

requirements! {
    // Name = Vulkan's name [the capabilities that need it].
    GeometryShader = "geometryShader" [Geometry];
    TessellationShader = "tessellationShader" [Tessellation];
    TessellationAndGeometryPointSize = "shaderTessellationAndGeometryPointSize" [TessellationPointSize, GeometryPointSize];
    Float16 = "shaderFloat16" [Float16];
    Float64 = "shaderFloat64" [Float64];
    Int8 = "shaderInt8" [Int8];
    Int16 = "shaderInt16" [Int16];
    Int64 = "shaderInt64" [Int64];
    Int64Atomics = "shaderBufferInt64Atomics" [Int64Atomics];
    ImageGatherExtended = "shaderImageGatherExtended" [ImageGatherExtended];
    ClipDistance = "shaderClipDistance" [ClipDistance];
    CullDistance = "shaderCullDistance" [CullDistance];
    ImageCubeArray = "imageCubeArray" [ImageCubeArray, SampledCubeArray];
    SampleRateShading = "sampleRateShading" [SampleRateShading, InterpolationFunction];
    ResourceMinLod = "shaderResourceMinLod" [MinLod];
    ResourceResidency = "shaderResourceResidency" [SparseResidency];
    StorageImageMultisample = "shaderStorageImageMultisample" [StorageImageMultisample, ImageMSArray];
    MultiViewport = "multiViewport" [MultiViewport];
    Multiview = "multiview" [MultiView];
    OutputLayer = "shaderOutputLayer" [ShaderLayer];
    OutputViewportIndex = "shaderOutputViewportIndex" [ShaderViewportIndex];
    DrawParameters = "shaderDrawParameters" [DrawParameters];
    StorageBuffer16BitAccess = "storageBuffer16BitAccess" [StorageBuffer16BitAccess];
    UniformBuffer16BitAccess = "uniformAndStorageBuffer16BitAccess" [UniformAndStorageBuffer16BitAccess];
    PushConstant16 = "storagePushConstant16" [StoragePushConstant16];
    InputOutput16 = "storageInputOutput16" [StorageInputOutput16];
    StorageBuffer8BitAccess = "storageBuffer8BitAccess" [StorageBuffer8BitAccess];
    UniformBuffer8BitAccess = "uniformAndStorageBuffer8BitAccess" [UniformAndStorageBuffer8BitAccess];
    PushConstant8 = "storagePushConstant8" [StoragePushConstant8];
    VariablePointers = "variablePointers" [VariablePointers];
    VariablePointersStorageBuffer = "variablePointersStorageBuffer" [VariablePointersStorageBuffer];
    BufferDeviceAddress = "bufferDeviceAddress" [PhysicalStorageBufferAddresses];
    MemoryModel = "vulkanMemoryModel" [VulkanMemoryModel];
    MemoryModelDeviceScope = "vulkanMemoryModelDeviceScope" [VulkanMemoryModelDeviceScope];
    DemoteToHelperInvocation = "shaderDemoteToHelperInvocation" [DemoteToHelperInvocation];
    IntegerDotProduct = "shaderIntegerDotProduct" [DotProduct, DotProductInputAll, DotProductInput4x8Bit, DotProductInput4x8BitPacked];
    RuntimeDescriptorArray = "runtimeDescriptorArray" [RuntimeDescriptorArray];
    UniformBufferDynamicIndexing = "shaderUniformBufferArrayDynamicIndexing" [UniformBufferArrayDynamicIndexing];
    UniformBufferNonUniformIndexing = "shaderUniformBufferArrayNonUniformIndexing" [UniformBufferArrayNonUniformIndexing];
    SampledImageDynamicIndexing = "shaderSampledImageArrayDynamicIndexing" [SampledImageArrayDynamicIndexing];
    SampledImageNonUniformIndexing = "shaderSampledImageArrayNonUniformIndexing" [SampledImageArrayNonUniformIndexing];
    StorageBufferDynamicIndexing = "shaderStorageBufferArrayDynamicIndexing" [StorageBufferArrayDynamicIndexing];
    StorageBufferNonUniformIndexing = "shaderStorageBufferArrayNonUniformIndexing" [StorageBufferArrayNonUniformIndexing];
    StorageImageDynamicIndexing = "shaderStorageImageArrayDynamicIndexing" [StorageImageArrayDynamicIndexing];
    StorageImageNonUniformIndexing = "shaderStorageImageArrayNonUniformIndexing" [StorageImageArrayNonUniformIndexing];
    SubgroupVote = "VK_SUBGROUP_FEATURE_VOTE_BIT" [GroupNonUniformVote];
    SubgroupArithmetic = "VK_SUBGROUP_FEATURE_ARITHMETIC_BIT" [GroupNonUniformArithmetic];
    SubgroupBallot = "VK_SUBGROUP_FEATURE_BALLOT_BIT" [GroupNonUniformBallot];
    SubgroupShuffle = "VK_SUBGROUP_FEATURE_SHUFFLE_BIT" [GroupNonUniformShuffle];
    SubgroupShuffleRelative = "VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT" [GroupNonUniformShuffleRelative];
    SubgroupClustered = "VK_SUBGROUP_FEATURE_CLUSTERED_BIT" [GroupNonUniformClustered];
    SubgroupQuad = "VK_SUBGROUP_FEATURE_QUAD_BIT" [GroupNonUniformQuad];
    SubgroupBasic = "VK_SUBGROUP_FEATURE_BASIC_BIT" [GroupNonUniform];
    VertexStores = "vertexPipelineStoresAndAtomics" [];
    FragmentStores = "fragmentStoresAndAtomics" [];
    DualSourceBlend = "dualSrcBlend" [];
    Maintenance4 = "maintenance4" [];
    TerminateInvocation = "shaderTerminateInvocation" [];
    ZeroInitializeWorkgroupMemory = "shaderZeroInitializeWorkgroupMemory" [];
}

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

impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.feature_name())
    }
}

impl Context<'_> {
    pub(super) fn requirements(&self, reflection: &Reflection) -> Vec<Requirement> {
        let mut all = Vec::new();
        for &number in &self.module.capabilities {
            match Capability::from_u32(number) {
                Some(core) if CORE_CAPABILITIES.contains(&core) => {}
                // Vulkan 1.2 split this one in two.
                Some(Capability::ShaderViewportIndexLayerEXT) => {
                    all.extend([Requirement::OutputLayer, Requirement::OutputViewportIndex]);
                }
                Some(capability) => all.push(Requirement::of_capability(capability)),
                None => all.push(Requirement::Unknown(format!("SPIR-V capability {number}"))),
            }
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
        let habits = [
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
        all.extend(habits.into_iter().filter_map(|(needed, when)| when.then_some(needed)));
        all.sort();
        all.dedup();
        all
    }
}
