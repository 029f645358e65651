//! What the overlay shows: switches, the caches' statistics, and each pass's time.

use std::time::Duration;

use clap::ValueEnum;
use egui::{ComboBox, Grid, ProgressBar, Slider, Ui};
use kiln_graph::prelude::*;
use kiln_graph::vulkan::PipelineStats;
use kiln_graph::{GraphStats, PassTiming};

use crate::settings::{Settings, View};

const MEBIBYTE: f64 = (1 << 20) as f64;

/// What the frames so far came to.
pub(super) struct Panel {
    device: String,
    has_wireframe: bool,
    caches: PipelineStats,
    graph: GraphStats,
    /// Passes of one name, such as the faces of a cube, are added together.
    timings: Vec<(String, Duration)>,
}

impl Panel {
    pub(super) fn new(gpu: &Gpu, graph: &RenderGraph) -> anyhow::Result<Self> {
        let mut timings: Vec<(String, Duration)> = Vec::new();
        for PassTiming { name, duration, .. } in graph.timings()? {
            match timings.iter_mut().find(|(known, _)| *known == name) {
                Some((_, total)) => *total += duration,
                None => timings.push((name, duration)),
            }
        }
        Ok(Self {
            device: gpu.capabilities().name().to_owned(),
            has_wireframe: gpu.capabilities().has(Capability::Wireframe),
            caches: gpu.pipelines().stats(),
            graph: graph.stats(),
            timings,
        })
    }

    pub(super) fn show(&self, ui: &Ui, settings: &mut Settings) {
        let frame = egui::Frame::window(ui.style()).multiply_with_opacity(0.94);
        let window = egui::Window::new("Kiln").frame(frame).fade_in(false).vscroll(true);
        window.default_pos([8.0, 8.0]).default_size([280.0, 704.0]).show(ui, |ui| {
            ui.label(&self.device);
            ui.separator();
            self.switches(ui, settings);
            ui.separator();
            self.statistics(ui);
            ui.separator();
            self.timings(ui);
        });
    }

    fn switches(&self, ui: &mut Ui, settings: &mut Settings) {
        let Settings { view, msaa, wireframe, exposure, aliasing, effects, .. } = settings;
        let switches = [
            ("Shadows", &mut effects.shadows),
            ("Transparency", &mut effects.transparency),
            ("Shield", &mut effects.shield),
            ("Particles", &mut effects.particles),
            ("Cockpit", &mut effects.cockpit),
            ("Video", &mut effects.video),
            ("Bloom", &mut effects.bloom),
            ("SMAA", &mut effects.smaa),
            ("MSAA", msaa),
            ("Share memory", aliasing),
        ];
        let wireframe = self.has_wireframe.then_some(("Wireframe", wireframe));
        Grid::new("switches").show(ui, |ui| {
            for (place, (name, is_on)) in (1..).zip(switches.into_iter().chain(wireframe)) {
                ui.checkbox(is_on, name);
                if place % 3 == 0 {
                    ui.end_row();
                }
            }
        });
        ui.add(Slider::new(exposure, 0.125..=8.0).logarithmic(true).text("Exposure"));
        ComboBox::from_label("View").selected_text(format!("{view:?}")).show_ui(ui, |ui| {
            for &choice in View::value_variants() {
                ui.selectable_value(view, choice, format!("{choice:?}"));
            }
        });
    }

    fn statistics(&self, ui: &mut Ui) {
        let PipelineStats { modules, programs, pipelines, .. } = self.caches;
        let GraphStats { passes, barriers, transient_bytes, transient_unaliased_bytes, .. } =
            self.graph;
        let [shared, apart] =
            [transient_bytes, transient_unaliased_bytes].map(|bytes| bytes as f64 / MEBIBYTE);
        Grid::new("statistics").min_row_height(0.0).show(ui, |ui| {
            let mut row = |name, value: String| {
                ui.label(name);
                ui.label(value);
                ui.end_row();
            };
            for (level, counts) in
                [("Modules", modules), ("Programs", programs), ("Pipelines", pipelines)]
            {
                row(level, format!("{} built, {} reused", counts.built, counts.reused));
            }
            row("Graph", format!("{passes} passes, {barriers} barriers"));
            row("Transients", format!("{shared:.0} MiB, {apart:.0} unaliased"));
        });
    }

    fn timings(&self, ui: &mut Ui) {
        let total: Duration = self.timings.iter().map(|(_, duration)| duration).sum();
        if total.is_zero() {
            ui.weak("No frame has been timed");
            return;
        }
        let rows = self.timings.iter().map(|(name, duration)| (name.as_str(), *duration));
        Grid::new("timings").min_row_height(0.0).spacing([8.0, 1.0]).show(ui, |ui| {
            for (name, duration) in [("whole frame", total)].into_iter().chain(rows) {
                ui.label(name);
                ui.add(
                    ProgressBar::new(duration.div_duration_f32(total))
                        .desired_width(70.0)
                        .desired_height(5.0),
                );
                ui.monospace(format!("{:6.2} ms", duration.as_secs_f64() * 1e3));
                ui.end_row();
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use egui::{Context, Event, PointerButton, RawInput, Shape};

    use super::*;
    use crate::settings::Switches;

    /// The settings after a click on the text `label`.
    fn click(label: &str) -> Settings {
        let (caches, graph) = Default::default();
        let panel = Panel {
            device: String::new(),
            has_wireframe: true,
            caches,
            graph,
            timings: Vec::new(),
        };
        let (context, mut settings) = (Context::default(), Settings::default());
        let mut frame = |events| {
            let input = RawInput { events, ..RawInput::default() };
            let mut output = context.run_ui(input, |ui| panel.show(ui, &mut settings));
            output.textures_delta.clear();
            output.shapes
        };
        frame(Vec::new());
        let pos = frame(Vec::new()).iter().find_map(|clipped| match &clipped.shape {
            Shape::Text(text) if text.galley.text() == label => {
                Some(text.visual_bounding_rect().center())
            }
            _ => None,
        });
        let (pos, button, modifiers) =
            (pos.expect(label), PointerButton::Primary, Default::default());
        for pressed in [true, false] {
            frame(vec![Event::PointerButton { pos, button, pressed, modifiers }]);
        }
        settings
    }

    #[test]
    fn a_click_flips_its_own_setting() {
        let effects = Switches { bloom: false, ..Switches::all(true) };
        assert_eq!(click("Bloom"), Settings { effects, ..Settings::default() });
        assert_eq!(click("Wireframe"), Settings { wireframe: true, ..Settings::default() });
    }
}
