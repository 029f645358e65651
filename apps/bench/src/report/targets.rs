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
    case: &'static str,
    quantity: &'static str,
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
    let mut list = List { results, targets: Vec::new() };
    list.through_the_driver();
    list.own_cost();
    list.pipelines();
    list.growth();
    list.targets
}

const PEERS: [Library; 3] = [Wgpu, VkGraph, Blade];

struct List<'a> {
    results: &'a Results,
    targets: Vec<Target>,
}

impl List<'_> {
    fn through_the_driver(&mut self) {
        for (case, most, peers) in [
            ("steady", 1.15, &PEERS[..]),
            ("churn", 1.15, &PEERS),
            ("materials", 1.15, &PEERS),
            ("streaming", 1.25, &PEERS),
            ("state", 1.25, &[]),
            ("uniforms", 1.25, &[]),
            // blade's barriers are written by hand.
            ("graph", 1.2, &[Wgpu, VkGraph]),
        ] {
            let over_ash = self.over_best(case, &[Ash], Driver);
            self.add(case, "cost over ash's, through the driver", AtMost(most), over_ash);
            if !peers.is_empty() {
                let over_peers = self.over_best(case, peers, Driver);
                self.add(case, "cost over the best peer's, likewise", AtMost(1.05), over_peers);
            }
        }
        for (case, quantity, other) in [
            ("materials/per-draw", "cost over blade's, through the driver", Blade),
            ("materials/bindless", "cost over that of sets, through the driver", Kiln),
        ] {
            let [ours, theirs] = [(case, Kiln), ("materials", other)]
                .map(|(case, library)| self.results.value(case, library, Driver));
            self.add(case, quantity, AtMost(1.0), over(ours, theirs));
        }
        for (case, quantity, bound) in [
            ("graph/parallel", "speed of two threads over one", AtLeast(1.7)),
            ("upload", "median frame over an idle one", AtMost(1.2)),
        ] {
            self.add(case, quantity, bound, self.results.value(case, Kiln, Driver));
        }
    }

    fn own_cost(&mut self) {
        let wgpu = "lead over wgpu, own cost";
        for case in DRAW_CASES {
            self.add(case, wgpu, AtLeast(15.0), self.lead(case, &[Wgpu]));
            self.add(case, "lead over blade, own cost", AtLeast(1.0), self.lead(case, &[Blade]));
        }
        self.add("graph", wgpu, AtLeast(8.0), self.lead("graph", &[Wgpu]));
        self.add("threads", "throughput of two over one", AtLeast(1.7), self.kiln("threads"));
    }

    fn pipelines(&mut self) {
        self.add("variants", "distinct pipelines", AtMost(24.0), self.kiln("variants"));
        for (case, quantity, least, peers) in [
            ("stutter", "lead over the best peer, worst frame", 25.0, &PEERS[..]),
            ("startup", "lead over the best peer", 1.0, &PEERS),
            ("startup/warm", "lead over the best peer with a cache", 2.0, &[Wgpu, VkGraph]),
            ("build", "lead over wgpu", 1.0, &[Wgpu]),
        ] {
            self.add(case, quantity, AtLeast(least), self.lead(case, peers));
        }
        self.add("stutter", "draws lost", AtMost(0.0), self.kiln("stutter/lost"));
        let runs = self.kiln("startup/warm/compiler-runs");
        self.add("startup/warm", "shader compiler runs", AtMost(0.0), runs);
    }

    /// The worst of all cases at ten times the size.
    fn growth(&mut self) {
        let growth = |case: &str, detail: &str, mode| {
            let value = |size| self.results.value(&format!("{case}{size}{detail}"), Kiln, mode);
            over(value("/10x"), value(""))
        };
        let frames = || DRAW_CASES.into_iter().chain(["graph", "graph/afresh"]);
        let cost = frames().chain(["startup/undelayed"]).map(|case| growth(case, "", Overhead));
        let pipelines = growth("startup/undelayed", "/memory", Overhead).map(|each| 10.0 * each);
        let heap = frames().map(|case| growth(case, "/memory", Driver)).chain([pipelines]);
        // Allocations are recorded for each draw, so a constant number falls to a tenth.
        let allocations =
            DRAW_CASES.map(|case| Some((10.0 * growth(case, "/allocations", Overhead)?).round()));
        for (quantity, most, measured) in [
            ("worst growth in cost an item", 1.5, largest(cost)),
            ("worst growth in heap", 10.0, largest(heap)),
            ("worst growth in a frame's allocations", 1.0, largest(allocations)),
        ] {
            self.add("*/10x", quantity, AtMost(most), measured);
        }
    }

    fn add(
        &mut self,
        case: &'static str,
        quantity: &'static str,
        bound: Bound,
        measured: Option<f64>,
    ) {
        self.targets.push(Target { case, quantity, bound, measured });
    }

    fn kiln(&self, case: &str) -> Option<f64> {
        self.results.value(case, Kiln, Overhead)
    }

    /// Kiln's cost as a multiple of the lowest among `others`.
    fn over_best(&self, case: &str, others: &[Library], mode: Mode) -> Option<f64> {
        let value = |library| self.results.value(case, library, mode);
        largest(others.iter().map(|&other| over(value(Kiln), value(other))))
    }

    fn lead(&self, case: &str, others: &[Library]) -> Option<f64> {
        self.over_best(case, others, Overhead).map(f64::recip)
    }
}

fn over(ours: Option<f64>, theirs: Option<f64>) -> Option<f64> {
    Some(ours? / theirs?)
}

/// `None` unless all were measured.
fn largest(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    values.into_iter().try_fold(f64::MIN, |largest, value| Some(largest.max(value?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loss_is_called_one() {
        let mut results = Results::new(String::new());
        for (case, wgpu) in [("steady", 200.0), ("churn", 80.0)] {
            results.add(case, Kiln, Overhead, 10.0, "ns/draw");
            results.add(case, Wgpu, Overhead, wgpu, "ns/draw");
        }
        for (library, cost) in [(Kiln, 11.0), (Wgpu, 30.0), (VkGraph, 10.0), (Blade, 20.0)] {
            results.add("steady", library, Driver, cost, "ns/draw");
        }
        let table = verdicts(&results);
        assert!(table.contains("| `steady` | lead over wgpu, own cost | ≥ 15 | 20 | met |"));
        assert!(table.contains("| `churn` | lead over wgpu, own cost | ≥ 15 | 8 | **missed** |"));
        assert!(table.contains("best peer's, likewise | ≤ 1.05 | 1.10 | **missed** |"));
        assert!(!all_measured(&results));
    }
}
