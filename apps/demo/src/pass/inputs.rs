//! What a pass is given, when it is made and in each frame.

use glam::Mat4;
use kiln_graph::prelude::*;

use super::gpu_scene::GpuScene;
use crate::scene::{Camera, Scene};
use crate::settings::Settings;

/// The format of radiance.
pub const HDR: Format = Format::Rgba16Float;
/// The format of the tonemapped picture. It holds sRGB-encoded values, which filtering and
/// blending then see as they are.
pub const LDR: Format = Format::Rgba8Unorm;

/// What a pass is made from.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    /// The device.
    pub gpu: &'a Gpu,
    /// The demo's shaders.
    pub shaders: &'a Shaders,
    /// What will be drawn.
    pub scene: &'a Scene,
}

/// What a pass knows about the frame that it is part of.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    /// What to draw.
    pub scene: &'a GpuScene,
    /// How to draw it.
    pub settings: &'a Settings,
    /// Where from.
    pub camera: Camera,
    /// In pixels.
    pub size: [u32; 2],
    /// Seconds since the first frame.
    pub time: f32,
}

impl Frame<'_> {
    /// A single-sampled image of the frame's size.
    pub fn image(&self, format: Format) -> TextureDesc {
        TextureDesc::d2(format, self.size[0], self.size[1])
    }

    /// World space to the camera's clip space.
    pub fn to_clip(&self) -> Mat4 {
        self.camera.projection(self.size[0] as f32 / self.size[1] as f32) * self.camera.view()
    }
}

/// The lit scene, for forward passes to draw into. It has as many samples as the G-buffer.
#[derive(Clone, Copy)]
pub(crate) struct Lit {
    pub hdr: TextureId,
    pub depth: TextureId,
}

/// A pipeline for a shader that covers its target with one triangle.
pub(crate) fn fullscreen_pipeline(
    gpu: &Gpu,
    source: ProgramSource,
) -> anyhow::Result<GraphicsPipeline> {
    Ok(gpu.pipeline(GraphicsPipelineDesc::new(&gpu.program(source)?))?)
}

pub(crate) fn compute_pipeline(
    gpu: &Gpu,
    source: ProgramSource,
) -> anyhow::Result<ComputePipeline> {
    Ok(gpu.compute_pipeline(ComputePipelineDesc::new(&gpu.program(source)?))?)
}
