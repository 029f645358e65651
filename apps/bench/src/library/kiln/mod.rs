//! Kiln, through its ordinary safe API and with every check on.

mod assets;
mod graph;
mod scene;
mod state;
mod style;
mod variants;

use anyhow::Result;
use kiln_graph::prelude::*;

pub use self::scene::KilnScene;
pub use self::style::Style;
pub use self::variants::KilnVariants;
use crate::work::{Dialect, Picture, Shader, State, Vertices};

const FORMAT: Format = Format::Rgba8Unorm;

fn program(gpu: &Gpu, shader: &Shader, dialect: Dialect) -> Result<Program> {
    let name = format!("program {}", shader.salt);
    Ok(gpu.program(ProgramSource::wgsl(name, shader.wgsl(dialect)))?)
}

fn pipeline(
    gpu: &Gpu,
    shader: &Shader,
    dialect: Dialect,
    state: Option<&State>,
) -> Result<GraphicsPipeline> {
    let program = program(gpu, shader, dialect)?;
    let desc = state
        .map_or_else(|| GraphicsPipelineDesc::new(&program), |it| state::describe(&program, it));
    let tints = VertexLayout::per_vertex().attribute(0, VertexFormat::Uint32);
    let corners = VertexLayout::per_vertex().attribute(1, VertexFormat::Float32x2);
    Ok(gpu.pipeline(match shader.vertices {
        Vertices::None => desc,
        Vertices::Tints => desc.vertex_buffer(tints),
        Vertices::TintsAndCorners => desc.vertex_buffer(tints).vertex_buffer(corners),
    })?)
}

fn attachment(gpu: &Gpu, format: Format, side: u32) -> Result<Texture> {
    Ok(gpu.texture(TextureDesc::d2(format, side, side).usage(TextureUsage::ATTACHMENT))?)
}

fn read(target: &Texture) -> Result<Picture> {
    Ok(target.read()?.wait_as()?)
}
