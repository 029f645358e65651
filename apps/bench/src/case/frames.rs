//! The cost of a frame: `steady`, `churn`, `materials`, `streaming`, `state`, `uniforms` and `graph`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use kiln_test_layer::Commands;

use super::bench::Bench;
use super::check::{check_frame, check_scene};
use crate::library::{KilnScene, Library, SceneRenderer, Style};
use crate::measure::{Samples, cpu_time, heap};
use crate::report::Mode;
use crate::work::{Scene, Work};

/// How many turns each entrant takes, in rotation, so that drift in the machine touches all alike.
const ROUNDS: usize = 11;
/// How long a turn lasts, unless a single frame takes longer.
const TURN: Duration = Duration::from_millis(25);

/// One library drawing one scene.
struct Entrant {
    name: String,
    library: Library,
    renderer: Box<dyn SceneRenderer>,
    scene: Arc<Scene>,
    /// The draws or passes in a frame.
    items: f64,
    /// A scene at ten times the size is timed only with its commands dropped.
    enlarged: bool,
    frames: usize,
}

pub fn run(bench: &mut Bench, work: Work) -> Result<()> {
    let item = work.item();
    bench.set_commands(Commands::Forward);
    let mut entrants = enter(bench, work)?;
    for entrant in &mut entrants {
        entrant.count(bench, item)?;
    }
    for mode in bench.modes.clone() {
        bench.set_commands(mode.commands());
        let mut timed: Vec<_> = (entrants.iter_mut())
            .filter(|entrant| mode == Mode::Overhead || !entrant.enlarged)
            .map(|entrant| (entrant, Samples::default()))
            .collect();
        for _ in 0..ROUNDS {
            for (entrant, samples) in &mut timed {
                samples.add(entrant.take_turn()?);
            }
        }
        for (entrant, samples) in timed {
            if mode == Mode::Driver {
                let Entrant { name, library, renderer, scene, frames, .. } = entrant;
                check_frame(&mut **renderer, scene, *frames - 1)
                    .with_context(|| format!("{library}'s last timed frame of {name}"))?;
            }
            bench.results.add_samples(
                &entrant.name,
                entrant.library,
                mode,
                &samples,
                &format!("ns/{item}"),
            );
        }
    }
    Ok(())
}

/// Loads the scene in every library, and in Kiln's other styles and at ten times the size.
fn enter(bench: &mut Bench, work: Work) -> Result<Vec<Entrant>> {
    let (case, size, mut entrants) = (work.name(), work.size(), Vec::new());
    for library in bench.libraries.clone().into_iter().filter(|library| library.draws(work)) {
        if library != Library::Kiln {
            let scene = Scene::new(work, library.frame_size(work, size));
            entrants.push(Entrant::new(bench, case.to_string(), library, scene, |scene| {
                library.scene(scene)
            })?);
            continue;
        }
        for &(suffix, style) in Style::of(work) {
            if !style.is_supported()? {
                continue;
            }
            let load = |scene: &Arc<Scene>| Ok(Box::new(KilnScene::new(scene, style)?) as _);
            entrants.push(Entrant::new(
                bench,
                format!("{case}{suffix}"),
                library,
                Scene::new(work, size),
                load,
            )?);
            if matches!(style, Style::Usual | Style::Afresh) {
                let scene = Scene::new(work, 10 * size);
                let entrant =
                    Entrant::new(bench, format!("{case}{suffix}/10x"), library, scene, load)?;
                entrants.push(Entrant { enlarged: true, ..entrant });
            }
        }
    }
    Ok(entrants)
}

impl Entrant {
    /// Loads a scene, checks its picture and notes the memory that the library then holds.
    fn new(
        bench: &mut Bench,
        name: String,
        library: Library,
        scene: Scene,
        load: impl Fn(&Arc<Scene>) -> Result<Box<dyn SceneRenderer>>,
    ) -> Result<Self> {
        let scene = Arc::new(scene);
        let (renderer, usage) = heap::meter(|| {
            let mut renderer = load(&scene)?;
            check_scene(&mut *renderer, &scene)?;
            renderer.settle();
            Ok(renderer)
        })
        .with_context(|| format!("{library} drawing {name}"))?;
        bench.results.add(
            &format!("{name}/memory"),
            library,
            Mode::Driver,
            usage.bytes_held / 1024.0,
            "KiB",
        );
        Ok(Self {
            name,
            library,
            renderer,
            items: scene.draws.len() as f64,
            scene,
            enlarged: false,
            frames: 1,
        })
    }

    /// Counts the allocations and Vulkan calls of a frame, once pools have reached their size.
    fn count(&mut self, bench: &mut Bench, item: &str) -> Result<()> {
        bench.set_commands(Commands::Drop);
        self.frame()?;
        self.frame()?;
        let (_, usage) = heap::meter(|| self.frame())?;
        let (name, unit) = (format!("{}/allocations", self.name), format!("allocations/{item}"));
        bench.results.add(
            &name,
            self.library,
            Mode::Overhead,
            usage.allocations / self.items,
            &unit,
        );

        if !self.enlarged {
            bench.set_commands(Commands::CountAndDrop);
            bench.layer.reset();
            self.frame()?;
            let calls = bench.layer.report().total_calls() as f64;
            let (name, unit) = (format!("{}/calls", self.name), format!("calls/{item}"));
            bench.results.add(&name, self.library, Mode::Overhead, calls / self.items, &unit);
        }
        Ok(())
    }

    /// The median cost of an item over one turn. The first frame only warms the caches, unless it
    /// is so long that they cannot matter.
    fn take_turn(&mut self) -> Result<f64> {
        let (start, mut samples) = (Instant::now(), Samples::default());
        let mut time = self.frame()?;
        if time < TURN {
            time = self.frame()?;
        }
        loop {
            samples.add(time.as_nanos() as f64 / self.items);
            if start.elapsed() >= TURN {
                return Ok(samples.median());
            }
            time = self.frame()?;
        }
    }

    /// Times a frame, then waits for it.
    fn frame(&mut self) -> Result<Duration> {
        let time = cpu_time(|| self.renderer.frame(self.frames))?;
        self.frames += 1;
        self.renderer.wait()?;
        Ok(time)
    }
}
