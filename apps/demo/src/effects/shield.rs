//! The glow of a hit on a shield, as a decal under a stencil mask.
//!
//! The first draw marks the pixels where the shield can be seen. The second projects the decal
//! from a sphere round the hit, which reaches past the shield and through the ship: only the mask
//! keeps it in place.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};
use kiln_graph::prelude::*;

use super::states::BEHIND_SURFACES;
use crate::pass::{Frame, Lit, Setup};
use crate::scene::Shield;

/// The strips of a sphere, and the quads of each strip.
const SPHERE_STEPS: u32 = 48;
/// How far the glow spreads, in radii of the shield.
const DECAL_RADIUS: f32 = 0.95;

pub(crate) struct Shields {
    mask: GraphicsPipeline,
    decal: GraphicsPipeline,
    shields: Vec<Shield>,
}

/// `Draw` in `shield.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sphere {
    transform: Mat4,
    center: Vec3,
    radius: f32,
    eye: Vec4,
}

impl Shields {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 2] {
        let decal = shaders.load("effects/shield.wgsl").define_value("SPHERE_STEPS", SPHERE_STEPS);
        [decal.clone().without(ShaderStage::Fragment), decal]
    }

    /// `None` if the scene has no shield, or the device no stencil.
    pub(crate) fn new(&Setup { gpu, shaders, scene }: &Setup) -> Result<Option<Self>> {
        if scene.props.shields.is_empty() {
            return Ok(None);
        }
        if !gpu.depth_format().has_stencil() {
            tracing::info!("shields are off: this device's depth format has no stencil");
            return Ok(None);
        }
        let [mask, decal] = Self::sources(shaders).map(|source| gpu.program(source));
        let sphere =
            |program| GraphicsPipelineDesc::new(&program).topology(Topology::TriangleStrip);
        let mask = sphere(mask?)
            .cull(Cull::Back)
            .depth(BEHIND_SURFACES)
            .stencil(Stencil::write(0))
            .write_mask(ColorMask::NONE);
        // Its far side still covers the decal when the eye is inside the sphere.
        let decal = sphere(decal?)
            .cull(Cull::Front)
            .stencil(Stencil::test(Compare::Equal, 0))
            .blend(Blend::ADDITIVE);
        let shields = scene.props.shields.clone();
        Ok(Some(Self { mask: gpu.pipeline(mask)?, decal: gpu.pipeline(decal)?, shields }))
    }

    pub(crate) fn add_pass<'a>(&'a self, graph: &mut FrameGraph<'a>, frame: Frame<'a>, lit: Lit) {
        let pass = graph.pass("shields").color(lit.hdr, Load::Keep).depth_read_only(lit.depth);
        pass.stencil(Load::Clear(0)).draw(move |pass| {
            frame.scene.bind(pass)?;
            // Each has its own stencil value, so that no decal shows on another shield.
            for (&Shield { transform, impact }, mark) in
                self.shields.iter().zip((1..=u8::MAX).cycle())
            {
                let eye = transform.inverse() * frame.camera.eye().extend(1.0);
                let spheres = [(&self.mask, Vec3::ZERO, 1.0), (&self.decal, impact, DECAL_RADIUS)];
                for (pipeline, center, radius) in spheres {
                    pass.bind(pipeline)?;
                    pass.set_stencil_reference(mark);
                    pass.push(&Sphere { transform, center, radius, eye })?;
                    pass.draw(0..2 * (SPHERE_STEPS + 1), 0..SPHERE_STEPS)?;
                }
            }
            Ok(())
        });
    }
}
