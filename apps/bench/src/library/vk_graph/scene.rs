use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::bytes_of;
use vk_graph::Graph;
use vk_graph::cmd::{LoadOp, StoreOp};
use vk_graph::driver::buffer::{Buffer, BufferInfo};
use vk_graph::driver::descriptor_set::{DescriptorSet, DescriptorSetInfo, DescriptorSetUpdateInfo};
use vk_graph::driver::device::Device;
use vk_graph::driver::graphics::{GraphicsPipeline, GraphicsPipelineInfo};
use vk_graph::driver::image::{Image, ImageInfo};
use vk_graph::driver::sync::AccessType;
use vk_graph::node::{AnyImageNode, ImageNode};
use vk_graph::pool::Pool;

use super::Queue;
use crate::library::{SceneRenderer, clear_color};
use crate::work::{Draw, Picture, Scene, Stream, Work};

const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
const SAMPLED: AccessType = AccessType::FragmentShaderReadSampledImageOrUniformTexelBuffer;

/// vk-graph's pools keep 16 render passes of one kind; past that, it makes a pass and its pipeline
/// again every frame. Four formats and two load operations keep 100 passes clear of that.
const PASS_FORMATS: [vk::Format; 4] = [
    FORMAT,
    vk::Format::B8G8R8A8_UNORM,
    vk::Format::R16G16B16A16_SFLOAT,
    vk::Format::R32G32B32A32_SFLOAT,
];

pub struct VkGraphScene {
    queue: Queue,
    assets: Arc<Assets>,
    target: Arc<Image>,
}

struct Assets {
    device: Device,
    scene: Arc<Scene>,
    pipelines: Vec<GraphicsPipeline>,
    textures: Vec<Arc<Image>>,
    sets: Vec<DescriptorSet>,
    meshes: Vec<[Arc<Buffer>; 3]>,
}

impl VkGraphScene {
    pub fn new(scene: &Arc<Scene>) -> Result<Self> {
        Self::with(Arc::new(Assets::load(scene)?))
    }

    fn with(assets: Arc<Assets>) -> Result<Self> {
        let target = super::target(&assets.device, assets.scene.side, FORMAT)?;
        Ok(Self { queue: Queue::new(&assets.device), assets, target })
    }

    fn steady(&self, graph: &mut Graph, target: ImageNode) {
        let scene = self.assets.scene.clone();
        graph
            .begin_cmd()
            .bind_pipeline(&self.assets.pipelines[0])
            .color_attachment_image(0, target, LoadOp::CLEAR_BLACK_ALPHA_ZERO, StoreOp::Store)
            .record_cmd(move |cmd| {
                for draw in &scene.draws {
                    cmd.push_constants(0, bytes_of(&draw.constants)).draw(3, 1, 0, 0);
                }
            });
    }

    /// `churn` and `materials`: a command for each draw, which vk-graph merges into one pass.
    fn rebinding(&self, graph: &mut Graph, target: ImageNode) {
        let Assets { scene, pipelines, textures, sets, meshes, .. } = &*self.assets;
        let mut load = LoadOp::CLEAR_BLACK_ALPHA_ZERO;
        for &Draw { constants, pipeline, material } in &scene.draws {
            let mut command = graph
                .begin_cmd()
                .bind_pipeline(&pipelines[pipeline])
                .bind_descriptor_set(&sets[material])
                .color_attachment_image(0, target, load, StoreOp::Store);
            load = LoadOp::Load;
            for texture in &textures[scene.textures_of(material)] {
                let node = command.bind_resource(texture);
                command.set_resource_access(node, SAMPLED);
            }
            let Some(mesh) = meshes.get(material) else {
                command.record_cmd(move |cmd| {
                    cmd.push_constants(0, bytes_of(&constants)).draw(3, 1, 0, 0);
                });
                continue;
            };
            let [tints, corners, indices] =
                mesh.each_ref().map(|buffer| command.bind_resource(buffer));
            command
                .resource_access(tints, AccessType::VertexBuffer)
                .resource_access(corners, AccessType::VertexBuffer)
                .resource_access(indices, AccessType::IndexBuffer)
                .record_cmd(move |cmd| {
                    cmd.bind_vertex_buffers(0, [(tints, 0), (corners, 0)])
                        .bind_index_buffer(indices, 0, vk::IndexType::UINT16)
                        .push_constants(0, bytes_of(&constants))
                        .draw_indexed(3, 1, 0, 0, 0);
                });
        }
    }

    fn streaming(&mut self, graph: &mut Graph, target: ImageNode, number: usize) -> Result<()> {
        let scene = self.assets.scene.clone();
        let info =
            BufferInfo::host_mem(size_of::<Stream>() as u64, vk::BufferUsageFlags::VERTEX_BUFFER);
        let mut command = graph
            .begin_cmd()
            .bind_pipeline(&self.assets.pipelines[0])
            .color_attachment_image(0, target, LoadOp::CLEAR_BLACK_ALPHA_ZERO, StoreOp::Store);
        let mut buffers = Vec::with_capacity(scene.draws.len());
        for stream in scene.streams(number) {
            let mut buffer = self.queue.pool.resource(info)?;
            buffer.copy_from_slice(0, bytes_of(stream));
            let node = command.bind_resource(buffer);
            command.set_resource_access(node, AccessType::VertexBuffer);
            buffers.push(node);
        }
        command.record_cmd(move |cmd| {
            for (draw, buffer) in scene.draws.iter().zip(buffers) {
                cmd.bind_vertex_buffer(0, buffer, 0)
                    .push_constants(0, bytes_of(&draw.constants))
                    .draw(3, 1, 0, 0);
            }
        });
        Ok(())
    }

    /// A `CommandStream` would keep the schedule, but it cannot bind images to a shader.
    fn passes(&mut self, graph: &mut Graph, target: ImageNode) -> Result<()> {
        let Assets { scene, pipelines, textures, .. } = &*self.assets;
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let mut images: Vec<AnyImageNode> = vec![graph.bind_resource(&textures[0]).into()];
        for index in 0..scene.intermediates() {
            let info =
                ImageInfo::image_2d(scene.side, scene.side, PASS_FORMATS[index / 2 % 4], usage);
            images.push(graph.bind_resource(self.queue.pool.resource(info)?).into());
        }
        images.push(target.into());
        for (index, &Draw { constants, .. }) in scene.draws.iter().enumerate() {
            let [first, second] = Scene::pass_inputs(index);
            let clears = index % 2 == 0 || index == scene.intermediates();
            let load = if clears { LoadOp::CLEAR_BLACK_ALPHA_ZERO } else { LoadOp::DontCare };
            graph
                .begin_cmd()
                .bind_pipeline(&pipelines[0])
                .shader_resource_access(0, images[first], SAMPLED)
                .shader_resource_access(1, images[second], SAMPLED)
                .color_attachment_image(0, images[index + 1], load, StoreOp::Store)
                .record_cmd(move |cmd| {
                    cmd.push_constants(0, bytes_of(&constants)).draw(3, 1, 0, 0);
                });
        }
        Ok(())
    }
}

impl SceneRenderer for VkGraphScene {
    fn frame(&mut self, number: usize) -> Result<()> {
        let mut graph = Graph::new();
        let target = graph.bind_resource(&self.target);
        match self.assets.scene.work {
            Work::Steady => self.steady(&mut graph, target),
            Work::Churn | Work::Materials => self.rebinding(&mut graph, target),
            Work::Streaming => self.streaming(&mut graph, target, number)?,
            Work::State | Work::Uniforms => anyhow::bail!("only Kiln and ash draw this scene"),
            Work::Graph => self.passes(&mut graph, target)?,
        }
        self.queue.submit(graph)
    }

    fn wait(&mut self) -> Result<()> {
        self.queue.wait()
    }

    fn picture(&mut self) -> Result<Picture> {
        self.queue.read(&self.target)
    }

    fn fork(&self) -> Result<Box<dyn SceneRenderer>> {
        Ok(Box::new(Self::with(self.assets.clone())?))
    }

    fn device_name(&self) -> String {
        self.assets.device.physical.properties_v1_0.device_name.clone()
    }
}

impl Assets {
    fn load(scene: &Arc<Scene>) -> Result<Self> {
        let device = super::open()?;
        let info =
            GraphicsPipelineInfo { cull_mode: vk::CullModeFlags::NONE, ..Default::default() };
        let mut pipelines = Vec::new();
        for shader in &scene.shaders {
            pipelines.push(super::pipeline(
                &device,
                &super::stages(&shader.spirv()?, shader.vertices),
                info,
            )?);
        }

        let (mut queue, mut graph, mut textures) = (Queue::new(&device), Graph::new(), Vec::new());
        for &texel in &scene.texels {
            let texture = super::image(
                &device,
                1,
                FORMAT,
                vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST,
            )?;
            let node = graph.bind_resource(&texture);
            graph.clear_color_image(node, clear_color(texel));
            textures.push(texture);
        }
        queue.submit(graph)?;
        queue.wait()?;

        let mut sets = Vec::new();
        // The passes of a graph read transients, which no set made ahead can name.
        for set in scene.sets().iter().filter(|_| scene.work != Work::Graph) {
            let writes = (0u32..)
                .zip(set)
                .map(|(binding, &image)| DescriptorSetUpdateInfo::image(binding, &textures[image]));
            sets.push(DescriptorSet::alloc_and_update(
                &pipelines[0],
                DescriptorSetInfo::builder(),
                writes,
            )?);
        }

        let usage = vk::BufferUsageFlags::VERTEX_BUFFER | vk::BufferUsageFlags::INDEX_BUFFER;
        let buffer = |bytes: &[u8]| Buffer::create_from_slice(&device, usage, bytes).map(Arc::new);
        let mut meshes = Vec::new();
        for mesh in &scene.meshes {
            meshes.push([
                buffer(bytes_of(&mesh.tints))?,
                buffer(bytes_of(&mesh.corners))?,
                buffer(bytes_of(&mesh.indices))?,
            ]);
        }
        Ok(Self { device, scene: scene.clone(), pipelines, textures, sets, meshes })
    }
}
