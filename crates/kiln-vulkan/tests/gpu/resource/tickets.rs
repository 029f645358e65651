//! Uploads and readbacks: the staging ring, and polling, waiting and awaiting.

use std::pin::pin;
use std::sync::{Arc, mpsc};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use super::support::*;

fn gpu_with_ring(t: &Test, bytes: u64) -> TestResult<Gpu> {
    strict_gpu_with(t, GpuOptions::default().staging_size(bytes), |_| {})
}

#[gpu_test]
fn tickets_finish_with_their_own_submission(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let texture = gpu.texture(TextureDesc::d2(Format::R8Uint, 2, 1))?;
    let hold = t.layer().hold_submissions();
    let written = texture.write(&[1_u8, 2])?;
    assert!(!written.is_done()?);
    let read = texture.read()?;
    assert!(!read.is_done()?);
    assert!(!written.wait_timeout(Duration::from_millis(1))?);

    hold.release_next();
    written.wait()?;
    assert!(written.is_done()? && !read.is_done()?);
    drop(hold);
    assert_eq!(read.wait()?, [1, 2]);
    Ok(())
}

struct Bell(mpsc::Sender<()>);

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        let _ = self.0.send(());
    }
}

#[gpu_test]
fn a_future_is_woken_when_its_work_is_done(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let (bell, rung) = mpsc::channel();
    let waker = Waker::from(Arc::new(Bell(bell)));
    let mut task = Context::from_waker(&waker);

    let hold = t.layer().hold_submissions();
    let mut job = pin!(async {
        let buffer = gpu.buffer_from("numbers", BufferKind::Static, &[4_u8, 5, 6])?;
        buffer.uploaded()?.await?;
        buffer.read()?.await
    });
    for _upload_then_readback in 0..2 {
        assert!(job.as_mut().poll(&mut task).is_pending());
        assert!(rung.recv_timeout(Duration::from_millis(20)).is_err(), "it was woken early");
        hold.release_next();
        rung.recv()?;
    }
    let Poll::Ready(bytes) = job.poll(&mut task) else { panic!("it was woken too early") };
    assert_eq!(bytes?, [4, 5, 6]);
    Ok(())
}

#[gpu_test]
fn a_readback_outlives_its_gpu_but_not_an_abandoned_recorder(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let buffer = gpu.buffer_from("numbers", BufferKind::Static, &[4_u8, 5, 6])?;
    let mut recorder = gpu.recorder()?;
    let abandoned = recorder.read_buffer(&buffer)?;
    assert!(!abandoned.is_done()?);
    assert_error!(abandoned.wait(), Error::Command(CommandError::NotSubmitted));
    drop(recorder);
    assert_error!(abandoned.is_done(), Error::Command(CommandError::NotSubmitted));

    let read = buffer.read()?;
    drop((buffer, gpu, abandoned));
    assert_eq!(read.wait()?, [4, 5, 6]);
    Ok(())
}

#[gpu_test]
fn a_transfer_may_be_larger_than_the_ring(t: &Test) -> TestResult {
    for ring in [0, 64 << 10] {
        let (gpu, bytes) = (gpu_with_ring(t, ring)?, noise(4, 1 << 20));
        let buffer = gpu.buffer_from("large", BufferKind::Static, &bytes)?;
        let texture = filled(&gpu, TextureDesc::d2(Format::Rgba8Uint, 512, 512), &bytes)?;
        assert!(buffer.read()?.wait()? == bytes && texture.read()?.wait()? == bytes);
    }
    Ok(())
}

#[gpu_test]
fn a_full_ring_neither_waits_nor_overwrites(t: &Test) -> TestResult {
    let gpu = gpu_with_ring(t, 16 << 10)?;
    let texture = gpu.texture(TextureDesc::d2(Format::R8Uint, 50, 50))?;
    let hold = t.layer().hold_submissions();
    let reads = (0..40).map(|seed| texture.write(&noise(seed, 2500)).and_then(|_| texture.read()));
    let reads = reads.collect::<Result<Vec<_>, _>>()?;
    drop(hold);
    for (seed, read) in (0..).zip(reads) {
        assert!(read.wait()? == noise(seed, 2500), "read {seed}");
    }
    Ok(())
}

#[gpu_test]
fn steady_transfers_allocate_nothing_and_never_wait_for_idle(t: &Test) -> TestResult {
    let gpu = gpu_with_ring(t, 64 << 10)?;
    let small = gpu.texture(TextureDesc::d2(Format::R8Uint, 70, 70))?;
    let larger_than_the_ring = gpu.texture(TextureDesc::d2(Format::R8Uint, 300, 300))?;
    let mut reads = std::collections::VecDeque::new();
    lagging_frames(t, &gpu, 50, |frame, recorder| {
        if frame == 10 {
            t.layer().reset();
        }
        for texture in [&small, &larger_than_the_ring] {
            let bytes = noise(frame.into(), texture.size()[0].pow(2) as usize);
            texture.write(&bytes)?;
            reads.push_back((recorder.read_texture(texture)?, bytes));
        }
        // Those of two frames ago have arrived.
        while reads.len() > 4
            && let Some((read, bytes)) = reads.pop_front()
        {
            assert!(read.is_done()? && read.wait()? == bytes, "frame {frame}");
        }
        Ok(())
    })?;
    assert_steady(t);
    Ok(())
}

#[gpu_test]
fn uploads_are_sent_on_their_way_before_they_hoard_memory(t: &Test) -> TestResult {
    let gpu = gpu_with_ring(t, 1 << 20)?;
    let hold = t.layer().hold_submissions();
    for _ in 0..8 {
        gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 512, 512))?;
    }
    assert_eq!(hold.held(), 7, "each but the last is submitted, and so can be freed");
    Ok(())
}
