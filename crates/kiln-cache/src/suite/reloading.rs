//! Editing shaders under pipelines that are in use.

use std::{fs, thread};

use super::fixture::*;
use super::probe::Probe;
use crate::backend::Backend;
use crate::desc::{Blend, GraphicsPipelineDesc};
use crate::options::Policy;
use crate::pipeline::GraphicsPipeline;
use crate::shader::Shaders;

/// Writes a shader that reads a uniform called `uniform`, and a vertex attribute if `has_input`.
fn save(t: &Fixture<impl Backend>, uniform: &str, has_input: bool) -> Result {
    let (input, read) = if has_input { ("@location(0) at: vec4f", "at") } else { ("", "0.5") };
    let text = PAINT
        .replace("cover()", &format!("cover({input})"))
        .replace("vec4f(0.5)", &format!("{uniform} + {read}"));
    let text = format!("@group(0) @binding(0) var<uniform> {uniform}: vec4f; {text}");
    Ok(fs::write(t.dir.join("edited.wgsl"), text)?)
}

fn edited<B: Backend>(t: &Fixture<B>, cache: &Cache<B>) -> Result<GraphicsPipeline<Probe<B>>> {
    let program = cache.program(Shaders::folder(&t.dir).load("edited.wgsl"))?;
    let pipeline = cache.pipeline(GraphicsPipelineDesc::new(&program))?;
    List::new(cache)?.draw(&pipeline)?;
    Ok(pipeline)
}

fn succeeded<B: Backend>(cache: &Cache<B>) -> Vec<bool> {
    cache.reload().iter().map(|outcome| outcome.result.is_ok()).collect()
}

pub(super) fn an_edit_is_swapped_in_ready_and_nothing_waits_for_it(
    t: &Fixture<impl Backend>,
) -> Result {
    let cache = t.open(defaults())?;
    save(t, "old", false)?;
    let pipeline = edited(t, &cache)?.with_policy(Policy::Skip);
    cache.wait_idle();
    let alive = t.probe.alive();

    save(t, "fresh", false)?;
    let hold = t.probe.hold();
    let (outcomes, latecomer) = thread::scope(|scope| -> Result<_> {
        let reloading = scope.spawn(|| succeeded(&cache));
        t.probe.wait_until_started(2);
        assert!(edited(t, &cache)?.program().slot("old").is_ok());
        let latecomer = cache.pipeline(pipeline.desc().clone().blend(Blend::ALPHA))?;
        request(&cache, &latecomer)?;
        drop(hold);
        Ok((reloading.join().unwrap(), latecomer.with_policy(Policy::Skip)))
    })?;
    assert!(outcomes == [true] && pipeline.program().slot("fresh").is_ok());

    let hold = t.probe.hold();
    assert!(
        List::new(&cache)?.draw(&pipeline)?.is_some()
            && List::new(&cache)?.draw(&latecomer)?.is_some()
    );
    drop((hold, latecomer));
    cache.wait_idle();
    cache.release_unused();
    assert_eq!((t.probe.alive(), cache.manifest().len()), (alive, 2), "the old build is gone");
    Ok(())
}

pub(super) fn a_refused_edit_applies_once_it_can(t: &Fixture<impl Backend>) -> Result {
    let cache = t.open(defaults())?;
    save(t, "old", false)?;
    let pipeline = edited(t, &cache)?;
    let program = pipeline.program().clone();

    save(t, "unlucky", false)?;
    t.probe.compiles().next_fails = true;
    assert!(succeeded(&cache) == [false] && program.slot("old").is_ok());
    assert!(succeeded(&cache) == [true] && program.slot("unlucky").is_ok());

    save(t, "fresh", true)?;
    assert_eq!(
        [succeeded(&cache), succeeded(&cache)],
        [vec![false], vec![]],
        "it is reported once"
    );
    cache.release_unused();
    drop(pipeline);
    assert!(succeeded(&cache) == [true] && program.slot("fresh").is_ok());
    assert!(
        edited(t, &cache).is_err(),
        "the pipeline that was kept for the old build is not reused"
    );
    Ok(())
}

pub(super) fn an_edit_reaches_every_cache_that_shares_the_shader(
    t: &Fixture<impl Backend>,
) -> Result {
    let first = t.open(defaults())?;
    let second = t.open(defaults().shaders(first.shaders().clone()))?;
    save(t, "old", false)?;
    let pipelines = [edited(t, &first)?, edited(t, &second)?];
    save(t, "fresh", false)?;
    for (cache, pipeline) in [&first, &second].into_iter().zip(&pipelines) {
        assert!(pipeline.program().slot("old").is_ok());
        assert_eq!([succeeded(cache), succeeded(cache)], [vec![true], vec![]]);
        assert!(pipeline.program().slot("fresh").is_ok());
        first.release_unused();
    }
    Ok(())
}
