//! An egui user interface, drawn through Kiln.

use std::collections::HashMap;
use std::mem::take;
use std::ops::Range;

use anyhow::{Context, Result};
use egui::epaint::{ImageDelta, Primitive, Vertex};
use egui::{ClippedPrimitive, ImageData, Rect, TextureFilter, TextureWrapMode};
use kiln_graph::prelude::*;

use crate::pass::Setup;

/// Runs egui and paints what it makes over the finished picture.
pub struct Overlay {
    context: egui::Context,
    gpu: Gpu,
    /// By whether the target is sRGB.
    pipelines: [GraphicsPipeline; 2],
    textures: HashMap<egui::TextureId, (Texture, Sampler)>,
    /// Rewritten every frame. Kiln orphans the storage that frames in flight still read.
    vertices: Buffer,
    indices: Buffer,
    meshes: Vec<Mesh>,
    pixels_per_point: f32,
}

/// A part of the buffers, with one texture and one scissor.
struct Mesh {
    texture: (Texture, Sampler),
    /// In pixels.
    clip: Rect,
    indices: Range<u32>,
    base_vertex: i32,
}

/// Generates the program for one kind of target, since the shader must undo an sRGB target's curve.
struct OverlayProgram<'a> {
    shaders: &'a Shaders,
    is_target_srgb: bool,
}

impl<'a> OverlayProgram<'a> {
    fn all(shaders: &'a Shaders) -> [Self; 2] {
        [false, true].map(|is_target_srgb| Self { shaders, is_target_srgb })
    }
}

impl ProgramGenerator for OverlayProgram<'_> {
    type Key = bool;

    fn key(&self) -> bool {
        self.is_target_srgb
    }

    fn generate(&self) -> ProgramSource {
        self.shaders.load("effects/overlay.wgsl").define_if("SRGB_TARGET", self.is_target_srgb)
    }
}

impl Overlay {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 2] {
        OverlayProgram::all(shaders).map(|program| program.generate())
    }

    pub(crate) fn new(&Setup { gpu, shaders, .. }: &Setup) -> Result<Self> {
        let [plain, srgb] = OverlayProgram::all(shaders).map(|generator| {
            let layout = VertexLayout::per_vertex()
                .attribute(0, VertexFormat::Float32x2)
                .attribute(1, VertexFormat::Float32x2)
                .attribute(2, VertexFormat::Unorm8x4);
            let desc = GraphicsPipelineDesc::new(&gpu.program(generator)?);
            gpu.pipeline(desc.vertex_buffer(layout).blend(Blend::PREMULTIPLIED))
        });
        let stream = |name| gpu.buffer(BufferDesc::new(BufferKind::Stream, 0).name(name));
        Ok(Self {
            context: egui::Context::default(),
            gpu: gpu.clone(),
            pipelines: [plain?, srgb?],
            textures: HashMap::new(),
            vertices: stream("overlay vertices")?,
            indices: stream("overlay indices")?,
            meshes: Vec::new(),
            pixels_per_point: 1.0,
        })
    }

    /// egui's state, for a window to translate its events with.
    pub fn context(&self) -> &egui::Context {
        &self.context
    }

    /// Lays out the interface that frames show from now on.
    pub fn show(
        &mut self,
        input: egui::RawInput,
        contents: impl FnMut(&mut egui::Ui),
    ) -> Result<()> {
        let mut output = self.context.run_ui(input, contents);
        let (changed, freed) =
            (take(&mut output.textures_delta.set), take(&mut output.textures_delta.free));
        for (id, deltas) in changed {
            deltas.iter().try_for_each(|delta| self.update_texture(id, delta))?;
        }
        self.pixels_per_point = output.pixels_per_point;
        self.update_meshes(self.context.tessellate(output.shapes, output.pixels_per_point))?;
        self.textures.retain(|id, _| !freed.contains(id));
        Ok(())
    }

    fn update_meshes(&mut self, primitives: Vec<ClippedPrimitive>) -> Result<()> {
        let (mut vertices, mut indices) = (Vec::<Vertex>::new(), Vec::<u32>::new());
        self.meshes.clear();
        for ClippedPrimitive { clip_rect, primitive } in primitives {
            let Primitive::Mesh(mesh) = primitive else { continue };
            self.meshes.push(Mesh {
                texture: self.texture(mesh.texture_id)?.clone(),
                clip: clip_rect * self.pixels_per_point,
                indices: indices.len() as u32..(indices.len() + mesh.indices.len()) as u32,
                base_vertex: vertices.len() as i32,
            });
            vertices.extend(mesh.vertices);
            indices.extend(mesh.indices);
        }
        self.vertices.write(&vertices)?;
        Ok(self.indices.write(&indices)?)
    }

    pub(crate) fn add_pass<'a>(&'a self, graph: &mut FrameGraph<'a>, target: TextureId) {
        if self.meshes.is_empty() {
            return;
        }
        graph.pass("overlay").color(target, Load::Keep).draw(move |pass| {
            let is_srgb = pass.get(target)?.format().is_srgb();
            let size_in_points = pass.size().map(|side| side as f32 / self.pixels_per_point);
            pass.bind(&self.pipelines[usize::from(is_srgb)])?;
            pass.push(&size_in_points)?;
            pass.vertex_buffer(0, &self.vertices)?;
            pass.index_buffer(&self.indices, IndexFormat::U32)?;
            for Mesh { texture: (texture, sampler), clip, indices, base_vertex } in &self.meshes {
                let [left, top, right, bottom] = [clip.min.x, clip.min.y, clip.max.x, clip.max.y]
                    .map(|edge| edge.round() as u32);
                pass.set_scissor(
                    [left, top],
                    [right.saturating_sub(left), bottom.saturating_sub(top)],
                );
                pass.texture("picture", texture, sampler)?;
                pass.draw_indexed(indices.clone(), *base_vertex, 0..1)?;
            }
            Ok(())
        });
    }

    fn texture(&self, id: egui::TextureId) -> Result<&(Texture, Sampler)> {
        self.textures.get(&id).with_context(|| format!("egui never made its texture {id:?}"))
    }

    fn update_texture(&mut self, id: egui::TextureId, delta: &ImageDelta) -> Result<()> {
        let ImageData::Color(image) = &delta.image;
        let size @ [width, height] = delta.image.resolution().map(|side| side as u32);
        if delta.is_whole() {
            // Not sRGB: egui filters and multiplies colours as they are encoded.
            let texture = self
                .gpu
                .texture(TextureDesc::d2(Format::Rgba8Unorm, width, height).name("overlay"))?;
            self.textures.insert(id, (texture, self.gpu.sampler(sampler_desc(delta.options))?));
        }
        let origin = delta.pos.unwrap_or_default().map(|offset| offset as u32);
        self.texture(id)?.0.write_region(Region::d2(origin, size), image.as_raw())?;
        Ok(())
    }
}

fn sampler_desc(options: egui::TextureOptions) -> SamplerDesc {
    let [magnify, minify] =
        [options.magnification, options.minification].map(|filter| match filter {
            TextureFilter::Nearest => Filter::Nearest,
            TextureFilter::Linear => Filter::Linear,
        });
    SamplerDesc::LINEAR.filter(magnify, minify).wrap(match options.wrap_mode {
        TextureWrapMode::ClampToEdge => Wrap::Clamp,
        TextureWrapMode::Repeat => Wrap::Repeat,
        TextureWrapMode::MirroredRepeat => Wrap::Mirror,
    })
}
