//! `test --windows`: the tests and examples as Windows programs, on one driver.
//!
//! Doc tests and the tools that only maintain Kiln are left to the ordinary run: each would be
//! built once more, and they have no code for Windows.

use std::process::ExitCode;
use std::time::Instant;

use anyhow::ensure;

use super::options::Options;
use super::round::Round;
use super::tally::Tally;
use crate::provision::{Environment, Provisions, Setup, VALIDATION_LAYER, Windows};
use crate::workspace::{Artifact, CommandExt, TOOLS, Workspace};

pub(super) fn run(workspace: &Workspace, options: &Options) -> anyhow::Result<ExitCode> {
    ensure!(options.setups.setups().is_empty(), "--windows chooses its own driver");
    let (windows, provisions) = (Windows::new(workspace)?, Provisions::new(workspace));
    let (runner, mut environment) = windows.runner()?;
    let setup = Setup::Plain(windows.driver());
    environment.extend(setup.environment(workspace, &provisions)?);

    let start = Instant::now();
    let mut build = options.cargo_test(workspace);
    if options.packages.is_empty() {
        build.args(TOOLS.map(|tool| format!("--exclude={tool}")));
    }
    windows.aim(build.arg("--no-run"));
    let built = build.artifacts()?;
    let building = start.elapsed();
    environment.extend(shared_environment(workspace, &windows, &provisions, &built)?);

    let mut tally = Tally::default();
    let mut round = Round {
        workspace,
        provisions: &provisions,
        setup,
        runner: runner.as_deref(),
        is_windows: true,
        environment,
        has_unit_tests: true,
        filter: &options.filter,
        tally: &mut tally,
        examples_run: 0,
    };
    round.run_all(&built)?;
    windows.finish()?;
    let running = start.elapsed() - building;
    println!(
        "\n{:>5} s  building\n{:>5} s  running\n{tally}",
        building.as_secs(),
        running.as_secs()
    );
    Ok(if tally.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn shared_environment(
    workspace: &Workspace,
    windows: &Windows,
    provisions: &Provisions,
    built: &[Artifact],
) -> anyhow::Result<Environment> {
    let testkit = &workspace.package("kiln-testkit")?.manifest_path;
    let mut environment = vec![
        ("VK_INSTANCE_LAYERS", VALIDATION_LAYER.into()),
        ("VK_LAYER_SETTINGS_PATH", testkit.with_file_name("vk_layer_settings.txt").into()),
        ("VK_KHRONOS_VALIDATION_DEBUG_ACTION", "VK_DBG_LAYER_ACTION_LOG_MSG".into()),
    ];
    let example = built.iter().find(|artifact| artifact.target.is("example"));
    let folder = example.and_then(|example| example.executable.as_ref()?.parent());
    environment.extend(folder.map(|folder| ("KILN_TEST_EXAMPLES", windows.path(folder))));
    if windows.is_wine() {
        environment.extend(provisions.validation_layer()?);
        environment.extend(provisions.shader_tools()?);
        environment.extend([
            ("KILN_TEST_WINE", "1".into()),
            // Nothing loads it under Wine, and a test that has no name for it would call cargo.
            ("KILN_TEST_LAYER_LIBRARY", "none".into()),
            // vkd3d's own fault, when one pipeline writes depth and the next does not. Kiln never
            // calls that function.
            (
                "VK_KHRONOS_VALIDATION_MESSAGE_ID_FILTER",
                "VUID-vkCmdBeginRenderPass-initialLayout-00900".into(),
            ),
        ]);
    }
    Ok(environment)
}
