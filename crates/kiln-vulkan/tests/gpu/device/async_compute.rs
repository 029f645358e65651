//! Lists that send part of their work to the compute queue, as a graph's do.

use std::sync::Arc;
use std::time::Duration;

use kiln_testkit::layer::executes_commands;
use kiln_vulkan::{Access, QueueKind, Readback, Timestamp, Transition};

use crate::support::*;

struct Scene {
    gpu: Gpu,
    scale: ComputePipeline,
}

/// A word is set on the main queue, scaled on the compute queue, and read on the main queue.
struct Frame {
    recorder: Recorder,
    result: Readback,
    /// Around the work on the compute queue.
    times: [Timestamp; 2],
}

impl Scene {
    fn new(t: &Test, seed: u64) -> TestResult<Self> {
        const SCALE: &str = "
            @group(0) @binding(0) var<storage, read_write> word: u32;
            @group(0) @binding(1) var<uniform> factor: u32;
            @compute @workgroup_size(1) fn scale() { word *= factor; }";
        t.layer().configure(|settings| settings.pose.compute_queues = Some(seed));
        let gpu = t.gpu()?;
        t.layer().reset();
        Ok(Self { scale: compute(&gpu, SCALE)?, gpu })
    }

    fn factor(&self, kind: BufferKind, factor: u32) -> TestResult<Buffer> {
        Ok(self.gpu.buffer_from("factor", kind, &[factor])?)
    }

    fn record(&self, start: u32, factor: &Buffer) -> TestResult<Frame> {
        let word = self.gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
        let mut recorder = self.gpu.recorder()?;
        recorder.fill_buffer(&word, start)?;
        let written = Access::storage_write(ShaderStages::COMPUTE);
        recorder.fork_queues(&[Transition::buffer(&word, written)])?;
        let fork = recorder.queue_point();
        recorder.continue_on(QueueKind::Compute, Some(fork))?;
        let before = recorder.timestamp()?;
        recorder.bind_compute(&self.scale)?;
        recorder.buffer(0, &word)?;
        recorder.buffer(1, factor)?;
        recorder.dispatch([1; 3])?;
        let times = [before, recorder.timestamp()?];
        recorder.join_queues()?;
        Ok(Frame { result: recorder.read_buffer(&word)?, recorder, times })
    }
}

#[gpu_test]
fn nothing_is_done_freed_or_overwritten_before_the_compute_queue_has_run(t: &Test) -> TestResult {
    let scene = Scene::new(t, 1)?;
    let (hold, retired) = (t.layer().hold_compute_queues(), Arc::new(()));
    let mut frames = Vec::new();
    // One takes other storage when it is rewritten, and the other is overwritten by an upload.
    for kind in [BufferKind::Stream, BufferKind::Static] {
        let factor = scene.factor(kind, 3)?;
        for start in [2, 7] {
            let Frame { recorder, result, times } = scene.record(start, &factor)?;
            frames.push((recorder.submit()?, result, times));
            factor.write(&[5_u32])?;
        }
    }
    scene.gpu.device().retire(Arc::clone(&retired));
    let (ticket, result, [before, after]) = &frames[0];
    assert!(!ticket.wait_timeout(Duration::from_millis(20))? && !result.is_done()?);
    assert_eq!((after.since(before)?, Arc::strong_count(&retired)), (None, 2));

    drop(hold);
    scene.gpu.wait_idle()?;
    assert_eq!(Arc::strong_count(&retired), 1);
    assert!(after.since(before)?.is_some());
    let results = frames.iter().map(|(_, result, _)| result.wait_as::<u32>());
    assert_eq!(results.collect::<Result<Vec<_>, _>>()?, [[6], [35], [6], [35]]);
    Ok(())
}

#[gpu_test]
fn a_fork_and_a_join_are_three_batches_and_two_waits(t: &Test) -> TestResult {
    let scene = Scene::new(t, 2)?;
    let Frame { recorder, result, .. } = scene.record(2, &scene.factor(BufferKind::Static, 3)?)?;
    recorder.submit()?;
    let batches = t.layer().report().batches;
    let families = batches.iter().map(|batch| {
        (batch.queue.family, batch.waits_for.iter().map(|it| it.family).collect::<Vec<_>>())
    });
    assert_eq!(families.collect::<Vec<_>>(), [(0, vec![]), (1, vec![0]), (0, vec![1])]);
    assert_eq!(result.wait_as::<u32>()?, [6]);
    Ok(())
}

#[gpu_test]
fn every_order_is_right_and_without_either_wait_some_order_is_wrong(t: &Test) -> TestResult {
    if !executes_commands() {
        return t.skip("it needs results");
    }
    let scene = Scene::new(t, 3)?;
    let factor = scene.factor(BufferKind::Static, 3)?;
    for dropped in [None, Some(0), Some(1)] {
        let mut wrong = 0;
        for start in 1..=24 {
            t.layer().configure(|settings| settings.drop_queue_wait = dropped);
            let Frame { recorder, result, .. } = scene.record(start, &factor)?;
            recorder.submit()?;
            wrong += u32::from(result.wait_as::<u32>()? != [3 * start]);
        }
        assert_eq!(wrong > 0, dropped.is_some(), "{wrong} are wrong without wait {dropped:?}");
    }
    Ok(())
}

#[gpu_test]
fn a_refusal_of_any_of_its_batches_loses_the_device_and_leaks_nothing(t: &Test) -> TestResult {
    for failure in [Failure::DeviceLost, Failure::OutOfHostMemory] {
        for batch in 0..3 {
            let scene = Scene::new(t, 4)?;
            let frame = scene.record(2, &scene.factor(BufferKind::Static, 3)?)?;
            t.layer().fail(Fault::nth(batch, failure).of(Call::vkQueueSubmit2));
            assert_error!(frame.recorder.submit(), Error::DeviceLost);
            assert_error!(frame.result.wait(), Error::DeviceLost);
        }
    }
    assert_eq!(t.layer().report().live(Object::Device), 0);
    Ok(())
}
