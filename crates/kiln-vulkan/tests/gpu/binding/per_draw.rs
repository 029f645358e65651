//! Slots bound for each draw, through push descriptors and through pools.

use crate::support::*;

/// The conventional numbering: uniform 3, and combined texture 2.
const TINTED: &str = "
    @group(0) @binding(3) var<uniform> tint: vec4f;
    @group(0) @binding(18) var albedo: texture_2d<f32>;
    @group(0) @binding(18) var albedo_sampler: sampler;";

/// Samples past the right edge, so that the sampler's wrap mode shows.
fn tinted(gpu: &Gpu) -> TestResult<GraphicsPipeline> {
    painter(gpu, TINTED, "tint + textureSample(albedo, albedo_sampler, vec2(1.25, 0.5))")
}

#[gpu_test]
fn slots_are_found_by_name_or_number_and_take_texture_and_sampler_apart(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        let red_green = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 2, 1))?;
        red_green.write(&[RED, GREEN].map(unorm))?;
        let repeat = gpu.sampler(SamplerDesc::NEAREST.wrap(Wrap::Repeat))?;
        let clamp = gpu.sampler(SamplerDesc::NEAREST.wrap(Wrap::Clamp))?;
        let row = draw_row(&gpu, 4, |pass| {
            pass.bind(&tinted(&gpu)?)?;
            pass.uniform("tint", &TRANSPARENT)?;
            pass.texture("albedo", &red_green, &repeat)?;
            dab(pass, 0)?;
            pass.sampler(Slot::texture(2), &clamp)?;
            dab(pass, 1)?;
            pass.image(18, &solid(&gpu, BLUE)?)?;
            dab(pass, 2)?;
            pass.uniform(Slot::uniform(3), &[1.0_f32, 1.0, 0.0, 0.0])?;
            Ok(dab(pass, 3)?)
        })?;
        assert_row(&row, &[RED, GREEN, BLUE, WHITE]);
    }
    Ok(())
}

#[gpu_test]
fn unset_slots_read_dummies_of_the_right_type(t: &Test) -> TestResult {
    const ALL: &str = "
        @group(0) @binding(0) var<uniform> uniform_zeros: array<vec4f, 64>;
        @group(0) @binding(1) var<storage> storage_zeros: array<vec4f>;
        @group(0) @binding(2) var flat: texture_2d<f32>;
        @group(0) @binding(3) var cube: texture_cube<f32>;
        @group(0) @binding(4) var volume: texture_3d<f32>;
        @group(0) @binding(5) var layers: texture_2d_array<f32>;
        @group(1) @binding(0) var integers: texture_2d<u32>;
        @group(1) @binding(1) var depth: texture_depth_2d;
        @group(1) @binding(2) var plain: sampler;
        @group(1) @binding(3) var comparing: sampler_comparison;
        var<immediate> pushed_zeros: vec4f;";
    const WHITES_AND_ZEROS: &str = "
        textureSample(flat, plain, vec2(0.0)) * textureSample(cube, plain, vec3(1.0))
        * textureSample(volume, plain, vec3(0.0)) * textureSample(layers, plain, vec2(0.0), 0)
        * vec4f(textureLoad(integers, vec2(0), 0))
        * textureSampleCompare(depth, comparing, vec2(0.0), 0.5)
        * vec4f(0, 1, 0, 1) + uniform_zeros[63] + storage_zeros[0] + pushed_zeros";
    for gpu in with_and_without_push_descriptors(t)? {
        let row = draw_row(&gpu, 1, |pass| {
            pass.bind(&painter(&gpu, ALL, WHITES_AND_ZEROS)?)?;
            Ok(dab(pass, 0)?)
        })?;
        assert_row(&row, &[GREEN]);
    }
    Ok(())
}

#[gpu_test]
fn strict_mode_names_each_unset_slot(_: &Test) -> TestResult {
    use BindingError::Unbound;
    let gpu = Gpu::new(GpuOptions::default().strict(true))?;
    let row = draw_row(&gpu, 1, |pass| {
        pass.bind(&tinted(&gpu)?)?;
        assert_error!(dab(pass, 0), Error::Binding(Unbound { .. }), "`tint`", "binding 3");
        pass.uniform("tint", &RED)?;
        assert_error!(dab(pass, 0), Error::Binding(Unbound { .. }), "`albedo`", "a texture");
        pass.image("albedo", &solid(&gpu, BLACK)?)?;
        assert_error!(dab(pass, 0), Error::Binding(Unbound { .. }), "`albedo`", "a sampler");
        pass.sampler("albedo", &gpu.sampler(SamplerDesc::NEAREST)?)?;
        Ok(dab(pass, 0)?)
    })?;
    assert_row(&row, &[RED]);
    Ok(())
}

#[gpu_test]
fn what_does_not_fit_its_slot_is_named_with_the_reason(t: &Test) -> TestResult {
    let (gpu, other) = (t.gpu()?, t.gpu()?);
    let cube = gpu.texture(TextureDesc::cube(Format::Rgba8Unorm, 1).name("sky"))?;
    let row = draw_row(&gpu, 1, |pass| {
        pass.bind(&tinted(&gpu)?)?;
        assert_error!(pass.uniform("tnit", &RED), Error::Pipeline(_), "tnit");
        assert_error!(pass.uniform(Slot::new(32, 0), &RED), Error::Binding(_), "group 32");
        assert_error!(pass.image("albedo", &solid(&other, RED)?), Error::WrongDevice { .. });
        pass.uniform("tint", &1.0_f32)?;
        assert_error!(dab(pass, 0), Error::Binding(_), "`tint`", "4 bytes", "reads 16");
        pass.image("tint", &cube)?;
        assert_error!(dab(pass, 0), Error::Binding(_), "`sky`", "not a buffer");
        pass.uniform("tint", &BLUE)?;
        pass.image("albedo", &cube)?;
        assert_error!(dab(pass, 0), Error::Binding(_), "`sky`", "`albedo`", "Cube");
        pass.image("albedo", &solid(&gpu, BLACK)?)?;
        Ok(dab(pass, 0)?)
    })?;
    assert_row(&row, &[BLUE]);
    Ok(())
}

#[gpu_test]
fn binding_what_is_bound_emits_nothing(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        let (pipeline, red) = (tinted(&gpu)?, solid(&gpu, RED)?);
        let row = draw_row(&gpu, 1, |pass| {
            for round in 0..3 {
                t.layer().reset();
                pass.bind(&pipeline)?;
                pass.image("albedo", &red)?;
                dab(pass, 0)?;
                let report = t.layer().report();
                // The optimised pipeline may arrive at any time.
                let emitted = report.commands() - report.calls(Call::vkCmdBindPipeline);
                assert!(round == 0 || emitted == 1, "{:?}", report.call_counts);
            }
            Ok(())
        })?;
        assert_row(&row, &[RED]);
    }
    Ok(())
}

/// Each instance is one pixel, whose red, green and blue come from a uniform, a storage buffer
/// and a push constant.
const PIXELS: &str = "
    @group(0) @binding(0) var<uniform> red: f32;
    @group(0) @binding(1) var<storage> green: f32;
    var<immediate> blue: f32;

    @vertex fn place(@builtin(instance_index) i: u32) -> @builtin(position) vec4f {
        return vec4f((f32(i % 250) + 0.5) / 125 - 1, 1 - (f32(i / 250) + 0.5) / 200, 0, 1);
    }

    @fragment fn paint() -> @location(0) vec4f { return vec4(red, green, blue, 255) / 255; }";

/// With pools, each row needs a set of its own.
fn draw_pixels(gpu: &Gpu, canvas: &Texture, rows: u32, blue: u8) -> TestResult {
    let program = gpu.program(ProgramSource::wgsl("pixels", PIXELS))?;
    let desc = GraphicsPipelineDesc::new(&program).topology(Topology::Points);
    let depth =
        gpu.texture(TextureDesc::d2(Format::D16, 250, 400).usage(TextureUsage::ATTACHMENT))?;
    let mut frame = gpu.frame()?;
    // Such a pass cannot be suspended, however long it grows.
    let target = cleared(canvas).depth(&depth, Load::Clear(1.0)).store(Store::Discard);
    let mut pass = frame.render(&target)?;
    pass.bind(&gpu.pipeline(desc)?)?;
    pass.push(&f32::from(blue))?;
    for y in 0..rows {
        pass.uniform(1, &f32::from(y as u8))?;
        for x in 0..250 {
            pass.uniform(0, &(x as f32))?;
            pass.draw(0..1, y * 250 + x..y * 250 + x + 1)?;
        }
    }
    frame.submit()?;
    Ok(())
}

fn assert_pixels(canvas: &Texture, rows: u32, blue: u8) -> TestResult {
    let drawn = |x: u32, y: u32| [x as u8, y as u8, blue, 255];
    picture(canvas)?.assert_each(|x, y| if y < rows { drawn(x, y) } else { unorm(BLACK) }, 0);
    Ok(())
}

fn draw_a_hundred_thousand(t: &Test, gpu: &Gpu) -> TestResult {
    let canvas = canvas(gpu, 250, 400)?;
    draw_pixels(gpu, &canvas, 400, 9)?;
    assert_eq!(t.layer().report().calls(Call::vkCmdDraw), 100_000);
    assert_pixels(&canvas, 400, 9)
}

#[gpu_test(needs(PushDescriptors))]
fn a_hundred_thousand_differently_bound_draws_are_pushed_in_one_pass(t: &Test) -> TestResult {
    // Under another driver's name, lavapipe would not get its workaround.
    t.layer().configure(|settings| settings.vendor = None);
    draw_a_hundred_thousand(t, &t.gpu()?)
}

#[gpu_test]
fn a_hundred_thousand_differently_bound_draws_share_few_pooled_sets(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.vendor = None);
    let [_, pooled] = with_and_without_push_descriptors(t)?;
    draw_a_hundred_thousand(t, &pooled)?;
    // A set for each row, and one more wherever the ring moves on to its next buffer.
    let written = t.layer().report().calls(Call::vkUpdateDescriptorSetWithTemplate);
    assert!((400..600).contains(&written), "{written}");
    Ok(())
}

#[gpu_test]
fn pools_and_the_uniform_ring_spare_frames_in_flight_and_level_off(t: &Test) -> TestResult {
    const ROWS: u32 = 12;
    t.layer().configure(|settings| settings.pose = Pose::strict());
    let [_, gpu] = with_and_without_push_descriptors(t)?;
    let canvases = [canvas(&gpu, 250, 400)?, canvas(&gpu, 250, 400)?];
    let mut sizes = Vec::new();
    for round in 0..3 {
        let hold = t.layer().hold_submissions();
        draw_pixels(&gpu, &canvases[0], ROWS, round + 1)?;
        draw_pixels(&gpu, &canvases[1], ROWS - 1, round + 100)?;
        drop(hold);
        assert_pixels(&canvases[0], ROWS, round + 1)?;
        assert_pixels(&canvases[1], ROWS - 1, round + 100)?;
        let report = t.layer().report();
        sizes.push((report.live(Object::DescriptorPool), report.memory_bytes));
    }
    assert!(sizes[0].0 > 1, "the pools grew");
    assert_eq!(sizes[1], sizes[2]);
    Ok(())
}

#[gpu_test]
fn a_lone_uniform_is_checked_and_followed_however_it_changes(t: &Test) -> TestResult {
    const LONE: &str = "@group(0) @binding(0) var<uniform> tint: vec4f;";
    let gpu = t.gpu()?;
    let white = gpu.buffer_from("white", BufferKind::Static, &WHITE)?;
    let row = draw_row(&gpu, 5, |pass| {
        pass.bind(&painter(&gpu, LONE, "tint")?)?;
        pass.uniform(0, &RED)?;
        dab(pass, 0)?;
        pass.uniform(0, &GREEN)?;
        dab(pass, 1)?;
        pass.uniform(0, &1.0_f32)?;
        assert_error!(dab(pass, 2), _, "it has 4 bytes, and the shader reads 16");
        pass.buffer(0, &white)?;
        dab(pass, 2)?;
        pass.uniform(0, &BLUE)?;
        dab(pass, 3)?;
        // Far enough to leave the ring's first chunk.
        (0..300).try_for_each(|_| pass.uniform(0, &[[0.0_f32; 32]; 32]))?;
        pass.uniform(0, &RED)?;
        Ok(dab(pass, 4)?)
    })?;
    assert_row(&row, &[RED, GREEN, WHITE, BLUE, RED]);
    Ok(())
}
