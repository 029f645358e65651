//! Shadows: a two-layer map for the directional light, and a cube for one point light. Or rays.

mod casters;
mod lamp;
mod rays;
mod sun;

use std::sync::Arc;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3};
use kiln_graph::PassBuilder;
use kiln_graph::prelude::*;

use self::casters::Casters;
use self::lamp::Lamp;
use self::rays::Rays;
use self::sun::Sun;
use super::states::BILINEAR;
use crate::culling::Culling;
use crate::pass::{Frame, GpuScene, Setup};
use crate::scene::{Bounds, LightKind};
use crate::settings::ShadowMethod;

const FORMAT: Format = Format::D32;

pub(crate) struct Shadows {
    /// `None` if no light needs a map.
    casters: Option<Casters>,
    rays: Option<Rays>,
    sun: Option<Sun>,
    lamp: Option<Lamp>,
    sampler: Sampler,
}

/// One frame's shadows, for the passes whose shaders import `shadow_sample.wgsl`.
#[derive(Clone, Copy)]
pub(crate) struct ShadowMaps<'a> {
    /// The directional light's map, finest layer first.
    sun: Option<TextureId>,
    lamp: Option<TextureId>,
    lookup: Lookup,
    /// What stands in for the maps, and whether shadows are on.
    rays: Option<(&'a Rays, bool)>,
    sampler: &'a Sampler,
}

/// `Shadows` in `shadow_sample.wgsl`. All zeros is no shadow.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Lookup {
    cascades: [Mat4; 2],
    cascade_texels: [f32; 2],
    cascade_count: u32,
    cube_texel: f32,
    lamp: Vec3,
    lamp_near: f32,
}

impl Shadows {
    pub(super) fn sources(shaders: &Shaders) -> impl Iterator<Item = ProgramSource> {
        Casters::sources(shaders)
    }

    pub(crate) fn new(
        setup: &Setup,
        scene: &GpuScene,
        culling: Option<&Arc<Culling>>,
        method: ShadowMethod,
    ) -> Result<Self> {
        let corners = || scene.batches().iter().flat_map(|batch| batch.bounds.corners());
        let (mut sun, mut lamp) = (None, None);
        // In reverse, so that the first of each kind is the one that stays.
        for light in setup.scene.lights.iter().rev().filter(|light| light.casts_shadow) {
            match light.kind {
                LightKind::Directional { direction } => sun = Some(Sun::new(direction, corners())),
                LightKind::Point { position, range } => {
                    lamp = Some(Lamp::new(position, range, Bounds::around(corners())))
                }
                LightKind::Spot { .. } => {}
            }
        }
        let sampler = setup.gpu.sampler(BILINEAR.compare(Compare::GreaterEqual))?;
        let has_maps = method == ShadowMethod::Map && (sun.is_some() || lamp.is_some());
        let casters = has_maps.then(|| Casters::new(setup, scene, culling)).transpose()?;
        let to_sun = sun.as_ref().map_or(Vec3::Y, Sun::direction_to);
        let rays = (method == ShadowMethod::Ray).then(|| Rays::new(setup, to_sun, lamp.as_ref()));
        Ok(Self { casters, rays: rays.transpose()?, sun, lamp, sampler })
    }

    pub(crate) fn add_passes<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
    ) -> ShadowMaps<'a> {
        let is_on = frame.settings.effects.shadows;
        let mut maps = ShadowMaps {
            sun: None,
            lamp: None,
            lookup: Lookup::zeroed(),
            rays: self.rays.as_ref().map(|rays| (rays, is_on)),
            sampler: &self.sampler,
        };
        if let Some((rays, true)) = maps.rays {
            rays.add_refit(graph, frame.time);
        }
        let Some(casters) = self.casters.as_ref().filter(|_| is_on) else { return maps };
        // A small picture could not show a finer shadow.
        let side = (2 * frame.size[1]).next_power_of_two().clamp(512, 2048);

        if let Some(sun) = &self.sun {
            let cascades = sun.cascades(&frame.camera, side);
            let count = cascades.len() as u32;
            let map = graph.texture("sun shadow", TextureDesc::d2(FORMAT, side, side).array(count));
            for (layer, cascade) in cascades.into_iter().enumerate() {
                casters.add_pass(
                    graph,
                    frame,
                    "sun shadow",
                    cascade.to_clip,
                    map.layer(layer as u32),
                );
                maps.lookup.cascades[layer] = cascade.to_clip;
                maps.lookup.cascade_texels[layer] = cascade.texel;
            }
            (maps.sun, maps.lookup.cascade_count) = (Some(map), count);
        }
        if let Some(lamp) = &self.lamp {
            let side = (side / 2).min(512);
            let cube = graph.texture("lamp shadow", TextureDesc::cube(FORMAT, side));
            for (face, to_clip) in (0..).zip(lamp.faces()) {
                casters.add_pass(graph, frame, "lamp shadow", to_clip, cube.layer(face));
            }
            let cube_texel = 2.0 / side as f32;
            maps.lookup =
                Lookup { cube_texel, lamp: lamp.position, lamp_near: lamp.near, ..maps.lookup };
            maps.lamp = Some(cube);
        }
        maps
    }
}

impl ShadowMaps<'_> {
    /// The layer of the directional light's map that covers everything.
    pub(crate) fn whole_scene(&self) -> Option<TextureId> {
        self.sun.map(|map| map.layer(self.lookup.cascade_count - 1))
    }

    /// Adds what the shaders read to a pass's uses.
    pub(crate) fn declare<'f, 'a>(&self, pass: PassBuilder<'f, 'a>) -> PassBuilder<'f, 'a> {
        let pass = self.sun.into_iter().chain(self.lamp).fold(pass, PassBuilder::sample);
        self.rays.iter().fold(pass, |pass, (rays, _)| pass.trace(&rays.scene))
    }

    /// Binds by number, since it may come before any pipeline. A missing map is never read.
    pub(crate) fn bind(&self, pass: &mut DrawPass) -> PassResult {
        if let Some((rays, is_on)) = self.rays {
            return rays.bind(pass, is_on);
        }
        pass.uniform(8, &self.lookup)?;
        for (binding, map) in [(9, self.sun), (10, self.lamp)] {
            pass.sampler(binding, self.sampler)?;
            if let Some(map) = map {
                pass.image(binding, map)?;
            }
        }
        Ok(())
    }
}
