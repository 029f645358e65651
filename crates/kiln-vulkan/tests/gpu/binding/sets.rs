//! Long-lived sets, alone and mixed with per-draw slots.

use crate::support::*;

fn shows_texture(gpu: &Gpu, group: u32) -> TestResult<GraphicsPipeline> {
    let declaration = format!("@group({group}) @binding(0) var shown: texture_2d<f32>;");
    painter(gpu, &declaration, "textureLoad(shown, vec2(0), 0)")
}

fn draw_set(gpu: &Gpu, set: &BindSet) -> TestResult<Texture> {
    draw_row(gpu, 1, |pass| {
        pass.bind(&shows_texture(gpu, 1)?)?;
        pass.set(1, set)?;
        Ok(dab(pass, 0)?)
    })
}

#[gpu_test]
fn a_set_changed_between_draws_needs_no_rebind_in_any_group(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        for group in 0..4 {
            let set = gpu.bind_set("changing");
            let row = draw_row(&gpu, 3, |pass| {
                pass.bind(&shows_texture(&gpu, group)?)?;
                pass.set(group, &set)?;
                for (x, color) in (0..).zip([RED, GREEN, BLUE]) {
                    set.image(0, &solid(&gpu, color)?)?;
                    dab(pass, x)?;
                }
                Ok(())
            })?;
            assert_row(&row, &[RED, GREEN, BLUE]);
        }
    }
    Ok(())
}

#[gpu_test]
fn frames_in_flight_keep_the_attachments_that_a_resize_replaced(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let set = gpu.bind_set("G-buffer");
    let hold = t.layer().hold_submissions();
    let mut rows = Vec::new();
    for (size, color) in (1..).zip([RED, GREEN, BLUE]) {
        let (gbuffer, mut recorder) = (canvas(&gpu, size, size)?, gpu.recorder()?);
        recorder.render(&RenderTarget::new().color(&gbuffer, Load::Clear(color)))?;
        recorder.submit()?;
        set.image(0, &gbuffer)?;
        rows.push((draw_set(&gpu, &set)?, color));
    }
    drop(set);
    let images = t.layer().report().live(Object::Image);
    drop(hold);

    rows.iter().for_each(|(row, color)| assert_row(row, &[*color]));
    assert_eq!(t.layer().report().live(Object::Image), images - 3);
    Ok(())
}

#[gpu_test]
fn an_unchanged_set_is_written_once(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (set, green) = (gpu.bind_set("material"), solid(&gpu, GREEN)?);
    for _ in 0..3 {
        set.image(0, &green)?;
        assert_row(&draw_set(&gpu, &set)?, &[GREEN]);
    }
    assert_eq!(t.layer().report().calls(Call::vkUpdateDescriptorSetWithTemplate), 1);
    Ok(())
}

#[gpu_test]
fn groups_are_rebound_when_a_lower_group_changes_layout(t: &Test) -> TestResult {
    const GLOBALS: &str = "@group(2) @binding(0) var<uniform> globals: vec4f;";
    const UNIFORM: &str = "@group(0) @binding(0) var<uniform> local: vec4f;";
    const TEXTURE: &str = "@group(0) @binding(1) var shown: texture_2d<f32>;";
    for gpu in with_and_without_push_descriptors(t)? {
        let declarations = [GLOBALS, UNIFORM, TEXTURE].concat();
        let pipelines = [
            painter(&gpu, &declarations, "globals + local")?,
            painter(&gpu, &declarations, "globals + textureLoad(shown, vec2(0), 0)")?,
            painter(&gpu, &declarations, "local")?,
            painter(&gpu, &declarations, "globals")?,
            painter(&gpu, &declarations, "globals + local + textureLoad(shown, vec2(0), 0)")?,
        ];
        let globals = gpu.bind_set("globals");
        globals.buffer(0, &gpu.buffer_from("globals", BufferKind::Static, &BLUE)?)?;
        let colors = [[1.0, 0.0, 1.0, 1.0], [0.0, 1.0, 1.0, 1.0], RED, BLUE, WHITE];

        // Every pipeline follows every other.
        let order: Vec<_> = (0..25).flat_map(|pair| [pair / 5, pair % 5]).collect();
        let row = draw_row(&gpu, 50, |pass| {
            pass.set(2, &globals)?;
            pass.uniform(0, &RED)?;
            pass.image(1, &solid(&gpu, GREEN)?)?;
            for (x, &index) in (0..).zip(&order) {
                pass.bind(&pipelines[index])?;
                dab(pass, x)?;
            }
            Ok(())
        })?;
        assert_row(&row, &order.iter().map(|&index| colors[index]).collect::<Vec<_>>());
    }
    Ok(())
}

#[gpu_test]
fn a_group_switches_between_a_set_and_slots(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let set = gpu.bind_set("material");
    set.image(0, &solid(&gpu, RED)?)?;
    let row = draw_row(&gpu, 3, |pass| {
        pass.bind(&shows_texture(&gpu, 1)?)?;
        pass.set(1, &set)?;
        dab(pass, 0)?;
        pass.image("shown", &solid(&gpu, GREEN)?)?;
        dab(pass, 1)?;
        pass.set(1, &set)?;
        Ok(dab(pass, 2)?)
    })?;
    assert_row(&row, &[RED, GREEN, RED]);
    Ok(())
}

#[gpu_test]
fn a_set_whose_buffer_changes_between_draws_soon_needs_no_new_sets(t: &Test) -> TestResult {
    const BOTH: &str = "@group(0) @binding(0) var<uniform> local: vec4f;
        @group(1) @binding(0) var<uniform> material: vec4f;";
    let gpu = t.gpu()?;
    // The set has a version for each, since their sizes differ.
    let pipelines = [
        painter(&gpu, BOTH, "local + material")?,
        painter(&gpu, "@group(1) @binding(0) var<uniform> rgb: vec3f;", "vec4f(rgb, 1)")?,
    ];
    let (set, buffer) = (gpu.bind_set("set"), gpu.buffer_from("color", BufferKind::Stream, &RED)?);
    set.buffer(0, &buffer)?;
    let calls = |call| t.layer().report().calls(call);
    let mut allocations = Vec::new();
    for frame in 0..6 {
        let colors: Vec<_> = [RED, GREEN, BLUE].into_iter().cycle().skip(frame).take(20).collect();
        let binds = calls(Call::vkCmdBindDescriptorSets);
        let row = draw_row(&gpu, 20, |pass| {
            pass.set(1, &set)?;
            for (x, color) in (0..).zip(&colors) {
                buffer.write(color)?;
                pass.bind(&pipelines[x as usize / 3 % 2])?;
                pass.uniform(0, &TRANSPARENT)?;
                dab(pass, x)?;
            }
            Ok(())
        })?;
        assert_eq!(calls(Call::vkCmdBindDescriptorSets) - binds, 20, "neighbours share a call");
        assert_row(&row, &colors);
        allocations.push(calls(Call::vkAllocateDescriptorSets));
    }
    assert_eq!(allocations[2], allocations[5]);
    Ok(())
}
