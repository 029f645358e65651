use std::sync::Arc;
use std::thread;

use anyhow::Result;
use bytemuck::bytes_of;
use wgpu::util::{DeviceExt, StagingBelt};
use wgpu::{BufferUsages, TextureUsages};

use super::{CLEAR, Gpu, begin_pass, begin_pass_with, pipeline_descriptor};
use crate::library::{SceneRenderer, ThreadedRenderer, UPLOAD_SIDE, Uploader};
use crate::work::{Draw, Picture, Scene, Stream, Work};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const STREAM_SIZE: wgpu::BufferSize = wgpu::BufferSize::new(size_of::<Stream>() as u64).unwrap();

pub struct WgpuScene {
    assets: Arc<Assets>,
    target: wgpu::TextureView,
    belt: StagingBelt,
}

struct Assets {
    gpu: Gpu,
    scene: Arc<Scene>,
    pipelines: Vec<wgpu::RenderPipeline>,
    images: Vec<wgpu::TextureView>,
    sets: Vec<wgpu::BindGroup>,
    meshes: Vec<[wgpu::Buffer; 3]>,
    streams: Vec<wgpu::Buffer>,
}

impl WgpuScene {
    pub fn new(scene: &Arc<Scene>) -> Result<Self> {
        Ok(Self::with(Arc::new(Assets::load(scene)?)))
    }

    fn with(assets: Arc<Assets>) -> Self {
        let target = assets.gpu.target(assets.scene.side, FORMAT);
        Self { belt: StagingBelt::new(assets.gpu.device.clone(), 1 << 18), target, assets }
    }
}

impl SceneRenderer for WgpuScene {
    fn frame(&mut self, number: usize) -> Result<()> {
        let Assets { gpu, scene, pipelines, images, sets, meshes, streams } = &*self.assets;
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        match scene.work {
            Work::Steady => {
                let mut pass = begin_pass(&mut encoder, &self.target, None);
                pass.set_pipeline(&pipelines[0]);
                for draw in &scene.draws {
                    pass.set_immediates(0, bytes_of(&draw.constants));
                    pass.draw(0..3, 0..1);
                }
            }
            Work::Churn => {
                self.assets.churn(&mut begin_pass(&mut encoder, &self.target, None), &scene.draws);
            }
            Work::Materials => {
                let mut pass = begin_pass(&mut encoder, &self.target, None);
                pass.set_pipeline(&pipelines[0]);
                for draw in &scene.draws {
                    let [tints, corners, indices] = &meshes[draw.material];
                    pass.set_bind_group(0, &sets[draw.material], &[]);
                    pass.set_vertex_buffer(0, tints.slice(..));
                    pass.set_vertex_buffer(1, corners.slice(..));
                    pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint16);
                    pass.set_immediates(0, bytes_of(&draw.constants));
                    pass.draw_indexed(0..3, 0, 0..1);
                }
            }
            Work::Streaming => {
                for (buffer, stream) in streams.iter().zip(scene.streams(number)) {
                    self.belt
                        .write_buffer(&mut encoder, buffer, 0, STREAM_SIZE)
                        .copy_from_slice(bytes_of(stream));
                }
                self.belt.finish_and_recall_on_submit(&encoder);
                let mut pass = begin_pass(&mut encoder, &self.target, None);
                pass.set_pipeline(&pipelines[0]);
                for (draw, buffer) in scene.draws.iter().zip(streams) {
                    pass.set_vertex_buffer(0, buffer.slice(..));
                    pass.set_immediates(0, bytes_of(&draw.constants));
                    pass.draw(0..3, 0..1);
                }
            }
            Work::State | Work::Uniforms => anyhow::bail!("only Kiln and ash draw this scene"),
            Work::Graph => {
                for (index, draw) in scene.draws.iter().enumerate() {
                    let output = images.get(index + 1).unwrap_or(&self.target);
                    let mut pass = begin_pass(&mut encoder, output, None);
                    pass.set_pipeline(&pipelines[0]);
                    pass.set_bind_group(0, &sets[index], &[]);
                    pass.set_immediates(0, bytes_of(&draw.constants));
                    pass.draw(0..3, 0..1);
                }
            }
        }
        gpu.queue.submit([encoder.finish()]);
        Ok(())
    }

    fn wait(&mut self) -> Result<()> {
        self.assets.gpu.wait()
    }

    fn picture(&mut self) -> Result<Picture> {
        self.assets.gpu.read(&self.target)
    }

    fn fork(&self) -> Result<Box<dyn SceneRenderer>> {
        Ok(Box::new(Self::with(self.assets.clone())))
    }

    fn device_name(&self) -> String {
        self.assets.gpu.device.adapter_info().name
    }
}

impl ThreadedRenderer for WgpuScene {
    /// Each thread has an encoder and a pass of its own.
    fn frame_on(&mut self, threads: usize) -> Result<()> {
        let (assets, target) = (&*self.assets, &self.target);
        let record = |(index, draws)| {
            let mut encoder = assets.gpu.device.create_command_encoder(&Default::default());
            let load = if index == 0 { CLEAR } else { wgpu::LoadOp::Load };
            assets.churn(&mut begin_pass_with(&mut encoder, target, load, None), draws);
            encoder.finish()
        };
        let mut shares =
            assets.scene.draws.chunks(assets.scene.draws.len().div_ceil(threads)).enumerate();
        let lists: Vec<_> = thread::scope(|scope| {
            let own = shares.next();
            let others: Vec<_> = shares.map(|share| scope.spawn(move || record(share))).collect();
            let others =
                others.into_iter().map(|thread| thread.join().expect("a recorder panicked"));
            own.map(record).into_iter().chain(others).collect()
        });
        assets.gpu.queue.submit(lists);
        Ok(())
    }

    fn uploader(&self) -> Uploader {
        let gpu = self.assets.gpu.clone();
        Box::new(move |texels| {
            let view = gpu.image(
                UPLOAD_SIDE,
                FORMAT,
                TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
            );
            let layout = wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(4 * UPLOAD_SIDE),
                ..Default::default()
            };
            let texture = view.texture();
            gpu.queue.write_texture(texture.as_image_copy(), texels, layout, texture.size());
            Ok(None)
        })
    }
}

impl Assets {
    fn churn(&self, pass: &mut wgpu::RenderPass, draws: &[Draw]) {
        for draw in draws {
            pass.set_pipeline(&self.pipelines[draw.pipeline]);
            pass.set_bind_group(0, &self.sets[draw.material], &[]);
            pass.set_immediates(0, bytes_of(&draw.constants));
            pass.draw(0..3, 0..1);
        }
    }

    fn load(scene: &Arc<Scene>) -> Result<Self> {
        let gpu = Gpu::open()?;
        let texture = |texel| {
            let view =
                gpu.image(1, FORMAT, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST);
            let texture = view.texture();
            gpu.queue.write_texture(
                texture.as_image_copy(),
                bytes_of(texel),
                Default::default(),
                texture.size(),
            );
            view
        };
        let intermediate = |_| {
            gpu.image(
                scene.side,
                FORMAT,
                TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT,
            )
        };
        let images: Vec<_> = scene
            .texels
            .iter()
            .map(texture)
            .chain((0..scene.intermediates()).map(intermediate))
            .collect();

        let set_layout = set_layout(&gpu, scene.shaders[0].textures);
        let set = |textures: &Vec<usize>| {
            let entry = |(binding, &image): (u32, &usize)| wgpu::BindGroupEntry {
                binding,
                resource: wgpu::BindingResource::TextureView(&images[image]),
            };
            let entries = &(0..).zip(textures).map(entry).collect::<Vec<_>>();
            gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &set_layout,
                entries,
            })
        };
        let sets: Vec<_> = scene.sets().iter().map(set).collect();

        let layout =
            if sets.is_empty() { gpu.layout(&[]) } else { gpu.layout(&[Some(&set_layout)]) };
        let pipelines = scene.shaders.iter().map(|shader| {
            let (module, targets) = (gpu.module(shader), [Some(FORMAT.into())]);
            let buffers = &VERTEX_BUFFERS[..shader.vertices.buffers()];
            gpu.device
                .create_render_pipeline(&pipeline_descriptor(&layout, &module, buffers, &targets))
        });

        let buffer = |contents: &[u8], usage| {
            gpu.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents,
                usage,
            })
        };
        let meshes = scene.meshes.iter().map(|mesh| {
            [
                buffer(bytes_of(&mesh.tints), BufferUsages::VERTEX),
                buffer(bytes_of(&mesh.corners), BufferUsages::VERTEX),
                buffer(bytes_of(&mesh.indices), BufferUsages::INDEX),
            ]
        });
        let streams =
            scene.streams(0).iter().map(|_| gpu.buffer(size_of::<Stream>(), BufferUsages::VERTEX));
        Ok(Self {
            pipelines: pipelines.collect(),
            meshes: meshes.collect(),
            streams: streams.collect(),
            scene: scene.clone(),
            images,
            sets,
            gpu,
        })
    }
}

const VERTEX_BUFFERS: [Option<wgpu::VertexBufferLayout<'static>>; 2] = [
    Some(wgpu::VertexBufferLayout {
        array_stride: 4,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Uint32],
    }),
    Some(wgpu::VertexBufferLayout {
        array_stride: 8,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![1 => Float32x2],
    }),
];

fn set_layout(gpu: &Gpu, textures: usize) -> wgpu::BindGroupLayout {
    let entry = |binding| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::FRAGMENT,
        ty: wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        },
        count: None,
    };
    let entries = &(0..textures as u32).map(entry).collect::<Vec<_>>();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}
