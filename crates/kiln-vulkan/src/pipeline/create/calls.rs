//! The Vulkan calls that make pipelines. Whatever reaches them has passed the checks in `fit`.

use std::sync::Arc;

use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Which};

use super::driver_cache::DriverCache;
use super::executables;
use super::parts::Parts;
use super::stages::Stages;
use crate::cache::backend::BuildInfo;
use crate::cache::{Executable, ProgramCode};
use crate::desc::{
    ComputeKey, Conservative, DynamicStates, Format, LogicOp, Topology, VertexLayout,
};
use crate::device::Device;
use crate::error::{Result, VkResultExt};
use crate::layout::PipelineLayout;
use crate::pipeline::convert;
use crate::pipeline::dynamic::vk_dynamic_states;
use crate::raw::ToVk;

/// A pipeline or a library.
pub struct Pipeline {
    pub(in crate::pipeline) raw: vk::Pipeline,
    pub(in crate::pipeline) executables: Vec<Executable>,
    device: Device,
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        // SAFETY: the cache drops it only once no command list can refer to it.
        unsafe { self.device.raw().destroy_pipeline(self.raw, None) };
    }
}

#[derive(Clone, Copy)]
pub(in crate::pipeline) enum Linking {
    Fast,
    Optimized,
}

/// What every way of making a pipeline needs.
pub(in crate::pipeline) struct Creator<'a> {
    device: &'a Device,
    name: &'a str,
    layout: vk::PipelineLayout,
    cache: vk::PipelineCache,
    /// Asks for statistics, or nothing.
    capture: vk::PipelineCreateFlags,
}

impl<'a> Creator<'a> {
    pub(in crate::pipeline) fn new(
        device: &'a Device,
        info: &BuildInfo<'a, PipelineLayout, DriverCache>,
    ) -> Self {
        let mut capture = vk::PipelineCreateFlags::empty();
        if info.capture_statistics && device.extensions().executable_properties.is_some() {
            capture = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;
        }
        Self {
            device,
            name: info.name,
            layout: info.layout.raw(),
            cache: info.driver_cache.raw,
            capture,
        }
    }

    pub(in crate::pipeline) fn compute(&self, key: &ComputeKey<ProgramCode>) -> Result<Pipeline> {
        let stages =
            Stages::new(self.device, self.layout, key.program.shader().modules(), &key.constants)?;
        let specialization = stages.specialization();
        let info = vk::ComputePipelineCreateInfo::default()
            .flags(self.capture)
            .stage(stages.infos(&specialization)[0])
            .layout(self.layout);
        // SAFETY: the stage was checked against the device, and the layout was made from it.
        let created =
            unsafe { self.device.raw().create_compute_pipelines(self.cache, &[info], None) };
        Ok(self.own(
            created.map_err(|(_, code)| code).or_fail("vkCreateComputePipelines")?[0],
            info.flags,
        ))
    }

    pub(in crate::pipeline) fn link(
        &self,
        libraries: &[Arc<Pipeline>],
        linking: Linking,
    ) -> Result<Pipeline> {
        let (flags, cache) = match linking {
            // A fast link takes less time than looking one up would.
            Linking::Fast => (vk::PipelineCreateFlags::empty(), vk::PipelineCache::null()),
            Linking::Optimized => (vk::PipelineCreateFlags::LINK_TIME_OPTIMIZATION_EXT, self.cache),
        };
        let libraries: Vec<_> = libraries.iter().map(|library| library.raw).collect();
        let mut libraries = vk::PipelineLibraryCreateInfoKHR::default().libraries(&libraries);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .flags(flags)
            .layout(self.layout)
            .push_next(&mut libraries);
        self.create_graphics(cache, info)
    }

    /// A whole pipeline or a library. Vulkan ignores the values of what is `dynamic`.
    pub(in crate::pipeline) fn graphics(
        &self,
        parts: &Parts,
        dynamic: DynamicStates,
    ) -> Result<Pipeline> {
        let (state, target) = (&parts.state, &parts.target);
        let modules = parts.program.as_ref().map_or(&[][..], |program| program.shader().modules());
        let stages = Stages::new(self.device, self.layout, modules, &parts.constants)?;
        let specialization = stages.specialization();
        let stage_infos = stages.infos(&specialization);

        let (bindings, attributes) = vertex_input(&parts.vertex_buffers);
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(state.topology.to_vk())
            .primitive_restart_enable(state.primitive_restart);
        let mut tessellation = vk::PipelineTessellationStateCreateInfo::default();
        let viewport = vk::PipelineViewportStateCreateInfo::default();
        let (mut rasterization, depth_stencil) =
            (convert::rasterization(state), convert::depth_stencil(state));
        let mut conservative = vk::PipelineRasterizationConservativeStateCreateInfoEXT::default()
            .conservative_rasterization_mode(state.conservative.to_vk());
        if state.conservative != Conservative::Off {
            rasterization = rasterization.push_next(&mut conservative);
        }
        let sample_mask = [state.sample_mask];
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(target.samples.to_vk())
            .sample_shading_enable(state.sample_shading)
            .min_sample_shading(1.0)
            .sample_mask(&sample_mask)
            .alpha_to_coverage_enable(state.alpha_to_coverage);
        let colors: Vec<_> =
            state.colors[..target.colors.len()].iter().map(|c| c.to_vk()).collect();
        let blend = vk::PipelineColorBlendStateCreateInfo::default()
            .attachments(&colors)
            .logic_op_enable(state.logic_op.is_some())
            .logic_op(state.logic_op.unwrap_or(LogicOp::Copy).to_vk())
            .blend_constants(state.blend_constant.rgba());
        let dynamic_states = vk_dynamic_states(parts.dynamic_states(dynamic));
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic_states);

        let formats: Vec<_> = target.colors.iter().map(|format| format.to_vk()).collect();
        let optional = |format: Option<Format>| format.map_or(vk::Format::UNDEFINED, ToVk::to_vk);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(target.view_mask)
            .color_attachment_formats(&formats)
            .depth_attachment_format(optional(target.depth))
            .stencil_attachment_format(optional(target.stencil()));
        let indices =
            Vec::from_iter(target.input_indices().map(|it| it.unwrap_or(vk::ATTACHMENT_UNUSED)));
        let mut inputs = input_attachments(&indices, formats.len());
        let mut library = vk::GraphicsPipelineLibraryCreateInfoEXT::default();

        let mut info = vk::GraphicsPipelineCreateInfo::default()
            .dynamic_state(&dynamic)
            .push_next(&mut rendering);
        if parts.includes(Which::VERTEX_INPUT_INTERFACE) {
            info = info.vertex_input_state(&vertex_input).input_assembly_state(&assembly);
        }
        if parts.includes(Which::PRE_RASTERIZATION_SHADERS) {
            info = info.stages(&stage_infos).layout(self.layout).viewport_state(&viewport);
            info = info.rasterization_state(&rasterization).depth_stencil_state(&depth_stencil);
            if let Topology::Patches(points) = state.topology {
                tessellation.patch_control_points = points.into();
                info = info.tessellation_state(&tessellation);
            }
        }
        if parts.includes(Which::FRAGMENT_OUTPUT_INTERFACE) {
            info = info.multisample_state(&multisample).color_blend_state(&blend);
        }
        if target.has_inputs() {
            info = info.push_next(&mut inputs);
        }
        if let Some(which) = parts.library {
            library.flags = which;
            info.flags = vk::PipelineCreateFlags::LIBRARY_KHR
                | vk::PipelineCreateFlags::RETAIN_LINK_TIME_OPTIMIZATION_INFO_EXT;
            info = info.push_next(&mut library);
        }
        self.create_graphics(self.cache, info)
    }

    fn create_graphics(
        &self,
        cache: vk::PipelineCache,
        info: vk::GraphicsPipelineCreateInfo<'_>,
    ) -> Result<Pipeline> {
        let info = info.flags(info.flags | self.capture);
        // SAFETY: `info` comes from a key that was checked against its program and this device.
        let created = unsafe { self.device.raw().create_graphics_pipelines(cache, &[info], None) };
        Ok(self.own(
            created.map_err(|(_, code)| code).or_fail("vkCreateGraphicsPipelines")?[0],
            info.flags,
        ))
    }

    fn own(&self, raw: vk::Pipeline, flags: vk::PipelineCreateFlags) -> Pipeline {
        // SAFETY: it was just made, and no other thread has seen it.
        unsafe { self.device.set_name(raw, self.name) };
        let mut executables = Vec::new();
        if !self.capture.is_empty() && !flags.contains(vk::PipelineCreateFlags::LIBRARY_KHR) {
            // SAFETY: it was just made on this device, with the flag.
            let queried = unsafe { executables::query(self.device, raw) };
            executables = queried
                .inspect_err(|error| tracing::warn!("`{}` has no statistics: {error}", self.name))
                .unwrap_or_default();
        }
        Pipeline { raw, executables, device: self.device.clone() }
    }
}

/// `indices` has one for each of the `colors`, then those of any depth and stencil.
fn input_attachments(
    indices: &[u32],
    colors: usize,
) -> vk::RenderingInputAttachmentIndexInfoKHR<'_> {
    let mut info = vk::RenderingInputAttachmentIndexInfoKHR::default()
        .color_attachment_input_indices(&indices[..colors]);
    if let Some(depth) = indices.get(colors) {
        info = info.depth_input_attachment_index(depth);
    }
    if let Some(stencil) = indices.get(colors + 1) {
        info = info.stencil_input_attachment_index(stencil);
    }
    info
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
