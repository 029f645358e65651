//! The frame: which passes there are, and in what order.

use std::sync::Arc;

use anyhow::Result;
use kiln_graph::prelude::*;

use super::churn::Churn;
use super::gbuffer::{GBuffer, Geometry};
use super::inspect::{Inspect, Reading};
use super::lighting::Lighting;
use super::tonemap::Tonemap;
use super::transparency::Transparency;
use crate::culling::{Culling, MESHLET, Occlusion};
use crate::effects::{
    self, Bloom, Cockpit, Overlay, Particles, ShadowMaps, Shadows, Shields, Sky, Smaa, Tangents,
    Video,
};
use crate::pass::{
    Coverage, Frame, GpuScene, HDR, LDR, MaterialFlags, MeshProgram, MeshVariant, Setup,
};
use crate::settings::{Settings, ShadowMethod, View};

/// A pass is `None` if the scene, the device or the settings have no use for it.
pub(super) struct Passes {
    shadows: Shadows,
    pub geometry: Geometry,
    lighting: Lighting,
    cockpit: Option<Cockpit>,
    pub video: Option<Video>,
    sky: Option<Sky>,
    transparency: Transparency,
    particles: Option<Particles>,
    tangents: Tangents,
    shields: Option<Shields>,
    bloom: Bloom,
    tonemap: Tonemap,
    smaa: Smaa,
    inspect: Inspect,
    churn: Option<Churn>,
    pub overlay: Option<Overlay>,
}

/// Every program that a renderer can ask for.
pub fn sources(shaders: &Shaders) -> Vec<ProgramSource> {
    let mut sources = vec![Churn::source(shaders)];
    for flags in MaterialFlags::all() {
        let variants = [
            (MeshVariant::Plain, true),
            (MeshVariant::RayShadows, flags.coverage == Coverage::Blend),
            (MeshVariant::GpuDriven, flags.can_be_gpu_driven()),
            (MeshVariant::Meshlets(MESHLET), flags.can_be_gpu_driven()),
        ];
        let possible = variants.into_iter().filter(|&(_, is_possible)| is_possible);
        sources.extend(
            possible.map(|(variant, _)| MeshProgram { shaders, flags, variant }.generate()),
        );
    }
    sources.extend(Culling::sources(shaders));
    sources.extend(Occlusion::sources(shaders));
    sources.extend(Lighting::sources(shaders, ShadowMethod::Map));
    sources.extend(Lighting::sources(shaders, ShadowMethod::Ray));
    sources.extend(Tonemap::sources(shaders));
    sources.extend(Inspect::sources(shaders));
    sources.extend(effects::sources(shaders));
    sources
}

impl Passes {
    pub(super) fn new(setup: &Setup, scene: &GpuScene, settings: &Settings) -> Result<Self> {
        // First, so that a movie that cannot be played is refused at once.
        let video = Video::new(setup, settings.movie.as_deref())?;
        let culling = Culling::new(setup, scene, settings.geometry)?.map(Arc::new);
        let geometry = Geometry::new(setup, scene, culling.as_ref())?;
        geometry.prepare(setup.gpu, settings.samples())?;
        Ok(Self {
            shadows: Shadows::new(setup, scene, culling.as_ref(), settings.shadows)?,
            geometry,
            lighting: Lighting::new(setup, settings.shadows)?,
            cockpit: Cockpit::new(setup)?,
            video,
            sky: Sky::new(setup)?,
            transparency: Transparency::new(setup, scene, settings.shadows)?,
            particles: Particles::new(setup)?,
            tangents: Tangents::new(setup)?,
            shields: Shields::new(setup)?,
            bloom: Bloom::new(setup)?,
            tonemap: Tonemap::new(setup)?,
            smaa: Smaa::new(setup)?,
            inspect: Inspect::new(setup)?,
            churn: settings.churn.then(|| Churn::new(setup)).transpose()?,
            overlay: settings.overlay.then(|| Overlay::new(setup)).transpose()?,
        })
    }

    /// Declares frame `number`, which fills `target`.
    pub(super) fn add_frame<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        number: u64,
        target: &Texture,
    ) {
        let picture = self.add_picture(graph, frame);
        if let Some(churn) = &self.churn {
            churn.add_passes(graph, frame, number, &self.inspect, picture);
        }
        let screen = graph.import_texture("screen", target);
        let reading = if target.format().is_srgb() { Reading::Decode } else { Reading::Raw };
        self.inspect.add_pass(graph, "present", (picture, reading), screen);
        if let Some(overlay) = &self.overlay {
            overlay.add_pass(graph, screen);
        }
    }

    /// Declares every image. The graph culls whatever the settings leave unread.
    fn add_picture<'a>(&'a self, graph: &mut FrameGraph<'a>, frame: Frame<'a>) -> TextureId {
        let on = frame.settings.effects;
        let shadows = self.shadows.add_passes(graph, frame);
        let gbuffer = self.geometry.add_pass(graph, frame);
        let hdr = self.add_radiance(graph, frame, gbuffer, shadows);
        let glow = self.bloom.add_passes(graph, frame, hdr);
        let aliased = self.tonemap.add_pass(graph, frame, hdr, on.bloom.then_some(glow));
        let smoothed = self.smaa.add_passes(graph, frame, aliased);

        let [albedo, normal, material, emissive, distance] = gbuffer.channels;
        // Both put the camera's target at mid grey.
        let (near, focus) = (frame.camera.near(), frame.camera.distance);
        let shown = match frame.settings.view {
            View::Final | View::Tangents => {
                return if on.smaa { smoothed.picture } else { aliased };
            }
            View::Albedo => Some((albedo, Reading::Encode)),
            View::Normal => Some((normal, Reading::Direction)),
            View::Material => Some((material, Reading::Raw)),
            View::Emissive => Some((emissive, Reading::Encode)),
            View::Distance => Some((distance, Reading::Grey(0.5 / focus))),
            View::Depth => Some((gbuffer.depth, Reading::Grey(0.5 * focus / near))),
            View::Shadow => shadows.whole_scene().map(|map| (map, Reading::Grey(1.0))),
            View::Bloom => Some((glow, Reading::Encode)),
            View::SmaaEdges => Some((smoothed.edges, Reading::Raw)),
        };
        let view = graph.texture("view", frame.image(LDR));
        match shown {
            Some(shown) => self.inspect.add_pass(graph, "inspect", shown, view),
            None => graph.pass("nothing").color(view, Load::Clear(BLACK)).draw(|_| Ok(())),
        }
        view
    }

    /// Lights the G-buffer and draws over it: first what is solid, then what is not.
    fn add_radiance<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        gbuffer: GBuffer,
        shadows: ShadowMaps<'a>,
    ) -> TextureId {
        let on = frame.settings.effects;
        // Ahead of lighting, so that they do not break up the passes that share its target.
        let cockpit = self
            .cockpit
            .as_ref()
            .filter(|_| on.cockpit)
            .map(|it| (it, it.add_display(graph, frame)));
        let particles = self
            .particles
            .as_ref()
            .filter(|_| on.particles)
            .map(|it| (it, it.add_simulation(graph, frame)));

        let lit = self.lighting.add_pass(graph, frame, gbuffer, shadows);
        if let Some((cockpit, display)) = cockpit {
            cockpit.add_pass(graph, frame, display, lit);
        }
        if let Some(video) = self.video.as_ref().filter(|_| on.video) {
            video.add_pass(graph, frame, lit);
        }
        if let Some(sky) = &self.sky {
            sky.add_pass(graph, frame, lit);
        }
        if on.transparency {
            self.transparency.add_pass(graph, frame, lit, shadows);
        }
        if let Some((particles, state)) = particles {
            particles.add_pass(graph, frame, state, lit);
        }
        if frame.settings.view == View::Tangents {
            self.tangents.add_pass(graph, frame, lit);
        }
        if let Some(shields) = self.shields.as_ref().filter(|_| on.shield) {
            shields.add_pass(graph, frame, lit);
        }
        resolve(graph, frame, lit.hdr)
    }
}

/// Averages each pixel's samples.
fn resolve(graph: &mut FrameGraph, frame: Frame, hdr: TextureId) -> TextureId {
    if !frame.settings.msaa {
        return hdr;
    }
    let resolved = graph.texture("resolved hdr", frame.image(HDR));
    graph.pass("resolve").color(hdr, Load::Keep).resolve(resolved).draw(|_| Ok(()));
    resolved
}
