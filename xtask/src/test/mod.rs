//! `test`: unit and doc tests once; GPU tests and examples on every driver.

mod tally;

use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::process::{Command, ExitCode, Stdio};

use anyhow::Context;

use self::tally::Tally;
use crate::provision::{
    Driver, Environment, Provisions, VALIDATION_LAYER, WHAT_TO_INSTALL, or_installed,
};
use crate::workspace::{Artifact, CommandExt, Package, Workspace};

const SOFTWARE_DRIVERS: [Driver; 3] =
    [Driver::Lavapipe, Driver::LavapipeStock, Driver::Swiftshader];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Test only this crate
    #[arg(short, long = "package", value_name = "CRATE")]
    packages: Vec<String>,
    /// Use only this driver
    #[arg(long = "driver", value_name = "NAME")]
    drivers: Vec<Driver>,
    /// Run only the tests and examples whose name contains this
    #[arg(default_value = "", hide_default_value = true)]
    filter: String,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> anyhow::Result<ExitCode> {
    let provisions = Provisions::new(workspace);
    let drivers = drivers(&provisions, &options.drivers)?;
    let built = cargo_test(workspace, options).arg("--no-run").artifacts()?;
    let shared = shared_environment(workspace, &provisions, &built)?;

    let mut tally = Tally::default();
    for (index, (driver, selection)) in drivers.iter().enumerate() {
        let later = ("KILN_TEST_LATER_DRIVERS", manifests(&drivers[index + 1..])?);
        let environment = [shared.as_slice(), selection, &[later]].concat();
        let mut round =
            Round { driver: *driver, environment, filter: &options.filter, tally: &mut tally };
        for package in &workspace.packages {
            let mut own: Vec<_> =
                built.iter().filter(|a| a.manifest_path == package.manifest_path).collect();
            own.sort_by_key(|artifact| &artifact.target.name);
            own.into_iter().try_for_each(|artifact| round.run(package, artifact, index == 0))?;
        }
        if index == 0 && has_doc_tests(workspace, options) {
            round.suite(
                "doc tests",
                cargo_test(workspace, options).args(["--doc", "--no-fail-fast"]),
            )?;
        }
    }
    if drivers.iter().map(|(driver, _)| *driver).eq(SOFTWARE_DRIVERS) {
        tally.require_every_test_to_have_run();
    }
    println!("\n{tally}");
    Ok(if tally.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Those asked for, all of which must work; or else each software driver that can be fetched.
fn drivers(
    provisions: &Provisions,
    asked: &[Driver],
) -> anyhow::Result<Vec<(Driver, Environment)>> {
    let mut drivers = Vec::new();
    for &driver in if asked.is_empty() { &SOFTWARE_DRIVERS } else { asked } {
        match provisions.driver(driver).with_context(|| format!("cannot fetch {driver}")) {
            Ok(environment) => drivers.push((driver, environment)),
            Err(error) if asked.is_empty() => eprintln!("warning: {error:#}"),
            Err(error) => return Err(error),
        }
    }
    if drivers.is_empty() {
        eprintln!("Testing on this machine's own driver. If it has none, {WHAT_TO_INSTALL}.");
        drivers.push((Driver::System, Environment::new()));
    }
    Ok(drivers)
}

/// A list of the drivers' manifest files, for tests that compare one driver with another.
fn manifests(drivers: &[(Driver, Environment)]) -> anyhow::Result<OsString> {
    let variables = drivers.iter().flat_map(|(_, environment)| environment);
    let manifests = variables.filter(|(name, _)| *name == "VK_DRIVER_FILES");
    Ok(std::env::join_paths(manifests.map(|(_, path)| path))?)
}

fn cargo_test(workspace: &Workspace, options: &Options) -> Command {
    let mut cargo = workspace.cargo(["test", "--all-features"]);
    cargo.args(options.packages.is_empty().then_some("--workspace"));
    cargo.args(options.packages.iter().map(|package| format!("--package={package}")));
    cargo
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
        let layer =
            workspace.cargo(["rustc", "-pkiln-test-layer", "--crate-type=cdylib"]).artifacts()?;
        let library = layer.iter().rfind(|artifact| artifact.target.name == "kiln_test_layer");
        let library = library.context("cargo did not build the test layer")?;
        environment.push(("KILN_TEST_LAYER_LIBRARY", library.filenames[0].clone().into()));
    }
    let example = built.iter().find(|artifact| artifact.target.is("example"));
    let folder = example.and_then(|example| example.executable.as_ref()?.parent());
    environment.extend(folder.map(|folder| ("KILN_TEST_EXAMPLES", folder.into())));
    Ok(environment)
}

/// Everything that runs on one driver.
struct Round<'a> {
    driver: Driver,
    environment: Environment,
    filter: &'a str,
    tally: &'a mut Tally,
}

impl Round<'_> {
    fn run(
        &mut self,
        package: &Package,
        artifact: &Artifact,
        is_first: bool,
    ) -> anyhow::Result<()> {
        let Artifact { target, executable: Some(executable), .. } = artifact else { return Ok(()) };
        let name = format!("{}/{}", package.name, target.name);
        let folder = package.manifest_path.parent().context("a manifest is in a folder")?;
        let mut command = Command::new(executable);
        command.current_dir(folder).env("CARGO_MANIFEST_DIR", folder).stdin(Stdio::null());

        // An example that opens a window runs until it is closed, so a GPU test drives it.
        let opens_window = target.required_features.iter().any(|feature| feature == "window");
        if artifact.profile.test && (is_first || target.name == "gpu") {
            self.suite(&name, &mut command)?;
        } else if target.is("example") && !opens_window && name.contains(self.filter) {
            println!("\n== example {name} on {}", self.driver);
            let passed = command.envs(self.environment.clone()).status()?.success();
            self.tally.add(format!("example {name} on {}", self.driver), passed);
        }
        Ok(())
    }

    /// Runs a program that reports as Rust's test harness does, showing its output as it comes.
    fn suite(&mut self, name: &str, command: &mut Command) -> anyhow::Result<()> {
        println!("\n== {name} on {}", self.driver);
        command.args(Some(self.filter).filter(|filter| !filter.is_empty()));
        let mut child = command.envs(self.environment.clone()).stdout(Stdio::piped()).spawn()?;
        let mut output = String::new();
        for line in BufReader::new(child.stdout.take().context("no output")?).split(b'\n') {
            let line = format!("{}\n", String::from_utf8_lossy(&line?).trim_end());
            print!("{line}");
            output += &line;
        }
        self.tally.add_suite(name, &self.driver.to_string(), &output, child.wait()?.success());
        Ok(())
    }
}
