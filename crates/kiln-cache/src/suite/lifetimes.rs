//! How long pipelines and programs last.

use super::fixture::*;
use crate::backend::Backend;
use crate::options::Policy;

pub(super) fn asking_in_every_frame_builds_once_under_any_policy(
    t: &Fixture<impl Backend>,
) -> Result {
    for (policy, expected) in [(Policy::Wait, 2), (Policy::Skip, 2), (Policy::Fallback, 3)] {
        let (cache, before) = (t.open(defaults().policy(policy).workers(1))?, t.compiles());
        let frame = || -> Result<_> {
            let mut list = List::new(&cache)?;
            let dispatched = list.dispatch(&compute(&cache)?.with_policy(policy))?;
            // This handle is gone even before the draw.
            list.select(&numbered(&cache, 1)?)?;
            Ok((list.resolve()?.map(|(program, _)| program), dispatched.is_some()))
        };
        // The first frame's handles are gone before anything that it asked for is built.
        let hold = (policy != Policy::Wait).then(|| t.probe.hold());
        frame()?;
        drop(hold);
        for _ in 0..5 {
            cache.wait_idle();
            assert_eq!(frame()?, (Some("paint".into()), true), "{policy:?}");
        }
        assert_eq!(
            (t.compiles() - before, cache.stats().pipelines.built),
            (expected, expected as u64),
            "{policy:?}"
        );
    }
    Ok(())
}

pub(super) fn unused_pipelines_leave_in_order_of_last_use(t: &Fixture<impl Backend>) -> Result {
    let cache = t.open(defaults().max_unused(2))?;
    let held = numbered(&cache, 0)?;
    List::new(&cache)?.draw(&held)?;
    for number in [1, 2, 1, 3] {
        List::new(&cache)?.draw(&numbered(&cache, number)?)?;
        cache.wait_idle();
    }
    assert_eq!((t.compiles(), names(&cache)), (4, ["0", "1", "3"].map(String::from).into()));
    Ok(())
}

pub(super) fn release_unused_frees_only_what_has_no_handle(t: &Fixture<impl Backend>) -> Result {
    let cache = t.open(defaults())?;
    let (kept, mut list) = (compute(&cache)?, List::new(&cache)?);
    list.dispatch(&kept)?;
    list.draw(&numbered(&cache, 1)?)?;
    drop(list);
    cache.wait_idle();
    assert!(t.probe.alive() >= 2);

    cache.release_unused();
    assert_eq!(
        (t.probe.alive(), names(&cache), cache.manifest().len()),
        (1, vec!["idle".into()], 2)
    );
    assert!(compute(&cache)?.program() == kept.program());
    assert_eq!(cache.stats().programs.built, 2);
    paint(&cache)?;
    assert_eq!(cache.stats().programs.built, 3, "the shader cache has let go of it too");
    Ok(())
}

pub(super) fn a_selected_pipeline_outlives_its_pin(t: &Fixture<impl Backend>) -> Result {
    let cache = t.open(defaults().max_unused(0))?;
    let mut list = List::new(&cache)?;
    list.draw(&numbered(&cache, 1)?)?;
    list.dispatch(&compute(&cache)?)?;
    cache.wait_idle();
    let (alive, later) = (t.probe.alive(), List::new(&cache)?);
    cache.release_unused();
    assert!(alive >= 2 && t.probe.alive() == alive);
    drop(list);
    assert_eq!(t.probe.alive(), 0, "a list that began after the drop does not keep it");
    drop(later);
    Ok(())
}
