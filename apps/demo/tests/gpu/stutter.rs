//! No frame waits for a pipeline, even when each compile takes as long as a real driver's.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use kiln_graph::vulkan::Manifest;
use kiln_testkit::layer::PipelineBuild;
use kiln_testkit::prelude::*;

use crate::program::{Shot, demo, save_flag};
use crate::same_picture::other_drivers;

const FRAMES: u64 = 6;

fn churn(t: &Test, arguments: &str) -> Command {
    demo(t, &format!("--headless --churn --frames {FRAMES} --size 96x54 {arguments}"))
}

fn slowly(t: &Test, command: &mut Command) -> TestResult<Shot> {
    Shot::of(
        t,
        command,
        &Settings { compile_delay: Duration::from_millis(50), ..Settings::default() },
    )
}

#[track_caller]
fn assert_smooth(shot: &Shot) {
    let stalls = ["pipeline_waits", "skipped_draws", "fallback_draws"].map(|name| shot.count(name));
    assert_eq!(stalls, [0; 3], "{}", shot.stats);
    assert_eq!(shot.stats["longest_pipeline_wait_ms"], 0.0);
    let threads: Vec<_> = shot.run.report.compiles().map(|build| &build.thread).collect();
    assert!(!threads.is_empty() && threads.iter().all(|thread| *thread != "main"), "{threads:?}");
}

#[gpu_test(needs(PipelineLibrary, DynamicState3))]
fn a_cold_run_links_and_a_second_without_libraries_warms_up(t: &Test) -> TestResult {
    t.require_layer();
    let cold = slowly(t, &mut churn(t, "--cache-dir cache"))?;
    assert_smooth(&cold);
    let is_late_link =
        |build: &&PipelineBuild| build.kind == BuildKind::FastLink && build.thread == "main";
    let links = cold.run.report.pipelines.iter().filter(is_late_link).count() as u64;
    assert!(links >= FRAMES - 1, "only {links} pipelines were new after loading");

    let warm = slowly(t, &mut churn(t, "--cache-dir cache --disable eds3,pipeline-library"))?;
    assert_smooth(&warm);
    assert_eq!((warm.count("compiler_runs"), warm.count("warm_up/skipped")), (0, 0));
    warm.picture.assert_matches(&cold.picture, 0);
    Ok(())
}

#[gpu_test]
fn with_neither_libraries_nor_a_manifest_churn_does_wait(t: &Test) -> TestResult {
    t.require_layer();
    save_flag(t);
    let shot = slowly(t, &mut churn(t, "model.glb --disable eds3,pipeline-library"))?;
    assert!(shot.count("pipeline_waits") >= FRAMES - 1, "{}", shot.stats);
    assert!(shot.stats["longest_pipeline_wait_ms"].as_f64() >= Some(25.0), "{}", shot.stats);
    Ok(())
}

/// Bindless and YCbCr change the shaders, so both drivers must agree on them.
#[gpu_test(needs(Bindless, Ycbcr, DynamicState3))]
fn a_manifest_warms_another_driver(t: &Test) -> TestResult {
    t.require_layer();
    let is_swiftshader = |path: &PathBuf| path.ends_with("swiftshader.json");
    let Some(swiftshader) = other_drivers().into_iter().find(is_swiftshader) else {
        return t.skip("SwiftShader is not among the drivers");
    };
    let recorded = slowly(t, &mut churn(t, "--cache-dir recorded"))?;
    let name = Manifest::FILE_NAME;
    fs::create_dir(t.dir().join("shipped"))?;
    fs::copy(t.dir().join("recorded").join(name), t.dir().join("shipped").join(name))?;

    let mut replay = churn(t, "--cache-dir shipped --disable pipeline-library");
    let replayed = slowly(t, replay.env("VK_DRIVER_FILES", swiftshader))?;
    assert_ne!(replayed.stats["device"], recorded.stats["device"]);
    assert_smooth(&replayed);
    assert_eq!(replayed.count("warm_up/skipped"), 0);
    assert!(replayed.count("warm_up/ready") >= replayed.count("pipelines/built"));
    Ok(())
}
