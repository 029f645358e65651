//! The faster pipelines that descriptions earn by being bound often.

use super::fixture::*;
use crate::backend::Backend;
use crate::build::PipelineForm;
use crate::cache::PipelineCache;
use crate::desc::Cull;
use crate::pipeline::GraphicsPipeline;

/// Binds `pipeline` in a list of its own, and says whether what was bound is baked.
fn frame<B: Backend>(cache: &PipelineCache<B>, pipeline: &GraphicsPipeline<B>) -> Result<bool> {
    Ok(List::new(cache)?.bind(pipeline)?.ok_or("the draw was skipped")?.1.is_baked)
}

pub(super) fn only_what_is_bound_often_is_built_again(t: &Fixture<impl Backend>) -> Result {
    let (cache, bakes) = (t.open(defaults().hot_after(3))?, t.probe.bakes());
    let (often, seldom) = (numbered(&cache, 1)?, numbered(&cache, 2)?);
    for pipeline in [&often, &seldom, &often, &seldom] {
        frame(&cache, pipeline)?;
    }
    cache.wait_idle();
    assert_eq!((t.compiles(), cache.stats().optimized), (2, 0));

    let hold = t.probe.hold();
    assert_eq!([frame(&cache, &often)?, frame(&cache, &often)?], [false; 2], "no draw waits");
    drop(hold);
    cache.wait_idle();
    assert_eq!([frame(&cache, &often)?, frame(&cache, &often)?], [bakes; 2]);
    let stats = cache.stats();
    let expected = (2, u64::from(bakes), u64::from(!bakes && stats.fast_links > 0));
    assert_eq!((stats.pipelines.built, stats.baked, stats.optimized), expected);

    t.probe.compiles().next_fails = bakes;
    for _ in 0..3 {
        assert!(!frame(&cache, &seldom)?, "a failure to bake fails no draw");
        cache.wait_idle();
    }
    assert_eq!((t.compiles(), cache.stats().failed), (if bakes { 4 } else { 2 }, 0));
    cache.retry_failed();
    cache.wait_idle();
    assert_eq!(frame(&cache, &seldom)?, bakes);
    Ok(())
}

pub(super) fn baking_stays_within_its_budget(t: &Fixture<impl Backend>) -> Result {
    let (cache, bakes) = (t.open(defaults().hot_after(1).max_baked(1))?, t.probe.bakes());
    let settle = |pipeline: &GraphicsPipeline<_>| {
        frame(&cache, pipeline)?;
        cache.wait_idle();
        frame(&cache, pipeline)
    };
    let (first, second) = (numbered(&cache, 1)?, numbered(&cache, 2)?);
    assert_eq!([settle(&first)?, settle(&second)?], [bakes, false]);
    assert!(cache.list().iter().all(|it| it.name == "1" || it.form != PipelineForm::FastLink));
    drop(first);
    cache.release_unused();
    assert_eq!(settle(&numbered(&cache, 3)?)?, bakes, "what is freed makes room");
    Ok(())
}

pub(super) fn a_manifest_remembers_what_was_hot<B: Backend>(t: &Fixture<B>) -> Result {
    let pipelines = |cache: &Cache<B>| -> Result<_> {
        Ok([cache.pipeline(paint(cache)?.cull(Cull::Back))?, cache.pipeline(paint(cache)?)?])
    };
    let cache = t.open(defaults().hot_after(2).dir(&t.dir))?;
    let [often, seldom] = pipelines(&cache)?;
    [&often, &often, &seldom].into_iter().try_for_each(|it| frame(&cache, it).map(drop))?;
    drop(cache);

    let cache = t.open(defaults().dir(&t.dir))?;
    assert_eq!(cache.saved_manifest().hot_keys().len(), 1);
    cache.warm_up(&cache.saved_manifest()).wait();
    cache.wait_idle();
    let (compiles, [often, seldom]) = (t.compiles(), pipelines(&cache)?);
    assert_eq!([frame(&cache, &often)?, frame(&cache, &seldom)?], [t.probe.bakes(), false]);
    cache.wait_idle();
    assert_eq!((t.compiles(), cache.manifest().hot_keys().len()), (compiles, 1));
    Ok(())
}
