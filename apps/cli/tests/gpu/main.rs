//! The commands that open a device, or that read what one recorded.

mod check;
#[cfg(windows)]
mod d3d12;

use std::path::Path;
use std::process::{Command, ExitCode};

use kiln_testkit::Run;
use kiln_testkit::prelude::*;
use kiln_vulkan::desc::{Blend, Format, GraphicsPipelineDesc, TargetDesc};
use kiln_vulkan::shader::ProgramSource;
use kiln_vulkan::{Manifest, PipelineCache, PipelineCacheOptions, Priority, Program};

const SHADER: &str = "
    @vertex fn vs() -> @builtin(position) vec4f { return vec4f(); }
    @fragment fn fs() -> @location(0) vec4f { return vec4f(1.0); }";

type Desc = GraphicsPipelineDesc<Program>;

fn main() -> ExitCode {
    kiln_testkit::main()
}

fn kiln_with(t: &Test, arguments: &str, settings: &Settings) -> TestResult<Run> {
    let mut kiln = Command::new(env!("CARGO_BIN_EXE_kiln"));
    t.run(kiln.args(arguments.split(' ')).current_dir(t.dir()), settings)
}

fn kiln(t: &Test, arguments: &str) -> TestResult<Run> {
    kiln_with(t, arguments, &Settings::default())
}

/// Leaves a cache folder as a game would that drew `SHADER` plainly and with one change.
fn record(t: &Test, folder: impl AsRef<Path>, change: fn(Desc) -> Desc) -> TestResult {
    let options = PipelineCacheOptions::default().dir(t.dir().join(folder));
    let cache = PipelineCache::new(&t.device()?, options)?;
    let plain = Desc::new(&cache.program(ProgramSource::wgsl("white\n", SHADER))?);
    let target = TargetDesc::new().color(Format::Rgba8Unorm);
    for desc in [plain.clone(), change(plain)] {
        cache.prepare(&cache.pipeline(desc)?, &target, Priority::High)?.wait()?;
    }
    Ok(cache.save()?)
}

#[gpu_test(needs(Wireframe))]
fn info_reports_the_device_less_what_is_disabled(t: &Test) -> TestResult {
    let wireframe = |run: &Run| {
        let line = run.stdout.lines().find_map(|line| line.trim().strip_prefix("wireframe"));
        line.map(|answer| answer.trim().to_owned())
    };
    let plain = kiln(t, "info")?.success()?;
    assert!(plain.stdout.starts_with(t.device()?.capabilities().name()));
    assert_eq!(wireframe(&plain).as_deref(), Some("yes"));
    let disabled = kiln(t, "info --disable eds3,wireframe")?.success()?;
    assert_eq!(wireframe(&disabled).as_deref(), Some("no"));
    Ok(())
}

#[gpu_test]
fn info_fails_without_a_usable_device(t: &Test) -> TestResult {
    let run = kiln(t, "info --device Voodoo")?;
    assert_eq!(run.status.code(), Some(1));
    assert!(run.stderr.contains("is not named `Voodoo`"), "{}", run.stderr);
    Ok(())
}

#[gpu_test]
fn merging_keeps_each_pipeline_once_and_listing_gives_it_a_line(t: &Test) -> TestResult {
    record(t, "alice", |desc| desc.blend(Blend::ALPHA))?;
    record(t, "bob", |desc| desc.blend(Blend::ADDITIVE))?;
    let merged = kiln(t, "manifest merge alice bob/pipelines.manifest --out all")?.success()?;
    assert_eq!(merged.stdout, "all: 3 pipelines of 1 program\n");
    kiln(t, "manifest merge all alice --out all")?.success()?;

    let listed = kiln(t, "manifest list all")?.success()?.stdout;
    let lines: Vec<_> = listed.lines().collect();
    let [pipelines @ .., "3 pipelines of 1 program"] = &lines[..] else { panic!("{listed}") };
    assert!(pipelines.iter().all(|line| line.starts_with(r"white\n#")), "{listed}");
    assert_eq!(
        Vec::from_iter(pipelines.iter().map(|it| it.contains("blend"))),
        [false, true, true]
    );
    Ok(())
}

#[gpu_test]
fn warming_builds_each_pipeline_and_saves_the_drivers_cache(t: &Test) -> TestResult {
    record(t, "recorded", |desc| desc.blend(Blend::ALPHA))?;
    let arguments =
        "manifest warm recorded --cache-dir game --strict --disable eds3,pipeline-library";
    let settings = Settings { cache_payload: b"machine code".into(), ..Settings::default() };
    let first = kiln_with(t, arguments, &settings)?.success()?;
    assert!(first.stdout.ends_with(": 2 ready, 0 skipped\n"), "{}", first.stdout);
    assert_eq!(first.report.compiles().count(), 2);
    assert_eq!(Manifest::load(t.dir().join("game").join(Manifest::FILE_NAME))?.len(), 2);

    let second = kiln_with(t, arguments, &settings)?.success()?;
    assert!(second.report.initial_caches.iter().any(|blob| blob.ends_with(b"machine code")));
    Ok(())
}

#[gpu_test(needs(Wireframe))]
fn what_the_device_cannot_build_is_reported_and_fails_only_a_strict_run(t: &Test) -> TestResult {
    record(t, "recorded", |desc| desc.wireframe(true))?;
    let arguments = "manifest warm recorded --disable wireframe";
    let report = kiln(t, arguments)?.success()?.stdout;
    assert!(report.starts_with("skipped white") && report.contains("wireframe"), "{report}");
    assert!(report.ends_with(": 1 ready, 1 skipped\n"), "{report}");
    assert_eq!(kiln(t, &format!("{arguments} --strict"))?.status.code(), Some(1));
    Ok(())
}

#[gpu_test]
fn warming_prints_the_drivers_statistics_or_says_that_it_has_none(t: &Test) -> TestResult {
    record(t, "recorded", |desc| desc.blend(Blend::ALPHA))?;
    let run = kiln(t, "manifest warm recorded --statistics")?.success()?;
    let has_statistics = run.stdout.contains("\n    ");
    assert_ne!(has_statistics, run.stderr.contains("no statistics"), "{run:?}");
    let is_radv = t.device()?.capabilities().name().contains("RADV");
    assert_eq!(run.stdout.contains("VGPRs"), is_radv, "{}", run.stdout);
    assert!(run.stdout.ends_with(": 2 ready, 0 skipped\n"), "{}", run.stdout);
    Ok(())
}
