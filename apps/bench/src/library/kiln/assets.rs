//! A scene's pipelines, textures and buffers, and the loops that draw them.

use std::sync::Arc;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use kiln_graph::prelude::*;

use super::style::Style;
use super::{FORMAT, pipeline};
use crate::work::{Constants, Dialect, Draw, Scene, Work};

/// The group that long-lived sets and the bindless table are bound to.
const MATERIAL: u32 = 1;

pub struct Assets {
    pub gpu: Gpu,
    pub scene: Arc<Scene>,
    pub style: Style,
    pub pipelines: Vec<GraphicsPipeline>,
    pub textures: Vec<Texture>,
    materials: Materials,
    meshes: Vec<[Buffer; 3]>,
    pub streams: Vec<Buffer>,
    /// What each material's set holds, in `uniforms`.
    uniforms: Vec<Buffer>,
}

enum Materials {
    Sets(Vec<BindSet>),
    PerDraw,
    Bindless(Bindless, Vec<[u32; 8]>),
}

/// What a bindless draw pushes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Indexed {
    constants: Constants,
    textures: [u32; 8],
}

impl Assets {
    pub fn load(scene: &Arc<Scene>, style: Style) -> Result<Self> {
        // ash's and wgpu's layouts name their push constants too.
        let device = DeviceOptions::default();
        let device = match style {
            Style::AnyConstants => device,
            Style::Bindless => device.push_constants(
                ShaderStages::VERTEX | ShaderStages::FRAGMENT,
                size_of::<Indexed>() as u32,
            ),
            _ => device.push_constants(ShaderStages::VERTEX, size_of::<Constants>() as u32),
        };
        let gpu = Gpu::new(GpuOptions::default().device(device))?;
        let dialect = match style {
            Style::Bindless => Dialect::Bindless,
            Style::Usual | Style::AnyConstants if scene.work != Work::Graph => {
                Dialect::Group(MATERIAL)
            }
            _ => Dialect::Group(0),
        };
        let pipelines = scene.shaders.iter().enumerate();
        let pipelines = pipelines
            .map(|(index, shader)| pipeline(&gpu, shader, dialect, scene.states.get(index)));

        let mut textures = Vec::new();
        for &texel in &scene.texels {
            let texture = gpu.texture(TextureDesc::d2(FORMAT, 1, 1))?;
            texture.write(&[texel])?;
            textures.push(texture);
        }
        let mut meshes = Vec::new();
        for mesh in &scene.meshes {
            meshes.push([
                gpu.buffer_from("tints", BufferKind::Static, &mesh.tints)?,
                gpu.buffer_from("corners", BufferKind::Static, &mesh.corners)?,
                gpu.buffer_from("indices", BufferKind::Static, &mesh.indices)?,
            ]);
        }
        let streams =
            scene.streams(0).iter().map(|data| gpu.buffer_from("tints", BufferKind::Stream, data));
        let uniform = |&value| gpu.buffer_from("material", BufferKind::Stream, &[[value; 4]]);
        let uniforms = scene.uniforms.iter().map(uniform).collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            pipelines: pipelines.collect::<Result<_>>()?,
            materials: Materials::new(&gpu, scene, &textures, &uniforms, style)?,
            streams: streams.collect::<Result<_, _>>()?,
            scene: scene.clone(),
            style,
            textures,
            meshes,
            uniforms,
            gpu,
        })
    }

    pub fn draw(&self, pass: &mut Pass<'_>, draws: &[Draw]) -> Result<()> {
        let Self { scene, pipelines, textures, streams, .. } = self;
        pass.bind(&pipelines[0])?;
        match (scene.work, &self.materials) {
            (Work::Streaming, _) => {
                for (draw, buffer) in draws.iter().zip(streams) {
                    pass.vertex_buffer(0, buffer)?;
                    pass.push(&draw.constants)?;
                    pass.draw(0..3, 0..1)?;
                }
            }
            (Work::Churn | Work::State, Materials::Sets(sets)) => {
                for draw in draws {
                    pass.bind(&pipelines[draw.pipeline])?;
                    pass.set(MATERIAL, &sets[draw.material])?;
                    pass.push(&draw.constants)?;
                    pass.draw(0..3, 0..1)?;
                }
            }
            (Work::Uniforms, Materials::Sets(sets)) => {
                for (buffer, &value) in self.uniforms.iter().zip(&scene.uniforms) {
                    buffer.write(&[value; 4])?;
                }
                for (index, draw) in draws.iter().enumerate() {
                    if let Some(value) = draw.rewrite(index) {
                        self.uniforms[draw.material].write(&[value; 4])?;
                    }
                    pass.uniform(0, &[draw.uniform(); 4])?;
                    pass.set(MATERIAL, &sets[draw.material])?;
                    pass.push(&draw.constants)?;
                    pass.draw(0..3, 0..1)?;
                }
            }
            (Work::Materials, Materials::Sets(sets)) => {
                for draw in draws {
                    pass.set(MATERIAL, &sets[draw.material])?;
                    pass.push(&draw.constants)?;
                    self.draw_mesh(pass, draw.material)?;
                }
            }
            (_, Materials::PerDraw) => {
                for draw in draws {
                    for (binding, texture) in (0..).zip(&textures[scene.textures_of(draw.material)])
                    {
                        pass.image(binding, texture)?;
                    }
                    pass.push(&draw.constants)?;
                    self.draw_mesh(pass, draw.material)?;
                }
            }
            (_, Materials::Bindless(tables, indices)) => {
                pass.set(MATERIAL, tables)?;
                for draw in draws {
                    let textures = indices[draw.material];
                    pass.push(&Indexed { constants: draw.constants, textures })?;
                    self.draw_mesh(pass, draw.material)?;
                }
            }
            _ => {
                for draw in draws {
                    pass.push(&draw.constants)?;
                    pass.draw(0..3, 0..1)?;
                }
            }
        }
        Ok(())
    }

    fn draw_mesh(&self, pass: &mut Pass<'_>, mesh: usize) -> PassResult {
        let [tints, corners, indices] = &self.meshes[mesh];
        pass.vertex_buffer(0, tints)?;
        pass.vertex_buffer(1, corners)?;
        pass.index_buffer(indices, IndexFormat::U16)?;
        pass.draw_indexed(0..3, 0, 0..1)
    }
}

impl Materials {
    fn new(
        gpu: &Gpu,
        scene: &Scene,
        textures: &[Texture],
        uniforms: &[Buffer],
        style: Style,
    ) -> Result<Self> {
        let members = scene.sets();
        Ok(match style {
            _ if scene.work == Work::Uniforms => {
                let set = |buffer| {
                    let set = gpu.bind_set("material");
                    set.buffer(0, buffer).map(|()| set)
                };
                Self::Sets(uniforms.iter().map(set).collect::<Result<_, _>>()?)
            }
            Style::Usual | Style::AnyConstants if scene.work != Work::Graph => {
                let set = |members: &Vec<usize>| {
                    let set = gpu.bind_set("material");
                    for (binding, &texture) in (0u32..).zip(members) {
                        set.image(binding, &textures[texture])?;
                    }
                    Ok(set)
                };
                Self::Sets(members.iter().map(set).collect::<Result<_>>()?)
            }
            Style::Bindless => {
                let tables = gpu.bindless()?;
                let mut indices = vec![[0; 8]; members.len()];
                for (indices, members) in indices.iter_mut().zip(&members) {
                    for (index, &texture) in indices.iter_mut().zip(members) {
                        *index = tables.index(tables.add(&textures[texture])?)?;
                    }
                }
                Self::Bindless(tables, indices)
            }
            _ => Self::PerDraw,
        })
    }
}
