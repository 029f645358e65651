//! The measurements as Markdown.

use super::Mode::{self, Driver, Overhead};
use super::Results;
use super::figure::figure;
use super::results::Record;
use crate::library::Library;

/// The cases that measure the cost of a draw.
pub const DRAW_CASES: [&str; 4] = ["steady", "churn", "materials", "streaming"];

pub const FRAME_ROWS: [&str; 10] = [
    "steady",
    "churn",
    "materials",
    "materials/per-draw",
    "materials/bindless",
    "streaming",
    "state",
    "uniforms",
    "graph",
    "graph/afresh",
];

const OTHER_ROWS: [(&str, &str); 14] = [
    ("threads", "throughput of two over one"),
    ("variants", "distinct pipelines"),
    ("variants/libraries", "pipeline libraries"),
    ("variants/relinks", "optimised in the background"),
    ("variants/memory", "heap for each combination"),
    ("stutter", "worst frame"),
    ("stutter/median", "median frame"),
    ("stutter/lost", "draws lost"),
    ("startup", "cold"),
    ("startup/warm", "from the disk cache"),
    ("startup/undelayed", "small shaders"),
    ("startup/undelayed/memory", "heap for each pipeline and its program"),
    ("build", "clean debug build"),
    ("build/crates", "crates built, its own included"),
];

pub fn measurements(results: &Results) -> String {
    let frames = |title, suffix, mode| {
        let rows = FRAME_ROWS
            .map(|case| row(results, &format!("`{case}`"), &format!("{case}{suffix}"), mode));
        table(title, rows.into_iter().flatten())
    };
    let others =
        OTHER_ROWS.map(|(case, note)| row(results, &format!("`{case}`: {note}"), case, Overhead));
    let tables = [
        frames("Own cost", "", Overhead),
        frames("Own instructions", "/instructions", Overhead),
        frames("Through the driver", "", Driver),
        frames("Heap allocations", "/allocations", Overhead),
        frames("Vulkan calls", "/calls", Overhead),
        table("Threads, pipelines and builds", others.into_iter().flatten()),
    ];
    tables.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

/// Each library's own cost as a multiple of Kiln's, for the README.
pub fn headline(results: &Results) -> String {
    let peers = &Library::ALL[1..];
    let header: String = peers.iter().map(|peer| format!(" {peer} |")).collect();
    let mut table =
        format!("| Own CPU cost | Kiln |{header}\n|---|--:|{}\n", "--:|".repeat(peers.len()));
    for case in DRAW_CASES {
        let cost = |library| results.value(case, library, Overhead).unwrap_or(f64::NAN);
        let kiln = cost(Library::Kiln);
        let ratios: String =
            peers.iter().map(|&peer| format!(" {}× |", figure(cost(peer) / kiln))).collect();
        table += &format!("| `{case}` | {} ns a draw |{ratios}\n", figure(kiln));
    }
    table + VK_GRAPH_NOTE
}

const VK_GRAPH_NOTE: &str = "\nvk-graph starts a subpass at each change of pipeline or descriptor set, \
    which `churn` and `materials` make at every draw. It is not meant to be used so.\n";

fn table(title: &str, rows: impl Iterator<Item = String>) -> Option<String> {
    let header: String = Library::ALL.iter().map(|library| format!(" {library} |")).collect();
    let (rule, rows) = ("--:|".repeat(Library::ALL.len()), rows.collect::<String>());
    (!rows.is_empty()).then(|| format!("| {title} | Unit |{header}\n|---|---|{rule}\n{rows}"))
}

fn row(results: &Results, label: &str, case: &str, mode: Mode) -> Option<String> {
    let records = Library::ALL.map(|library| results.find(case, library, mode));
    let unit = &records.iter().flatten().next()?.unit;
    let cells = records.map(|record| format!(" {} |", record.map_or(String::new(), cell))).concat();
    Some(format!("| {label} | {unit} |{cells}\n"))
}

fn cell(record: &Record) -> String {
    match record.spread {
        Some(spread) => format!("{} ±{:.0}%", figure(record.value), 100.0 * spread / record.value),
        None => figure(record.value),
    }
}
