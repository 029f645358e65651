//! Writing part of a buffer that commands are using.

use super::support::*;

const SLOT: u64 = 256;

fn numbered(number: u64) -> Color {
    [number as f32 / 255.0, 1.0, 0.0, 1.0]
}

fn painter_of_uniforms(gpu: &Gpu) -> TestResult<GraphicsPipeline> {
    painter(gpu, "@group(0) @binding(0) var<uniform> color: vec4f;", "color")
}

/// How many more allocations there are than there were.
fn allocations_since(gpu: &Gpu, before: kiln_vulkan::MemoryStats) -> u64 {
    gpu.memory_stats().allocations - before.allocations
}

#[gpu_test]
fn bytes_that_no_draw_has_bound_are_written_in_place(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let paint = painter_of_uniforms(&gpu)?;
    let mut order: Vec<u64> = (0..200).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    for kind in KINDS {
        let buffer = gpu.buffer(BufferDesc::new(kind, 1 << 20))?;
        let before = gpu.memory_stats();
        let row = draw_row(&gpu, 200, |pass| {
            pass.bind(&paint)?;
            for &x in &order {
                buffer.write_at(x * SLOT, &numbered(x))?;
                pass.buffer(0, buffer.slice(x * SLOT..(x + 1) * SLOT))?;
                dab(pass, x as u32)?;
            }
            // The canvas, and the staging ring.
            assert!(allocations_since(&gpu, before) <= 2, "{kind:?}");
            Ok(())
        })?;
        assert_row(&row, &(0..200).map(numbered).collect::<Vec<_>>());
    }
    Ok(())
}

#[gpu_test]
fn a_buffer_that_is_bound_whole_can_be_appended_to(t: &Test) -> TestResult {
    const LAST: &str = "colors[arrayLength(&colors) - 1]";
    let gpu = strict_gpu(t)?;
    let paint = painter(&gpu, "@group(0) @binding(0) var<storage> colors: array<vec4f>;", LAST)?;
    for kind in KINDS {
        let buffer = gpu.buffer(BufferDesc::new(kind, 0))?;
        for round in 0..2 {
            buffer.clear()?;
            let before = gpu.memory_stats();
            let row = draw_row(&gpu, 200, |pass| {
                pass.bind(&paint)?;
                pass.buffer(0, &buffer)?;
                for x in 0..200 {
                    assert_eq!(buffer.append(&numbered(x + round))?, 16 * x);
                    dab(pass, x as u32)?;
                }
                // The storage doubles at first, and keeps its room afterwards.
                let most = [8, 1][round as usize];
                assert!(gpu.memory_stats().allocations <= before.allocations + most, "{kind:?}");
                Ok(())
            })?;
            assert_row(&row, &(round..200 + round).map(numbered).collect::<Vec<_>>());
        }
    }
    Ok(())
}

#[gpu_test]
fn a_frame_in_flight_costs_a_partial_write_no_copy(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let paint = painter_of_uniforms(&gpu)?;
    for kind in KINDS {
        let buffer = gpu.buffer(BufferDesc::new(kind, 32 << 20))?;
        let (hold, before) = (t.layer().hold_submissions(), gpu.memory_stats().used_bytes);
        let rows = [RED, GREEN, BLUE].map(|color| {
            buffer.write_at(0, &color)?;
            draw_row(&gpu, 1, |pass| {
                pass.bind(&paint)?;
                pass.buffer(0, &buffer)?;
                Ok(dab(pass, 0)?)
            })
        });
        assert!(gpu.memory_stats().used_bytes < before + (32 << 20), "{kind:?}");
        drop(hold);
        for (row, color) in rows.into_iter().zip([RED, GREEN, BLUE]) {
            assert_row(&row?, &[color]);
        }
    }
    Ok(())
}

#[gpu_test]
fn every_command_sees_the_bytes_that_it_was_recorded_with(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.count_uncached_reads = true);
    let (gpu, mut random) = (strict_gpu(t)?, fastrand::Rng::with_seed(9));
    for kind in KINDS {
        let mut model = noise(0, 600);
        let (buffer, mut reads) = (gpu.buffer_from("model", kind, &model)?, Vec::new());
        let (mut recorders, mut hold) = ([gpu.recorder()?, gpu.recorder()?], None);
        for step in 0..1_200 {
            let start = random.usize(..=model.len());
            let end = (start + random.usize(..24)).min(model.len());
            let recorder = &mut recorders[random.usize(..2)];
            match random.u8(..40) {
                0..14 => {
                    model[start..end].copy_from_slice(&noise(step, end - start));
                    buffer.write_at(start as u64, &model[start..end])?;
                }
                14..26 => {
                    let read = recorder.read_buffer(buffer.slice(start as u64..end as u64))?;
                    reads.push((read, model[start..end].to_vec()));
                }
                26 => reads.push((recorder.read_buffer(&buffer)?, model.clone())),
                27 => reads.push((buffer.read()?, model.clone())),
                28..31 => {
                    let more = noise(step, random.usize(..50));
                    assert_eq!(buffer.append(&more)?, model.len() as u64);
                    model.extend(more);
                }
                31 => {
                    model.resize(random.usize(..900), 0);
                    buffer.resize(model.len() as u64)?;
                }
                32 => {
                    model = noise(step, model.len());
                    buffer.write(&model)?;
                }
                33..38 => drop(std::mem::replace(recorder, gpu.recorder()?).submit()?),
                38 => hold = hold.or_else(|| Some(t.layer().hold_submissions())),
                _ => {
                    hold = None;
                    gpu.wait_idle()?;
                }
            }
        }
        drop(hold);
        gpu.submit(recorders)?;
        for (index, (read, expected)) in reads.into_iter().enumerate() {
            assert!(read.wait()? == expected, "read {index} of a {kind:?} buffer");
        }
    }
    assert_eq!(t.layer().report().uncached_pages_read, 0);
    Ok(())
}
