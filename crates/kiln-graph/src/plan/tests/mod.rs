//! Seeded random graphs, each planned and then judged by code that shares nothing with the planner.

mod contents;
mod hazards;
mod random;

use super::{Plan, barriers};
use crate::declare::{Declaration, Names, Origin};
use crate::memory::{Placement, Request};

const GRAPHS: u64 = 3000;

struct Case {
    graph: Declaration,
    plan: Plan,
    placement: Placement,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let graph = random::graph(&mut rng);
        let mut names = Names::default();
        (0..graph.passes.len()).for_each(|pass| names.passes.push(pass));
        (0..graph.resources.len()).for_each(|resource| names.resources.push(resource));
        let plan = Plan::new(&graph, &names).unwrap_or_else(|e| panic!("seed {seed}: {e}"));

        let request = |resource: usize| {
            let (size, alignment) = (rng.u64(1..5000), 1 << rng.u32(0..9));
            let needs = kiln_vulkan::MemoryRequirements::new(size, alignment, rng.u32(1..8));
            Some(Request { resource, needs, lifetime: plan.lifetimes[resource]? })
        };
        let requests: Vec<_> = (0..graph.resources.len())
            .filter(|&resource| graph.resources[resource].origin == Origin::Transient)
            .filter_map(request)
            .collect();
        let placement = Placement::new(&requests, graph.resources.len(), true);
        Self { graph, plan, placement }
    }

    /// The resources that share a byte with `resource`.
    fn neighbours(&self, resource: usize) -> impl Iterator<Item = usize> {
        let places = &self.placement.places;
        (0..places.len()).filter(move |&other| {
            other != resource
                && places[resource].zip(places[other]).is_some_and(|(a, b)| {
                    let (start, end) =
                        (a.offset.max(b.offset), (a.offset + a.size).min(b.offset + b.size));
                    a.heap == b.heap && start < end
                })
        })
    }

    fn barriers(&self) -> Vec<Vec<super::PlannedBarrier>> {
        barriers(&self.graph, &self.plan, &self.placement)
    }
}

#[test]
fn a_plan_computes_what_running_every_pass_would_and_runs_nothing_else() {
    for seed in 0..GRAPHS {
        assert_eq!(contents::check(&Case::new(seed)), Ok(()), "seed {seed}");
    }
}

#[test]
fn barriers_leave_no_hazard() {
    for seed in 0..GRAPHS {
        let case = Case::new(seed);
        assert_eq!(hazards::check(&case, &case.barriers()), Ok(()), "seed {seed}");
    }
}

#[test]
fn the_hazard_checker_misses_almost_no_barrier_that_is_left_out() {
    let (mut removed, mut noticed) = (0, 0);
    for seed in 0..100 {
        let case = Case::new(seed);
        let all = case.barriers();
        for (step, batch) in all.iter().enumerate() {
            for index in 0..batch.len() {
                let mut fewer = all.clone();
                fewer[step].remove(index);
                removed += 1;
                noticed += u32::from(hazards::check(&case, &fewer).is_err());
            }
        }
    }
    // The rest are a buffer waiting again for an earlier owner of its memory.
    assert!(removed > 1000 && noticed * 100 >= removed * 99, "{noticed} of {removed}");
}

#[test]
fn the_contents_checker_notices_a_spoiled_plan() {
    let spoilers: [fn(&mut Case); 3] = [
        |case| case.plan.outcomes.iter_mut().for_each(|outcome| outcome.is_needed = false),
        |case| case.plan.transitions.iter_mut().for_each(|transition| transition.discards = true),
        |case| case.placement.places.iter_mut().flatten().for_each(|place| place.offset = 0),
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
    assert!(count(|case| case.plan.passes.len() < case.graph.passes.len()) > 50);
    assert!(count(|case| case.plan.steps.len() < case.plan.passes.len()) > 50);
    assert!(count(|case| case.placement.bytes() < case.placement.unaliased_bytes) > 50);
}
