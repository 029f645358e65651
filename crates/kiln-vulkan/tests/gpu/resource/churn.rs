//! Making and dropping resources for a long time.

use super::support::*;

const FRAMES: u32 = 10_000;
/// Sizes and kinds repeat after this many frames.
const CYCLE: u32 = 50;

#[gpu_test]
fn ten_thousand_frames_leave_objects_and_memory_flat(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let streamed = gpu.buffer(BufferDesc::new(BufferKind::Stream, 0))?;
    let seen = gpu.buffer(BufferDesc::new(BufferKind::Storage, 12 * u64::from(FRAMES)))?;
    let mut levels = Vec::new();
    lagging_frames(t, &gpu, FRAMES, |frame, recorder| {
        let (step, at) = (frame % CYCLE, 12 * u64::from(frame));
        if step == 0 {
            let report = t.layer().report();
            levels.push((report.live_objects, report.memory_bytes, gpu.memory_stats()));
        }
        let words = vec![frame; 1 + 40 * step as usize];
        let buffer = gpu.buffer_from("churn", KINDS[step as usize % 3], &words)?;
        streamed.write(&words)?;
        let texture = gpu.texture(TextureDesc::d2(Format::R32Uint, 1 + step % 3 / 2, 1))?;
        texture.write(&[frame; 2][..texture.size()[0] as usize])?;

        recorder.copy_texture_to_buffer(&texture, seen.slice(at..))?;
        recorder.copy_buffer(buffer.slice(..4), seen.slice(at + 4..))?;
        Ok(recorder.copy_buffer(streamed.slice(..4), seen.slice(at + 8..))?)
    })?;

    let expected: Vec<_> = (0..FRAMES).map(|frame| [frame; 3]).collect();
    assert!(seen.read()?.wait_as::<[u32; 3]>()? == expected);
    let settled = &levels[4];
    for (cycle, level) in levels.iter().enumerate().skip(4) {
        assert_eq!(level, settled, "after {cycle} cycles");
    }
    Ok(())
}
