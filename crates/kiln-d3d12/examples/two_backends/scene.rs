//! The scene and its pipelines, which know of no graphics API.

use std::ops::Range;

use kiln_d3d12::desc::*;
use kiln_d3d12::shader::ProgramSource;

pub(crate) const SIZE: u32 = 256;
pub(crate) const BACKGROUND: [f32; 4] = [0.2, 0.2, 0.2, 1.0];
pub(crate) const COLOR_FORMAT: Format = Format::Rgba8Unorm;
pub(crate) const DEPTH_FORMAT: Format = Format::D32;

/// From pixels to clip space, as a scale and an offset.
pub(crate) const CAMERA: [f32; 4] = [2.0 / SIZE as f32, -2.0 / SIZE as f32, -1.0, 1.0];

pub(crate) const TEXTURE_SIZE: u32 = 4;
pub(crate) const TEXTURES: u32 = 3;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Card {
    pub rectangle: [f32; 4],
    pub depth: [f32; 2],
    pub texture: u32,
}

/// The first two cut through each other, the third is behind both, and the last is glass.
pub(crate) const CARDS: [Card; 4] = [
    Card { rectangle: [16.0, 32.0, 160.0, 128.0], depth: [0.1, 0.6], texture: 0 },
    Card { rectangle: [80.0, 80.0, 160.0, 128.0], depth: [0.5, 0.25], texture: 1 },
    Card { rectangle: [48.0, 16.0, 96.0, 224.0], depth: [0.9, 0.9], texture: 2 },
    Card { rectangle: [32.0, 144.0, 192.0, 96.0], depth: [0.42, 0.42], texture: 0 },
];

/// Which cards each of the two pipelines draws.
pub(crate) const BATCHES: [Range<u32>; 2] = [0..3, 3..4];

/// A chequer in one primary colour, with a white texel at the top left.
pub(crate) fn texels(texture: u32) -> Vec<[u8; 4]> {
    let texel = |index: u32| {
        let mut color = if index == 0 { [255; 4] } else { [30, 30, 30, 255] };
        let is_light = (index % TEXTURE_SIZE + index / TEXTURE_SIZE).is_multiple_of(2);
        color[texture as usize] = if is_light { 255 } else { 150 };
        color
    };
    (0..TEXTURE_SIZE * TEXTURE_SIZE).map(texel).collect()
}

/// The opaque pipeline and the glass one, for whichever backend makes a program with `load`.
pub(crate) fn descriptions<P: Clone, E>(
    load: impl Fn(ProgramSource) -> Result<P, E>,
) -> Result<[GraphicsPipelineDesc<P>; 2], E> {
    let source = ProgramSource::wgsl("scene.wgsl", include_str!("scene.wgsl"));
    let cards = VertexLayout::per_instance()
        .attribute(0, VertexFormat::Float32x4)
        .attribute(1, VertexFormat::Float32x2)
        .attribute(2, VertexFormat::Uint32);
    let desc = |program: P| {
        let desc = GraphicsPipelineDesc::new(&program).vertex_buffer(cards.clone());
        desc.topology(Topology::TriangleStrip).cull(Cull::Back)
    };
    Ok([
        desc(load(source.clone())?).depth(Depth::LESS),
        desc(load(source.define("GLASS"))?).depth(Depth::LESS.read_only()).blend(Blend::ALPHA),
    ])
}
