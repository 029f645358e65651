//! Layouts, modules and pipelines.

use anyhow::Result;
use ash::vk;

use super::gpu::Gpu;
use crate::library::vulkan_state;
use crate::work::{Constants, Shader, Variant, Vertices};

/// The stage that reads the push constants.
pub const PUSHED_TO: vk::ShaderStageFlags = vk::ShaderStageFlags::VERTEX;

pub struct PipelineDesc<'a> {
    pub layout: vk::PipelineLayout,
    pub module: vk::ShaderModule,
    pub vertices: Vertices,
    /// Its target, and whatever state is not dynamic.
    pub variant: Variant,
    /// `UNDEFINED` for none.
    pub depth_format: vk::Format,
    /// Besides the viewport and scissor.
    pub dynamic: &'a [vk::DynamicState],
    /// Null for none.
    pub cache: vk::PipelineCache,
}

impl Gpu {
    /// `count` bindings of one type, for the fragment stage.
    pub fn set_layout(
        &self,
        ty: vk::DescriptorType,
        count: usize,
    ) -> Result<vk::DescriptorSetLayout> {
        let binding = |binding| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(ty)
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::FRAGMENT)
        };
        let bindings: Vec<_> = (0..count as u32).map(binding).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the layout is this device's, and is kept with its own destructor.
        unsafe {
            self.keep(
                self.device.create_descriptor_set_layout(&info, None),
                ash::Device::destroy_descriptor_set_layout,
            )
        }
    }

    /// A set for each of `layouts`, which have at most `most` descriptors each, from a new pool.
    pub fn sets(
        &self,
        layouts: &[vk::DescriptorSetLayout],
        ty: vk::DescriptorType,
        most: usize,
    ) -> Result<Vec<vk::DescriptorSet>> {
        if layouts.is_empty() {
            return Ok(Vec::new());
        }
        let sizes =
            [vk::DescriptorPoolSize { ty, descriptor_count: (layouts.len() * most) as u32 }];
        let info = vk::DescriptorPoolCreateInfo::default()
            .max_sets(layouts.len() as u32)
            .pool_sizes(&sizes);
        // SAFETY: the layouts are this device's, and the pool has room for every set.
        unsafe {
            let pool = self.keep(
                self.device.create_descriptor_pool(&info, None),
                ash::Device::destroy_descriptor_pool,
            )?;
            let info =
                vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(layouts);
            Ok(self.device.allocate_descriptor_sets(&info)?)
        }
    }

    pub fn pipeline_layout(&self, sets: &[vk::DescriptorSetLayout]) -> Result<vk::PipelineLayout> {
        let constants = [vk::PushConstantRange::default()
            .stage_flags(PUSHED_TO)
            .size(size_of::<Constants>() as u32)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(sets)
            .push_constant_ranges(&constants);
        // SAFETY: the set layouts are this device's.
        unsafe {
            self.keep(
                self.device.create_pipeline_layout(&info, None),
                ash::Device::destroy_pipeline_layout,
            )
        }
    }

    pub fn module(&self, shader: &Shader) -> Result<vk::ShaderModule> {
        let spirv = shader.spirv()?;
        let info = vk::ShaderModuleCreateInfo::default().code(&spirv);
        // SAFETY: naga validated the module.
        unsafe {
            self.keep(
                self.device.create_shader_module(&info, None),
                ash::Device::destroy_shader_module,
            )
        }
    }

    pub fn pipeline_cache(&self, data: &[u8]) -> Result<vk::PipelineCache> {
        let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
        // SAFETY: the data is empty, or was taken from a cache of this driver.
        unsafe {
            self.keep(
                self.device.create_pipeline_cache(&info, None),
                ash::Device::destroy_pipeline_cache,
            )
        }
    }

    pub fn pipeline(&self, desc: &PipelineDesc) -> Result<vk::Pipeline> {
        let stage = |stage, name| {
            vk::PipelineShaderStageCreateInfo::default().stage(stage).module(desc.module).name(name)
        };
        let stages = [
            stage(vk::ShaderStageFlags::VERTEX, c"vs"),
            stage(vk::ShaderStageFlags::FRAGMENT, c"fs"),
        ];
        let (bindings, attributes) = vulkan_state::vertex_input(desc.vertices);
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .polygon_mode(vulkan_state::polygon_mode(&desc.variant.state))
            .cull_mode(vulkan_state::cull(&desc.variant.state))
            .line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let face = vulkan_state::stencil(&desc.variant.state);
        let depth_stencil = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(desc.variant.state.depth_write)
            .depth_compare_op(vulkan_state::depth_compare(&desc.variant.state))
            .stencil_test_enable(true)
            .front(face)
            .back(face);
        let attachments = [vulkan_state::blend(&desc.variant.state)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic =
            [&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR], desc.dynamic].concat();
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
        let formats = [vulkan_state::format(desc.variant.target)];
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&formats)
            .depth_attachment_format(desc.depth_format)
            .stencil_attachment_format(desc.depth_format);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth_stencil)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(desc.layout)
            .push_next(&mut rendering);
        // SAFETY: the module and layout are this device's, and were made from the same shader.
        unsafe {
            let made = self.device.create_graphics_pipelines(desc.cache, &[info], None);
            self.keep(
                made.map(|pipelines| pipelines[0]).map_err(|(_, error)| error),
                ash::Device::destroy_pipeline,
            )
        }
    }
}
