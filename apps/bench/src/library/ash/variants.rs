use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use anyhow::Result;
use ash::vk::{self, DynamicState};
use bytemuck::bytes_of;

use super::commands::{Commands, ImageState};
use super::gpu::{Gpu, Image};
use super::pipeline::{PUSHED_TO, PipelineDesc};
use crate::library::{CacheFile, VariantRenderer, load_in_parallel, vulkan_state};
use crate::work::{
    Picture, Shader, State, TargetFormat, VARIANT_SIDE, Variant, VariantDraw, Vertices, passes,
};

/// What Vulkan 1.3 makes dynamic, then what dynamic state 3 adds.
const DYNAMIC: [DynamicState; 8] = [
    DynamicState::CULL_MODE,
    DynamicState::DEPTH_WRITE_ENABLE,
    DynamicState::DEPTH_COMPARE_OP,
    DynamicState::STENCIL_OP,
    DynamicState::POLYGON_MODE_EXT,
    DynamicState::COLOR_BLEND_ENABLE_EXT,
    DynamicState::COLOR_BLEND_EQUATION_EXT,
    DynamicState::COLOR_WRITE_MASK_EXT,
];

pub struct AshVariants {
    commands: Commands,
    layout: vk::PipelineLayout,
    cache_file: Option<CacheFile>,
    cache: vk::PipelineCache,
    targets: Vec<Image>,
    depth: Image,
    modules: Vec<vk::ShaderModule>,
    pipelines: HashMap<Variant, vk::Pipeline>,
}

impl AshVariants {
    pub fn new(cache: Option<&Path>) -> Result<Self> {
        let (gpu, cache_file) = (Gpu::open()?, cache.map(CacheFile::in_folder));
        let cache = match &cache_file {
            Some(file) => gpu.pipeline_cache(&file.read()?.unwrap_or_default())?,
            None => vk::PipelineCache::null(),
        };
        let target = |&target| gpu.target(VARIANT_SIDE, vulkan_state::format(target));
        Ok(Self {
            commands: Commands::new(&gpu)?,
            layout: gpu.pipeline_layout(&[])?,
            targets: TargetFormat::ALL.iter().map(target).collect::<Result<_>>()?,
            depth: gpu.image(
                VARIANT_SIDE,
                vulkan_state::DEPTH_FORMAT,
                vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
            )?,
            cache_file,
            cache,
            modules: Vec::new(),
            pipelines: HashMap::new(),
        })
    }
}

impl VariantRenderer for AshVariants {
    fn load(&mut self, shaders: &[Shader]) -> Result<()> {
        let gpu = &self.commands.gpu;
        let loaded = load_in_parallel(shaders, |shader| {
            let module = gpu.module(shader)?;
            Ok((pipeline(gpu, self.cache, self.layout, module, Variant::default())?, module))
        })?;
        for (program, (pipeline, module)) in loaded.into_iter().enumerate() {
            self.pipelines.insert(Variant::initial(program), pipeline);
            self.modules.push(module);
        }
        Ok(())
    }

    fn frame(&mut self, draws: &[VariantDraw]) -> Result<()> {
        // SAFETY: every object is this device's, each pipeline is made for the target that it
        // draws to, and all its dynamic state is set before each draw.
        self.commands.submit(|commands| unsafe {
            let (gpu, cmd) = (&commands.gpu, commands.raw);
            for (target, draws) in passes(draws) {
                let target = &self.targets[target as usize];
                commands.barriers(
                    &[target, &self.depth]
                        .map(|image| ImageState::DISCARD.then(ImageState::ATTACHMENT, image)),
                );
                commands.begin_pass(target, Some(&self.depth));
                for VariantDraw { variant, constants } in draws {
                    let key = Variant { state: baked(gpu, variant.state), ..*variant };
                    let pipeline = match self.pipelines.entry(key) {
                        Entry::Occupied(entry) => *entry.get(),
                        Entry::Vacant(entry) => *entry.insert(pipeline(
                            gpu,
                            self.cache,
                            self.layout,
                            self.modules[key.program],
                            key,
                        )?),
                    };
                    gpu.device.cmd_bind_pipeline(cmd, vk::PipelineBindPoint::GRAPHICS, pipeline);
                    set_state(gpu, cmd, &variant.state);
                    gpu.device.cmd_push_constants(
                        cmd,
                        self.layout,
                        PUSHED_TO,
                        0,
                        bytes_of(constants),
                    );
                    gpu.device.cmd_draw(cmd, 3, 1, 0, 0);
                }
                gpu.device.cmd_end_rendering(cmd);
            }
            Ok(())
        })
    }

    fn wait(&mut self) -> Result<()> {
        self.commands.wait()
    }

    fn picture(&mut self, target: TargetFormat) -> Result<Picture> {
        self.commands.read(&self.targets[target as usize])
    }

    fn save(&self) -> Result<()> {
        let Some(file) = &self.cache_file else { return Ok(()) };
        // SAFETY: the cache is this device's.
        file.write(&unsafe { self.commands.gpu.device.get_pipeline_cache_data(self.cache) }?)
    }
}

/// The part of `state` that this device cannot set dynamically.
fn baked(gpu: &Gpu, state: State) -> State {
    let none = State::default();
    match gpu.dynamic_state3 {
        Some(_) => none,
        None => {
            State { blend: state.blend, masked: state.masked, wireframe: state.wireframe, ..none }
        }
    }
}

fn pipeline(
    gpu: &Gpu,
    cache: vk::PipelineCache,
    layout: vk::PipelineLayout,
    module: vk::ShaderModule,
    variant: Variant,
) -> Result<vk::Pipeline> {
    let dynamic = if gpu.dynamic_state3.is_some() { &DYNAMIC } else { &DYNAMIC[..4] };
    let (vertices, depth_format) = (Vertices::None, vulkan_state::DEPTH_FORMAT);
    gpu.pipeline(&PipelineDesc { layout, module, vertices, variant, depth_format, dynamic, cache })
}

/// # Safety
/// `cmd` is this device's, and is recording.
unsafe fn set_state(gpu: &Gpu, cmd: vk::CommandBuffer, state: &State) {
    let (face, blend) = (vulkan_state::stencil(state), vulkan_state::blend(state));
    let equation = vk::ColorBlendEquationEXT::default()
        .src_color_blend_factor(blend.src_color_blend_factor)
        .dst_color_blend_factor(blend.dst_color_blend_factor)
        .src_alpha_blend_factor(blend.src_alpha_blend_factor)
        .dst_alpha_blend_factor(blend.dst_alpha_blend_factor);
    // SAFETY: the caller's promise; the extension is used only where it is enabled.
    unsafe {
        gpu.device.cmd_set_cull_mode(cmd, vulkan_state::cull(state));
        gpu.device.cmd_set_depth_write_enable(cmd, state.depth_write);
        gpu.device.cmd_set_depth_compare_op(cmd, vulkan_state::depth_compare(state));
        gpu.device.cmd_set_stencil_op(
            cmd,
            vk::StencilFaceFlags::FRONT_AND_BACK,
            face.fail_op,
            face.pass_op,
            face.depth_fail_op,
            face.compare_op,
        );
        if let Some(state3) = &gpu.dynamic_state3 {
            state3.cmd_set_polygon_mode(cmd, vulkan_state::polygon_mode(state));
            state3.cmd_set_color_blend_enable(cmd, 0, &[blend.blend_enable]);
            state3.cmd_set_color_blend_equation(cmd, 0, &[equation]);
            state3.cmd_set_color_write_mask(cmd, 0, &[blend.color_write_mask]);
        }
    }
}
