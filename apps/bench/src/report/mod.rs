//! Results as JSON, as Markdown tables and as a chart.

mod baseline;
mod chart;
mod figure;
mod results;
mod table;
mod targets;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

pub use baseline::check_instructions;
pub use results::{Mode, Results};

/// Every measurement, then every target with its verdict.
pub fn tables(results: &Results) -> String {
    let (device, measurements, targets) =
        (&results.device, table::measurements(results), targets::verdicts(results));
    format!("Measured on {device}.\n\n{measurements}\n{targets}")
}

/// Rewrites the generated parts of the docs.
pub fn publish(results: &Results) -> Result<()> {
    ensure!(
        targets::all_measured(results),
        "these results are from part of a run: run every case, library and mode"
    );
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    rewrite(&root.join("docs/performance.md"), &tables(results))?;
    fs::write(root.join("docs/images/performance.svg"), chart::draw(results))?;
    results.write(&root.join("docs/performance.json"))?;
    rewrite(&root.join("README.md"), &table::headline(results))
}

fn rewrite(path: &Path, generated: &str) -> Result<()> {
    let name = path.display();
    let page = fs::read_to_string(path).with_context(|| format!("cannot read {name}"))?;
    let page =
        splice(&page, generated).with_context(|| format!("{name} has no `{BEGIN}` and `{END}`"))?;
    fs::write(path, page).with_context(|| format!("cannot write {name}"))
}

const BEGIN: &str = "<!-- bench:begin -->";
const END: &str = "<!-- bench:end -->";

fn splice(page: &str, generated: &str) -> Option<String> {
    let (before, rest) = page.split_once(BEGIN)?;
    let (_, after) = rest.split_once(END)?;
    Some(format!("{before}{BEGIN}\n{generated}{END}{after}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_marked_part_is_rewritten() {
        let page = format!("before\n{BEGIN}\nold\n{END}\nafter\n");
        assert_eq!(splice(&page, "new\n"), Some(page.replace("old", "new")));
        assert_eq!(splice("no marks", "new\n"), None);
    }
}
