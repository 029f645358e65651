//! Debug lines along each vertex's tangent (red), bitangent (green) and normal (blue).

use anyhow::Result;
use kiln_graph::prelude::*;

use crate::pass::{Frame, Lit, Setup};

/// The length of a line, as a share of the camera's distance from its target.
const LENGTH: f32 = 0.02;

pub(crate) struct Tangents {
    pipelines: [GraphicsPipeline; 3],
}

/// The values are those of `AXIS` in `tangents.wgsl`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Axis {
    Tangent,
    Bitangent,
    Normal,
}

/// Generates the program that draws one axis.
struct AxisProgram<'a> {
    shaders: &'a Shaders,
    axis: Axis,
}

impl<'a> AxisProgram<'a> {
    fn all(shaders: &'a Shaders) -> [Self; 3] {
        [Axis::Tangent, Axis::Bitangent, Axis::Normal].map(|axis| Self { shaders, axis })
    }
}

impl ProgramGenerator for AxisProgram<'_> {
    type Key = Axis;

    fn key(&self) -> Axis {
        self.axis
    }

    fn generate(&self) -> ProgramSource {
        self.shaders.load("effects/tangents.wgsl").define_value("AXIS", self.axis as u32)
    }
}

impl Tangents {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 3] {
        AxisProgram::all(shaders).map(|program| program.generate())
    }

    pub(crate) fn new(&Setup { gpu, shaders, .. }: &Setup) -> Result<Self> {
        let [tangent, bitangent, normal] = AxisProgram::all(shaders).map(|generator| {
            let desc = GraphicsPipelineDesc::new(&gpu.program(generator)?);
            gpu.pipeline(desc.topology(Topology::Lines).depth(Depth::GREATER_EQUAL))
        });
        Ok(Self { pipelines: [tangent?, bitangent?, normal?] })
    }

    pub(crate) fn add_pass<'a>(&'a self, graph: &mut FrameGraph<'a>, frame: Frame<'a>, lit: Lit) {
        let pass = graph.pass("tangents").color(lit.hdr, Load::Keep).depth(lit.depth, Load::Keep);
        pass.draw(move |pass| {
            frame.scene.bind(pass)?;
            for pipeline in &self.pipelines {
                pass.bind(pipeline)?;
                pass.push(&(LENGTH * frame.camera.distance))?;
                for batch in frame.scene.batches() {
                    batch.bind_vertices(pass)?;
                    pass.draw(0..2 * batch.vertex_count(), batch.instances.clone())?;
                }
            }
            Ok(())
        });
    }
}
