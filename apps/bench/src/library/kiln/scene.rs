use std::sync::Arc;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use kiln_graph::prelude::*;
use kiln_graph::vulkan::{DevicePin, Ticket};

use super::graph::Passes;
use super::{FORMAT, attachment, pipeline};
use crate::library::SceneRenderer;
use crate::work::{Constants, Dialect, Picture, Scene, Work};

/// The group that long-lived sets and the bindless table are bound to.
const MATERIAL: u32 = 1;

/// Which of Kiln's ways a scene is drawn in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Sets made ahead, as for every peer, and a graph whose plan is kept.
    Usual,
    /// Each texture is bound by itself at each draw.
    PerDraw,
    /// Textures are indices in the push constants.
    Bindless,
    /// The graph is planned again in every frame.
    Afresh,
}

impl Style {
    /// The styles that a scene is drawn in, each with what it adds to the case's name.
    pub fn of(work: Work) -> &'static [(&'static str, Self)] {
        match work {
            Work::Materials => {
                &[("", Self::Usual), ("/per-draw", Self::PerDraw), ("/bindless", Self::Bindless)]
            }
            Work::Graph => &[("", Self::Usual), ("/afresh", Self::Afresh)],
            _ => &[("", Self::Usual)],
        }
    }

    pub fn is_supported(self) -> Result<bool> {
        let has_bindless = |gpu: Gpu| gpu.capabilities().has(Capability::Bindless);
        Ok(self != Self::Bindless || has_bindless(Gpu::new(GpuOptions::default())?))
    }
}

pub struct KilnScene {
    assets: Arc<Assets>,
    target: Texture,
    depth: Option<Texture>,
    passes: Passes,
    last_frame: Option<Ticket>,
    /// Makes the last frame count as in flight, as it would be in a game, so that rewriting a
    /// buffer must swap its storage.
    in_flight: Option<DevicePin>,
}

struct Assets {
    gpu: Gpu,
    scene: Arc<Scene>,
    style: Style,
    pipelines: Vec<GraphicsPipeline>,
    textures: Vec<Texture>,
    materials: Materials,
    meshes: Vec<[Buffer; 3]>,
    streams: Vec<Buffer>,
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

impl KilnScene {
    pub fn new(scene: &Arc<Scene>, style: Style) -> Result<Self> {
        Self::with(Arc::new(Assets::load(scene, style)?))
    }

    fn with(assets: Arc<Assets>) -> Result<Self> {
        let target = attachment(&assets.gpu, FORMAT, assets.scene.side)?;
        let depth = || attachment(&assets.gpu, Format::D32S8, assets.scene.side);
        let depth = (assets.scene.work == Work::State).then(depth).transpose()?;
        let passes = Passes::new(&assets.gpu, assets.style == Style::Afresh);
        Ok(Self { assets, target, depth, passes, last_frame: None, in_flight: None })
    }
}

impl SceneRenderer for KilnScene {
    fn frame(&mut self, number: usize) -> Result<()> {
        let Assets { gpu, scene, pipelines, textures, streams, .. } = &*self.assets;
        for (buffer, stream) in streams.iter().zip(scene.streams(number)) {
            buffer.write(stream)?;
        }
        self.in_flight = (scene.work == Work::Streaming).then(|| gpu.device().pin());
        let mut recorder = gpu.recorder()?;
        if scene.work == Work::Graph {
            self.passes.record(scene, &pipelines[0], &textures[0], &self.target, &mut recorder)?;
        } else {
            let mut target = RenderTarget::new().color(&self.target, Load::Clear(TRANSPARENT));
            if let Some(depth) = &self.depth {
                target = target.depth(depth, Load::Clear(1.0)).stencil(Load::Clear(0xFF));
            }
            self.assets.draw(&mut recorder.render(&target)?)?;
        }
        self.last_frame = Some(recorder.submit()?);
        Ok(())
    }

    fn wait(&mut self) -> Result<()> {
        Ok(self.last_frame.take().map_or(Ok(()), |frame| frame.wait())?)
    }

    fn settle(&mut self) {
        self.assets.gpu.pipelines().wait_idle();
    }

    fn picture(&mut self) -> Result<Picture> {
        super::read(&self.target)
    }

    fn fork(&self) -> Result<Box<dyn SceneRenderer>> {
        Ok(Box::new(Self::with(self.assets.clone())?))
    }

    fn device_name(&self) -> String {
        self.assets.gpu.capabilities().name().into()
    }
}

impl Assets {
    fn load(scene: &Arc<Scene>, style: Style) -> Result<Self> {
        let gpu = Gpu::new(GpuOptions::default())?;
        let dialect = match style {
            Style::Bindless => Dialect::Bindless,
            Style::Usual if scene.work != Work::Graph => Dialect::Group(MATERIAL),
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

    fn draw(&self, pass: &mut Pass<'_>) -> Result<()> {
        let Self { scene, pipelines, textures, streams, .. } = self;
        pass.bind(&pipelines[0])?;
        match (scene.work, &self.materials) {
            (Work::Streaming, _) => {
                for (draw, buffer) in scene.draws.iter().zip(streams) {
                    pass.vertex_buffer(0, buffer)?;
                    pass.push(&draw.constants)?;
                    pass.draw(0..3, 0..1)?;
                }
            }
            (Work::Churn | Work::State, Materials::Sets(sets)) => {
                for draw in &scene.draws {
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
                for (index, draw) in scene.draws.iter().enumerate() {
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
                for draw in &scene.draws {
                    pass.set(MATERIAL, &sets[draw.material])?;
                    pass.push(&draw.constants)?;
                    self.draw_mesh(pass, draw.material)?;
                }
            }
            (_, Materials::PerDraw) => {
                for draw in &scene.draws {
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
                for draw in &scene.draws {
                    let textures = indices[draw.material];
                    pass.push(&Indexed { constants: draw.constants, textures })?;
                    self.draw_mesh(pass, draw.material)?;
                }
            }
            _ => {
                for draw in &scene.draws {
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
            Style::Usual if scene.work != Work::Graph => {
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
