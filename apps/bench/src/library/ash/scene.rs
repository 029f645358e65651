use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::bytes_of;

use super::commands::{Commands, Use};
use super::gpu::{Buffer, Gpu, Image};
use super::pipeline::{PUSHED_TO, PipelineDesc};
use crate::library::{SceneRenderer, clear_color};
use crate::work::{Draw, Picture, Scene, Stream, Variant, Work};

const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;

pub struct AshScene {
    commands: Commands,
    assets: Arc<Assets>,
    target: Image,
    /// The streamed buffers of even and of odd frames.
    streams: [Vec<Buffer>; 2],
}

struct Assets {
    gpu: Arc<Gpu>,
    scene: Arc<Scene>,
    layout: vk::PipelineLayout,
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
        Ok(Self {
            commands: Commands::new(gpu)?,
            target: gpu.target(scene.side, FORMAT)?,
            streams: [streams()?, streams()?],
            assets,
        })
    }
}

impl SceneRenderer for AshScene {
    fn frame(&mut self, number: usize) -> Result<()> {
        let Assets { gpu, scene, layout, pipelines, images, sets, meshes } = &*self.assets;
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
            commands.barriers(&[Use::DISCARD.then(Use::ATTACHMENT, first)]);
            commands.begin_pass(first, None);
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
                Work::Graph => {
                    for (index, draw) in scene.draws.iter().enumerate() {
                        if index > 0 {
                            let output = images.get(index + 1).unwrap_or(target);
                            device.cmd_end_rendering(cmd);
                            commands.barriers(&[
                                Use::ATTACHMENT.then(Use::SAMPLED, &images[index]),
                                Use::DISCARD.then(Use::ATTACHMENT, output),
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
        let (set_layout, sets) = descriptor_sets(&gpu, scene, &images)?;
        let layout = gpu.pipeline_layout(&[set_layout])?;

        let mut pipelines = Vec::new();
        for shader in &scene.shaders {
            pipelines.push(gpu.pipeline(&PipelineDesc {
                layout,
                module: gpu.module(shader)?,
                vertices: shader.vertices,
                variant: Variant::default(),
                depth_format: vk::Format::UNDEFINED,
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
        Ok(Self { gpu, scene: scene.clone(), layout, pipelines, images, sets, meshes })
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
            commands.barriers(&[Use::DISCARD.then(Use::CLEARED, image)]);
            gpu.device.cmd_clear_color_image(
                commands.raw,
                image.raw,
                layout,
                &color,
                &[image.range],
            );
            commands.barriers(&[Use::CLEARED.then(Use::SAMPLED, image)]);
        }
        Ok(())
    })?;
    commands.wait()?;
    Ok(images)
}

fn descriptor_sets(
    gpu: &Gpu,
    scene: &Scene,
    images: &[Image],
) -> Result<(vk::DescriptorSetLayout, Vec<vk::DescriptorSet>)> {
    let (device, contents, ty) = (&gpu.device, scene.sets(), vk::DescriptorType::SAMPLED_IMAGE);
    let binding = |binding| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(binding)
            .descriptor_type(ty)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT)
    };
    let bindings: Vec<_> = (0..scene.shaders[0].textures as u32).map(binding).collect();
    // SAFETY: the pool has room for every set, and each write names a binding of the layout.
    unsafe {
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let layout = gpu.keep(
            device.create_descriptor_set_layout(&info, None),
            ash::Device::destroy_descriptor_set_layout,
        )?;
        if contents.is_empty() {
            return Ok((layout, Vec::new()));
        }
        let sizes = [vk::DescriptorPoolSize {
            ty,
            descriptor_count: (contents.len() * bindings.len()) as u32,
        }];
        let info = vk::DescriptorPoolCreateInfo::default()
            .max_sets(contents.len() as u32)
            .pool_sizes(&sizes);
        let pool = gpu.keep(
            device.create_descriptor_pool(&info, None),
            ash::Device::destroy_descriptor_pool,
        )?;
        let layouts = vec![layout; contents.len()];
        let sets = device.allocate_descriptor_sets(
            &vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts),
        )?;
        for (&set, textures) in sets.iter().zip(&contents) {
            for (binding, &image) in (0..).zip(textures) {
                let info = [vk::DescriptorImageInfo::default()
                    .image_view(images[image].view)
                    .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)];
                let write = vk::WriteDescriptorSet::default()
                    .dst_set(set)
                    .dst_binding(binding)
                    .descriptor_type(ty)
                    .image_info(&info);
                device.update_descriptor_sets(&[write], &[]);
            }
        }
        Ok((layout, sets))
    }
}
