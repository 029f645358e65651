//! Judges the waits between queues by comparing every pair of steps.

use kiln_vulkan::QueueKind;

use super::{Case, random};
use crate::declare::{Origin, PassKind};
use crate::plan::{PlannedTransition, Segment};

fn with_async_passes(seed: u64) -> Case {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut graph = random::graph(&mut rng);
    for pass in graph.passes.iter_mut().filter(|pass| pass.kind != PassKind::Draw) {
        pass.queue = if rng.bool() { QueueKind::Compute } else { QueueKind::Main };
    }
    for resource in graph.resources.iter_mut().filter(|it| it.origin == Origin::External) {
        resource.is_exclusive = resource.texture().is_some() && rng.bool();
    }
    Case::of(graph, seed, false)
}

/// The pairs of segments on different queues that must not overlap, the earlier first.
fn conflicts(case: &Case, segments: &[Segment]) -> Vec<[usize; 2]> {
    let schedule = &case.plan.schedule;
    let mut pairs = Vec::new();
    for (resource, declared) in case.graph.resources.iter().enumerate() {
        for at in declared.whole().iter() {
            let has = |it: &&PlannedTransition| {
                it.resource == resource && it.range.iter().any(|it| it == at)
            };
            let uses: Vec<_> = (1..)
                .zip(&schedule.steps)
                .filter_map(|(segment, step)| {
                    Some((segment, schedule.transitions_of(step).iter().find(has)?.access))
                })
                .collect();
            // The first read after a write finds its layout ready.
            let changes = |index: usize| {
                let (own, last) = (uses[index].1, uses[index.saturating_sub(1)].1);
                declared.is_exclusive
                    || own.writes()
                    || !last.writes() && last.raw_layout() != own.raw_layout()
            };
            for later in 0..uses.len() {
                let earlier = (0..later).filter(|&earlier| changes(earlier) || changes(later));
                pairs.extend(earlier.map(|earlier| [uses[earlier].0, uses[later].0]));
            }
        }
    }
    pairs.retain(|&[a, b]| segments[a].queue != segments[b].queue);
    pairs
}

fn is_ordered(segments: &[Segment], [earlier, later]: [usize; 2]) -> bool {
    let mut own = segments[..=later].iter().filter(|it| it.queue == segments[later].queue);
    segments[earlier].queue == segments[later].queue || own.any(|it| it.waits_for >= Some(earlier))
}

#[test]
fn queues_wait_for_all_that_conflicts_and_for_nothing_else() {
    let mut waits = 0;
    for seed in 0..600 {
        let case = with_async_passes(seed);
        let Some(queues) = &case.plan.queues else { continue };
        let (segments, conflicts) = (&queues.segments, conflicts(&case, &queues.segments));
        assert!(conflicts.iter().all(|&pair| is_ordered(segments, pair)), "seed {seed}");
        for (later, segment) in segments.iter().enumerate() {
            let Some(earlier) = segment.waits_for.filter(|&awaited| awaited > 0) else { continue };
            let last_own = segments[..later].iter().rposition(|it| it.queue == segment.queue);
            let is_covered = last_own.is_some_and(|last| is_ordered(segments, [earlier, last]));
            assert!(conflicts.contains(&[earlier, later]) && !is_covered, "seed {seed}");
            waits += 1;
        }
    }
    assert!(waits > 500, "{waits}");
}

#[test]
fn transients_share_memory_only_if_the_waits_keep_them_apart() {
    let mut across_queues = 0;
    for seed in 0..1500 {
        let case = with_async_passes(seed);
        let (schedule, Some(queues)) = (&case.plan.schedule, &case.plan.queues) else { continue };
        let users = |resource| {
            let uses =
                move |step| schedule.transitions_of(step).iter().any(|it| it.resource == resource);
            (1..).zip(&schedule.steps).filter(move |(_, step)| uses(step)).map(|it| it.0)
        };
        for resource in 0..case.graph.resources.len() {
            for later in case.neighbours(resource).flat_map(users) {
                for earlier in users(resource).filter(|&earlier| earlier < later) {
                    assert!(is_ordered(&queues.segments, [earlier, later]), "seed {seed}");
                    let [a, b] = [earlier, later].map(|it| queues.segments[it].queue);
                    across_queues += u32::from(a != b);
                }
            }
        }
    }
    assert!(across_queues > 100, "{across_queues}");
}
