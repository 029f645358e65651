//! The cost of making pipelines: `variants`, `stutter`, `startup` and `scale`.
//!
//! Commands are dropped while these are measured, since a software driver does its real compiling
//! when it first executes a draw. So their times mean something only on RADV or on hardware.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use kiln_graph::prelude::Policy;
use kiln_test_layer::{BuildKind, Call, Commands, executes_commands};

use super::bench::Bench;
use super::check::check_picture;
use crate::library::{KilnVariants, Library, VariantRenderer};
use crate::measure::{Samples, heap, wall_time};
use crate::report::Mode::Overhead;
use crate::work::{Picture, Shader, TargetFormat, VariantDraw};

const PROGRAMS: usize = 8;
/// How many combinations are drawn through the driver to compare pictures.
const SAMPLE: usize = 45;
const STARTUP_PROGRAMS: usize = 500;

/// Draws 10,000 random combinations, and counts the pipelines that reach the driver.
pub fn variants(bench: &mut Bench) -> Result<()> {
    check_pictures(bench)?;
    let draws: Vec<_> = VariantDraw::random(PROGRAMS).take(10_000).collect();
    bench.set_commands(Commands::Drop);
    for library in bench.libraries.clone() {
        let mut renderer = library.variants(None)?;
        bench.layer.reset();
        renderer.load(&shaders(PROGRAMS))?;
        let ((), usage) = heap::meter(|| {
            draws.chunks(100).try_for_each(|frame| draw(&mut *renderer, &by_target(frame)))?;
            renderer.settle();
            Ok(())
        })?;
        // The layer's log of builds is on the same heap, and would be charged to the peers.
        if library == Library::Kiln {
            let distinct: HashSet<_> = draws.iter().map(|draw| draw.variant).collect();
            let each = usage.bytes_held / distinct.len() as f64;
            bench.results.add("variants/memory", library, Overhead, each, "bytes");
        }

        let builds = bench.layer.report().pipelines;
        let mut count = |name, kinds: &[BuildKind]| {
            let count = builds.iter().filter(|build| kinds.contains(&build.kind)).count();
            bench.results.add(name, library, Overhead, count as f64, "pipelines");
        };
        count("variants", &[BuildKind::Graphics, BuildKind::FastLink]);
        count("variants/libraries", &[BuildKind::ShaderLibrary, BuildKind::InterfaceLibrary]);
        count("variants/relinks", &[BuildKind::OptimizedLink]);
    }
    Ok(())
}

/// After loading, draws 200 frames that each need one combination not seen before.
pub fn stutter(bench: &mut Bench) -> Result<()> {
    check_pictures(bench)?;
    let draws: Vec<_> = VariantDraw::unseen(PROGRAMS).take(200).collect();
    for library in bench.libraries.clone() {
        bench.set_commands(Commands::CountAndDrop);
        // Kiln may leave a draw out instead of waiting, so that it could lose some.
        let mut renderer = match library {
            Library::Kiln => Box::new(KilnVariants::new(None, Policy::Skip)?),
            _ => library.variants(None)?,
        };
        renderer.load(&large_shaders(PROGRAMS))?;
        draw(&mut *renderer, &VariantDraw::initial(PROGRAMS))?;
        renderer.settle();

        bench.layer.reset();
        let mut stalls = Samples::default();
        for frame in draws.chunks(1) {
            stalls.add(milliseconds(wall_time(|| renderer.frame(frame))?));
            renderer.wait()?;
        }
        let lost = draws.len() as f64 - bench.layer.report().calls(Call::vkCmdDraw) as f64;
        bench.results.add("stutter", library, Overhead, stalls.worst(), "ms");
        bench.results.add_samples("stutter/median", library, Overhead, &stalls, "ms");
        bench.results.add("stutter/lost", library, Overhead, lost, "draws");
    }
    Ok(())
}

/// Times the way from opening a device to a submitted frame that draws with 500 programs: first
/// with an empty cache folder, then with what that run saved.
pub fn startup(bench: &mut Bench) -> Result<()> {
    check_pictures(bench)?;
    bench.set_commands(Commands::Drop);
    let programs = large_shaders(STARTUP_PROGRAMS);
    for library in bench.libraries.clone() {
        let cache = tempfile::tempdir()?;
        let runs = if library.has_pipeline_cache() { 2 } else { 1 };
        for name in ["startup", "startup/warm"].into_iter().take(runs) {
            let began = Instant::now();
            let mut renderer = library.variants(Some(cache.path()))?;
            let time = began.elapsed() + start(&mut *renderer, &programs)?;
            let mut add = |suffix, value, unit| {
                bench.results.add(&format!("{name}{suffix}"), library, Overhead, value, unit)
            };
            add("", milliseconds(time), "ms");
            if let Some(runs) = renderer.compiler_runs() {
                add("/compiler-runs", runs as f64, "runs");
            }
            renderer.save()?;
        }
    }
    Ok(())
}

/// The time and memory that a pipeline of a small shader takes, among 500 and among 5,000.
pub fn scale(bench: &mut Bench) -> Result<()> {
    if !bench.libraries.contains(&Library::Kiln) {
        return Ok(());
    }
    bench.set_commands(Commands::Drop);
    for (name, programs) in
        [("startup/undelayed", STARTUP_PROGRAMS), ("startup/undelayed/10x", 10 * STARTUP_PROGRAMS)]
    {
        let mut kiln = KilnVariants::new(None, Policy::Wait)?;
        let (time, usage) = heap::meter(|| {
            let time = start(&mut kiln, &shaders(programs))?;
            kiln.settle();
            Ok(time)
        })?;
        let mut add = |suffix, total: f64, unit| {
            bench.results.add(
                &format!("{name}{suffix}"),
                Library::Kiln,
                Overhead,
                total / programs as f64,
                unit,
            )
        };
        add("", milliseconds(time), "ms/pipeline");
        add("/memory", usage.bytes_held, "bytes/pipeline");
    }
    Ok(())
}

fn start(renderer: &mut dyn VariantRenderer, shaders: &[Shader]) -> Result<Duration> {
    let draws = VariantDraw::initial(shaders.len());
    let time = wall_time(|| {
        renderer.load(shaders)?;
        renderer.frame(&draws)
    })?;
    renderer.wait()?;
    Ok(time)
}

/// Checks that every library draws a sample of the combinations as ash does.
fn check_pictures(bench: &mut Bench) -> Result<()> {
    if !executes_commands() {
        return Ok(());
    }
    bench.set_commands(Commands::Forward);
    let draws = by_target(&VariantDraw::random(PROGRAMS).take(SAMPLE).collect::<Vec<_>>());
    let programs = [shaders(PROGRAMS - 1), large_shaders(1)].concat();
    let picture = |library: Library| -> Result<Picture> {
        let mut renderer = library.variants(None)?;
        renderer.load(&programs)?;
        draw(&mut *renderer, &draws)?;
        let pictures = TargetFormat::ALL.iter().map(|&target| renderer.picture(target));
        Ok(pictures.collect::<Result<Vec<_>>>()?.concat())
    };
    let expected = picture(Library::Ash)?;
    ensure!(expected.iter().any(|&pixel| pixel != 0), "ash drew nothing");
    for &library in bench.libraries.iter().filter(|&&library| library != Library::Ash) {
        check_picture(&picture(library)?, &expected)
            .with_context(|| format!("{library} differs from ash"))?;
    }
    Ok(())
}

fn shaders(programs: usize) -> Vec<Shader> {
    (0..programs as u32).map(Shader::plain).collect()
}

fn large_shaders(programs: usize) -> Vec<Shader> {
    (0..programs as u32).map(Shader::large).collect()
}

fn by_target(draws: &[VariantDraw]) -> Vec<VariantDraw> {
    let mut draws = draws.to_vec();
    draws.sort_by_key(|draw| draw.variant.target);
    draws
}

fn draw(renderer: &mut dyn VariantRenderer, draws: &[VariantDraw]) -> Result<()> {
    renderer.frame(draws)?;
    renderer.wait()
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}
