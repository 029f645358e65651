//! Submissions that wait for and signal an engine's semaphores.

use std::time::Duration;

use ash::vk;

use crate::support::*;

struct Semaphore<'a>(&'a Gpu, vk::Semaphore);

impl<'a> Semaphore<'a> {
    fn new(gpu: &'a Gpu, kind: vk::SemaphoreType) -> TestResult<Self> {
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(kind);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
        // SAFETY: the device has both kinds.
        Ok(Self(gpu, unsafe { gpu.device().raw().create_semaphore(&info, None) }?))
    }

    fn value(&self) -> TestResult<u64> {
        // SAFETY: it is a timeline.
        Ok(unsafe { self.0.device().raw().get_semaphore_counter_value(self.1) }?)
    }
}

impl Drop for Semaphore<'_> {
    fn drop(&mut self) {
        // SAFETY: each test waits for its submissions.
        unsafe { self.0.device().raw().destroy_semaphore(self.1, None) }
    }
}

#[gpu_test]
fn a_recorder_waits_for_a_timeline_and_what_came_before_it_does_not(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let timeline = || Semaphore::new(&gpu, vk::SemaphoreType::TIMELINE);
    let (gate, done) = (timeline()?, timeline()?);
    let word = gpu.buffer_from("word", BufferKind::Storage, &[1_u32])?;
    let (mut earlier, mut gated) = (gpu.recorder()?, gpu.recorder()?);
    let before = earlier.read_buffer(&word)?;
    gated.fill_buffer(&word, 2)?;
    // SAFETY: the gate is opened below, and both outlive the work.
    unsafe {
        earlier.signal_semaphore(done.1, 1);
        gated.wait_semaphore(gate.1, 3);
        gated.signal_semaphore(done.1, 4);
        gated.signal_semaphore(done.1, 5);
    }
    let first = earlier.ticket();
    let ticket = gpu.submit([earlier, gated])?;
    first.wait()?;
    assert!(!ticket.wait_timeout(Duration::from_millis(20))?);
    assert_eq!(done.value()?, 1);

    let open = vk::SemaphoreSignalInfo::default().semaphore(gate.1).value(3);
    // SAFETY: nothing else signals it.
    unsafe { gpu.device().raw().signal_semaphore(&open) }?;
    ticket.wait()?;
    assert_eq!(done.value()?, 5);
    assert_eq!([before.wait_as::<u32>()?, word.read()?.wait_as()?], [[1], [2]]);
    Ok(())
}

/// Validation reports a binary semaphore that is signalled twice, or waited for unsignalled.
#[gpu_test]
fn a_binary_semaphore_passes_between_recorders_and_a_dropped_one_signals_nothing(
    t: &Test,
) -> TestResult {
    let gpu = t.gpu()?;
    let binary = Semaphore::new(&gpu, vk::SemaphoreType::BINARY)?;
    let word = gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
    for value in 1..3 {
        let (mut dropped, mut first, mut second) =
            (gpu.recorder()?, gpu.recorder()?, gpu.recorder()?);
        // SAFETY: each signal that is submitted has one wait after it.
        unsafe {
            dropped.signal_semaphore(binary.1, 0);
            first.signal_semaphore(binary.1, 0);
            second.wait_semaphore(binary.1, 0);
        }
        first.fill_buffer(&word, value)?;
        drop(dropped);
        gpu.submit([first, second])?.wait()?;
    }
    assert_eq!(word.read()?.wait_as::<u32>()?, [2]);
    Ok(())
}
