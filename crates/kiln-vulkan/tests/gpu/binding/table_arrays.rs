//! Tables of every kind, wherever a shader declares them.

use kiln_vulkan::{Access, CombinedTexture, LayoutError, StorageImage, Transition};

use super::job::{job, number, run, seen_by};
use crate::support::*;

fn small_tables() -> TestResult<Gpu> {
    let device = DeviceOptions::default().bindless_textures(16).bindless_buffers(4096);
    Ok(Gpu::new(GpuOptions::default().device(device))?)
}

fn counter(gpu: &Gpu) -> TestResult<Texture> {
    Ok(gpu.texture(TextureDesc::d2(Format::R32Uint, 1, 1).usage(TextureUsage::STORAGE))?)
}

#[gpu_test(needs(Bindless))]
fn unsized_arrays_share_any_group_with_other_bindings(_: &Test) -> TestResult {
    let gpu = small_tables()?;
    let declared = "layout(binding = 3) uniform texture2D textures[];
        layout(binding = 4) uniform Index { uint index; };
        layout(binding = 5) uniform sampler samplers[];
        layout(set = 1, binding = 0) readonly buffer Plain { uint value; } plain;
        layout(set = 1, binding = 1) readonly buffer Number { uint value; } numbers[];";
    let body = "vec4 color = textureLod(sampler2D(textures[index], samplers[0]), vec2(0), 0);
        seen[index] = uint(color.g) + numbers[index].value + plain.value;";
    let (sum, tables, set) = (job(&gpu, declared, body)?, gpu.bindless()?, gpu.bind_set("plain"));
    set.buffer(0, &number(&gpu, BufferKind::Static, 100)?)?;
    tables.add(&gpu.sampler(SamplerDesc::NEAREST)?)?;
    for (color, value) in [(RED, 10), (GREEN, 20)] {
        tables.add(&solid(&gpu, color)?)?;
        tables.add(&number(&gpu, BufferKind::Static, value)?)?;
    }
    let seen = seen_by(&gpu, |commands| {
        commands.set(1, &set)?;
        assert_error!(run(commands, &sum), Error::Binding(_), "`textures` at group 0 binding 3");
        commands.set(0, &tables)?;
        commands.set(1, &tables)?;
        (0..2_u32).try_for_each(|index| commands.uniform(4, &index).and(run(commands, &sum)))
    })?;
    let uniforms = "layout(binding = 1) uniform U { uint v; } all[];";
    let refused = job(&gpu, uniforms, "seen[0] = all[seen[1]].v;");
    assert_error!(refused, Error::Layout(LayoutError::NotATable { .. }));
    assert_eq!(seen, [110, 121, 0, 0]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn draws_alternate_between_programs_that_have_a_table_in_different_groups(_: &Test) -> TestResult {
    const DECLARED: &str = "@group(0) @binding(0) var<uniform> tint: vec4f;
        @group(0) @binding(1) var all: binding_array<texture_2d<f32>>;
        @group(1) @binding(0) var mask: texture_2d<f32>;";
    const TEXEL: &str = "textureLoad(all[u32(at.x) % 2], vec2(0), 0)";
    let gpu = small_tables()?;
    // The table is moved to group 0, 1 and 2.
    let rests = ["", "+ tint", "* textureLoad(mask, vec2(0), 0) + tint"];
    let pipelines = rests.map(|rest| painter(&gpu, DECLARED, &format!("{TEXEL} {rest}")));
    let pipelines = pipelines.into_iter().collect::<Result<Vec<_>, _>>()?;
    let (tables, set) = (gpu.bindless()?, gpu.bind_set("mask"));
    tables.add(&solid(&gpu, RED)?)?;
    tables.add(&solid(&gpu, GREEN)?)?;
    set.image(0, &solid(&gpu, RED)?)?;
    let row = draw_row(&gpu, 7, |pass| {
        pass.set(0, &tables)?;
        pass.set(1, &set)?;
        pass.uniform(0, &BLUE)?;
        for (x, index) in (0..).zip([0, 1, 2, 0, 2, 2, 1]) {
            pass.bind(&pipelines[index])?;
            dab(pass, x)?;
        }
        Ok(())
    })?;
    let (cyan, magenta) = ([0.0, 1.0, 1.0, 1.0], [1.0, 0.0, 1.0, 1.0]);
    assert_row(&row, &[RED, cyan, magenta, GREEN, magenta, BLUE, magenta]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn combined_textures_bring_their_own_samplers(_: &Test) -> TestResult {
    let gpu = small_tables()?;
    let body =
        "for (uint i = seen[3]; i < 2; i++) seen[i] = uint(textureLod(all[i], vec2(1.25), 0).r);";
    let sample = job(&gpu, "layout(set = 1, binding = 0) uniform sampler2D all[];", body)?;
    let (tables, stripes) = (gpu.bindless()?, canvas(&gpu, 2, 1)?);
    for wrap in [Wrap::Repeat, Wrap::Clamp] {
        let sampler = gpu.sampler(SamplerDesc::NEAREST.wrap(wrap))?;
        tables.add(&CombinedTexture(stripes.clone(), sampler))?;
    }
    let comparing = gpu.sampler(SamplerDesc::NEAREST.compare(Compare::Less))?;
    let refused = tables.add(&CombinedTexture(stripes.clone(), comparing));
    assert_error!(refused, Error::Resource(_), "compares depths");

    let texels = gpu.buffer_from("texels", BufferKind::Static, &[BLUE, RED].map(unorm))?;
    let seen = seen_by(&gpu, |commands| {
        commands.copy_buffer_to_texture(&texels, &stripes)?;
        commands.set(1, &tables)?;
        commands.replace_barrier_log(Some(Vec::new()));
        run(commands, &sample)?;
        assert_eq!(commands.barrier_log()[0].resource, Some((&stripes).into()));
        Ok(())
    })?;
    assert_eq!(seen, [0, 1, 0, 0]);
    Ok(())
}

#[gpu_test(needs(BindlessStorageImages))]
fn declared_storage_images_are_written_and_read_through_the_tables(_: &Test) -> TestResult {
    let gpu = small_tables()?;
    let declared = "layout(set = 1, binding = 0) uniform utexture2D textures[];
        layout(set = 1, binding = 1, r32ui) uniform uimage2D images[];
        layout(push_constant) uniform Pushed { uint from; uint to; };";
    let body =
        "uint sum = texelFetch(textures[from], ivec2(0), 0).r + imageLoad(images[to], ivec2(0)).r;
        imageStore(images[to], ivec2(0), uvec4(sum + 1)); seen[to] = sum + 1;";
    let (add, tables) = (job(&gpu, declared, body)?, gpu.bindless()?);
    let counters = [counter(&gpu)?, counter(&gpu)?];
    for counter in &counters {
        tables.add(counter)?;
        tables.add(&StorageImage(counter.clone()))?;
    }
    let refused = tables.add(&StorageImage(solid(&gpu, RED)?));
    assert_error!(refused, Error::Resource(_), "TextureUsage::STORAGE");

    let seen = seen_by(&gpu, |commands| {
        commands.set(1, &tables)?;
        let undeclared = run(commands, &add);
        assert_error!(undeclared, Error::Binding(BindingError::UndeclaredImages { .. }), "images");
        for to in [1_u32, 0, 1] {
            let written = Access::storage_write(ShaderStages::COMPUTE);
            commands.use_resources(&[Transition::texture(&counters[to as usize], written)])?;
            commands.push(&[1 - to, to])?;
            run(commands, &add)?;
            commands.replace_barrier_log(Some(Vec::new()));
            run(commands, &add)?;
            let id = Some((&counters[to as usize]).into());
            assert!(commands.barrier_log().iter().any(|barrier| barrier.resource == id));
        }
        Ok(())
    })?;
    // Twice each: b += a + 1, a += b + 1, b += a + 1.
    assert_eq!(seen, [6, 16, 0, 0]);
    assert_eq!(counters[1].read()?.wait_as::<u32>()?, [16]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn textures_that_share_memory_sit_in_a_table_together(_: &Test) -> TestResult {
    let gpu = small_tables()?;
    let desc = TextureDesc::d2(Format::Rgba8Unorm, 1, 1).usage(TextureUsage::ATTACHMENT);
    let (heap, tables) = (gpu.heap(gpu.texture_requirements(&desc)?)?, gpu.bindless()?);
    let textures = [heap.texture(0, &desc)?, heap.texture(0, &desc)?];
    assert_error!(tables.add(&textures[0]), Error::Resource(_), "add_untracked");
    textures.iter().try_for_each(|texture| tables.add_untracked(texture).map(drop))?;

    let declared = "layout(binding = 1) uniform texture2D all[];
        layout(push_constant) uniform Pushed { uint index; };";
    let read =
        job(&gpu, declared, "seen[index] = packUnorm4x8(texelFetch(all[index], ivec2(0), 0));")?;
    let seen = seen_by(&gpu, |commands| {
        commands.set(0, &tables)?;
        for ((index, texture), color) in (0_u32..).zip(&textures).zip([RED, GREEN]) {
            commands.clear_texture(texture, color)?;
            let sampled = Access::sampled(ShaderStages::COMPUTE);
            commands.use_resources(&[Transition::texture(texture, sampled)])?;
            commands.push(&index)?;
            run(commands, &read)?;
        }
        Ok(())
    })?;
    assert_eq!(seen[..2], [RED, GREEN].map(|color| u32::from_le_bytes(unorm(color))));
    Ok(())
}

const NUMBERS: &str = "layout(set = 1, binding = 0) readonly buffer Number { uint value; } all[];
    layout(push_constant) uniform Pushed { uint at; };";

#[gpu_test(needs(Bindless))]
fn a_buffer_that_swaps_its_storage_rewrites_its_own_slot_alone(t: &Test) -> TestResult {
    let gpu = small_tables()?;
    let read = job(
        &gpu,
        NUMBERS,
        "uint i = seen[at]; seen[at] = all[i].value + all[i + 1].value + all[i + 199].value;",
    )?;
    let (tables, mut buffers) = (gpu.bindless()?, Vec::new());
    for _ in 0..200 {
        tables.add(buffers.push_mut(number(&gpu, BufferKind::Stream, 1000)?))?;
    }
    let writes = || t.layer().report().calls(Call::vkUpdateDescriptorSets);
    for frame in 0..3_u32 {
        let before = writes();
        buffers[0].write(&[0_u32])?;
        buffers[1].write(&[0_u32])?;
        let seen = seen_by(&gpu, |commands| {
            commands.set(1, &tables)?;
            for at in 0..4_u32 {
                buffers[at as usize % 2].write(&[10 * frame + at])?;
                commands.push(&at)?;
                run(commands, &read)?;
            }
            Ok(())
        })?;
        let sums = [10 * frame, 20 * frame + 1, 20 * frame + 3, 20 * frame + 5];
        assert_eq!(seen, sums.map(|sum| 1000 + sum));
        let filling = if frame == 0 { 200 } else { 0 };
        assert!(writes() - before <= filling + 8, "{} in frame {frame}", writes() - before);
    }
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn thousands_of_writable_members_need_a_barrier_only_once_written(_: &Test) -> TestResult {
    let gpu = small_tables()?;
    let declared = "struct Color { value: vec4f }
        @group(1) @binding(0) var<storage> colors: binding_array<Color>;";
    let show = painter(&gpu, declared, "colors[1999].value")?;
    let desc = BufferDesc::new(BufferKind::Storage, 16);
    let (tables, mut members) = (gpu.bindless()?, Vec::new());
    for _ in 0..2000 {
        tables.add(members.push_mut(gpu.buffer(desc.clone())?))?;
    }
    let row = draw_row(&gpu, 3, |pass| {
        pass.bind(&show)?;
        pass.set(1, &tables)?;
        dab(pass, 0)?;
        dab(pass, 1)?;
        assert_eq!((pass.stats().barriers, pass.stats().scopes), (1, 1), "for the row alone");
        pass.write_buffer(&members[1999], 0, &GREEN)?;
        dab(pass, 2)?;
        assert_eq!(pass.stats().barriers, 1 + 3, "to write it, to read it, and for the row");
        Ok(())
    })?;
    assert_row(&row, &[TRANSPARENT, TRANSPARENT, GREEN]);
    Ok(())
}
