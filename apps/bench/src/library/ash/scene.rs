use std::sync::Arc;

use anyhow::{Context, Result};
use ash::vk;
use bytemuck::bytes_of;

use super::commands::{Commands, ImageState};
use super::gpu::{Buffer, Gpu, Image};
use super::pipeline::{PUSHED_TO, PipelineDesc};
use super::uniforms::UniformRing;
use crate::library::vulkan_state::DEPTH_FORMAT;
use crate::library::{SceneRenderer, clear_color};
use crate::work::{Draw, Picture, Scene, Stream, Variant, Work};

const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
const TEXTURE: vk::DescriptorType = vk::DescriptorType::SAMPLED_IMAGE;
const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;

pub struct AshScene {
    commands: Commands,
    assets: Arc<Assets>,
    target: Image,
    depth: Option<Image>,
    ring: Option<UniformRing>,
    /// Where in the ring each material's value now is.
    offsets: Vec<u32>,
    /// The streamed buffers of even and of odd frames.
    streams: [Vec<Buffer>; 2],
}

struct Assets {
    gpu: Arc<Gpu>,
    scene: Arc<Scene>,
    /// One for each pipeline.
    layouts: Vec<vk::PipelineLayout>,
    pipelines: Vec<vk::Pipeline>,
    images: Vec<Image>,
    sets: Vec<vk::DescriptorSet>,
    meshes: Vec<[vk::Buffer; 3]>,
}

impl AshScene {
    pub fn new(scene: &Arc<Scene>) -> Result<Self> {
        Self::with(Arc::new(Assets::load(scene)?))
    }

    fn with(assets: Arc<Assets>) -> Result<Self> {
        let Assets { gpu, scene, .. } = &*assets;
        let streams = || {
            scene
                .streams(0)
                .iter()
                .map(|_| gpu.buffer(&[0; size_of::<Stream>()]))
                .collect::<Result<_>>()
        };
        let depth =
            || gpu.image(scene.side, DEPTH_FORMAT, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT);
        let ring = || UniformRing::new(gpu, scene.uniforms.len() + 2 * scene.draws.len());
        Ok(Self {
            depth: (scene.work == Work::State).then(depth).transpose()?,
            ring: (scene.work == Work::Uniforms).then(ring).transpose()?,
            offsets: vec![0; scene.uniforms.len()],
            commands: Commands::new(gpu)?,
            target: gpu.target(scene.side, FORMAT)?,
            streams: [streams()?, streams()?],
            assets,
        })
    }
}

impl SceneRenderer for AshScene {
    fn frame(&mut self, number: usize) -> Result<()> {
        let Assets { gpu, scene, layouts, pipelines, images, sets, meshes } = &*self.assets;
        let (layout, depth) = (&layouts[0], self.depth.as_ref());
        let (device, target, streams) = (&gpu.device, &self.target, &self.streams[number % 2]);
        // SAFETY: every object is this device's and lives as long as it does; all were made to
        // fit this scene's shaders; and the last frame has finished, so its buffers are free.
        self.commands.submit(|commands| unsafe {
            let cmd = commands.raw;
            let push = |draw: &Draw| {
                device.cmd_push_constants(cmd, *layout, PUSHED_TO, 0, bytes_of(&draw.constants))
            };
            let bind_set = |set: usize| {
                device.cmd_bind_descriptor_sets(cmd, GRAPHICS, *layout, 0, &[sets[set]], &[])
            };
            let first = images.get(1).filter(|_| scene.work == Work::Graph).unwrap_or(target);
            commands.barriers(&[ImageState::DISCARD.then(ImageState::ATTACHMENT, first)]);
            if let Some(depth) = depth {
                commands.barriers(&[ImageState::DISCARD.then(ImageState::ATTACHMENT, depth)]);
            }
            commands.begin_pass(first, depth);
            device.cmd_bind_pipeline(cmd, GRAPHICS, pipelines[0]);
            match scene.work {
                Work::Steady => {
                    for draw in &scene.draws {
                        push(draw);
                        device.cmd_draw(cmd, 3, 1, 0, 0);
                    }
                }
                Work::Churn => {
                    for draw in &scene.draws {
                        device.cmd_bind_pipeline(cmd, GRAPHICS, pipelines[draw.pipeline]);
                        bind_set(draw.material);
                        push(draw);
                        device.cmd_draw(cmd, 3, 1, 0, 0);
                    }
                }
                Work::Materials => {
                    for draw in &scene.draws {
                        let [vertices @ .., indices] = &meshes[draw.material];
                        bind_set(draw.material);
                        device.cmd_bind_vertex_buffers(cmd, 0, vertices, &[0, 0]);
                        device.cmd_bind_index_buffer(cmd, *indices, 0, vk::IndexType::UINT16);
                        push(draw);
                        device.cmd_draw_indexed(cmd, 3, 1, 0, 0, 0);
                    }
                }
                Work::Streaming => {
                    for (buffer, stream) in streams.iter().zip(scene.streams(number)) {
                        buffer.mapped.cast::<Stream>().write(*stream);
                    }
                    for (draw, buffer) in scene.draws.iter().zip(streams) {
                        device.cmd_bind_vertex_buffers(cmd, 0, &[buffer.raw], &[0]);
                        push(draw);
                        device.cmd_draw(cmd, 3, 1, 0, 0);
                    }
                }
                Work::State => {
                    for draw in &scene.draws {
                        let (layout, set) = (layouts[draw.pipeline], sets[draw.material]);
                        device.cmd_bind_pipeline(cmd, GRAPHICS, pipelines[draw.pipeline]);
                        device.cmd_bind_descriptor_sets(cmd, GRAPHICS, layout, 0, &[set], &[]);
                        push(draw);
                        device.cmd_draw(cmd, 3, 1, 0, 0);
                    }
                }
                Work::Uniforms => {
                    let (ring, mut next) = (self.ring.as_ref().context("there is no ring")?, 0);
                    for (offset, &value) in self.offsets.iter_mut().zip(&scene.uniforms) {
                        *offset = ring.append(&mut next, value);
                    }
                    for (index, draw) in scene.draws.iter().enumerate() {
                        if let Some(value) = draw.rewrite(index) {
                            self.offsets[draw.material] = ring.append(&mut next, value);
                        }
                        let offsets =
                            [ring.append(&mut next, draw.uniform()), self.offsets[draw.material]];
                        device.cmd_bind_descriptor_sets(
                            cmd,
                            GRAPHICS,
                            *layout,
                            0,
                            &[ring.set; 2],
                            &offsets,
                        );
                        push(draw);
                        device.cmd_draw(cmd, 3, 1, 0, 0);
                    }
                }
                Work::Graph => {
                    for (index, draw) in scene.draws.iter().enumerate() {
                        if index > 0 {
                            let output = images.get(index + 1).unwrap_or(target);
                            device.cmd_end_rendering(cmd);
                            commands.barriers(&[
                                ImageState::ATTACHMENT.then(ImageState::SAMPLED, &images[index]),
                                ImageState::DISCARD.then(ImageState::ATTACHMENT, output),
                            ]);
                            commands.begin_pass(output, None);
                        }
                        bind_set(index);
                        push(draw);
                        device.cmd_draw(cmd, 3, 1, 0, 0);
                    }
                }
            }
            device.cmd_end_rendering(cmd);
            Ok(())
        })
    }

    fn wait(&mut self) -> Result<()> {
        self.commands.wait()
    }

    fn picture(&mut self) -> Result<Picture> {
        self.commands.read(&self.target)
    }

    fn fork(&self) -> Result<Box<dyn SceneRenderer>> {
        Ok(Box::new(Self::with(self.assets.clone())?))
    }

    fn device_name(&self) -> String {
        self.assets.gpu.name.clone()
    }
}

impl Assets {
    fn load(scene: &Arc<Scene>) -> Result<Self> {
        let gpu = Gpu::open()?;
        let mut images = textures(&gpu, &scene.texels)?;
        for _ in 0..scene.intermediates() {
            images.push(gpu.image(
                scene.side,
                FORMAT,
                vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::COLOR_ATTACHMENT,
            )?);
        }
        let set_layouts =
            (0..=scene.shaders[0].textures).map(|count| gpu.set_layout(TEXTURE, count));
        let set_layouts = set_layouts.collect::<Result<Vec<_>>>()?;
        let sets = descriptor_sets(&gpu, scene, &set_layouts, &images)?;
        let by_textures = set_layouts.iter().map(|&set| match scene.work {
            Work::Uniforms => gpu.pipeline_layout(&[UniformRing::set_layout(&gpu)?; 2]),
            _ => gpu.pipeline_layout(&[set]),
        });
        let by_textures = by_textures.collect::<Result<Vec<_>>>()?;
        let layouts: Vec<_> =
            scene.shaders.iter().map(|shader| by_textures[shader.textures]).collect();

        let mut pipelines = Vec::new();
        for (index, shader) in scene.shaders.iter().enumerate() {
            let state = scene.states.get(index);
            pipelines.push(gpu.pipeline(&PipelineDesc {
                cache: vk::PipelineCache::null(),
                layout: layouts[index],
                module: gpu.module(shader)?,
                vertices: shader.vertices,
                variant: Variant {
                    state: state.copied().unwrap_or_default(),
                    ..Variant::default()
                },
                depth_format: state.map_or(vk::Format::UNDEFINED, |_| DEPTH_FORMAT),
                dynamic: &[],
            })?);
        }
        let buffer = |bytes: &[u8]| gpu.buffer(bytes).map(|buffer| buffer.raw);
        let mut meshes = Vec::new();
        for mesh in &scene.meshes {
            meshes.push([
                buffer(bytes_of(&mesh.tints))?,
                buffer(bytes_of(&mesh.corners))?,
                buffer(bytes_of(&mesh.indices))?,
            ]);
        }
        Ok(Self { gpu, scene: scene.clone(), layouts, pipelines, images, sets, meshes })
    }
}

fn textures(gpu: &Arc<Gpu>, texels: &[u32]) -> Result<Vec<Image>> {
    let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
    let images = texels.iter().map(|_| gpu.image(1, FORMAT, usage)).collect::<Result<Vec<_>>>()?;
    let mut commands = Commands::new(gpu)?;
    // SAFETY: each image is new, and is cleared between the two barriers.
    commands.submit(|commands| unsafe {
        for (image, &texel) in images.iter().zip(texels) {
            let (layout, color) = (
                vk::ImageLayout::TRANSFER_DST_OPTIMAL,
                vk::ClearColorValue { float32: clear_color(texel) },
            );
            commands.barriers(&[ImageState::DISCARD.then(ImageState::CLEARED, image)]);
            gpu.device.cmd_clear_color_image(
                commands.raw,
                image.raw,
                layout,
                &color,
                &[image.range],
            );
            commands.barriers(&[ImageState::CLEARED.then(ImageState::SAMPLED, image)]);
        }
        Ok(())
    })?;
    commands.wait()?;
    Ok(images)
}

/// `layouts` has one for each number of textures.
fn descriptor_sets(
    gpu: &Gpu,
    scene: &Scene,
    layouts: &[vk::DescriptorSetLayout],
    images: &[Image],
) -> Result<Vec<vk::DescriptorSet>> {
    let contents = scene.sets();
    let chosen: Vec<_> = contents.iter().map(|textures| layouts[textures.len()]).collect();
    let sets = gpu.sets(&chosen, TEXTURE, layouts.len() - 1)?;
    for (&set, textures) in sets.iter().zip(&contents) {
        for (binding, &image) in (0..).zip(textures) {
            let info = [vk::DescriptorImageInfo::default()
                .image_view(images[image].view)
                .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .dst_binding(binding)
                .descriptor_type(TEXTURE)
                .image_info(&info);
            // SAFETY: the set is new, and its layout has this binding.
            unsafe { gpu.device.update_descriptor_sets(&[write], &[]) };
        }
    }
    Ok(sets)
}
