//! What buffers hold, and what keeping it costs.

use super::support::*;

#[gpu_test]
fn a_new_buffer_is_zero_even_in_recycled_storage(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    for kind in KINDS {
        let dirty = gpu.buffer_from("dirty", kind, &[0xff_u8; 1000])?;
        assert_eq!(dirty.read()?.wait()?, [0xff; 1000]);
        drop(dirty);
        t.layer().reset();
        assert_eq!(gpu.buffer(BufferDesc::new(kind, 999))?.read()?.wait()?, [0; 999]);
        assert_steady(t);
    }
    Ok(())
}

/// Changes `buffer` and its `model` alike, at any offset and to any size.
fn edit(random: &mut fastrand::Rng, buffer: &Buffer, model: &mut Vec<u8>) -> TestResult {
    let largest = [0, 7, 300, 6_000][random.usize(..4)];
    let size = random.usize(..=largest);
    match random.u8(..4) {
        0 => {
            *model = noise(random.u64(..), size);
            buffer.write(model)?;
        }
        1 => {
            model.resize(size, 0);
            buffer.resize(size as u64)?;
        }
        _ => {
            let start = random.usize(..=model.len());
            let bytes = noise(random.u64(..), random.usize(..=model.len() - start));
            model[start..][..bytes.len()].copy_from_slice(&bytes);
            buffer.write_at(start as u64, &bytes)?;
        }
    }
    assert_eq!(buffer.size(), model.len() as u64);
    Ok(())
}

#[gpu_test]
fn every_read_sees_the_contents_of_its_own_moment(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let mut random = fastrand::Rng::with_seed(1);
    for kind in KINDS {
        let (buffer, mut model) = (gpu.buffer(BufferDesc::new(kind, 0))?, Vec::new());
        let mut reads = Vec::new();
        lagging_frames(t, &gpu, 40, |_, recorder| {
            for _ in 0..6 {
                edit(&mut random, &buffer, &mut model)?;
                match random.u8(..4) {
                    0 => reads.push((recorder.read_buffer(&buffer)?, model.clone())),
                    1 => reads.push((buffer.read()?, model.clone())),
                    _ => {}
                }
            }
            Ok(())
        })?;
        for (index, (read, expected)) in reads.into_iter().enumerate() {
            assert!(read.wait()? == expected, "read {index} of a {kind:?} buffer");
        }
    }
    Ok(())
}

#[gpu_test]
fn a_partial_update_keeps_what_the_gpu_wrote(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let buffer = gpu.buffer(BufferDesc::new(BufferKind::Storage, 12).name("counts"))?;
    let hold = t.layer().hold_submissions();
    let mut recorder = gpu.recorder()?;
    recorder.fill_buffer(&buffer, 7)?;
    assert_error!(
        buffer.write_at(4, &[1_u32]),
        Error::Resource(ResourceError::UnsubmittedWrites { .. }),
        "counts"
    );
    recorder.submit()?;
    buffer.write_at(4, &[1_u32])?;
    buffer.resize(16)?;
    drop(hold);
    assert_eq!(buffer.read()?.wait_as::<u32>()?, [7, 1, 7, 0]);
    Ok(())
}

#[gpu_test]
fn steady_streaming_allocates_nothing(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let streams = KINDS.into_iter().flat_map(|kind| [(kind, 16), (kind, 3_000)]);
    let buffers: Vec<_> = streams
        .map(|(kind, words)| Ok((gpu.buffer(BufferDesc::new(kind, 0))?, words)))
        .collect::<TestResult<_>>()?;
    let seen = gpu.buffer(BufferDesc::new(BufferKind::Storage, 4 * 40 * 6 * 8))?;
    let mut count = 0_u32;
    lagging_frames(t, &gpu, 40, |frame, recorder| {
        if frame == 10 {
            t.layer().reset();
        }
        // More rewrites in a frame than a buffer keeps spare storage for, at changing sizes.
        for (buffer, words) in &buffers {
            for rewrite in 0..8 {
                buffer.write(&vec![count; words + rewrite])?;
                recorder.copy_buffer(buffer.slice(..4), seen.slice(u64::from(count) * 4..))?;
                count += 1;
            }
        }
        Ok(())
    })?;
    assert_steady(t);
    assert_eq!(seen.read()?.wait_as::<u32>()?, (0..count).collect::<Vec<_>>());
    Ok(())
}

#[gpu_test]
fn storage_left_by_loading_gives_way_to_streaming(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let level = (0..80).map(|_| gpu.buffer(BufferDesc::new(BufferKind::Static, 1 << 20)));
    drop(level.collect::<Result<Vec<_>, _>>()?);
    gpu.wait_idle()?;
    assert!(gpu.memory_stats().used_bytes < 81 << 20, "a pool keeps 64 MiB, and a ring takes 16");

    lagging_frames(t, &gpu, 12, |frame, _| {
        if frame == 6 {
            t.layer().reset();
        }
        drop(gpu.buffer_from("scratch", BufferKind::Static, &[frame; 1000])?);
        Ok(())
    })?;
    assert_steady(t);
    Ok(())
}
