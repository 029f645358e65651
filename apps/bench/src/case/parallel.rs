//! `graph/parallel`: one frame of 100,000 draws, recorded on two threads against one.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use kiln_test_layer::Commands;

use super::bench::Bench;
use super::check::check_frame;
use crate::measure::{Samples, wall_time};
use crate::report::Mode;
use crate::work::{Scene, Work};

const DRAWS: usize = 100_000;
const ROUNDS: usize = 21;
/// A software driver takes seconds to draw such a frame, and gets fewer rounds.
const PATIENCE: Duration = Duration::from_secs(10);

pub fn run(bench: &mut Bench) -> Result<()> {
    bench.set_commands(Commands::Forward);
    let scene = Arc::new(Scene::new(Work::Churn, DRAWS));
    for library in bench.libraries.clone() {
        let Some(mut renderer) = library.threaded(&scene)? else { continue };
        let mut frame = |threads| -> Result<f64> {
            let time = wall_time(|| renderer.frame_on(threads))?;
            renderer.wait()?;
            renderer.settle();
            Ok(time.as_secs_f64() * 1000.0)
        };
        let (mut times, mut speedups) = (Samples::default(), Samples::default());
        let start = Instant::now();
        for _ in (0..ROUNDS).take_while(|&round| round == 0 || start.elapsed() < PATIENCE) {
            let (alone, together) = (frame(1)?, frame(2)?);
            times.add(together);
            speedups.add(alone / together);
        }
        check_frame(&mut *renderer, &scene, 0).with_context(|| library.to_string())?;
        bench.results.add_samples("graph/parallel", library, Mode::Driver, &speedups, "x");
        bench.results.add_samples("graph/parallel/frame", library, Mode::Driver, &times, "ms");
    }
    Ok(())
}
