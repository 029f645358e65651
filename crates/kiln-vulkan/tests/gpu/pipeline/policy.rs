//! Drawing with a pipeline that is still compiling, or that failed.

use std::thread;
use std::time::Duration;

use super::support::*;

const MAGENTA: Color = [1.0, 0.0, 1.0, 1.0];

/// Runs `check` on a GPU that links pipelines, if the driver can, and on one that compiles them whole.
fn with_and_without_libraries(
    t: &Test,
    options: PipelineCacheOptions,
    check: impl Fn(&Gpu, &PipelineCache) -> TestResult,
) -> TestResult {
    [&[], SHORTCUTS].into_iter().try_for_each(|disabled| {
        let gpu = open_gpu(disabled, options.clone())?;
        t.layer().reset();
        check(&gpu, gpu.pipelines())
    })
}

fn prepare_fallback(cache: &PipelineCache, pipeline: &GraphicsPipeline) -> TestResult {
    cache.prepare_fallback(pipeline, &rgba(), Priority::High)?.wait()?;
    cache.wait_idle();
    Ok(())
}

#[gpu_test]
fn by_default_a_draw_waits_for_a_worker(t: &Test) -> TestResult {
    const HELD: Duration = Duration::from_millis(20);
    with_and_without_libraries(t, defaults(), |gpu, cache| {
        let hold = t.layer().hold_compiles();
        let pipeline = numbered(cache, 0)?;
        let before = cache.stats().pending;
        let row = thread::scope(|scope| {
            scope.spawn(|| {
                while cache.stats().pending == before {
                    thread::sleep(Duration::from_millis(1));
                }
                thread::sleep(HELD);
                drop(hold);
            });
            row_of(gpu, &[(&pipeline, RED), (&pipeline, GREEN)])
        })?;
        assert_row(&row, &[RED, GREEN]);
        assert_eq!((unready_draws(gpu), built_here(t)), ([1, 0, 0], Vec::new()));
        assert!(cache.stats().longest_wait >= HELD);

        cache.reset_draw_stats();
        assert_eq!((unready_draws(gpu), cache.stats().longest_wait), ([0; 3], Duration::ZERO));
        Ok(())
    })
}

#[gpu_test]
fn a_skipped_draw_is_left_out_until_its_pipeline_is_ready(t: &Test) -> TestResult {
    with_and_without_libraries(t, defaults().policy(Policy::Skip), |gpu, cache| {
        let ready = build(cache, paint(cache)?, &rgba())?;
        let hold = t.layer().hold_compiles();
        let late = numbered(cache, 1)?;
        let row = draw_row(gpu, 4, |pass| {
            dab_with(pass, &ready, RED, 0)?;
            dab_with(pass, &late, GREEN, 1)?;
            dab(pass, 2)?;
            drop(hold);
            cache.wait_idle();
            Ok(dab(pass, 3)?)
        })?;
        assert_row(&row, &[RED, BLACK, BLACK, GREEN]);
        assert_eq!(unready_draws(gpu), [0, 2, 0]);
        Ok(())
    })
}

#[gpu_test]
fn the_solid_colour_stands_in_with_the_same_geometry(t: &Test) -> TestResult {
    with_and_without_libraries(t, defaults().policy(Policy::Fallback), |gpu, cache| {
        let source = "
            @group(0) @binding(0) var<uniform> shift: vec4f;
            @group(0) @binding(1) var<uniform> tint: vec4f;
            override GAIN: f32 = 0;
            @vertex fn place(@location(0) at: vec2f) -> @builtin(position) vec4f {
                return vec4f(at, 0, 1) + shift;
            }
            @fragment fn fill() -> @location(0) vec4f { return tint * GAIN; }";
        let desc = Desc::new(&gpu.program(ProgramSource::wgsl("shifted", source))?);
        let desc = desc.vertex_buffer(positions()).blend(Blend::ADDITIVE);
        let sibling = gpu.pipeline(desc.clone())?;
        prepare_fallback(cache, &sibling)?;
        // It covers the first of four pixels, until it is shifted.
        let triangle = [[-1.0_f32, -1.0], [-0.5, 0.0], [-1.0, 1.0]];
        let vertices = gpu.buffer_from("triangle", BufferKind::Static, &triangle)?;

        let hold = t.layer().hold_compiles();
        let late = gpu.pipeline(desc.constant("GAIN", 1.0))?;
        let row = draw_row(gpu, 4, |pass| {
            let draw_at = |pass: &mut Pass<'_>, x: f32| {
                pass.uniform("shift", &[x / 2.0, 0.0, 0.0, 0.0])?;
                pass.draw(0..3, 0..1)
            };
            pass.bind(&late)?;
            pass.vertex_buffer(0, &vertices)?;
            pass.uniform("tint", &GREEN)?;
            draw_at(pass, 0.0)?;
            draw_at(pass, 2.0)?;
            drop(hold);
            cache.wait_idle();
            Ok(draw_at(pass, 3.0)?)
        })?;
        assert_row(&row, &[MAGENTA, BLACK, MAGENTA, GREEN]);
        assert_eq!(unready_draws(gpu), [0, 0, 2]);
        Ok(())
    })
}

#[gpu_test]
fn a_fallback_of_ones_own_draws_if_it_is_ready_itself(t: &Test) -> TestResult {
    with_and_without_libraries(t, defaults(), |gpu, cache| {
        let reds_only = build(cache, paint(cache)?.write_mask(ColorMask::R), &rgba())?;
        let hold = t.layer().hold_compiles();
        let (late, later) = (numbered(cache, 1)?, numbered(cache, 2)?);
        let draws = [&late.with_fallback(&reds_only), &late.with_fallback(&later)];
        let draws = draws.map(|pipeline| (pipeline, WHITE));
        assert_row(&row_of(gpu, &draws)?, &[RED, BLACK]);
        drop(hold);
        cache.wait_idle();
        assert_row(&row_of(gpu, &draws)?, &[WHITE, WHITE]);
        assert_eq!(unready_draws(gpu), [0, 1, 1]);
        Ok(())
    })
}

#[gpu_test]
fn a_dispatch_waits_unless_its_own_handle_says_otherwise(t: &Test) -> TestResult {
    let gpu = open_gpu(&[], defaults().policy(Policy::Skip))?;
    let numbers = gpu.buffer_from("numbers", BufferKind::Storage, &[1_u32, 2, 3, 4])?;
    let hold = t.layer().hold_compiles();
    t.layer().configure(|settings| settings.compile_delay = Duration::from_millis(20));
    let double = gpu.compute_pipeline(scale(gpu.pipelines())?)?;

    let mut job = gpu.recorder()?;
    job.bind_compute(&double.with_policy(Policy::Skip))?;
    job.buffer("numbers", &numbers)?;
    job.dispatch([1; 3])?;
    drop(hold);
    job.bind_compute(&double)?;
    job.dispatch([1; 3])?;
    job.submit()?;
    assert_eq!(numbers.read()?.wait_as::<u32>()?, [2, 4, 6, 8]);
    assert_eq!(gpu.pipelines().stats().skipped_draws, 1);
    Ok(())
}

#[gpu_test]
fn a_failed_pipeline_is_an_error_with_its_key_and_is_not_retried(t: &Test) -> TestResult {
    with_and_without_libraries(t, defaults(), |gpu, cache| {
        let good = build(cache, paint(cache)?, &rgba())?;
        cache.wait_idle();
        t.layer().reset();
        fail_next_build(t);
        let bad = numbered(cache, 7)?;
        for policy in [Policy::Wait, Policy::Skip, Policy::Wait] {
            let row = draw_row(gpu, 2, |pass| {
                let refusal = dab_with(pass, &bad.with_policy(policy), RED, 0);
                assert_error!(
                    refusal,
                    Error::Pipeline(PipelineError::Failed { .. }),
                    "paint#",
                    "[Rgba8Unorm], constants[VARIANT] = 7",
                    "out of memory"
                );
                Ok(dab_with(pass, &good, GREEN, 1)?)
            })?;
            assert_row(&row, &[BLACK, GREEN]);
        }
        assert_eq!(t.layer().report().calls(Call::vkCreateGraphicsPipelines), 1);
        assert_eq!(cache.stats().failed, 1);

        cache.retry_failed();
        assert_row(&row_of(gpu, &[(&bad, RED)])?, &[RED]);
        Ok(())
    })
}

#[gpu_test]
fn a_failed_pipeline_can_draw_the_solid_colour(t: &Test) -> TestResult {
    let options = defaults().fallback_on_failure(true).fallback_color(BLUE);
    with_and_without_libraries(t, options, |gpu, cache| {
        fail_next_build(t);
        let bad = numbered(cache, 0)?;
        for _frame in 0..2 {
            assert_row(&row_of(gpu, &[(&bad, RED)])?, &[BLUE]);
        }
        assert_eq!((cache.stats().failed, cache.stats().fallback_draws), (1, 2));
        Ok(())
    })
}

#[gpu_test]
fn the_solid_colour_fits_outputs_of_every_kind(t: &Test) -> TestResult {
    let gpu = open_gpu(SHORTCUTS, defaults().fallback_on_failure(true))?;
    let source = format!(
        "{COVER} struct Outputs {{ @location(0) id: u32, @location(1) offset: vec2i, @location(3) color: vec3f }}
        @fragment fn fill() -> Outputs {{ return Outputs(5, vec2i(5), vec3f(0.5)); }}"
    );
    let bad = gpu.pipeline(Desc::new(&gpu.program(ProgramSource::wgsl("ids", source))?))?;
    let textures = [Format::R32Uint, Format::Rg16Sint, Format::Rgba8Unorm, Format::Rgba8Unorm]
        .map(|format| attachment(&gpu, TextureDesc::d2(format, 1, 1)).unwrap());
    let target =
        textures.iter().fold(RenderTarget::new(), |all, it| all.color(it, Load::Clear(WHITE)));
    fail_next_build(t);
    let mut recorder = gpu.recorder()?;
    dab_with(&mut recorder.render(&target)?, &bad, RED, 0)?;
    recorder.submit()?;
    let texels = textures.each_ref().map(|texture| texture.read().unwrap().wait().unwrap());
    assert_eq!(texels, [[0; 4], [0; 4], unorm(WHITE), unorm(MAGENTA)]);
    Ok(())
}
