//! The tables of textures, samplers and buffers.

use crate::support::*;

const TABLES: &str = "
    @group(0) @binding(0) var<uniform> tint: vec4f;
    @group(1) @binding(0) var textures: binding_array<texture_2d<f32>>;
    @group(1) @binding(1) var samplers: binding_array<sampler>;
    struct Color { value: vec4f }
    @group(2) @binding(0) var<storage> buffers: binding_array<Color>;
    var<immediate> index: u32;";

fn gpu_with_slots(textures: u32) -> TestResult<Gpu> {
    let device = DeviceOptions::default().bindless_textures(textures);
    Ok(Gpu::new(GpuOptions::default().device(device))?)
}

/// Shows the texture in slot `index` of the table.
fn draw_slot(gpu: &Gpu, index: u32) -> TestResult<Texture> {
    draw_row(gpu, 1, |pass| {
        pass.bind(&painter(gpu, TABLES, "textureLoad(textures[index], vec2(0), 0)")?)?;
        pass.set(1, &gpu.bindless()?)?;
        pass.push(&index)?;
        Ok(dab(pass, 0)?)
    })
}

#[gpu_test(needs(Bindless))]
fn all_three_tables_mix_with_constants_and_a_dynamic_uniform(t: &Test) -> TestResult {
    const SUM: &str = "tint + buffers[index].value
        + textureSample(textures[index], samplers[0], vec2(0.5))";
    let gpu = t.gpu()?;
    let tables = gpu.bindless()?;
    tables.add(&gpu.sampler(SamplerDesc::NEAREST)?)?;
    for (texture, buffer) in [(RED, BLACK), (BLACK, GREEN)] {
        tables.add(&solid(&gpu, texture)?)?;
        tables.add(&gpu.buffer_from("color", BufferKind::Static, &buffer)?)?;
    }
    let row = draw_row(&gpu, 3, |pass| {
        pass.bind(&painter(&gpu, TABLES, SUM)?)?;
        pass.set(1, &tables)?;
        pass.set(2, &tables)?;
        for (x, index, tint) in [(0, 0_u32, BLACK), (1, 1, BLACK), (2, 0, [0.0, 1.0, 1.0, 1.0])] {
            pass.push(&index)?;
            pass.uniform("tint", &tint)?;
            dab(pass, x)?;
        }
        Ok(())
    })?;
    assert_row(&row, &[RED, GREEN, WHITE]);
    // One set serves the uniform of every draw.
    assert_eq!(t.layer().report().calls(Call::vkUpdateDescriptorSetWithTemplate), 1);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn neighbouring_pixels_index_different_textures(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (tables, colors) = (gpu.bindless()?, [RED, GREEN, BLUE, WHITE]);
    for color in colors {
        tables.add(&solid(&gpu, color)?)?;
    }
    let row = draw_row(&gpu, 4, |pass| {
        pass.bind(&painter(&gpu, TABLES, "textureLoad(textures[u32(at.x)], vec2(0), 0)")?)?;
        pass.set(1, &tables)?;
        Ok(pass.draw(0..3, 0..1)?)
    })?;
    assert_row(&row, &colors);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn the_table_holds_65536_textures_at_one_write_each(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (tables, red) = (gpu.bindless()?, solid(&gpu, RED)?);
    for _ in 0..65_535 {
        tables.add(&red)?;
    }
    let last = tables.index(tables.add(&solid(&gpu, GREEN)?)?)?;
    assert_eq!(last, 65_535);
    assert_eq!(t.layer().report().calls(Call::vkUpdateDescriptorSets), 65_536);
    assert_row(&draw_slot(&gpu, last)?, &[GREEN]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn a_freed_slot_is_reused_only_after_its_last_frame(t: &Test) -> TestResult {
    use BindingError::{StaleHandle, TableFull};
    let gpu = gpu_with_slots(2)?;
    let (tables, blue) = (gpu.bindless()?, solid(&gpu, BLUE)?);
    let red = tables.add(&solid(&gpu, RED)?)?;
    let red_slot = tables.index(red)?;

    let hold = t.layer().hold_submissions();
    let first = draw_slot(&gpu, red_slot)?;
    tables.remove(red)?;
    let second = draw_slot(&gpu, tables.index(tables.add(&solid(&gpu, GREEN)?)?)?)?;
    assert_error!(tables.add(&blue), Error::Binding(TableFull { capacity: 2, .. }));
    drop(hold);
    assert_row(&first, &[RED]);
    assert_row(&second, &[GREEN]);

    assert_eq!(tables.index(tables.add(&blue)?)?, red_slot);
    assert_error!(tables.index(red), Error::Binding(StaleHandle { .. }));
    assert_error!(tables.remove(red), Error::Binding(StaleHandle { .. }));
    assert_row(&draw_slot(&gpu, red_slot)?, &[BLUE]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn a_texture_in_the_table_is_drawn_to_and_then_read_through_it(_: &Test) -> TestResult {
    let gpu = gpu_with_slots(4)?;
    let (tables, mirror, row) = (gpu.bindless()?, canvas(&gpu, 1, 1)?, canvas(&gpu, 1, 1)?);
    let green = tables.add(&solid(&gpu, GREEN)?)?;
    let mut frame = gpu.frame()?;
    for (source, target) in [(green, &mirror), (tables.add(&mirror)?, &row)] {
        let mut pass = frame.render(&cleared(target))?;
        pass.bind(&painter(&gpu, TABLES, "textureLoad(textures[index], vec2(0), 0)")?)?;
        pass.set(1, &tables)?;
        pass.push(&tables.index(source)?)?;
        dab(&mut pass, 0)?;
    }
    frame.submit()?;
    assert_row(&row, &[GREEN]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn compute_writes_buffers_through_the_table(t: &Test) -> TestResult {
    const SHIFT: &str = "
        struct Number { value: u32 }
        @group(1) @binding(0) var<storage, read_write> numbers: binding_array<Number>;
        var<immediate> index: u32;
        @compute @workgroup_size(1) fn shift() { numbers[index + 1].value += numbers[index].value; }";
    let gpu = t.gpu()?;
    let tables = gpu.bindless()?;
    let mut numbers = Vec::new();
    for value in [1_u32, 10, 100] {
        tables.add(numbers.push_mut(gpu.buffer_from(
            "number",
            BufferKind::Storage,
            &[value],
        )?))?;
    }
    let mut job = gpu.recorder()?;
    job.bind_compute(&compute(&gpu, SHIFT)?)?;
    job.set(1, &tables)?;
    for index in 0..2_u32 {
        job.push(&index)?;
        job.dispatch([1; 3])?;
    }
    job.submit()?;
    assert_eq!(numbers[2].read()?.wait_as::<u32>()?, [111]);
    Ok(())
}

#[gpu_test]
fn without_the_capability_the_tables_and_their_programs_are_refused(_: &Test) -> TestResult {
    let device = DeviceOptions::default().disable(Capability::Bindless);
    let gpu = Gpu::new(GpuOptions::default().device(device))?;
    assert_error!(gpu.bindless(), Error::MissingCapabilities { .. }, "bindless");
    let error = painter(&gpu, TABLES, "buffers[index].value").expect_err("it needs a table");
    assert!(error.to_string().contains("bindless"), "{error}");
    Ok(())
}
