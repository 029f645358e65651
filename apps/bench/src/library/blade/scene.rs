use std::sync::Arc;

use anyhow::Result;
use blade_graphics as blade;
use bytemuck::{bytes_of, cast_slice};

use super::{DrawData, Gpu, Image, Queue, pipeline_desc, write};
use crate::library::SceneRenderer;
use crate::work::{Draw, Picture, Scene, Work};

const FORMAT: blade::TextureFormat = blade::TextureFormat::Rgba8Unorm;

pub struct BladeScene {
    queue: Queue,
    assets: Arc<Assets>,
    target: Image,
    /// The streamed buffers of even and of odd frames.
    streams: [Vec<blade::Buffer>; 2],
}

struct Assets {
    gpu: Arc<Gpu>,
    scene: Arc<Scene>,
    pipelines: Vec<blade::RenderPipeline>,
    images: Vec<Image>,
    views: Vec<blade::TextureView>,
    meshes: Vec<[blade::Buffer; 3]>,
}

impl BladeScene {
    pub fn new(scene: &Arc<Scene>) -> Result<Self> {
        Self::with(Arc::new(Assets::load(scene)?))
    }

    fn with(assets: Arc<Assets>) -> Result<Self> {
        let Assets { gpu, scene, .. } = &*assets;
        let mut queue = Queue::new(gpu);
        let target = queue.run(|queue| queue.target(scene.side, FORMAT))?;
        let streams = [(); 2].map(|()| {
            scene.streams(0).iter().map(|s| gpu.buffer(&vec![0; size_of_val(s)])).collect()
        });
        Ok(Self { queue, assets, target, streams })
    }
}

impl SceneRenderer for BladeScene {
    fn frame(&mut self, number: usize) -> Result<()> {
        let Assets { gpu, scene, pipelines, images, views, meshes } = &*self.assets;
        let data = |draw: &Draw| DrawData {
            constants: draw.constants,
            textures: &views[scene.textures_of(draw.material)],
        };
        self.queue.encoder.start();
        match scene.work {
            Work::Steady => {
                let mut pass = self.queue.begin_pass(&self.target, None);
                let mut encoder = pass.with(&pipelines[0]);
                for draw in &scene.draws {
                    encoder.bind(0, &data(draw));
                    encoder.draw(0, 3, 0, 1);
                }
            }
            Work::Churn => {
                let mut pass = self.queue.begin_pass(&self.target, None);
                for draw in &scene.draws {
                    let mut encoder = pass.with(&pipelines[draw.pipeline]);
                    encoder.bind(0, &data(draw));
                    encoder.draw(0, 3, 0, 1);
                }
            }
            Work::Materials => {
                let mut pass = self.queue.begin_pass(&self.target, None);
                let mut encoder = pass.with(&pipelines[0]);
                for draw in &scene.draws {
                    let [tints, corners, indices] = meshes[draw.material];
                    encoder.bind(0, &data(draw));
                    encoder.bind_vertex(0, tints.into());
                    encoder.bind_vertex(1, corners.into());
                    encoder.draw_indexed(indices.into(), blade::IndexType::U16, 3, 0, 0, 1);
                }
            }
            Work::Streaming => {
                let buffers = &self.streams[number % 2];
                for (&buffer, stream) in buffers.iter().zip(scene.streams(number)) {
                    // SAFETY: the buffer is shared and one stream long, and every frame is waited for.
                    unsafe { write(buffer, bytes_of(stream)) };
                    gpu.context.sync_buffer(
                        buffer.into(),
                        buffer.size(),
                        blade::BufferTarget::Data,
                    );
                }
                let mut pass = self.queue.begin_pass(&self.target, None);
                let mut encoder = pass.with(&pipelines[0]);
                for (draw, &buffer) in scene.draws.iter().zip(buffers) {
                    encoder.bind(0, &data(draw));
                    encoder.bind_vertex(0, buffer.into());
                    encoder.draw(0, 3, 0, 1);
                }
            }
            Work::State | Work::Uniforms => anyhow::bail!("only Kiln and ash draw this scene"),
            Work::Graph => {
                for (index, draw) in scene.draws.iter().enumerate() {
                    let textures = &Scene::pass_inputs(index).map(|image| views[image]);
                    let mut pass =
                        self.queue.begin_pass(images.get(index + 1).unwrap_or(&self.target), None);
                    let mut encoder = pass.with(&pipelines[0]);
                    encoder.bind(0, &DrawData { constants: draw.constants, textures });
                    encoder.draw(0, 3, 0, 1);
                }
            }
        }
        self.queue.submit();
        Ok(())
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
        self.assets.gpu.context.device_information().device_name.clone()
    }
}

impl Assets {
    fn load(scene: &Arc<Scene>) -> Result<Self> {
        use blade::TextureUsage as Usage;
        let gpu = Gpu::open()?;
        let images = Queue::new(&gpu).run(|queue| {
            let mut images: Vec<_> = scene
                .texels
                .iter()
                .map(|_| queue.image(1, FORMAT, Usage::RESOURCE | Usage::COPY))
                .collect();
            if !images.is_empty() {
                let texels = gpu.buffer(cast_slice(&scene.texels));
                let mut transfer = queue.encoder.transfer("");
                for (index, image) in (0..).zip(&images) {
                    transfer.copy_buffer_to_texture(
                        texels.at(index * 4),
                        4,
                        image.texture.into(),
                        image.size,
                    );
                }
            }
            images.extend(
                (0..scene.intermediates())
                    .map(|_| queue.image(scene.side, FORMAT, Usage::RESOURCE | Usage::TARGET)),
            );
            images
        })?;

        let layout = |name, format, stride| blade::VertexLayout {
            attributes: vec![(name, blade::VertexAttribute { offset: 0, format })],
            stride,
        };
        let layouts = [
            layout("tint", blade::VertexFormat::U32, 4),
            layout("corner", blade::VertexFormat::F32Vec2, 8),
        ];
        let fetches =
            layouts.each_ref().map(|layout| blade::VertexFetchState { layout, instanced: false });
        let pipelines = scene.shaders.iter().map(|shader| {
            gpu.context.create_render_pipeline(blade::RenderPipelineDesc {
                vertex_fetches: &fetches[..shader.vertices.buffers()],
                ..pipeline_desc(
                    &gpu.shader(shader),
                    &[&DrawData::layout_with(shader.textures)],
                    &[FORMAT.into()],
                )
            })
        });
        let meshes = scene.meshes.iter().map(|mesh| {
            [bytes_of(&mesh.tints), bytes_of(&mesh.corners), bytes_of(&mesh.indices)]
                .map(|bytes| gpu.buffer(bytes))
        });
        Ok(Self {
            pipelines: pipelines.collect(),
            meshes: meshes.collect(),
            views: images.iter().map(|image| image.view).collect(),
            scene: scene.clone(),
            images,
            gpu,
        })
    }
}

impl Drop for Assets {
    fn drop(&mut self) {
        for pipeline in &mut self.pipelines {
            self.gpu.context.destroy_render_pipeline(pipeline);
        }
    }
}
