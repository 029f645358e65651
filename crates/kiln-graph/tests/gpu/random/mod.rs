//! Seeded random frames, run on the GPU and compared word for word with a model.

mod machine;
mod model;

use std::ops::Range;

use self::machine::{Machine, Mode};
use crate::support::*;

/// Returns the statistics of each frame.
fn check_in(
    t: &Test,
    mode: Mode,
    options: GraphOptions,
    seeds: Range<u64>,
) -> TestResult<Vec<GraphStats>> {
    let machine = Machine::new(t.gpu()?, mode)?;
    let mut graph = RenderGraph::new(&machine.gpu, options);
    seeds.map(|seed| machine.check(&mut graph, seed, true).map(|()| graph.stats())).collect()
}

fn check_all(t: &Test, options: GraphOptions, seeds: Range<u64>) -> TestResult<Vec<GraphStats>> {
    check_in(t, Mode::default(), options, seeds)
}

#[gpu_test]
fn frames_match_the_model(t: &Test) -> TestResult {
    let all = check_all(t, GraphOptions::default(), 0..60)?;
    let count = |has: fn(&GraphStats) -> bool| all.iter().filter(|stats| has(stats)).count();
    assert!(count(|stats| stats.culled_passes > 0) > 30);
    assert!(count(|stats| stats.transient_bytes < stats.transient_unaliased_bytes) > 30);
    assert_eq!(all[59].plans, 60, "each second run kept its plan");
    Ok(())
}

#[gpu_test]
fn frames_match_the_model_without_aliasing(t: &Test) -> TestResult {
    let all = check_all(t, GraphOptions::default().aliasing(false), 0..10)?;
    assert!(all.iter().all(|stats| stats.transient_bytes >= stats.transient_unaliased_bytes));
    Ok(())
}

#[gpu_test]
fn frames_match_the_model_with_the_memory_rules_of_hardware(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose = Pose::strict());
    check_all(t, GraphOptions::default(), 60..75).map(drop)
}

#[gpu_test]
fn frames_match_the_model_in_another_order(t: &Test) -> TestResult {
    check_all(t, GraphOptions::default().reordering(true), 75..105).map(drop)
}

#[gpu_test]
fn frames_match_the_model_and_their_serial_barriers_on_threads(t: &Test) -> TestResult {
    let mode = Mode { is_parallel: true, is_async: false };
    let parallel = check_in(t, mode, GraphOptions::default(), 105..120)?;
    assert_eq!(parallel, check_all(t, GraphOptions::default(), 105..120)?);
    Ok(())
}

#[gpu_test]
fn frames_match_the_model_on_two_queues(t: &Test) -> TestResult {
    for round in 0..4 {
        pose_queues(t, round);
        let mode = Mode { is_async: true, is_parallel: round % 2 == 1 };
        let options = GraphOptions::default().reordering(round >= 2);
        let all = check_in(t, mode, options, 120 + 8 * round..128 + 8 * round)?;
        assert!(all.iter().any(|stats| stats.transient_bytes < stats.transient_unaliased_bytes));
        assert!(
            t.layer().report().batches.iter().filter(|it| !it.waits_for.is_empty()).count() > 100
        );
    }
    Ok(())
}

#[gpu_test(radv)]
fn frames_on_real_queues_pass_synchronization_validation(t: &Test) -> TestResult {
    let machine = Machine::new(t.gpu()?, Mode { is_async: true, is_parallel: true })?;
    let mut graph = RenderGraph::new(&machine.gpu, GraphOptions::default());
    (0..20).try_for_each(|seed| machine.check(&mut graph, seed, false))?;
    assert!(graph.to_dot().contains("compute queue"));
    Ok(())
}
