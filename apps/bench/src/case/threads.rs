//! `threads`: `churn` on two threads that share pipelines and textures, against one.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use kiln_test_layer::Commands;

use super::bench::Bench;
use super::check::check_scene;
use crate::library::SceneRenderer;
use crate::measure::Samples;
use crate::report::Mode;
use crate::work::{Scene, Work};

const ROUNDS: usize = 11;
const TURN: Duration = Duration::from_millis(30);

pub fn run(bench: &mut Bench) -> Result<()> {
    bench.set_commands(Commands::Forward);
    let mut entrants = Vec::new();
    for &library in &bench.libraries {
        let scene = Arc::new(Scene::new(Work::Churn, library.frame_size(Work::Churn, 10_000)));
        let first = library.scene(&scene)?;
        let mut pair = [first.fork()?, first];
        on_threads(&mut pair, |renderer| check_scene(renderer, &scene))
            .with_context(|| library.to_string())?;
        pair[0].settle();
        entrants.push((library, pair, Samples::default()));
    }

    bench.set_commands(Commands::Drop);
    for _ in 0..ROUNDS {
        for (_, pair, speedups) in &mut entrants {
            let start = Instant::now();
            frames_per_second(&mut pair[..1], 1)?;
            let frames = TURN.div_duration_f64(start.elapsed()).ceil() as usize;
            let alone = frames_per_second(&mut pair[..1], frames)?;
            speedups.add(frames_per_second(pair, frames)? / alone);
        }
    }
    for (library, _, speedups) in entrants {
        bench.results.add_samples("threads", library, Mode::Overhead, &speedups, "x");
    }
    Ok(())
}

/// The throughput of all renderers together. They start each frame at the same moment, and it
/// lasts until the last of them has submitted.
fn frames_per_second(renderers: &mut [Box<dyn SceneRenderer>], frames: usize) -> Result<f64> {
    let (threads, arrivals) = (renderers.len(), AtomicUsize::new(0));
    let spans = on_threads(renderers, |renderer| {
        let timed = |number: usize| {
            // A sleeping thread would wake too late for a frame this short.
            arrivals.fetch_add(1, Ordering::Relaxed);
            while arrivals.load(Ordering::Relaxed) < (number + 1) * threads {
                thread::yield_now();
            }
            let start = Instant::now();
            renderer.frame(number)?;
            let end = Instant::now();
            renderer.wait().map(|()| (start, end))
        };
        // Every frame is attempted, so that a failure leaves no thread waiting for this one.
        (0..frames).map(timed).collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()
    })?;
    let mut times = Samples::default();
    for frame in 0..frames {
        let (mut start, mut end) = spans[0][frame];
        for other in &spans[1..] {
            (start, end) = (start.min(other[frame].0), end.max(other[frame].1));
        }
        times.add((end - start).as_secs_f64());
    }
    Ok(threads as f64 / times.median())
}

fn on_threads<T: Send>(
    renderers: &mut [Box<dyn SceneRenderer>],
    work: impl Fn(&mut dyn SceneRenderer) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    thread::scope(|scope| {
        let threads: Vec<_> =
            renderers.iter_mut().map(|renderer| scope.spawn(|| work(&mut **renderer))).collect();
        threads.into_iter().map(|thread| thread.join().expect("a renderer panicked")).collect()
    })
}
