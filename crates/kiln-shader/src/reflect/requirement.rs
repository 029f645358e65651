//! What a shader can require of a device.

use std::fmt;

use spirv::Capability;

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

            pub(super) fn of_capability(capability: Capability) -> Self {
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
    DenormPreserveFloat16 = "shaderDenormPreserveFloat16" [];
    DenormPreserveFloat32 = "shaderDenormPreserveFloat32" [];
    DenormPreserveFloat64 = "shaderDenormPreserveFloat64" [];
    DenormFlushToZeroFloat16 = "shaderDenormFlushToZeroFloat16" [];
    DenormFlushToZeroFloat32 = "shaderDenormFlushToZeroFloat32" [];
    DenormFlushToZeroFloat64 = "shaderDenormFlushToZeroFloat64" [];
    SignedZeroInfNanPreserveFloat16 = "shaderSignedZeroInfNanPreserveFloat16" [];
    SignedZeroInfNanPreserveFloat32 = "shaderSignedZeroInfNanPreserveFloat32" [];
    SignedZeroInfNanPreserveFloat64 = "shaderSignedZeroInfNanPreserveFloat64" [];
    RoundingModeRteFloat16 = "shaderRoundingModeRTEFloat16" [];
    RoundingModeRteFloat32 = "shaderRoundingModeRTEFloat32" [];
    RoundingModeRteFloat64 = "shaderRoundingModeRTEFloat64" [];
    RoundingModeRtzFloat16 = "shaderRoundingModeRTZFloat16" [];
    RoundingModeRtzFloat32 = "shaderRoundingModeRTZFloat32" [];
    RoundingModeRtzFloat64 = "shaderRoundingModeRTZFloat64" [];
    DenormIndependence32 = "denormBehaviorIndependence of 32_BIT_ONLY" [];
    DenormIndependenceAll = "denormBehaviorIndependence of ALL" [];
    RoundingIndependence32 = "roundingModeIndependence of 32_BIT_ONLY" [];
    RoundingIndependenceAll = "roundingModeIndependence of ALL" [];
    MeshShader = "meshShader" [MeshShadingEXT];
    TaskShader = "taskShader" [];
    RayQuery = "rayQuery" [RayQueryKHR];
    RayTracingPipeline = "rayTracingPipeline" [RayTracingKHR];
    RayTraversalPrimitiveCulling = "rayTraversalPrimitiveCulling" [RayTraversalPrimitiveCullingKHR];
    RayTracingPositionFetch = "rayTracingPositionFetch" [RayQueryPositionFetchKHR, RayTracingPositionFetchKHR];
    RayTracingMaintenance1 = "rayTracingMaintenance1" [RayCullMaskKHR];
    FragmentBarycentric = "fragmentShaderBarycentric" [FragmentBarycentricKHR];
    FragmentShadingRate = "pipelineFragmentShadingRate" [FragmentShadingRateKHR];
    SampleInterlock = "fragmentShaderSampleInterlock" [FragmentShaderSampleInterlockEXT];
    PixelInterlock = "fragmentShaderPixelInterlock" [FragmentShaderPixelInterlockEXT];
    ShadingRateInterlock = "fragmentShaderShadingRateInterlock" [FragmentShaderShadingRateInterlockEXT];
    SubgroupClock = "shaderSubgroupClock" [];
    DeviceClock = "shaderDeviceClock" [];
    DerivativeGroupQuads = "computeDerivativeGroupQuads" [ComputeDerivativeGroupQuadsKHR];
    DerivativeGroupLinear = "computeDerivativeGroupLinear" [ComputeDerivativeGroupLinearKHR];
    CooperativeMatrix = "cooperativeMatrix" [CooperativeMatrixKHR];
    ExpectAssume = "shaderExpectAssume" [ExpectAssumeKHR];
    FloatControls2 = "shaderFloatControls2" [FloatControls2];
    QuadControl = "shaderQuadControl" [QuadControlKHR];
    SubgroupRotate = "shaderSubgroupRotate" [GroupNonUniformRotateKHR];
    MaximalReconvergence = "shaderMaximalReconvergence" [];
    SubgroupUniformControlFlow = "shaderSubgroupUniformControlFlow" [];
    TransformFeedback = "transformFeedback" [TransformFeedback];
    GeometryStreams = "geometryStreams" [GeometryStreams];
    WorkgroupLayout = "workgroupMemoryExplicitLayout" [WorkgroupMemoryExplicitLayoutKHR];
    WorkgroupLayout8BitAccess = "workgroupMemoryExplicitLayout8BitAccess" [WorkgroupMemoryExplicitLayout8BitAccessKHR];
    WorkgroupLayout16BitAccess = "workgroupMemoryExplicitLayout16BitAccess" [WorkgroupMemoryExplicitLayout16BitAccessKHR];
    InputAttachmentDynamicIndexing = "shaderInputAttachmentArrayDynamicIndexing" [InputAttachmentArrayDynamicIndexing];
    InputAttachmentNonUniformIndexing = "shaderInputAttachmentArrayNonUniformIndexing" [InputAttachmentArrayNonUniformIndexing];
    UniformTexelBufferDynamicIndexing = "shaderUniformTexelBufferArrayDynamicIndexing" [UniformTexelBufferArrayDynamicIndexing];
    UniformTexelBufferNonUniformIndexing = "shaderUniformTexelBufferArrayNonUniformIndexing" [UniformTexelBufferArrayNonUniformIndexing];
    StorageTexelBufferDynamicIndexing = "shaderStorageTexelBufferArrayDynamicIndexing" [StorageTexelBufferArrayDynamicIndexing];
    StorageTexelBufferNonUniformIndexing = "shaderStorageTexelBufferArrayNonUniformIndexing" [StorageTexelBufferArrayNonUniformIndexing];
    SharedInt64Atomics = "shaderSharedInt64Atomics" [];
    ImageInt64Atomics = "shaderImageInt64Atomics" [Int64ImageEXT];
    BufferFloat16Atomics = "shaderBufferFloat16Atomics" [];
    BufferFloat16AtomicAdd = "shaderBufferFloat16AtomicAdd" [];
    BufferFloat16AtomicMinMax = "shaderBufferFloat16AtomicMinMax" [];
    BufferFloat32Atomics = "shaderBufferFloat32Atomics" [];
    BufferFloat32AtomicAdd = "shaderBufferFloat32AtomicAdd" [];
    BufferFloat32AtomicMinMax = "shaderBufferFloat32AtomicMinMax" [];
    BufferFloat64Atomics = "shaderBufferFloat64Atomics" [];
    BufferFloat64AtomicAdd = "shaderBufferFloat64AtomicAdd" [];
    BufferFloat64AtomicMinMax = "shaderBufferFloat64AtomicMinMax" [];
    SharedFloat16Atomics = "shaderSharedFloat16Atomics" [];
    SharedFloat16AtomicAdd = "shaderSharedFloat16AtomicAdd" [];
    SharedFloat16AtomicMinMax = "shaderSharedFloat16AtomicMinMax" [];
    SharedFloat32Atomics = "shaderSharedFloat32Atomics" [];
    SharedFloat32AtomicAdd = "shaderSharedFloat32AtomicAdd" [];
    SharedFloat32AtomicMinMax = "shaderSharedFloat32AtomicMinMax" [];
    SharedFloat64Atomics = "shaderSharedFloat64Atomics" [];
    SharedFloat64AtomicAdd = "shaderSharedFloat64AtomicAdd" [];
    SharedFloat64AtomicMinMax = "shaderSharedFloat64AtomicMinMax" [];
    ImageFloat32Atomics = "shaderImageFloat32Atomics" [];
    ImageFloat32AtomicAdd = "shaderImageFloat32AtomicAdd" [];
    ImageFloat32AtomicMinMax = "shaderImageFloat32AtomicMinMax" [];
}

impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.feature_name())
    }
}
