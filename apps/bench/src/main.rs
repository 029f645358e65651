//! Measures Kiln's CPU cost beside wgpu, vk-graph, blade and raw ash. `docs/performance.md` has
//! the method and the results.
//!
//! - [`work`] says what to draw, and what the picture must be.
//! - [`library`] draws it, once for each library.
//! - [`case`] checks the pictures and takes the measurements, with the instruments in [`measure`].
//! - [`report`] turns them into JSON, tables and a chart.

// What to draw, and the instruments.
mod measure;
mod work;

// Drawing it.
mod library;

// Results.
mod report;

// Measuring them.
mod case;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};
use kiln_test_layer::Layer;

use crate::case::{Bench, Case, instructions};
use crate::library::Library;
use crate::report::{Mode, Results};

#[derive(Parser)]
#[command(about)]
struct Args {
    /// Run only these cases
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    case: Vec<Case>,
    /// Run only these libraries
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    library: Vec<Library>,
    /// Time draws and passes only in this mode
    #[arg(long)]
    mode: Option<Mode>,
    /// Write the results to this file
    #[arg(long, value_name = "OUT")]
    json: Option<PathBuf>,
    /// Fail if Kiln's instructions, as a multiple of ash's, are over 10% above those in these results
    #[arg(long, value_name = "JSON")]
    baseline: Option<PathBuf>,
    /// Keep callgrind's profile of each count of instructions in this folder
    #[arg(long, value_name = "DIR")]
    profiles: Option<PathBuf>,
    /// Measure nothing: rewrite the tables and the chart in the docs from these results
    #[arg(long, value_name = "JSON", exclusive = true)]
    publish: Option<PathBuf>,
    /// Be the process of one case
    #[arg(long, hide = true)]
    timed: Option<Case>,
    /// Be the process whose instructions are counted
    #[arg(long, hide = true)]
    counted: bool,
}

fn main() -> Result<()> {
    let args = Args::parse();
    if let Some(json) = &args.publish {
        return report::publish(&Results::read(json)?);
    }
    let mut libraries = chosen(&args.library);
    libraries.retain(|library| library.is_built() || args.library.contains(library));
    if args.timed.is_some() || args.counted {
        return run_in_this_process(&args, libraries);
    }

    let (scratch, mut results) = (tempfile::tempdir()?, Results::new(String::new()));
    for case in chosen(&args.case) {
        let start = Instant::now();
        if case != Case::Instructions {
            results.extend(run_in_a_process(case, &args, &scratch.path().join("results.json"))?);
        } else if args.case.contains(&case) || instructions::has_valgrind() {
            let profiles = args.profiles.as_deref().unwrap_or(scratch.path());
            results.extend(instructions::count(&libraries, profiles)?);
        } else {
            eprintln!("warning: no instructions are counted, since valgrind is not installed");
        }
        eprintln!("{case} took {:.1} s", start.elapsed().as_secs_f64());
    }
    println!("{}", report::tables(&results));
    args.json.map_or(Ok(()), |path| results.write(&path))?;
    args.baseline
        .map_or(Ok(()), |path| report::check_instructions(&results, &Results::read(&path)?))
}

/// No case then inherits another's heap, or the memory that a driver keeps for closed devices.
fn run_in_a_process(case: Case, args: &Args, json: &Path) -> Result<Results> {
    let mut child = Command::new(env::current_exe()?);
    child.arg(format!("--timed={case}")).arg("--json").arg(json);
    child.args(args.library.iter().map(|library| format!("--library={library}")));
    child.args(args.mode.map(|mode| format!("--mode={mode}")));
    let status = child.status()?;
    ensure!(status.success(), "case `{case}` ended with {status}");
    Results::read(json)
}

fn run_in_this_process(args: &Args, libraries: Vec<Library>) -> Result<()> {
    // SAFETY: no other thread has started.
    let layer = unsafe { Layer::install() }?;
    measure::heap::keep_freed_memory();
    if args.counted {
        return instructions::draw(&layer, libraries[0]);
    }
    let mut bench = Bench::new(layer, libraries, chosen(args.mode.as_slice()))?;
    args.timed.map_or(Ok(()), |case| case.run(&mut bench))?;
    args.json.as_ref().map_or(Ok(()), |path| bench.results.write(path))
}

/// The values that were asked for, or all of them if none was.
fn chosen<T: ValueEnum + PartialEq>(asked: &[T]) -> Vec<T> {
    let wanted = |value: &&T| asked.is_empty() || asked.contains(value);
    T::value_variants().iter().filter(wanted).cloned().collect()
}
