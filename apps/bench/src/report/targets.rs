//! What Kiln aims for, and whether a run met it.

use super::Mode::{self, Driver, Overhead};
use super::Results;
use super::figure::figure;
use super::table::DRAW_CASES;
use crate::library::Library::{self, Ash, Blade, Kiln, VkGraph, Wgpu};

#[derive(Clone, Copy)]
enum Bound {
    AtMost(f64),
    AtLeast(f64),
}

use Bound::{AtLeast, AtMost};

struct Target {
    case: String,
    quantity: String,
    bound: Bound,
    /// `None` if the run left it out.
    measured: Option<f64>,
}

impl Target {
    fn row(&self) -> Option<String> {
        let measured = self.measured?;
        let (sign, limit, met) = match self.bound {
            AtMost(limit) => ("≤", limit, measured <= limit),
            AtLeast(limit) => ("≥", limit, measured >= limit),
        };
        let verdict = if met { "met" } else { "**missed**" };
        Some(format!(
            "| `{}` | {} | {sign} {limit} | {} | {verdict} |\n",
            self.case,
            self.quantity,
            figure(measured)
        ))
    }
}

pub fn verdicts(results: &Results) -> String {
    let rows: String = targets(results).iter().filter_map(Target::row).collect();
    if rows.is_empty() {
        return rows;
    }
    format!("| Case | Kiln's | Target | Measured | Verdict |\n|---|---|--:|--:|---|\n{rows}")
}

pub fn all_measured(results: &Results) -> bool {
    targets(results).iter().all(|target| target.measured.is_some())
}

fn targets(results: &Results) -> Vec<Target> {
    let kiln = |case: &str| results.value(case, Kiln, Overhead);
    let over = |ours: Option<f64>, theirs: Option<f64>| Some(ours? / theirs?);
    let against = |case: &str, peer: Library, mode: Mode| {
        over(results.value(case, Kiln, mode), results.value(case, peer, mode))
    };
    let growth = |case: &str, detail: &str, mode| {
        over(
            results.value(&format!("{case}/10x{detail}"), Kiln, mode),
            results.value(&format!("{case}{detail}"), Kiln, mode),
        )
    };
    let mut targets = Vec::new();
    let mut add = |case: &str, quantity: &str, bound, measured| {
        targets.push(Target { case: case.into(), quantity: quantity.into(), bound, measured });
    };

    for (case, lead) in DRAW_CASES.into_iter().zip([5.0, 10.0, 5.0, 3.0]) {
        let ahead_of = |peer| against(case, peer, Overhead).map(f64::recip);
        let nearer = ahead_of(VkGraph).zip(ahead_of(Blade)).map(|(a, b)| a.min(b));
        add(case, "lead over wgpu, own cost", AtLeast(lead), ahead_of(Wgpu));
        add(case, "lead over the better of vk-graph and blade", AtLeast(1.0), nearer);
        add(case, "cost over ash's, through the driver", AtMost(1.15), against(case, Ash, Driver));
        let per_frame = |suffix: &str, draws: f64| {
            Some((kiln(&format!("{case}{suffix}/allocations"))? * draws).round())
        };
        let draws = if case == "streaming" { 1000.0 } else { 10_000.0 };
        let added = per_frame("/10x", 10.0 * draws)
            .zip(per_frame("", draws))
            .map(|(more, fewer)| more - fewer);
        add(case, "extra allocations in a frame of ten times the draws", AtMost(0.0), added);
    }
    for case in ["state", "uniforms"] {
        add(case, "cost over ash's, through the driver", AtMost(1.25), against(case, Ash, Driver));
    }
    let vk_graph = results.value("graph", VkGraph, Overhead);
    add(
        "graph",
        "lead over vk-graph, planned afresh",
        AtLeast(1.0),
        over(vk_graph, kiln("graph/afresh")),
    );
    add("graph", "lead over vk-graph, unchanged", AtLeast(5.0), over(vk_graph, kiln("graph")));
    add("threads", "throughput of two over one", AtLeast(1.7), kiln("threads"));
    add("variants", "distinct pipelines", AtMost(24.0), kiln("variants"));
    add(
        "stutter",
        "lead over wgpu, worst frame",
        AtLeast(25.0),
        against("stutter", Wgpu, Overhead).map(f64::recip),
    );
    add("stutter", "draws lost", AtMost(0.0), kiln("stutter/lost"));
    add(
        "startup",
        "shader compiler runs when warm",
        AtMost(0.0),
        kiln("startup/warm/compiler-runs"),
    );
    add("startup", "compiles at once", AtLeast(2.0), kiln("startup/overlap"));

    for case in DRAW_CASES.into_iter().chain(["graph", "graph/afresh"]) {
        add(
            case,
            "growth in cost an item, at ten times the size",
            AtMost(1.5),
            growth(case, "", Overhead),
        );
        add(
            case,
            "growth in heap, at ten times the size",
            AtMost(10.0),
            growth(case, "/memory", Driver),
        );
    }
    let (case, heap) = ("startup/undelayed", growth("startup/undelayed", "/memory", Overhead));
    add(
        "startup",
        "growth in cost an item, at ten times the size",
        AtMost(1.5),
        growth(case, "", Overhead),
    );
    add(
        "startup",
        "growth in heap, at ten times the size",
        AtMost(10.0),
        heap.map(|each| 10.0 * each),
    );
    targets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loss_is_called_one() {
        let mut results = Results::new(String::new());
        for case in ["steady", "churn"] {
            results.add(case, Kiln, Overhead, 10.0, "ns/draw");
            results.add(case, Wgpu, Overhead, 80.0, "ns/draw");
        }
        let table = verdicts(&results);
        assert!(table.contains("| `steady` | lead over wgpu, own cost | ≥ 5 | 8 | met |"));
        assert!(table.contains("| `churn` | lead over wgpu, own cost | ≥ 10 | 8 | **missed** |"));
        assert!(!all_measured(&results));
    }
}
