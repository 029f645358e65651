//! One scene on one device, frame after frame.

use std::time::{Duration, Instant};

use anyhow::Result;
use kiln_graph::prelude::*;

use super::panel::Panel;
use super::session::Session;
use super::warm_up::WarmUpStats;
use super::watch::Watch;
use crate::render::{LDR, Moment, Renderer, Setup};
use crate::scene::Scene;

/// Pipelines do not depend on the size of a frame, so a trial one can be this small.
const REHEARSAL_SIZE: [u32; 2] = [64, 64];
/// The panel would stay as small as the first screen that it saw.
const PANEL_REHEARSAL_SIZE: [u32; 2] = [1280, 720];

pub(super) struct Viewer {
    gpu: Gpu,
    pub renderer: Renderer,
    /// What the next frame shows. Its number counts the frames so far.
    pub moment: Moment,
    /// In all the frames so far.
    pub draws: u64,
    /// Spent recording them.
    pub recording: Duration,
    pub warm_up: WarmUpStats,
    /// What a window has for the overlay's next frame.
    pub input: Option<egui::RawInput>,
    watch: Option<Watch>,
}

impl Viewer {
    pub(super) fn new(Session { cli, shaders, gpu, .. }: &Session, scene: &Scene) -> Result<Self> {
        // First, so that no edit falls between compiling and watching.
        let watch = cli.watch.then(|| Watch::new(shaders)).transpose()?;
        let settings = cli.settings();
        let renderer = Renderer::new(&Setup { gpu, shaders, scene }, &settings)?;
        let aspect = cli.size[0] as f32 / cli.size[1] as f32;
        let camera = scene.opening_camera(aspect);
        let moment = Moment { settings, camera, number: 0, time: 0.0 };
        Ok(Self {
            gpu: gpu.clone(),
            renderer,
            moment,
            draws: 0,
            recording: Duration::ZERO,
            warm_up: WarmUpStats::default(),
            input: None,
            watch,
        })
    }

    /// Draws the first frame where nobody sees it, which builds each pipeline for its real target.
    pub(super) fn rehearse(&mut self, format: Format) -> Result<()> {
        // egui measures a new window in one frame, and shows it in the next.
        self.show_panel(PANEL_REHEARSAL_SIZE)?;
        self.show_panel(PANEL_REHEARSAL_SIZE)?;
        self.draw_aside(format, REHEARSAL_SIZE)?;
        Ok(self.gpu.wait_idle()?)
    }

    /// Records the next frame.
    pub(super) fn draw(&mut self, frame: &mut Recorder, target: &Texture, time: f32) -> Result<()> {
        if self.moment.number == 0 {
            self.gpu.pipelines().reset_draw_stats();
        }
        if let Some(watch) = &mut self.watch {
            watch.poll(&self.gpu)?;
        }
        self.moment.time = time;
        self.show_panel(target.size())?;
        let start = Instant::now();
        self.renderer.draw(frame, target, &self.moment)?;
        self.recording += start.elapsed();
        self.moment.number += 1;
        self.draws += frame.stats().draws;
        Ok(())
    }

    /// Draws the present moment into a texture, without counting it as a frame.
    pub(super) fn snapshot(&mut self, size: [u32; 2]) -> Result<Texture> {
        self.draw_aside(LDR, size)
    }

    /// Lays out the overlay, which may change the settings.
    fn show_panel(&mut self, size: [u32; 2]) -> Result<()> {
        if !self.moment.settings.overlay {
            return Ok(());
        }
        let input = self.input.take().unwrap_or_else(|| {
            let corner = size.map(|side| side as f32).into();
            let screen_rect = Some(egui::Rect::from_min_max(egui::Pos2::ZERO, corner));
            egui::RawInput {
                screen_rect,
                time: Some(self.moment.time.into()),
                ..Default::default()
            }
        });
        let panel = Panel::new(&self.gpu, self.renderer.graph())?;
        let Some(overlay) = self.renderer.overlay() else { return Ok(()) };
        overlay.show(input, |ui| panel.show(ui, &mut self.moment.settings))
    }

    fn draw_aside(&mut self, format: Format, size: [u32; 2]) -> Result<Texture> {
        let target = offscreen(&self.gpu, format, size)?;
        let mut recorder = self.gpu.recorder()?;
        self.renderer.draw(&mut recorder, &target, &self.moment)?;
        recorder.submit()?;
        Ok(target)
    }
}

/// A texture that stands in for a window.
pub(super) fn offscreen(gpu: &Gpu, format: Format, [width, height]: [u32; 2]) -> Result<Texture> {
    let desc = TextureDesc::d2(format, width, height).usage(TextureUsage::ATTACHMENT);
    Ok(gpu.texture(desc.name("picture"))?)
}
