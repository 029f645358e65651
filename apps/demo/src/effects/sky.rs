//! Stars, a nebula and a planet, wherever nothing else was drawn.

use anyhow::Result;
use glam::Vec4;
use kiln_graph::prelude::*;

use super::states::BEHIND_SURFACES;
use crate::pass::{Frame, Lit, Setup};

pub(crate) struct Sky {
    pipeline: GraphicsPipeline,
    /// `Sky` in `sky.wgsl`.
    constants: [Vec4; 2],
}

impl Sky {
    pub(super) fn source(shaders: &Shaders) -> ProgramSource {
        shaders.load("effects/sky.wgsl")
    }

    /// `None` if the scene has a plain background.
    pub(crate) fn new(&Setup { gpu, shaders, scene }: &Setup) -> Result<Option<Self>> {
        let Some(sky) = scene.props.sky else { return Ok(None) };
        let program = gpu.program(Self::source(shaders))?;
        Ok(Some(Self {
            pipeline: gpu.pipeline(GraphicsPipelineDesc::new(&program).depth(BEHIND_SURFACES))?,
            constants: [sky.sun.extend(0.0), sky.planet.extend(sky.planet_radius.sin())],
        }))
    }

    pub(crate) fn add_pass<'a>(&'a self, graph: &mut FrameGraph<'a>, frame: Frame<'a>, lit: Lit) {
        graph.pass("sky").color(lit.hdr, Load::Keep).depth_read_only(lit.depth).draw(move |pass| {
            pass.bind(&self.pipeline)?;
            frame.scene.bind(pass)?;
            pass.push(&self.constants)?;
            pass.draw(0..3, 0..1)
        });
    }
}
