//! The Vulkan calls that make pipelines. Whatever reaches them has passed the checks in `fit`.

use std::ffi::CString;

use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Which};

use super::{Compiler, Parts, polygon_mode};
use crate::desc::{ComputeKey, Constant, Format, Topology, VertexLayout};
use crate::device::Device;
use crate::error::{Result, VkResultExt};
use crate::key::ProgramCode;
use crate::pipeline::draw;
use crate::raw::ToVk;
use crate::shader::Module;

#[derive(Clone, Copy)]
pub(super) enum Linking {
    Fast,
    Optimized,
}

pub(super) fn compute(
    compiler: &Compiler,
    key: &ComputeKey<ProgramCode>,
    layout: vk::PipelineLayout,
) -> Result<vk::Pipeline> {
    let stages = Stages::new(&compiler.device, key.program.shader.modules(), &key.constants)?;
    let specialization = stages.specialization();
    let info = vk::ComputePipelineCreateInfo::default()
        .stage(stages.infos(&specialization)[0])
        .layout(layout);
    // SAFETY: the stage was checked against the device, and the layout was made from it.
    let created = unsafe {
        compiler.device.raw().create_compute_pipelines(compiler.driver_cache.raw, &[info], None)
    };
    created
        .map(|pipelines| pipelines[0])
        .map_err(|(_, code)| code)
        .or_fail("vkCreateComputePipelines")
}

pub(super) fn link(
    compiler: &Compiler,
    libraries: &[vk::Pipeline],
    layout: vk::PipelineLayout,
    linking: Linking,
) -> Result<vk::Pipeline> {
    let (flags, cache) = match linking {
        // A fast link takes less time than looking one up would.
        Linking::Fast => (vk::PipelineCreateFlags::empty(), vk::PipelineCache::null()),
        Linking::Optimized => {
            (vk::PipelineCreateFlags::LINK_TIME_OPTIMIZATION_EXT, compiler.driver_cache.raw)
        }
    };
    let mut libraries = vk::PipelineLibraryCreateInfoKHR::default().libraries(libraries);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .flags(flags)
        .layout(layout)
        .push_next(&mut libraries);
    create_graphics(&compiler.device, cache, info)
}

/// A whole pipeline or a library. State that every device sets dynamically is left at zero.
pub(super) fn graphics(
    compiler: &Compiler,
    parts: &Parts,
    layout: vk::PipelineLayout,
) -> Result<vk::Pipeline> {
    let (state, target) = (&parts.state, &parts.target);
    let modules = parts.program.as_ref().map_or(&[][..], |program| program.shader.modules());
    let stages = Stages::new(&compiler.device, modules, &parts.constants)?;
    let specialization = stages.specialization();
    let stage_infos = stages.infos(&specialization);

    let (bindings, attributes) = vertex_input(&parts.vertex_buffers);
    let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly =
        vk::PipelineInputAssemblyStateCreateInfo::default().topology(state.topology.to_vk());
    let mut tessellation = vk::PipelineTessellationStateCreateInfo::default();
    let viewport = vk::PipelineViewportStateCreateInfo::default();
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
        .polygon_mode(polygon_mode(state.wireframe))
        .depth_clamp_enable(state.depth_clamp)
        .line_width(1.0);
    let depth_stencil = vk::PipelineDepthStencilStateCreateInfo::default();
    let sample_mask = [state.sample_mask];
    let multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(target.samples.to_vk())
        .sample_shading_enable(state.sample_shading)
        .min_sample_shading(1.0)
        .sample_mask(&sample_mask)
        .alpha_to_coverage_enable(state.alpha_to_coverage);
    let colors: Vec<_> = state.colors[..target.colors.len()].iter().map(|c| c.to_vk()).collect();
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&colors);
    let dynamic_states = draw::vk_dynamic_states(compiler.dynamic);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic_states);

    let formats: Vec<_> = target.colors.iter().map(|format| format.to_vk()).collect();
    let optional = |format: Option<Format>| format.map_or(vk::Format::UNDEFINED, ToVk::to_vk);
    let mut rendering = vk::PipelineRenderingCreateInfo::default()
        .view_mask(target.view_mask)
        .color_attachment_formats(&formats)
        .depth_attachment_format(optional(target.depth))
        .stencil_attachment_format(optional(target.stencil()));
    let mut library = vk::GraphicsPipelineLibraryCreateInfoEXT::default();

    let mut info =
        vk::GraphicsPipelineCreateInfo::default().dynamic_state(&dynamic).push_next(&mut rendering);
    if parts.includes(Which::VERTEX_INPUT_INTERFACE) {
        info = info.vertex_input_state(&vertex_input).input_assembly_state(&assembly);
    }
    if parts.includes(Which::PRE_RASTERIZATION_SHADERS) {
        info = info.stages(&stage_infos).layout(layout).viewport_state(&viewport);
        info = info.rasterization_state(&rasterization).depth_stencil_state(&depth_stencil);
        if let Topology::Patches(points) = state.topology {
            tessellation.patch_control_points = points.into();
            info = info.tessellation_state(&tessellation);
        }
    }
    if parts.includes(Which::FRAGMENT_OUTPUT_INTERFACE) {
        info = info.multisample_state(&multisample).color_blend_state(&blend);
    }
    if let Some(which) = parts.library {
        library.flags = which;
        info.flags = vk::PipelineCreateFlags::LIBRARY_KHR
            | vk::PipelineCreateFlags::RETAIN_LINK_TIME_OPTIMIZATION_INFO_EXT;
        info = info.push_next(&mut library);
    }
    create_graphics(&compiler.device, compiler.driver_cache.raw, info)
}

fn create_graphics(
    device: &Device,
    cache: vk::PipelineCache,
    info: vk::GraphicsPipelineCreateInfo<'_>,
) -> Result<vk::Pipeline> {
    // SAFETY: `info` comes from a key that was checked against its program and this device.
    let created = unsafe { device.raw().create_graphics_pipelines(cache, &[info], None) };
    created
        .map(|pipelines| pipelines[0])
        .map_err(|(_, code)| code)
        .or_fail("vkCreateGraphicsPipelines")
}

fn vertex_input(
    buffers: &[VertexLayout],
) -> (Vec<vk::VertexInputBindingDescription>, Vec<vk::VertexInputAttributeDescription>) {
    let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
    for (binding, layout) in (0..).zip(buffers).filter(|(_, layout)| !layout.attributes.is_empty())
    {
        bindings.push(vk::VertexInputBindingDescription {
            binding,
            stride: layout.stride,
            input_rate: layout.step.to_vk(),
        });
        attributes.extend(layout.attributes.iter().map(|attribute| {
            vk::VertexInputAttributeDescription {
                location: attribute.location,
                binding,
                format: attribute.format.to_vk(),
                offset: attribute.offset,
            }
        }));
    }
    (bindings, attributes)
}

/// Shader modules and their constants, which need last only as long as the call that compiles them.
struct Stages<'a> {
    device: &'a Device,
    modules: Vec<(vk::ShaderStageFlags, vk::ShaderModule, CString)>,
    entries: Vec<vk::SpecializationMapEntry>,
    values: Vec<u32>,
}

impl<'a> Stages<'a> {
    fn new(device: &'a Device, modules: &[Module], constants: &[(u32, Constant)]) -> Result<Self> {
        let entry = |(index, &(constant_id, _)): (u32, &(u32, Constant))| {
            vk::SpecializationMapEntry { constant_id, offset: index * 4, size: 4 }
        };
        let mut stages = Self {
            device,
            modules: Vec::new(),
            entries: (0..).zip(constants).map(entry).collect(),
            values: constants.iter().map(|(_, value)| value.bits()).collect(),
        };
        for module in modules {
            let info = vk::ShaderModuleCreateInfo::default().code(module.words());
            // SAFETY: the module was reflected, and the device has every feature that it declares.
            let raw = unsafe { device.raw().create_shader_module(&info, None) }
                .or_fail("vkCreateShaderModule")?;
            // The name was read from the module as a C string, so it holds no NUL.
            let entry_point = CString::new(module.entry_point()).unwrap_or_default();
            stages.modules.push((module.stage().to_vk(), raw, entry_point));
        }
        Ok(stages)
    }

    fn specialization(&self) -> vk::SpecializationInfo<'_> {
        vk::SpecializationInfo::default()
            .map_entries(&self.entries)
            .data(bytemuck::cast_slice(&self.values))
    }

    fn infos<'s>(
        &'s self,
        specialization: &'s vk::SpecializationInfo<'s>,
    ) -> Vec<vk::PipelineShaderStageCreateInfo<'s>> {
        let info = |(stage, module, entry_point): &'s (_, _, CString)| {
            vk::PipelineShaderStageCreateInfo::default()
                .stage(*stage)
                .module(*module)
                .name(entry_point)
                .specialization_info(specialization)
        };
        self.modules.iter().map(info).collect()
    }
}

impl Drop for Stages<'_> {
    fn drop(&mut self) {
        for &(_, module, _) in &self.modules {
            // SAFETY: a pipeline does not refer to the modules that it was made from.
            unsafe { self.device.raw().destroy_shader_module(module, None) };
        }
    }
}
