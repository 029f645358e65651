//! The table of every call that the layer sees.

use serde::{Deserialize, Serialize};

/// Hands the table to a macro: here to make the enums, and in `entry` to find each call's function.
/// `name/3` takes three arguments, which is checked against ash's signature, as each hook is.
macro_rules! with_call_table {
    ($receiver:ident) => {
        $receiver! {
            droppable {
                vkCmdBindPipeline/3 vkCmdBindDescriptorSets/8 vkCmdBindIndexBuffer/4
                vkCmdBindVertexBuffers/5 vkCmdBindVertexBuffers2/7 vkCmdPushConstants/6
                vkCmdPushDescriptorSetKHR/6 vkCmdPushDescriptorSetWithTemplateKHR/5 vkUpdateDescriptorSets/5
                vkUpdateDescriptorSetWithTemplate/4

                vkCmdDraw/5 vkCmdDrawIndexed/6 vkCmdDrawIndirect/5 vkCmdDrawIndexedIndirect/5
                vkCmdDrawIndirectCount/7 vkCmdDrawIndexedIndirectCount/7 vkCmdDispatch/4 vkCmdDispatchBase/7
                vkCmdDispatchIndirect/3 vkCmdExecuteCommands/3
                vkCmdDrawMeshTasksEXT/4 vkCmdDrawMeshTasksIndirectEXT/5 vkCmdDrawMeshTasksIndirectCountEXT/7
                vkCmdBeginConditionalRenderingEXT/2 vkCmdEndConditionalRenderingEXT/1
                vkCmdSetRenderingAttachmentLocationsKHR/2 vkCmdSetRenderingInputAttachmentIndicesKHR/2
                vkCmdBuildAccelerationStructuresKHR/4 vkCmdCopyAccelerationStructureKHR/2
                vkCmdWriteAccelerationStructuresPropertiesKHR/6

                vkCmdSetViewport/4 vkCmdSetScissor/4 vkCmdSetViewportWithCount/3 vkCmdSetScissorWithCount/3
                vkCmdSetLineWidth/2 vkCmdSetDepthBias/4 vkCmdSetBlendConstants/2 vkCmdSetDepthBounds/3
                vkCmdSetStencilCompareMask/3 vkCmdSetStencilWriteMask/3 vkCmdSetStencilReference/3
                vkCmdSetCullMode/2 vkCmdSetFrontFace/2 vkCmdSetPrimitiveTopology/2 vkCmdSetDepthTestEnable/2
                vkCmdSetDepthWriteEnable/2 vkCmdSetDepthCompareOp/2 vkCmdSetDepthBoundsTestEnable/2
                vkCmdSetStencilTestEnable/2 vkCmdSetStencilOp/6 vkCmdSetRasterizerDiscardEnable/2
                vkCmdSetDepthBiasEnable/2 vkCmdSetPrimitiveRestartEnable/2 vkCmdSetPatchControlPointsEXT/2
                vkCmdSetLogicOpEXT/2 vkCmdSetVertexInputEXT/5 vkCmdSetColorWriteEnableEXT/3
                vkCmdSetDepthClampEnableEXT/2 vkCmdSetPolygonModeEXT/2 vkCmdSetRasterizationSamplesEXT/2
                vkCmdSetSampleMaskEXT/3 vkCmdSetAlphaToCoverageEnableEXT/2 vkCmdSetColorBlendEnableEXT/4
                vkCmdSetColorBlendEquationEXT/4 vkCmdSetColorWriteMaskEXT/4

                vkCmdBeginRenderPass/3 vkCmdNextSubpass/2
                vkCmdEndRenderPass/1 vkCmdBeginRenderPass2/3 vkCmdNextSubpass2/3 vkCmdEndRenderPass2/2
                vkCmdClearAttachments/5

                vkCmdCopyBuffer/5 vkCmdCopyImage/7 vkCmdBlitImage/8 vkCmdCopyBufferToImage/6
                vkCmdCopyImageToBuffer/6 vkCmdResolveImage/7 vkCmdCopyBuffer2/2 vkCmdCopyImage2/2
                vkCmdBlitImage2/2 vkCmdCopyBufferToImage2/2 vkCmdCopyImageToBuffer2/2 vkCmdResolveImage2/2
                vkCmdUpdateBuffer/5 vkCmdFillBuffer/5 vkCmdClearColorImage/6 vkCmdClearDepthStencilImage/6

                vkResetQueryPool/4 vkCmdSetEvent2/3 vkCmdResetEvent2/3
                vkCmdWaitEvents2/4 vkCmdBeginQuery/4 vkCmdEndQuery/3 vkCmdResetQueryPool/4
                vkCmdWriteTimestamp/4 vkCmdWriteTimestamp2/4 vkCmdCopyQueryPoolResults/8
                vkCmdBeginDebugUtilsLabelEXT/2 vkCmdEndDebugUtilsLabelEXT/1 vkCmdInsertDebugUtilsLabelEXT/2
            }
            fallible {
                vkResetDescriptorPool/3
                vkAllocateCommandBuffers/3 vkResetCommandPool/3 vkResetCommandBuffer/2
                vkBeginCommandBuffer/2 vkEndCommandBuffer/1 vkResetFences/3 vkGetFenceStatus/2
                vkWaitForFences/5 vkSignalSemaphore/2
                vkGetQueryPoolResults/8 vkMergePipelineCaches/4
            }
            objects {
                BufferView ImageView Sampler SamplerYcbcrConversion ShaderModule PipelineLayout
                DescriptorSetLayout DescriptorPool DescriptorUpdateTemplate CommandPool QueryPool Semaphore
                Fence Event RenderPass Framebuffer
            }
            hooked_objects {
                Instance Device DeviceMemory Buffer Image Pipeline PipelineCache Surface Swapchain
            }
            device_hooks {
                vkGetDeviceProcAddr => get_device_proc_addr,
                vkDestroyDevice => device::destroy,
                vkCreateGraphicsPipelines => compile::create_graphics_pipelines,
                vkCreateComputePipelines => compile::create_compute_pipelines,
                vkDestroyPipeline => compile::destroy_pipeline,
                vkCreatePipelineCache => cache::create,
                vkDestroyPipelineCache => cache::destroy,
                vkGetPipelineCacheData => cache::get_data,
                vkAllocateDescriptorSets => descriptor::allocate,
                vkFreeDescriptorSets => descriptor::free,
                vkGetDescriptorSetLayoutSupport => descriptor::layout_support,
                vkCreateBuffer => recycle::create_buffer,
                vkDestroyBuffer => recycle::destroy_buffer,
                vkAllocateMemory => memory::allocate,
                vkFreeMemory => memory::free,
                vkMapMemory => memory::map,
                vkUnmapMemory => memory::unmap,
                vkFlushMappedMemoryRanges => memory::flush,
                vkInvalidateMappedMemoryRanges => memory::invalidate,
                vkGetBufferMemoryRequirements => requirements::of_buffer,
                vkGetImageMemoryRequirements => requirements::of_image,
                vkGetBufferMemoryRequirements2 => requirements::of_buffer2,
                vkGetImageMemoryRequirements2 => requirements::of_image2,
                vkGetDeviceBufferMemoryRequirements => requirements::of_planned_buffer,
                vkGetDeviceImageMemoryRequirements => requirements::of_planned_image,
                vkBindBufferMemory => requirements::bind_buffer,
                vkBindImageMemory => requirements::bind_image,
                vkBindBufferMemory2 => requirements::bind_buffer2,
                vkBindImageMemory2 => requirements::bind_image2,
                vkCreateImage => scribble::create_image,
                vkDestroyImage => scribble::destroy_image,
                vkCmdPipelineBarrier => scribble::barrier,
                vkCmdPipelineBarrier2 => scribble::barrier2,
                vkCmdBeginRendering => scribble::begin_rendering,
                vkCmdEndRendering => scribble::end_rendering,
                vkGetDeviceQueue => queue::get,
                vkQueueSubmit => queue::submit,
                vkQueueSubmit2 => queue::submit2,
                vkQueueWaitIdle => queue::wait_idle,
                vkWaitSemaphores => queue::wait_semaphores,
                vkGetSemaphoreCounterValue => queue::semaphore_counter,
                vkDeviceWaitIdle => queue::device_wait_idle,
                vkCreateSwapchainKHR => swapchain::create,
                vkDestroySwapchainKHR => swapchain::destroy,
                vkGetSwapchainImagesKHR => swapchain::images,
                vkAcquireNextImageKHR => swapchain::acquire,
                vkQueuePresentKHR => swapchain::present,
            }
            instance_hooks {
                vkGetInstanceProcAddr => get_instance_proc_addr,
                vkCreateInstance => instance::create_instance,
                vkDestroyInstance => instance::destroy_instance,
                vkEnumeratePhysicalDevices => instance::enumerate_physical_devices,
                vkCreateDevice => device::create,
                vkEnumerateDeviceExtensionProperties => features::extensions,
                vkGetPhysicalDeviceFeatures => features::features,
                vkGetPhysicalDeviceFeatures2 => features::features2,
                vkGetPhysicalDeviceProperties => properties::properties,
                vkGetPhysicalDeviceProperties2 => properties::properties2,
                vkGetPhysicalDeviceMemoryProperties => properties::memory,
                vkGetPhysicalDeviceMemoryProperties2 => properties::memory2,
                vkGetPhysicalDeviceFormatProperties => formats::format,
                vkGetPhysicalDeviceFormatProperties2 => formats::format2,
                vkGetPhysicalDeviceImageFormatProperties => formats::image_format,
                vkGetPhysicalDeviceImageFormatProperties2 => formats::image_format2,
                vkGetPhysicalDeviceQueueFamilyProperties => queue_families::list,
                vkGetPhysicalDeviceQueueFamilyProperties2 => queue_families::list2,
                vkCreateXcbSurfaceKHR => surface::create,
                vkDestroySurfaceKHR => surface::destroy,
                vkGetPhysicalDeviceSurfaceSupportKHR => surface::support,
                vkGetPhysicalDeviceSurfaceCapabilitiesKHR => surface::capabilities,
                vkGetPhysicalDeviceSurfaceFormatsKHR => surface::formats,
                vkGetPhysicalDeviceSurfacePresentModesKHR => surface::present_modes,
            }
        }
    };
}
pub(crate) use with_call_table;

macro_rules! calls {
    (
        droppable { $($command:ident/$command_arity:tt)* }
        fallible { $($fallible:ident/$fallible_arity:tt)* }
        objects { $($object:ident)* }
        hooked_objects { $($hooked_object:ident)* }
        device_hooks { $($device_call:ident => $device_hook:path,)* }
        instance_hooks { $($instance_call:ident => $instance_hook:path,)* }
    ) => { pastey::paste! {
        calls!(@enum $($command)* $($fallible)* $([<vkCreate $object>] [<vkDestroy $object>])*
            $($device_call)* $($instance_call)*);

        /// A kind of Vulkan object. Command buffers and descriptor sets go with their pools.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[expect(missing_docs, reason = "named as in the Vulkan specification")]
        pub enum Object { $($hooked_object,)* $($object,)* }

        impl Call {
            pub(crate) fn is_device_level(self) -> bool {
                !matches!(self, $(Self::$instance_call)|*)
            }

            /// The object that a call with no hook of its own creates or destroys.
            pub(crate) fn object(self) -> Object {
                match self {
                    $(Self::[<vkCreate $object>] | Self::[<vkDestroy $object>] => Object::$object,)*
                    _ => unreachable!("{self:?} is not in the table of objects"),
                }
            }
        }
    } };
    (@enum $($call:ident)*) => {
        /// A Vulkan call. An extension's alias of a core call counts as the core call.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[expect(missing_docs, non_camel_case_types, reason = "named as in the specification")]
        pub enum Call { $($call,)* }

        impl Call {
            pub(crate) const ALL: &[Self] = &[$(Self::$call,)*];

            /// The function's name in Vulkan.
            pub fn name(self) -> &'static str {
                match self { $(Self::$call => stringify!($call),)* }
            }

            fn exactly_named(name: &str) -> Option<Self> {
                match name { $(stringify!($call) => Some(Self::$call),)* _ => None }
            }
        }
    };
}

impl Call {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let promoted = || name.strip_suffix("KHR").or_else(|| name.strip_suffix("EXT"));
        Self::exactly_named(name).or_else(|| Self::exactly_named(promoted()?))
    }
}

with_call_table!(calls);
