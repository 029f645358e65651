//! High groups and binding numbers, and the range of push constants.

use kiln_vulkan::LayoutError;

use super::job::{job, number, run, seen_by};
use crate::support::*;

#[gpu_test]
fn every_group_that_the_device_has_can_be_bound(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let groups = gpu.capabilities().limits().max_bound_descriptor_sets.min(32);
    let summing = |groups: u32| {
        let declare =
            |at| format!("layout(set = {at}, binding = 0) buffer B{at} {{ uint v{at}; }};");
        // The lowest, and two neighbours at the top.
        let used = [1, groups - 2, groups - 1];
        let body = format!("seen[0] = v1 + 10 * v{} + 100 * v{};", used[1], used[2]);
        job(&gpu, &used.map(declare).concat(), &body)
    };
    let (sum, set) = (summing(groups)?, gpu.bind_set("top"));
    set.buffer(0, &number(&gpu, BufferKind::Storage, 3)?)?;
    let seen = seen_by(&gpu, |commands| {
        commands.buffer(Slot::new(1, 0), &number(&gpu, BufferKind::Storage, 1)?)?;
        commands.buffer(Slot::new(groups - 2, 0), &number(&gpu, BufferKind::Storage, 2)?)?;
        commands.set(groups - 1, &set)?;
        run(commands, &sum)
    })?;
    assert_error!(summing(groups + 1), Error::Layout(_), "groups");
    assert_eq!(seen[0], 321);
    Ok(())
}

#[gpu_test]
fn binding_numbers_may_be_as_high_as_register_shifts_make_them(t: &Test) -> TestResult {
    const SHIFTED: &str = "
        @group(0) @binding(4000000) var<uniform> tint: vec4f;
        @group(0) @binding(1000) var near: texture_2d<f32>;
        @group(1) @binding(100000) var far: texture_2d<f32>;";
    const SUM: &str = "tint + textureLoad(near, vec2(0), 0) * textureLoad(far, vec2(0), 0)";
    for gpu in with_and_without_push_descriptors(t)? {
        let set = gpu.bind_set("shifted");
        set.image(100_000, &solid(&gpu, [0.0, 1.0, 1.0, 1.0])?)?;
        let row = draw_row(&gpu, 2, |pass| {
            pass.bind(&painter(&gpu, SHIFTED, SUM)?)?;
            pass.set(1, &set)?;
            for (x, tint, near) in [(0, RED, GREEN), (1, BLACK, BLUE)] {
                pass.uniform("tint", &tint)?;
                pass.image(1000, &solid(&gpu, near)?)?;
                dab(pass, x)?;
            }
            Ok(())
        })?;
        assert_row(&row, &[[1.0, 1.0, 0.0, 1.0], BLUE]);
    }
    Ok(())
}

#[gpu_test]
fn a_narrow_range_of_constants_serves_the_programs_that_fit_it(_: &Test) -> TestResult {
    let device = DeviceOptions::default().push_constants(ShaderStages::FRAGMENT, 16);
    let gpu = Gpu::new(GpuOptions::default().device(device))?;
    let row = draw_row(&gpu, 1, |pass| {
        pass.bind(&painter(&gpu, "var<immediate> color: vec4f;", "color")?)?;
        assert_error!(pass.push(&[GREEN; 2]), Error::Command(_), "16");
        pass.push(&GREEN)?;
        Ok(dab(pass, 0)?)
    })?;
    let other = job(&gpu, "layout(push_constant) uniform P { uint v; };", "seen[0] = v;");
    assert_error!(other, Error::Layout(LayoutError::ConstantsOutOfRange { .. }), "compute");
    assert_row(&row, &[GREEN]);
    Ok(())
}
