//! Seeded random graphs, each planned and then judged by code that shares nothing with the planner.
//!
//! Barriers are the recorder's to derive, so the GPU tests judge those.

mod contents;
mod queues;
mod random;

use super::Plan;
use crate::declare::{Declaration, Names, Origin};
use crate::memory::{HeapLayout, Request};
use crate::options::PlanOptions;

const GRAPHS: u64 = 3000;

struct Case {
    graph: Declaration,
    plan: Plan,
    layout: HeapLayout,
}

impl Case {
    fn new(seed: u64) -> Self {
        Self::planned(seed, false)
    }

    fn planned(seed: u64, reordering: bool) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        Self::of(random::graph(&mut rng), seed, reordering)
    }

    fn of(graph: Declaration, seed: u64, reordering: bool) -> Self {
        let (mut rng, options) =
            (fastrand::Rng::with_seed(seed), PlanOptions { reordering, ..PlanOptions::default() });
        let mut names = Names::default();
        (0..graph.passes.len()).for_each(|pass| names.passes.push(pass));
        (0..graph.resources.len()).for_each(|resource| names.resources.push(resource));
        let plan = Plan::new(&graph, &names, options).unwrap_or_else(|e| panic!("{seed}: {e}"));

        let request = |resource: usize| {
            let (size, alignment) = (rng.u64(1..5000), 1 << rng.u32(0..9));
            let needs = kiln_vulkan::MemoryRequirements::new(size, alignment, rng.u32(1..8));
            Some(Request { resource, needs, lifetime: plan.schedule.lifetimes[resource]? })
        };
        let requests: Vec<_> = (0..graph.resources.len())
            .filter(|&resource| graph.resources[resource].origin == Origin::Transient)
            .filter_map(request)
            .collect();
        let layout = HeapLayout::new(&requests, graph.resources.len(), true, |_| 1 << 20);
        Self { graph, plan, layout }
    }

    /// The resources that share a byte with `resource`.
    fn neighbours(&self, resource: usize) -> impl Iterator<Item = usize> {
        let ranges = &self.layout.ranges;
        (0..ranges.len()).filter(move |&other| {
            other != resource
                && ranges[resource].zip(ranges[other]).is_some_and(|(a, b)| {
                    let (start, end) =
                        (a.offset.max(b.offset), (a.offset + a.size).min(b.offset + b.size));
                    a.heap == b.heap && start < end
                })
        })
    }
}

#[test]
fn a_plan_computes_what_running_every_pass_would_and_runs_nothing_else() {
    for seed in 0..GRAPHS {
        assert_eq!(contents::check(&Case::new(seed)), Ok(()), "seed {seed}");
    }
}

#[test]
fn reordering_changes_no_result_and_adds_no_step() {
    let (mut moved, mut fewer_steps) = (0, 0);
    for seed in 0..GRAPHS {
        let case = Case::planned(seed, true);
        assert_eq!(contents::check(&case), Ok(()), "seed {seed}");
        let (declared, reordered) = (Case::new(seed).plan.schedule, case.plan.schedule);
        assert!(reordered.steps.len() <= declared.steps.len(), "seed {seed}");
        for (place, &pass) in declared.passes.iter().enumerate() {
            assert!(!case.graph.passes[pass].is_kept || reordered.passes[place] == pass);
        }
        moved += u32::from(reordered.passes != declared.passes);
        fewer_steps += u32::from(reordered.steps.len() < declared.steps.len());
    }
    assert!(moved > 400 && fewer_steps > 10, "{moved} moved, {fewer_steps} with fewer steps");
}

#[test]
fn the_contents_checker_notices_a_spoiled_plan() {
    let spoilers: [fn(&mut Case); 3] = [
        |case| case.plan.uses.iter_mut().for_each(|planned| planned.is_needed = false),
        |case| case.plan.schedule.transitions.iter_mut().for_each(|it| it.discards = true),
        |case| case.layout.ranges.iter_mut().flatten().for_each(|range| range.offset = 0),
    ];
    for spoil in spoilers {
        let is_noticed = |&seed: &u64| {
            let mut case = Case::new(seed);
            spoil(&mut case);
            contents::check(&case).is_err()
        };
        assert!((0..100).filter(is_noticed).count() > 30);
    }
}

#[test]
fn the_random_graphs_cull_merge_and_alias() {
    let count = |has: fn(&Case) -> bool| (0..200).map(Case::new).filter(has).count();
    assert!(count(|case| case.plan.schedule.passes.len() < case.graph.passes.len()) > 50);
    assert!(count(|case| case.plan.schedule.steps.len() < case.plan.schedule.passes.len()) > 50);
    assert!(count(|case| case.layout.bytes() < case.layout.unaliased_bytes) > 50);
}
