//! Draws frames of one scene into any target.

use anyhow::{Result, ensure};
use kiln_graph::prelude::*;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::frame::Passes;
use crate::effects::Overlay;
use crate::pass::{Frame, GpuScene, Setup};
use crate::scene::Camera;
use crate::settings::Settings;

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
    /// The threads that record beside the caller's.
    helpers: Option<ThreadPool>,
}

impl Renderer {
    /// Uploads the scene and starts compiling its pipelines, for frames drawn with `settings`.
    pub fn new(setup: &Setup, settings: &Settings) -> Result<Self> {
        let device = setup.gpu.capabilities();
        for (option, capability) in settings.requirements() {
            let name = device.name();
            ensure!(
                device.has(capability),
                "that {option} needs `{capability}`, which {name} lacks"
            );
        }
        let pool = |count| {
            ThreadPoolBuilder::new()
                .num_threads(count)
                .thread_name(|n| format!("record-{n}"))
                .build()
        };
        let helpers =
            Some(settings.threads.get() - 1).filter(|&count| count > 0).map(pool).transpose()?;
        let scene = GpuScene::upload(setup.gpu, setup.scene)?;
        let passes = Passes::new(setup, &scene, settings)?;
        Ok(Self {
            graph: RenderGraph::new(setup.gpu, GraphOptions::default()),
            scene,
            passes,
            helpers,
        })
    }

    /// The scene as it is on the device.
    pub fn scene(&self) -> &GpuScene {
        &self.scene
    }

    /// The graph, for its statistics and its picture of the last frame.
    pub fn graph(&self) -> &RenderGraph {
        &self.graph
    }

    /// Waits for the last frame, and counts the objects that culling kept, if the GPU culls.
    pub fn count_visible_objects(&self) -> Result<Option<u32>> {
        self.passes.geometry.count_visible_objects()
    }

    /// The overlay, if the settings asked for one.
    pub fn overlay(&mut self) -> Option<&mut Overlay> {
        self.passes.overlay.as_mut()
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
        if let Some(video) = self.passes.video.as_mut().filter(|_| settings.effects.video) {
            video.seek(time)?;
        }
        self.graph.set_options(
            GraphOptions::default()
                .aliasing(settings.aliasing)
                .strict_usage(true)
                .timings(settings.overlay)
                .reordering(settings.reordering),
        );

        let mut graph = self.graph.frame();
        self.passes.add_frame(&mut graph, frame, number, target);
        let Some(helpers) = &self.helpers else { return Ok(graph.execute(recorder)?) };
        Ok(graph.execute_on(recorder, |work| {
            helpers.in_place_scope(|scope| {
                scope.spawn_broadcast(|_, _| work());
                work();
            });
        })?)
    }
}
