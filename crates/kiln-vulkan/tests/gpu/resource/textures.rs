//! Each shape of texture, as shaders and readbacks see it.

use super::support::*;

#[gpu_test]
fn rows_run_from_the_top_left(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let image = filled(&gpu, TextureDesc::d2(Format::R8Unorm, 3, 2), &[1, 2, 3, 4, 5, 6])?;
    let corners = ["0.1, 0.1", "0.9, 0.1", "0.1, 0.9"]
        .map(|at| format!("textureSampleLevel(t, s, vec2f({at}), 0)"));
    let seen = sample(&gpu, ("texture_2d<f32>", &image), SamplerDesc::NEAREST, &corners)?;
    assert_eq!(reds(seen), [1, 3, 4]);

    let row = filled(&gpu, TextureDesc::d1(Format::R8Unorm, 3), &[7, 8, 9])?;
    let seen =
        sample(&gpu, ("texture_1d<f32>", &row), SamplerDesc::NEAREST, &["textureLoad(t, 2, 0)"])?;
    assert_eq!(reds(seen), [9]);
    Ok(())
}

#[gpu_test]
fn layers_are_written_together_or_alone(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let desc = TextureDesc::d2(Format::R8Unorm, 2, 1).array(4);
    let array = filled(&gpu, desc, &[1, 2, 3, 4, 5, 6, 7, 8])?;
    let middle = array.layers(1..3)?;
    middle.layer(1)?.write(&[50_u8, 60])?;

    let loads = [0, 1].map(|layer| format!("textureLoad(t, vec2u(1, 0), {layer}, 0)"));
    let seen = |view| sample(&gpu, ("texture_2d_array<f32>", view), SamplerDesc::NEAREST, &loads);
    assert_eq!(reds(seen(&array)?), [2, 4]);
    assert_eq!(reds(seen(&middle)?), [4, 60]);
    assert_eq!(reds(load(&gpu, &array.layer(3)?, &[[0, 0]])?), [7]);
    assert_eq!(array.read()?.wait()?, [1, 2, 3, 4, 50, 60, 7, 8]);
    assert_eq!(middle.layer(1)?, array.layer(2)?);
    Ok(())
}

#[gpu_test]
fn cube_faces_point_along_their_axes(t: &Test) -> TestResult {
    const AXES: [&str; 6] = ["1, 0, 0", "-1, 0, 0", "0, 1, 0", "0, -1, 0", "0, 0, 1", "0, 0, -1"];
    let gpu = strict_gpu(t)?;
    let faces: Vec<u8> = (1..=12).flat_map(|face| [face; 4]).collect();
    let desc = TextureDesc::cube(Format::R8Unorm, 2);

    let cube = filled(&gpu, desc.clone(), &faces[..24])?;
    let looks = AXES.map(|axis| format!("textureSampleLevel(t, s, vec3f({axis}), 0)"));
    let seen = sample(&gpu, ("texture_cube<f32>", &cube), SamplerDesc::NEAREST, &looks)?;
    assert_eq!(reds(seen), [1, 2, 3, 4, 5, 6]);

    let cubes = filled(&gpu, desc.array(2), &faces)?;
    let looks = AXES.map(|axis| format!("textureSampleLevel(t, s, vec3f({axis}), 1, 0)"));
    let seen = sample(&gpu, ("texture_cube_array<f32>", &cubes), SamplerDesc::NEAREST, &looks)?;
    assert_eq!(reds(seen), [7, 8, 9, 10, 11, 12]);
    Ok(())
}

#[gpu_test]
fn a_volume_filters_between_its_slices(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let volume = filled(&gpu, TextureDesc::d3(Format::R8Unorm, 1, 1, 2), &[40, 200])?;
    let looks = [0.25, 0.5, 0.75].map(|z| format!("textureSampleLevel(t, s, vec3f(0, 0, {z}), 0)"));
    let seen = sample(&gpu, ("texture_3d<f32>", &volume), SamplerDesc::LINEAR, &looks)?;
    assert_near(&reds(seen), &[40, 120, 200], 1);
    Ok(())
}

#[gpu_test]
fn a_region_changes_its_own_texels_and_no_others(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let mut random = fastrand::Rng::with_seed(3);
    let views = [
        gpu.texture(TextureDesc::d2(Format::R16Uint, 13, 7))?,
        gpu.texture(TextureDesc::d3(Format::R16Uint, 5, 4, 3))?,
        gpu.texture(TextureDesc::d2(Format::R16Uint, 27, 11).array(2).mips(3))?.mip(2)?.layer(1)?,
    ];
    for view in views {
        let whole @ [width, height, depth] = view.extent();
        let mut model = vec![0_u16; (width * height * depth) as usize];
        for _ in 0..20 {
            let origin @ [x, y, z] = whole.map(|size| random.u32(..size));
            let extent = [0, 1, 2].map(|axis| random.u32(..=whole[axis] - origin[axis]));
            let rows =
                (z..z + extent[2]).flat_map(|z| (y..y + extent[1]).map(move |y| z * height + y));
            let texels = rows.flat_map(|row| (x..x + extent[0]).map(move |x| row * width + x));
            let mut paint = |texel: u32| {
                model[texel as usize] = random.u16(..);
                model[texel as usize]
            };
            view.write_region(
                Region::d3(origin, extent),
                &texels.map(&mut paint).collect::<Vec<_>>(),
            )?;
        }
        assert_eq!(view.read()?.wait_as::<u16>()?, model, "{view:?}");
    }
    Ok(())
}

#[gpu_test]
fn a_frame_in_flight_keeps_the_texels_it_was_submitted_with(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let texture = solid(&gpu, RED)?;
    let show = painter(
        &gpu,
        "@group(0) @binding(0) var t: texture_2d<f32>;",
        "textureLoad(t, vec2u(), 0)",
    )?;
    let draw = |texture: &Texture| {
        draw_row(&gpu, 1, |pass| {
            pass.bind(&show)?;
            pass.image(0, texture)?;
            Ok(dab(pass, 0)?)
        })
    };
    let hold = t.layer().hold_submissions();
    let before = draw(&texture)?;
    texture.write(&unorm(GREEN))?;
    let after = draw(&texture)?;
    drop((texture, hold));
    assert_row(&before, &[RED]);
    assert_row(&after, &[GREEN]);
    Ok(())
}

#[gpu_test]
fn a_resolve_averages_the_samples(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let desc = TextureDesc::d2(Format::Rgba8Unorm, 3, 1).usage(TextureUsage::ATTACHMENT);
    let (samples, resolved) = (gpu.texture(desc.clone().samples(Samples::X4))?, gpu.texture(desc)?);
    // Lavapipe's scissor lets a neighbouring pixel's samples through, so blending picks the pixel.
    let column = painter(&gpu, "var<immediate> x: u32;", "vec4f(f32(u32(at.x) == x))")?;
    let white = column.desc().clone().blend(Blend::ADDITIVE);

    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&cleared(&samples).resolve(&resolved))?;
    for (x, mask) in [(0, 0b0001), (1, 0b0110), (2, 0b1111)] {
        pass.bind(&gpu.pipeline(white.clone().sample_mask(mask))?)?;
        pass.push::<u32>(&x)?;
        pass.draw(0..3, 0..1)?;
    }
    recorder.submit()?;

    assert_near(&reds(load(&gpu, &resolved, &[[0, 0], [1, 0], [2, 0]])?), &[64, 128, 255], 1);
    let loads = [0, 1, 2, 3].map(|sample| format!("textureLoad(t, vec2u(1, 0), {sample})"));
    let seen =
        sample(&gpu, ("texture_multisampled_2d<f32>", &samples), SamplerDesc::NEAREST, &loads)?;
    assert_eq!(reds(seen), [0, 255, 255, 0]);
    Ok(())
}
