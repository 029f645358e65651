//! Engine exhaust: particles simulated in compute and drawn as additive billboards.

use anyhow::Result;
use glam::Vec4;
use kiln_graph::prelude::*;

use super::states::BEHIND_SURFACES;
use crate::pass::{Frame, Lit, Setup, compute_pipeline};
use crate::scene::Emitter;

const PER_EMITTER: u32 = 512;
const WORKGROUP: u32 = 64;
/// The simulation's steps are fixed, so the frame rate does not change the picture.
const STEPS_PER_SECOND: f32 = 60.0;
/// In steps.
const LIFETIME: u32 = 48;
/// The size of `Particle` in `particle.wgsl`.
const PARTICLE_BYTES: u64 = 32;

pub(crate) struct Particles {
    simulate: ComputePipeline,
    draw: GraphicsPipeline,
    emitters: Buffer,
    count: u32,
}

impl Particles {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 2] {
        let load = |file| shaders.load(file).define_value("PER_EMITTER", PER_EMITTER);
        let simulate = load("effects/particles_simulate.wgsl")
            .define_value("WORKGROUP", WORKGROUP)
            .define_value("LIFETIME", LIFETIME);
        [simulate, load("effects/particles_draw.wgsl")]
    }

    /// `None` if the scene has no emitter.
    pub(crate) fn new(&Setup { gpu, shaders, scene }: &Setup) -> Result<Option<Self>> {
        let emitters: Vec<_> = scene.props.emitters.iter().map(emitter_data).collect();
        if emitters.is_empty() {
            return Ok(None);
        }
        let [simulate, draw] = Self::sources(shaders);
        let draw = GraphicsPipelineDesc::new(&gpu.program(draw)?)
            .topology(Topology::TriangleStrip)
            .depth(BEHIND_SURFACES)
            .blend(Blend::ADDITIVE);
        Ok(Some(Self {
            simulate: compute_pipeline(gpu, simulate)?,
            draw: gpu.pipeline(draw)?,
            emitters: gpu.buffer_from("emitters", BufferKind::Static, &emitters)?,
            count: emitters.len() as u32 * PER_EMITTER,
        }))
    }

    /// Moves the particles up to the frame's time, and returns them.
    pub(crate) fn add_simulation<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
    ) -> BufferId {
        // Starting more than a life in makes a buffer of zeros out of date, and the jets full.
        let step = ((frame.time * STEPS_PER_SECOND).round() as u32).saturating_add(LIFETIME + 1);
        let particles =
            graph.persistent_buffer("particles", u64::from(self.count) * PARTICLE_BYTES);
        graph.pass("particle simulation").async_compute().modify(particles).dispatch(move |pass| {
            pass.bind_compute(&self.simulate)?;
            pass.push(&[step, STEPS_PER_SECOND.recip().to_bits()])?;
            pass.buffer("emitters", &self.emitters)?;
            pass.buffer("particles", particles)?;
            pass.dispatch([self.count / WORKGROUP, 1, 1])
        });
        particles
    }

    pub(crate) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        particles: BufferId,
        lit: Lit,
    ) {
        let pass = graph.pass("particles").color(lit.hdr, Load::Keep).depth_read_only(lit.depth);
        pass.read(particles).draw(move |pass| {
            pass.bind(&self.draw)?;
            frame.scene.bind(pass)?;
            pass.buffer("emitters", &self.emitters)?;
            pass.buffer("particles", particles)?;
            pass.draw(0..4, 0..self.count)
        });
    }
}

/// `Emitter` in `particle.wgsl`.
fn emitter_data(&Emitter { position, radius, velocity, color }: &Emitter) -> [Vec4; 3] {
    [position.extend(radius), velocity.extend(0.0), color.extend(0.0)]
}
