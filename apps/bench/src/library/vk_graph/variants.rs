use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::bytes_of;
use vk_graph::Graph;
use vk_graph::cmd::{LoadOp, StoreOp};
use vk_graph::driver::device::Device;
use vk_graph::driver::graphics::{
    BlendInfo, DepthStencilInfo, GraphicsPipeline, GraphicsPipelineInfo, StencilMode,
};
use vk_graph::driver::image::Image;
use vk_graph::driver::shader::Shader as Stage;

use super::Queue;
use crate::library::{CacheFile, VariantRenderer, load_in_parallel, vulkan_state};
use crate::work::{
    Picture, Shader, State, Stencil, TargetFormat, VARIANT_SIDE, VariantDraw, passes,
};

/// vk-graph makes the Vulkan pipeline itself, when it first records one of these in a pass.
pub struct VkGraphVariants {
    queue: Queue,
    cache: Option<CacheFile>,
    targets: Vec<Arc<Image>>,
    depth: Arc<Image>,
    programs: Vec<[Stage; 2]>,
    pipelines: HashMap<(usize, GraphicsPipelineInfo), GraphicsPipeline>,
}

impl VkGraphVariants {
    pub fn new(cache: Option<&Path>) -> Result<Self> {
        let (device, cache) = (super::open()?, cache.map(CacheFile::in_folder));
        if let Some(data) = cache.as_ref().map_or(Ok(None), CacheFile::read)? {
            Device::merge_pipeline_cache_data(&device, &data)?;
        }
        let target = |&target| super::target(&device, VARIANT_SIDE, vulkan_state::format(target));
        Ok(Self {
            targets: TargetFormat::ALL.iter().map(target).collect::<Result<_>>()?,
            depth: super::image(
                &device,
                VARIANT_SIDE,
                vulkan_state::DEPTH_FORMAT,
                vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
            )?,
            queue: Queue::new(&device),
            cache,
            programs: Vec::new(),
            pipelines: HashMap::new(),
        })
    }
}

impl VariantRenderer for VkGraphVariants {
    fn load(&mut self, shaders: &[Shader]) -> Result<()> {
        let (device, info) = (&self.queue.device, pipeline_info(&State::default()));
        let loaded = load_in_parallel(shaders, |shader| {
            let stages = super::stages(&shader.spirv()?, shader.vertices);
            Ok((super::pipeline(device, &stages, info)?, stages))
        })?;
        for (program, (pipeline, stages)) in loaded.into_iter().enumerate() {
            self.pipelines.insert((program, info), pipeline);
            self.programs.push(stages);
        }
        Ok(())
    }

    fn frame(&mut self, draws: &[VariantDraw]) -> Result<()> {
        let mut graph = Graph::new();
        let depth = graph.bind_resource(&self.depth);
        for (target, draws) in passes(draws) {
            let target = graph.bind_resource(&self.targets[target as usize]);
            let mut loads =
                (LoadOp::CLEAR_BLACK_ALPHA_ZERO, LoadOp::clear_depth_stencil(1.0, 0xFF));
            for &VariantDraw { variant, constants } in draws {
                let info = pipeline_info(&variant.state);
                let pipeline = match self.pipelines.entry((variant.program, info)) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(super::pipeline(
                        &self.queue.device,
                        &self.programs[variant.program],
                        info,
                    )?),
                };
                graph
                    .begin_cmd()
                    .bind_pipeline(&*pipeline)
                    .depth_stencil(depth_stencil(&variant.state))
                    .color_attachment_image(0, target, loads.0, StoreOp::Store)
                    .depth_stencil_attachment_image(depth, loads.1, StoreOp::Store)
                    .record_cmd(move |cmd| {
                        cmd.push_constants(0, bytes_of(&constants)).draw(3, 1, 0, 0);
                    });
                loads = (LoadOp::Load, LoadOp::Load);
            }
        }
        self.queue.submit(graph)
    }

    fn wait(&mut self) -> Result<()> {
        self.queue.wait()
    }

    fn picture(&mut self, target: TargetFormat) -> Result<Picture> {
        self.queue.read(&self.targets[target as usize])
    }

    fn save(&self) -> Result<()> {
        let Some(file) = &self.cache else { return Ok(()) };
        file.write(&Device::pipeline_cache_data(&self.queue.device)?)
    }
}

fn pipeline_info(state: &State) -> GraphicsPipelineInfo {
    let blend = vulkan_state::blend(state);
    GraphicsPipelineInfo {
        blend: BlendInfo {
            blend_enable: blend.blend_enable == vk::TRUE,
            src_color_blend_factor: blend.src_color_blend_factor,
            dst_color_blend_factor: blend.dst_color_blend_factor,
            color_blend_op: blend.color_blend_op,
            src_alpha_blend_factor: blend.src_alpha_blend_factor,
            dst_alpha_blend_factor: blend.dst_alpha_blend_factor,
            alpha_blend_op: blend.alpha_blend_op,
            color_write_mask: blend.color_write_mask,
        },
        cull_mode: vulkan_state::cull(state),
        polygon_mode: vulkan_state::polygon_mode(state),
        ..Default::default()
    }
}

fn depth_stencil(state: &State) -> DepthStencilInfo {
    let vk::StencilOpState { pass_op, compare_op, compare_mask, write_mask, .. } =
        vulkan_state::stencil(state);
    let face = StencilMode { pass_op, compare_op, compare_mask, write_mask, ..StencilMode::IGNORE };
    DepthStencilInfo {
        depth_test: true,
        depth_write: state.depth_write,
        compare_op: vulkan_state::depth_compare(state),
        stencil_test: state.stencil != Stencil::Off,
        front: face,
        back: face,
        // The viewport's depth range.
        max: 1.0.into(),
        ..DepthStencilInfo::IGNORE
    }
}
