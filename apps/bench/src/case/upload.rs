//! `upload`: what streaming 1 GiB of textures on another thread does to the render thread's frames.

use std::sync::Arc;
use std::thread;

use anyhow::{Context, Result};
use kiln_test_layer::Commands;

use super::bench::Bench;
use super::check::check_frame;
use crate::library::{ThreadedRenderer, UPLOAD_SIDE};
use crate::measure::{Samples, wall_time};
use crate::report::Mode;
use crate::work::{Scene, Work};

const TOTAL_BYTES: usize = 1 << 30;
const IDLE_FRAMES: usize = 30;

pub fn run(bench: &mut Bench) -> Result<()> {
    bench.set_commands(Commands::Forward);
    let scene = Arc::new(Scene::new(Work::Churn, Work::Churn.size()));
    let texels = vec![0x5A; 4 * UPLOAD_SIDE.pow(2) as usize];
    for library in bench.libraries.clone() {
        let Some(mut renderer) = library.threaded(&scene)? else { continue };
        let (renderer, mut idle, mut busy) =
            (&mut *renderer, Samples::default(), Samples::default());
        (0..IDLE_FRAMES).try_for_each(|_| time_frame(renderer, &mut Samples::default()))?;
        renderer.settle();
        (0..IDLE_FRAMES).try_for_each(|_| time_frame(renderer, &mut idle))?;

        let mut upload = renderer.uploader();
        let (time, growth) = thread::scope(|scope| {
            let loader = scope.spawn(|| -> Result<_> {
                let mut growth = None;
                let time = wall_time(|| {
                    for _ in 0..TOTAL_BYTES / texels.len() {
                        growth = growth.max(upload(&texels)?);
                    }
                    Ok(())
                })?;
                Ok((time, growth))
            });
            time_frame(renderer, &mut busy)?;
            while !loader.is_finished() {
                time_frame(renderer, &mut busy)?;
            }
            loader.join().expect("the loader panicked")
        })?;
        (0..IDLE_FRAMES).try_for_each(|_| time_frame(renderer, &mut idle))?;
        check_frame(renderer, &scene, 0).with_context(|| library.to_string())?;

        let mut add =
            |name, value, unit| bench.results.add(name, library, Mode::Driver, value, unit);
        add("upload", busy.median() / idle.median(), "x");
        add("upload/worst", busy.worst() / idle.median(), "x");
        add("upload/rate", time.as_secs_f64().recip(), "GiB/s");
        if let Some(bytes) = growth {
            add("upload/staging", bytes as f64 / f64::from(1 << 20), "MiB");
        }
    }
    Ok(())
}

fn time_frame(renderer: &mut dyn ThreadedRenderer, times: &mut Samples) -> Result<()> {
    times.add(wall_time(|| renderer.frame(0))?.as_secs_f64());
    renderer.wait()
}
