//! The measurements as Markdown.

use super::Mode::{self, Driver, Overhead};
use super::Results;
use super::figure::figure;
use super::results::Record;
use crate::library::Library;

/// The cases that measure the cost of a draw.
pub const DRAW_CASES: [&str; 4] = ["steady", "churn", "materials", "streaming"];

pub const FRAME_ROWS: [&str; 11] = [
    "steady",
    "steady/any-constants",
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

const THREAD_ROWS: [(&str, &str); 6] = [
    ("graph/parallel", "speed of two threads over one"),
    ("graph/parallel/frame", "a frame on two threads"),
    ("upload", "median frame over an idle one"),
    ("upload/worst", "worst frame over an idle one"),
    ("upload/rate", "streamed"),
    ("upload/staging", "most system memory held"),
];

pub fn measurements(results: &Results) -> String {
    let frames = |title, suffix, mode| {
        let rows = FRAME_ROWS
            .map(|case| row(results, &format!("`{case}`"), &format!("{case}{suffix}"), mode));
        table(title, rows.into_iter().flatten())
    };
    let noted = |title, rows: &[(&str, &str)], mode| {
        let rows = rows
            .iter()
            .filter_map(|(case, note)| row(results, &format!("`{case}`: {note}"), case, mode));
        table(title, rows)
    };
    let tables = [
        frames("Through the driver", "", Driver),
        noted("With other threads, through the driver", &THREAD_ROWS, Driver),
        frames("Own cost", "", Overhead),
        frames("Own instructions", "/instructions", Overhead),
        frames("Heap allocations", "/allocations", Overhead),
        frames("Vulkan calls", "/calls", Overhead),
        noted("Threads, pipelines and builds", &OTHER_ROWS, Overhead),
    ];
    tables.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

/// Each library's cost through the driver as a multiple of ash's, for the README.
pub fn headline(results: &Results) -> String {
    let libraries = Library::ALL.into_iter().filter(|&library| library != Library::Ash);
    let header: String = libraries.clone().map(|library| format!(" {library} |")).collect();
    let mut table =
        format!("| CPU cost | ash |{header}\n|---|{}\n", "--:|".repeat(Library::ALL.len()));
    for case in DRAW_CASES {
        let cost = |library| results.value(case, library, Driver).unwrap_or(f64::NAN);
        let ash = cost(Library::Ash);
        let ratios: String = libraries
            .clone()
            .map(|library| format!(" {}× |", figure(cost(library) / ash)))
            .collect();
        table += &format!("| `{case}` | {} ns a draw |{ratios}\n", figure(ash));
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
