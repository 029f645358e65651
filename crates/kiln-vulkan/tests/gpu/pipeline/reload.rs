//! Editing shaders under pipelines that are in use.

use std::{fs, thread};

use super::support::*;

const MAIN: &str = "#import \"tint.wgsl\"
@vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(f32(i & 1) * 4 - 1, f32(i >> 1) * 4 - 1, 0, 1);
}
@fragment fn fill() -> @location(0) vec4f { return tint(); }";

fn write_tint(t: &Test, declarations: &str, color: &str) {
    let text = format!("{declarations}\nfn tint() -> vec4f {{\n    return {color};\n}}\n");
    fs::write(t.dir().join("tint.wgsl"), text).unwrap();
}

fn write_color(t: &Test, color: Color) {
    write_tint(t, "", &format!("vec4f{:?}", <(_, _, _, _)>::from(color)));
}

/// A pipeline that draws red, from a file that imports its colour.
fn editable(t: &Test, gpu: &Gpu) -> TestResult<GraphicsPipeline> {
    fs::write(t.dir().join("main.wgsl"), MAIN)?;
    write_color(t, RED);
    let program = gpu.program(Shaders::folder(t.dir()).load("main.wgsl"))?;
    let pipeline = gpu.pipeline(Desc::new(&program).name("hull"))?;
    assert_draws(gpu, &pipeline, RED);
    gpu.pipelines().wait_idle();
    gpu.pipelines().reset_draw_stats();
    Ok(pipeline)
}

#[track_caller]
fn assert_draws(gpu: &Gpu, pipeline: &GraphicsPipeline, color: Color) {
    assert_row(&row_of(gpu, &[(pipeline, BLACK)]).unwrap(), &[color]);
}

/// The outcome for the one program that changed.
#[track_caller]
fn reload(gpu: &Gpu) -> kiln_vulkan::Result<()> {
    let [outcome] = <[_; 1]>::try_from(gpu.pipelines().reload()).unwrap();
    outcome.result
}

#[gpu_test]
fn an_edit_to_an_import_reaches_every_pipeline_and_frees_the_old(t: &Test) -> TestResult {
    on_each_kind_of_device(t, |gpu| {
        let plain = editable(t, gpu)?;
        let masked = gpu.pipeline(plain.desc().clone().write_mask(ColorMask::G))?;
        assert_draws(gpu, &masked, BLACK);
        let settled = || {
            gpu.pipelines().wait_idle();
            gpu.wait_idle().unwrap();
            (t.layer().report().live(Object::Pipeline), gpu.pipelines().manifest().len())
        };
        let before = settled();
        assert!(gpu.pipelines().reload().is_empty());

        write_color(t, WHITE);
        reload(gpu)?;
        assert_eq!(settled(), before);
        let _hold = t.layer().hold_compiles();
        assert_draws(gpu, &plain.with_policy(Policy::Skip), WHITE);
        assert_draws(gpu, &masked.with_policy(Policy::Skip), GREEN);
        Ok(())
    })
}

#[gpu_test]
fn draws_go_on_with_the_old_shader_while_the_new_one_compiles(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let pipeline = editable(t, &gpu)?;
    write_color(t, GREEN);
    let (compiles, submissions) = (t.layer().hold_compiles(), t.layer().hold_submissions());
    let row = thread::scope(|scope| {
        let reloading = scope.spawn(|| reload(&gpu));
        compiles.wait_for(1);
        draw_row(&gpu, 3, |pass| {
            dab_with(pass, &pipeline, BLACK, 0)?;
            drop(compiles);
            reloading.join().unwrap()?;
            // What was bound stays as it was, until it is bound again.
            dab(pass, 1)?;
            Ok(dab_with(pass, &pipeline, BLACK, 2)?)
        })
    })?;
    drop(submissions);
    assert_row(&row, &[RED, RED, GREEN]);
    assert_eq!(unready_draws(&gpu), [0; 3]);
    Ok(())
}

#[gpu_test]
fn an_empty_half_saved_or_broken_file_keeps_the_last_good_pipeline(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (pipeline, main) = (editable(t, &gpu)?, t.dir().join("main.wgsl"));
    let up_to = |text| &MAIN[..MAIN.find(text).unwrap()];
    for (text, place) in
        [("", "main.wgsl:1"), (up_to("* 4"), "main.wgsl:3"), (up_to("@fragment"), "main.wgsl:1")]
    {
        fs::write(&main, text)?;
        assert_error!(reload(&gpu), _, place);
        assert!(gpu.pipelines().reload().is_empty(), "it is reported once");
        assert_draws(&gpu, &pipeline, RED);
    }

    fs::write(&main, MAIN)?;
    write_tint(t, "", "grean");
    assert_error!(reload(&gpu), _, "tint.wgsl:3", "grean");
    fs::remove_file(t.dir().join("tint.wgsl"))?;
    assert_error!(reload(&gpu), _, "tint.wgsl");
    assert_draws(&gpu, &pipeline, RED);

    write_color(t, GREEN);
    reload(&gpu)?;
    assert_draws(&gpu, &pipeline, GREEN);
    Ok(())
}

#[gpu_test]
fn bindings_may_come_move_and_change_their_type(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        let pipeline = editable(t, &gpu)?;
        let blue = gpu.buffer_from("blue", BufferKind::Static, &BLUE)?;
        let green = solid(&gpu, GREEN)?;
        let row = draw_row(&gpu, 4, |pass| {
            dab_with(pass, &pipeline, BLACK, 0)?;

            write_tint(t, "@group(0) @binding(0) var<uniform> paint: vec4f;", "paint");
            reload(&gpu)?;
            pass.bind(&pipeline)?;
            pass.uniform("paint", &WHITE)?;
            dab(pass, 1)?;

            write_tint(t, "@group(0) @binding(3) var<storage> paint: vec4f;", "paint");
            reload(&gpu)?;
            pass.bind(&pipeline)?;
            pass.buffer("paint", &blue)?;
            dab(pass, 2)?;

            let texture = "@group(0) @binding(0) var paint: texture_2d<f32>;";
            write_tint(t, texture, "textureLoad(paint, vec2(0), 0)");
            reload(&gpu)?;
            pass.bind(&pipeline)?;
            assert_error!(dab(pass, 3), Error::Binding(_), "paint");
            pass.image(pipeline.program().slot("paint")?, &green)?;
            Ok(dab(pass, 3)?)
        })?;
        assert_row(&row, &[RED, WHITE, BLUE, GREEN]);
    }
    Ok(())
}

#[gpu_test]
fn an_edit_that_does_not_fit_or_does_not_build_changes_nothing(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (pipeline, main) = (editable(t, &gpu)?, t.dir().join("main.wgsl"));
    let recorded = gpu.pipelines().manifest();
    let reads_normals = MAIN.replace("i: u32", "i: u32, @location(2) normal: f32");
    for (text, complaint) in [
        (reads_normals.replace("0, 1)", "normal, 1)"), "`normal`"),
        (MAIN.replace("vec4f { return tint()", "vec4u { return vec4u(tint())"), "Rgba8Unorm"),
    ] {
        fs::write(&main, text)?;
        assert_error!(
            reload(&gpu),
            Error::Pipeline(PipelineError::Desc { .. }),
            "`hull`",
            complaint
        );
        assert_draws(&gpu, &pipeline, RED);
    }

    fs::write(&main, MAIN)?;
    write_color(t, GREEN);
    fail_next_build(t);
    assert_error!(reload(&gpu), Error::Pipeline(PipelineError::Failed { .. }));
    assert_draws(&gpu, &pipeline, RED);
    assert_eq!(gpu.pipelines().manifest(), recorded);

    write_color(t, BLUE);
    reload(&gpu)?;
    assert_draws(&gpu, &pipeline, BLUE);
    Ok(())
}

#[gpu_test]
fn a_compute_pipeline_is_reloaded_with_its_constants(t: &Test) -> TestResult {
    let (gpu, file) = (t.gpu()?, t.dir().join("scale.wgsl"));
    fs::write(&file, SCALE)?;
    let program = gpu.program(Shaders::folder(t.dir()).load("scale.wgsl"))?;
    let pipeline =
        gpu.compute_pipeline(ComputePipelineDesc::new(&program).constant("FACTOR", 10_u32))?;
    let numbers = gpu.buffer_from("numbers", BufferKind::Storage, &[1_u32, 2, 3, 4])?;

    let mut job = gpu.recorder()?;
    job.bind_compute(&pipeline)?;
    fs::write(&file, SCALE.replace("*=", "+=").replace("binding(0)", "binding(5)"))?;
    reload(&gpu)?;
    for _old_then_new in 0..2 {
        job.buffer("numbers", &numbers)?;
        job.dispatch([1; 3])?;
        job.bind_compute(&pipeline)?;
    }
    job.submit()?;
    assert_eq!(numbers.read()?.wait_as::<u32>()?, [20, 30, 40, 50]);
    Ok(())
}
