//! Seeded random frames, whose recorded barriers are judged by the specification's rules.
//!
//! The validation layer cannot do this: it does not see aliased memory, or uses that a pass
//! declares and makes with raw calls.

mod frames;
mod record;
mod rules;

use self::record::record;
use crate::support::*;

#[gpu_test]
fn barriers_leave_no_hazard(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (mut merging, mut aliasing) = (0, 0);
    for seed in 0..600 {
        let recorded = record(&gpu, GraphOptions::default().reordering(seed % 4 == 0), seed)?;
        assert_eq!(rules::check(&recorded, &recorded.steps), Ok(()), "seed {seed}");
        let merges = |step: &record::Step| step.uses.iter().any(|it| it.0 != step.uses[0].0);
        merging += u32::from(recorded.steps.iter().any(merges));
        let aliases = |&it: &usize| rules::neighbours(&recorded, it).next().is_some();
        aliasing += u32::from(recorded.memory.keys().any(aliases));
        gpu.wait_idle()?;
    }
    assert!(merging > 150 && aliasing > 150, "{merging} merge, {aliasing} alias");
    Ok(())
}

#[gpu_test]
fn the_rules_miss_almost_no_barrier_that_is_left_out(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (mut removed, mut noticed) = (0, 0);
    for seed in 0..100 {
        let recorded = record(&gpu, GraphOptions::default(), seed)?;
        for (number, step) in recorded.steps.iter().enumerate() {
            for index in 0..step.barriers.len() {
                let mut fewer = recorded.steps.clone();
                fewer[number].barriers.remove(index);
                removed += 1;
                noticed += u32::from(rules::check(&recorded, &fewer).is_err());
            }
        }
    }
    // The rest say again what another barrier on the same memory does.
    assert!(removed > 1000 && noticed * 100 >= removed * 97, "{noticed} of {removed}");
    Ok(())
}
