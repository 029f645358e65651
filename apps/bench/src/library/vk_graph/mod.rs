//! vk-graph, with a new graph each frame, descriptor sets made ahead and pooled transients.

mod scene;
mod variants;

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use vk_graph::Graph;
use vk_graph::driver::buffer::{Buffer, BufferInfo};
use vk_graph::driver::device::{Device, DeviceInfo};
use vk_graph::driver::fence::Fence;
use vk_graph::driver::graphics::{GraphicsPipeline, GraphicsPipelineInfo};
use vk_graph::driver::image::{Image, ImageInfo};
use vk_graph::driver::shader::Shader as Stage;
use vk_graph::pool::hash::HashPool;

pub use self::{scene::VkGraphScene, variants::VkGraphVariants};
use super::vulkan_state;
use crate::work::{Picture, Vertices};

/// Room for every buffer and image of a frame. With the default, most would be made afresh.
const POOL_CAPACITY: usize = 2048;

fn open() -> Result<Device> {
    Ok(Device::create(DeviceInfo::default())?)
}

fn image(
    device: &Device,
    side: u32,
    format: vk::Format,
    usage: vk::ImageUsageFlags,
) -> Result<Arc<Image>> {
    Ok(Arc::new(Image::create(device, ImageInfo::image_2d(side, side, format, usage))?))
}

fn target(device: &Device, side: u32, format: vk::Format) -> Result<Arc<Image>> {
    image(
        device,
        side,
        format,
        vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC,
    )
}

fn stages(spirv: &[u32], vertices: Vertices) -> [Stage; 2] {
    let (bindings, attributes) = vulkan_state::vertex_input(vertices);
    [
        Stage::new_vertex(spirv).entry_name("vs").vertex_input(bindings, attributes).build(),
        Stage::new_fragment(spirv).entry_name("fs").build(),
    ]
}

fn pipeline(
    device: &Device,
    stages: &[Stage; 2],
    info: GraphicsPipelineInfo,
) -> Result<GraphicsPipeline> {
    Ok(GraphicsPipeline::create(device, info, stages.clone())?)
}

/// One thread's pool and its last submission.
struct Queue {
    last: Option<Fence>,
    pool: HashPool,
    device: Device,
}

impl Queue {
    fn new(device: &Device) -> Self {
        Self {
            last: None,
            pool: HashPool::with_capacity(device, POOL_CAPACITY),
            device: device.clone(),
        }
    }

    fn submit(&mut self, graph: Graph) -> Result<()> {
        self.last = Some(graph.finalize().queue_submit(&mut self.pool, 0, 0)?);
        Ok(())
    }

    fn wait(&mut self) -> Result<()> {
        if let Some(mut fence) = self.last.take() {
            fence.wait()?;
        }
        Ok(())
    }

    fn read(&mut self, image: &Arc<Image>) -> Result<Picture> {
        let size = u64::from(image.info.width * image.info.height * 4);
        let buffer = Arc::new(Buffer::create(
            &self.device,
            BufferInfo::host_mem(size, vk::BufferUsageFlags::TRANSFER_DST),
        )?);
        let mut graph = Graph::new();
        let (source, destination) = (graph.bind_resource(image), graph.bind_resource(&buffer));
        graph.copy_image_to_buffer(source, destination);
        self.submit(graph)?;
        self.wait()?;
        Ok(super::pixels(buffer.mapped_slice()))
    }
}
