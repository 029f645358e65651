//! `test`: unit and doc tests once; GPU tests and examples on every driver.

mod options;
mod round;
mod tally;
mod windows;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::Context;

pub(crate) use self::options::Options;
use self::round::Round;
use self::tally::Tally;
use crate::provision::{
    Driver, Environment, Provisions, Setup, VALIDATION_LAYER, WHAT_TO_INSTALL, or_installed,
    test_layer,
};
use crate::workspace::{Artifact, CommandExt, Package, Workspace};

const SOFTWARE_DRIVERS: [Driver; 3] =
    [Driver::Lavapipe, Driver::LavapipeStock, Driver::Swiftshader];

pub(crate) fn run(workspace: &Workspace, options: &Options) -> anyhow::Result<ExitCode> {
    if options.windows {
        return windows::run(workspace, options);
    }
    let provisions = Provisions::new(workspace);
    let setups = setups(workspace, &provisions, options.setups.setups())?;
    let start = Instant::now();
    let built = options.cargo_test(workspace).arg("--no-run").artifacts()?;
    let shared = shared_environment(workspace, &provisions, &built)?;
    let mut durations = vec![("building".to_owned(), start.elapsed())];

    let mut tally = Tally::default();
    let first_plain = setups.iter().position(|(setup, _)| matches!(setup, Setup::Plain(_)));
    for (index, (setup, selection)) in setups.iter().enumerate() {
        let start = Instant::now();
        let later = ("KILN_TEST_LATER_DRIVERS", comparable_drivers(&setups[index..])?);
        let mut round = Round {
            workspace,
            provisions: &provisions,
            setup: *setup,
            runner: None,
            is_windows: cfg!(windows),
            environment: [shared.as_slice(), selection, &[later]].concat(),
            has_unit_tests: first_plain == Some(index),
            filter: &options.filter,
            tally: &mut tally,
            examples_run: 0,
        };
        round.run_all(&built)?;
        if round.has_unit_tests && has_doc_tests(workspace, options) {
            round.suite(
                "doc tests",
                options.cargo_test(workspace).args(["--doc", "--no-fail-fast"]),
            )?;
        }
        durations.push((setup.to_string(), start.elapsed()));
    }
    let has_run_on = |driver| setups.iter().any(|(setup, _)| *setup == Setup::Plain(driver));
    if SOFTWARE_DRIVERS.into_iter().all(has_run_on) {
        tally.require_every_test_to_have_run();
    }
    println!();
    durations.iter().for_each(|(step, took)| println!("{:>5} s  {step}", took.as_secs()));
    println!("{tally}");
    Ok(if tally.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Those asked for, all of which must work; or else each software driver that can be fetched.
fn setups(
    workspace: &Workspace,
    provisions: &Provisions,
    asked: Vec<Setup>,
) -> anyhow::Result<Vec<(Setup, Environment)>> {
    let mut setups = Vec::new();
    let is_default = asked.is_empty();
    for setup in if is_default { SOFTWARE_DRIVERS.map(Setup::Plain).into() } else { asked } {
        let environment = setup.environment(workspace, provisions);
        match environment.with_context(|| format!("cannot fetch {setup}")) {
            Ok(environment) => setups.push((setup, environment)),
            Err(error) if is_default => eprintln!("warning: {error:#}"),
            Err(error) => return Err(error),
        }
    }
    if setups.is_empty() {
        eprintln!("Testing on this machine's own driver. If it has none, {WHAT_TO_INSTALL}.");
        setups.push((Setup::Plain(Driver::System), Environment::new()));
    }
    Ok(setups)
}

/// The manifests of the drivers after the first whose pictures a test can compare with the first's.
fn comparable_drivers(setups: &[(Setup, Environment)]) -> anyhow::Result<OsString> {
    let is_plain = |(setup, _): &&(Setup, _)| matches!(setup, Setup::Plain(_));
    let later = setups[1..].iter().filter(is_plain).filter(|_| is_plain(&&setups[0]));
    let variables = later.flat_map(|(_, environment)| environment);
    let manifests = variables.filter(|(name, _)| *name == "VK_DRIVER_FILES");
    Ok(std::env::join_paths(manifests.map(|(_, path)| path))?)
}

fn has_doc_tests(workspace: &Workspace, options: &Options) -> bool {
    let is_chosen = |package: &&Package| {
        options.packages.is_empty() || options.packages.contains(&package.name)
    };
    workspace
        .packages
        .iter()
        .filter(is_chosen)
        .flat_map(|p| &p.targets)
        .any(|target| target.doctest)
}

fn shared_environment(
    workspace: &Workspace,
    provisions: &Provisions,
    built: &[Artifact],
) -> anyhow::Result<Environment> {
    let mut environment = or_installed("the validation layer", provisions.validation_layer());
    environment.extend(or_installed("glslang", provisions.shader_tools()));
    let testkit = &workspace.package("kiln-testkit")?.manifest_path;
    environment.extend([
        ("VK_INSTANCE_LAYERS", VALIDATION_LAYER.into()),
        ("VK_LAYER_SETTINGS_PATH", testkit.with_file_name("vk_layer_settings.txt").into()),
        // Outside the harness nothing reads the messages, so the first one ends the program.
        (
            "VK_KHRONOS_VALIDATION_DEBUG_ACTION",
            "VK_DBG_LAYER_ACTION_LOG_MSG,VK_DBG_LAYER_ACTION_BREAK".into(),
        ),
    ]);

    // A test that finds these built need not call cargo itself.
    if built.iter().any(|artifact| artifact.target.name == "gpu") {
        environment.push(("KILN_TEST_LAYER_LIBRARY", test_layer(workspace)?.into()));
    }
    let example = built.iter().find(|artifact| artifact.target.is("example"));
    let folder = example.and_then(|example| example.executable.as_ref()?.parent());
    environment.extend(folder.map(|folder| ("KILN_TEST_EXAMPLES", folder.into())));
    Ok(environment)
}
