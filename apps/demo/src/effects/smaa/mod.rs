//! SMAA 1x, after Jimenez and others, "SMAA: Enhanced Subpixel Morphological Antialiasing" (2012).
//!
//! One pass finds edges, one works out how much of each pixel the true silhouette covers, and one
//! blends neighbours by that much.

mod tables;

use anyhow::Result;
use kiln_graph::prelude::*;

use self::tables::Table;
use super::states::BILINEAR;
use crate::pass::{Frame, LDR, Setup, fullscreen_pipeline};

pub(crate) struct Smaa {
    find_edges: GraphicsPipeline,
    weigh_edges: GraphicsPipeline,
    blend: GraphicsPipeline,
    /// Each is named after its binding in `smaa_weights.wgsl`.
    tables: [Texture; 3],
    sampler: Sampler,
}

/// What SMAA makes of a picture.
pub(crate) struct Smoothed {
    /// Red for an edge on a pixel's left, green for one above it.
    pub edges: TextureId,
    pub picture: TextureId,
}

impl Smaa {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 3] {
        let weights = (shaders.load("effects/smaa_weights.wgsl"))
            .define_value("STRAIGHT_REACH", tables::STRAIGHT_REACH)
            .define_value("STAIR_REACH", tables::STAIR_REACH);
        [shaders.load("effects/smaa_edges.wgsl"), weights, shaders.load("effects/smaa_blend.wgsl")]
    }

    pub(crate) fn new(&Setup { gpu, shaders, .. }: &Setup) -> Result<Self> {
        let [find_edges, weigh_edges, blend] = Self::sources(shaders);
        Ok(Self {
            find_edges: fullscreen_pipeline(gpu, find_edges)?,
            weigh_edges: fullscreen_pipeline(gpu, weigh_edges)?,
            blend: fullscreen_pipeline(gpu, blend)?,
            tables: [
                upload(gpu, "search_table", Format::Rgba8Uint, &tables::search())?,
                upload(gpu, "straight_areas", Format::Rg8Unorm, &tables::straight_areas())?,
                upload(gpu, "stair_areas", Format::Rg8Unorm, &tables::stair_areas())?,
            ],
            sampler: gpu.sampler(BILINEAR)?,
        })
    }

    pub(crate) fn add_passes<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        aliased: TextureId,
    ) -> Smoothed {
        let edges = graph.texture("smaa edges", frame.image(Format::Rg8Unorm));
        graph.pass("smaa edges").sample(aliased).color(edges, Load::Discard).draw(move |pass| {
            pass.bind(&self.find_edges)?;
            pass.image("picture", aliased)?;
            pass.draw(0..3, 0..1)
        });

        let weights = graph.texture("smaa weights", frame.image(Format::Rgba8Unorm));
        graph.pass("smaa weights").sample(edges).color(weights, Load::Discard).draw(move |pass| {
            pass.bind(&self.weigh_edges)?;
            pass.texture("edges", edges, &self.sampler)?;
            for table in &self.tables {
                pass.image(table.name(), table)?;
            }
            pass.draw(0..3, 0..1)
        });

        let picture = graph.texture("smoothed", frame.image(LDR));
        let pass = graph.pass("smaa blend").sample(aliased).sample(weights);
        pass.color(picture, Load::Discard).draw(move |pass| {
            pass.bind(&self.blend)?;
            pass.image("picture", aliased)?;
            pass.image("weights", weights)?;
            pass.draw(0..3, 0..1)
        });
        Smoothed { edges, picture }
    }
}

fn upload<const N: usize>(
    gpu: &Gpu,
    name: &str,
    format: Format,
    table: &Table<N>,
) -> Result<Texture> {
    let [width, height] = table.size;
    let texture = gpu.texture(TextureDesc::d2(format, width, height).name(name))?;
    texture.write(table.texels.as_flattened())?;
    Ok(texture)
}
