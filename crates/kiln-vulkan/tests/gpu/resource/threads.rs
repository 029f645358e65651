//! Several threads using one GPU at once.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::support::*;

/// Runs `work` on four threads that start together.
fn on_threads<T: Send>(work: impl Fn(u32) -> TestResult<T> + Sync) -> TestResult<Vec<T>> {
    let (start, work) = (&Barrier::new(4), &work);
    thread::scope(|scope| {
        let threads = [0, 1, 2, 3].map(|index| {
            scope.spawn(move || {
                start.wait();
                work(index)
            })
        });
        threads.into_iter().map(|thread| thread.join().expect("no thread panics")).collect()
    })
}

#[gpu_test]
fn recorders_run_in_the_order_that_the_caller_submits(t: &Test) -> TestResult {
    const APPEND_DIGIT: &str = "
        @group(0) @binding(0) var<storage, read_write> number: u32;
        @group(0) @binding(1) var<uniform> digit: u32;
        @compute @workgroup_size(1) fn append() { number = number * 10 + digit; }";
    for gpu in with_and_without_push_descriptors(t)? {
        let append = compute(&gpu, APPEND_DIGIT)?;
        let number = gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
        let mut recorders = on_threads(|index| {
            let mut recorder = gpu.recorder()?;
            recorder.bind_compute(&append)?;
            recorder.buffer("number", &number)?;
            for digit in [index + 1, index + 5] {
                recorder.uniform("digit", &digit)?;
                recorder.dispatch([1; 3])?;
            }
            Ok(recorder)
        })?;
        recorders.swap(0, 2);
        recorders.remove(3).submit()?;
        gpu.submit(recorders)?;
        assert_eq!(number.read()?.wait_as::<u32>()?, [48_37_26_15]);
    }
    Ok(())
}

#[gpu_test]
fn threads_upload_draw_and_read_at_once(t: &Test) -> TestResult {
    let gpu = strict_gpu_with(t, GpuOptions::default().staging_size(16 << 10), |_| {})?;
    let declarations = "
        @group(0) @binding(0) var t: texture_2d<f32>;
        @group(0) @binding(1) var<uniform> green: f32;";
    let paint = painter(&gpu, declarations, "textureLoad(t, vec2u(), 0) + vec4f(0, green, 0, 0)")?;
    on_threads(|index| {
        let green = gpu.buffer(BufferDesc::new(KINDS[index as usize % 3], 4))?;
        for round in 0..25 {
            let color =
                |x: u32| [index * 50 + x, round * 10 + x, 0, 255].map(|byte| byte as f32 / 255.0);
            let row = draw_row(&gpu, 3, |pass| {
                pass.bind(&paint)?;
                pass.buffer(1, &green)?;
                (0..3).try_for_each(|x| {
                    pass.image(0, &solid(&gpu, [color(x)[0], 0.0, 0.0, 1.0])?)?;
                    green.write(&[color(x)[1]])?;
                    Ok(dab(pass, x)?)
                })
            })?;
            assert_row(&row, &[0, 1, 2].map(color));
        }
        Ok(())
    })
    .map(drop)
}

#[gpu_test]
fn a_buffer_that_another_thread_rewrites_is_never_read_torn(t: &Test) -> TestResult {
    const WORDS: usize = 50_000;
    let gpu = strict_gpu(t)?;
    for kind in KINDS {
        let buffer = gpu.buffer_from("shared", kind, &vec![0_u32; WORDS])?;
        let is_written = AtomicBool::new(false);
        on_threads(|index| {
            if index == 0 {
                let written = (1..=60_u32).try_for_each(|value| {
                    buffer.write(&vec![value; WORDS + value as usize / 4])?;
                    buffer.uploaded()?.wait()
                });
                is_written.store(true, Ordering::Release);
                return Ok(written?);
            }
            let mut latest = 0;
            while !is_written.load(Ordering::Acquire) {
                let mut recorder = gpu.recorder()?;
                let read = recorder.read_buffer(&buffer)?;
                recorder.submit()?;
                let values = read.wait_as::<u32>()?;
                assert!(
                    values == vec![values[0]; WORDS + values[0] as usize / 4]
                        && values[0] >= latest
                );
                latest = values[0];
            }
            Ok(())
        })?;
    }
    Ok(())
}
