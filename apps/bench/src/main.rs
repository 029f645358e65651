//! Measures Kiln's CPU cost beside wgpu, vk-graph, blade and raw ash. `docs/performance.md` has
//! the method and the results.
//!
//! - [`work`] says what to draw, and what the picture must be.
//! - [`library`] draws it, once for each library.
//! - [`case`] checks the pictures and takes the measurements, with the instruments in [`measure`].
//! - [`report`] turns them into JSON, tables and a chart.

mod case;
mod library;
mod measure;
mod report;
mod work;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use kiln_test_layer::Layer;

use crate::case::{Bench, Case};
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
    /// Measure nothing: rewrite the tables and the chart in the docs from these results
    #[arg(long, value_name = "JSON", exclusive = true)]
    publish: Option<PathBuf>,
}

fn main() -> Result<()> {
    // SAFETY: no other thread has started.
    let layer = unsafe { Layer::install() }?;
    measure::heap::keep_freed_memory();
    let args = Args::parse();
    if let Some(json) = &args.publish {
        return report::publish(&Results::read(json)?);
    }

    let mut bench = Bench::new(layer, chosen(&args.library), chosen(args.mode.as_slice()))?;
    for case in chosen(&args.case) {
        let start = Instant::now();
        case.run(&mut bench)?;
        eprintln!("{case} took {:.1} s", start.elapsed().as_secs_f64());
    }
    println!("{}", report::tables(&bench.results));
    args.json.map_or(Ok(()), |path| bench.results.write(&path))
}

/// The values that were asked for, or all of them if none was.
fn chosen<T: ValueEnum + PartialEq>(asked: &[T]) -> Vec<T> {
    let wanted = |value: &&T| asked.is_empty() || asked.contains(value);
    T::value_variants().iter().filter(wanted).cloned().collect()
}
