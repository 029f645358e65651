//! `--churn`: swatches along the bottom of the picture, each drawn with a combination of blend
//! mode, wireframe, vertex layout and target format that no earlier frame has used.

use anyhow::Result;
use kiln_graph::desc::{BlendEquation, BlendFactor};
use kiln_graph::prelude::*;

use super::inspect::{Inspect, Reading};
use crate::pass::{Frame, Setup};

const SWATCHES: u64 = 2;
const SWATCH_SIDE: u32 = 16;

const FACTORS: [BlendFactor; 5] = [
    BlendFactor::SrcAlpha,
    BlendFactor::One,
    BlendFactor::Dst,
    BlendFactor::OneMinusDst,
    BlendFactor::OneMinusSrcAlpha,
];

/// Each can be blended into on every Vulkan device.
const FORMATS: [Format; 7] = [
    Format::Bgra8Unorm,
    Format::Rgba8Srgb,
    Format::Rgb10A2Unorm,
    Format::Rgba16Float,
    Format::Rg8Unorm,
    Format::Bgra8Srgb,
    Format::Rg16Float,
];

const POSITION_FORMATS: [VertexFormat; 3] =
    [VertexFormat::Float32x2, VertexFormat::Snorm16x2, VertexFormat::Snorm8x4];
const COLOR_FORMATS: [VertexFormat; 3] =
    [VertexFormat::Unorm8x4, VertexFormat::Float32x4, VertexFormat::Unorm16x4];

/// Position and colour.
const TRIANGLE: [[[f32; 4]; 2]; 3] = [
    [[-0.9, -0.8, 0.0, 0.0], [1.0, 0.2, 0.2, 0.6]],
    [[0.9, -0.7, 0.0, 0.0], [0.2, 1.0, 0.2, 0.6]],
    [[0.1, 0.9, 0.0, 0.0], [0.2, 0.2, 1.0, 0.6]],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Combination {
    blend: BlendEquation,
    wireframe: bool,
    attributes: [VertexFormat; 2],
    format: Format,
}

impl Combination {
    /// The four parts have coprime periods, so all change at each step and 3,150 steps differ.
    fn nth(step: u64) -> Self {
        fn pick<T: Copy>(choices: &[T], step: u64) -> T {
            choices[(step % choices.len() as u64) as usize]
        }
        Self {
            blend: BlendEquation::add(pick(&FACTORS, step), pick(&FACTORS, step / 5)),
            wireframe: step % 2 == 1,
            attributes: [pick(&POSITION_FORMATS, step), pick(&COLOR_FORMATS, step / 3)],
            format: pick(&FORMATS, step),
        }
    }

    fn vertices(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (values, format) in
            TRIANGLE.iter().flat_map(|vertex| vertex.iter().zip(self.attributes))
        {
            for value in &values[..format.components() as usize] {
                match format {
                    VertexFormat::Unorm8x4 => bytes.push((value * 255.0).round() as u8),
                    VertexFormat::Snorm8x4 => {
                        bytes.push(((value * 127.0).round() as i8).cast_unsigned())
                    }
                    VertexFormat::Unorm16x4 => {
                        bytes.extend(((value * 65_535.0).round() as u16).to_ne_bytes())
                    }
                    VertexFormat::Snorm16x2 => {
                        bytes.extend(((value * 32_767.0).round() as i16).to_ne_bytes())
                    }
                    _ => bytes.extend(value.to_ne_bytes()),
                }
            }
        }
        bytes
    }
}

pub(super) struct Churn {
    gpu: Gpu,
    /// Its shaders compile during loading; every combination is made from it.
    seed: GraphicsPipeline,
    vertices: Buffer,
}

impl Churn {
    pub(super) fn source(shaders: &Shaders) -> ProgramSource {
        shaders.load("churn.wgsl")
    }

    pub(super) fn new(&Setup { gpu, shaders, .. }: &Setup) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            seed: gpu
                .pipeline(describe(&gpu.program(Self::source(shaders))?, Combination::nth(0)))?,
            vertices: gpu.buffer(
                BufferDesc::new(BufferKind::Stream, size_of_val(&TRIANGLE) as u64).name("churn"),
            )?,
        })
    }

    /// Draws nothing in frame 0.
    pub(super) fn add_passes<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        number: u64,
        inspect: &'a Inspect,
        picture: TextureId,
    ) {
        let Some(round) = number.checked_sub(1) else { return };
        for place in 0..SWATCHES {
            let swatch = self.add_swatch(graph, place, Combination::nth(round * SWATCHES + place));
            let side = frame.size[0].min(frame.size[1]).div_ceil(8) as f32;
            let area = Viewport::new([place as f32 * side, frame.size[1] as f32 - side], [side; 2]);
            graph
                .pass(format_args!("show swatch {place}"))
                .color(picture, Load::Keep)
                .sample(swatch)
                .draw(move |pass| {
                    pass.set_viewport(area)?;
                    inspect.draw(pass, swatch, Reading::Encode)
                });
        }
    }

    fn add_swatch<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        place: u64,
        combination: Combination,
    ) -> TextureId {
        let desc = TextureDesc::d2(combination.format, SWATCH_SIDE, SWATCH_SIDE);
        let swatch = graph.texture(format_args!("swatch {place}"), desc);
        let pass = graph
            .pass(format_args!("churn {place}"))
            .color(swatch, Load::Clear([0.2, 0.4, 0.6, 1.0]));
        pass.draw(move |pass| {
            self.vertices.write_at(0, &combination.vertices())?;
            pass.bind(&self.gpu.pipeline(describe(self.seed.program(), combination))?)?;
            pass.set_wireframe(
                combination.wireframe && self.gpu.capabilities().has(Capability::Wireframe),
            );
            pass.vertex_buffer(0, &self.vertices)?;
            pass.draw(0..3, 0..1)
        });
        swatch
    }
}

fn describe(
    program: &Program,
    Combination { blend, attributes, .. }: Combination,
) -> GraphicsPipelineDesc<Program> {
    let layout = VertexLayout::per_vertex().attribute(0, attributes[0]).attribute(1, attributes[1]);
    GraphicsPipelineDesc::new(program).vertex_buffer(layout).blend(Blend::uniform(blend))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_combination_comes_twice_in_3150() {
        assert_eq!((0..3150).map(Combination::nth).collect::<HashSet<_>>().len(), 3150);
    }
}
