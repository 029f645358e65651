//! The frame: which passes there are, and in what order.

use anyhow::Result;
use kiln_graph::prelude::*;

use super::churn::Churn;
use super::gbuffer::{GBuffer, Geometry};
use super::inspect::{Inspect, Reading};
use super::lighting::Lighting;
use super::program::MeshProgram;
use super::tonemap::Tonemap;
use super::transparency::Transparency;
use super::{Frame, GpuScene, HDR, LDR, MaterialFlags, Setup};
use crate::scene::Camera;
use crate::settings::{Settings, View};

/// All that a picture depends on, besides the scene and the target.
#[derive(Clone, Debug)]
pub struct Moment {
    /// How to draw.
    pub settings: Settings,
    /// Where from.
    pub camera: Camera,
    /// How many frames came before.
    pub number: u64,
    /// Seconds since the first frame.
    pub time: f32,
}

/// Draws one scene on one device.
pub struct Renderer {
    graph: RenderGraph,
    scene: GpuScene,
    passes: Passes,
}

struct Passes {
    geometry: Geometry,
    lighting: Lighting,
    transparency: Transparency,
    tonemap: Tonemap,
    inspect: Inspect,
    churn: Option<Churn>,
}

/// Every program that a renderer can ask for.
pub fn sources(shaders: &Shaders) -> Vec<ProgramSource> {
    let mut sources = vec![Churn::source(shaders)];
    sources.extend(MaterialFlags::all().map(|flags| MeshProgram { shaders, flags }.generate()));
    sources.extend(Lighting::sources(shaders));
    sources.extend(Tonemap::sources(shaders));
    sources.extend(Inspect::sources(shaders));
    sources
}

impl Renderer {
    /// Uploads the scene and starts compiling its pipelines, for frames drawn with `settings`.
    pub fn new(setup: &Setup, settings: &Settings) -> Result<Self> {
        let scene = GpuScene::upload(setup.gpu, setup.scene)?;
        let passes = Passes {
            geometry: Geometry::new(setup, &scene)?,
            lighting: Lighting::new(setup)?,
            transparency: Transparency::new(setup, &scene)?,
            tonemap: Tonemap::new(setup)?,
            inspect: Inspect::new(setup)?,
            churn: settings.churn.then(|| Churn::new(setup)).transpose()?,
        };
        passes.geometry.prepare(setup.gpu, settings.samples())?;
        Ok(Self { graph: RenderGraph::new(setup.gpu, GraphOptions::default()), scene, passes })
    }

    /// The scene as it is on the device.
    pub fn scene(&self) -> &GpuScene {
        &self.scene
    }

    /// The graph, for its statistics and its picture of the last frame.
    pub fn graph(&self) -> &RenderGraph {
        &self.graph
    }

    /// Records a frame that fills `target`.
    pub fn draw(
        &mut self,
        recorder: &mut Recorder,
        target: &Texture,
        moment: &Moment,
    ) -> Result<()> {
        let &Moment { ref settings, camera, number, time } = moment;
        let frame = Frame { scene: &self.scene, settings, camera, size: target.size(), time };
        self.scene.update(&camera, frame.size, time)?;
        self.graph.set_options(GraphOptions::default().aliasing(settings.aliasing));

        let mut graph = self.graph.frame();
        let picture = self.passes.add_picture(&mut graph, frame);
        if let Some(churn) = &self.passes.churn {
            churn.add_passes(&mut graph, frame, number, &self.passes.inspect, picture);
        }
        let screen = graph.import_texture("screen", target);
        let reading = if target.format().is_srgb() { Reading::Decode } else { Reading::Raw };
        self.passes.inspect.add_pass(&mut graph, "present", (picture, reading), screen);
        Ok(graph.execute(recorder)?)
    }
}

impl Passes {
    /// Declares the whole frame. The graph culls whatever the chosen view does not need.
    fn add_picture<'a>(&'a self, graph: &mut FrameGraph<'a>, frame: Frame<'a>) -> TextureId {
        let gbuffer @ GBuffer { channels, depth } = self.geometry.add_pass(graph, frame);
        let hdr = self.lighting.add_pass(graph, frame, gbuffer);
        self.transparency.add_pass(graph, frame, hdr, depth);
        let hdr = resolve(graph, frame, hdr);
        let finished = self.tonemap.add_pass(graph, frame, hdr, None);

        let [albedo, normal, material, emissive, distance] = channels;
        // Both put the camera's target at mid grey.
        let (near, focus) = (frame.camera.near(), frame.camera.distance);
        let shown = match frame.settings.view {
            View::Albedo => (albedo, Reading::Encode),
            View::Normal => (normal, Reading::Direction),
            View::Material => (material, Reading::Raw),
            View::Emissive => (emissive, Reading::Encode),
            View::Distance => (distance, Reading::Grey(0.5 / focus)),
            View::Depth => (depth, Reading::Grey(0.5 * focus / near)),
            View::Final | View::Tangents | View::Shadow | View::Bloom | View::SmaaEdges => {
                return finished;
            }
        };
        let view = graph.texture("view", frame.image(LDR));
        self.inspect.add_pass(graph, "inspect", shown, view);
        view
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
