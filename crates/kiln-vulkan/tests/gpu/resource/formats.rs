//! Encodings, compression, and formats that a device lacks.

use kiln_vulkan::PipelineKey;

use super::support::*;

fn gpu_without(t: &Test, formats: &[vk::Format]) -> TestResult<Gpu> {
    let missing = formats.iter().map(|&format| format.into()).collect();
    strict_gpu_with(t, GpuOptions::default(), |pose| pose.missing_formats = missing)
}

#[gpu_test]
fn every_format_gives_back_the_bytes_it_was_given(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    for &format in Format::ALL.iter().filter(|format| format.is_color() || format.is_compressed()) {
        if format.is_compressed() && gpu.stored_format(format, TextureUsage::empty()).is_none() {
            continue;
        }
        let [width, height] = format.block_extent();
        let blocks = (7_u32.div_ceil(width) * 5_u32.div_ceil(height)) as usize;
        // Drivers may copy through floats, which have several NaNs and a second -1 in SNORM.
        let mut bytes = noise(format as u64, 2 * blocks * format.block_size() as usize);
        bytes.iter_mut().for_each(|byte| *byte = *byte & 0x3b | 0x10);
        let texture = filled(&gpu, TextureDesc::d2(format, 7, 5).array(2), &bytes)?;
        assert!(texture.read()?.wait()? == bytes, "{format:?}");
    }
    Ok(())
}

#[gpu_test]
fn srgb_is_encoded_and_decoded_and_unorm_is_not(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let half = painter(&gpu, "", "vec4f(0.5)")?;
    for (format, stored) in
        [(Format::Rgba8Srgb, 188), (Format::Bgra8Srgb, 188), (Format::Rgba8Unorm, 128)]
    {
        let texture = gpu.texture(TextureDesc::d2(format, 2, 1).usage(TextureUsage::ATTACHMENT))?;
        let mut recorder = gpu.recorder()?;
        let mut pass =
            recorder.render(&RenderTarget::new().color(&texture, Load::Clear([0.5; 4])))?;
        pass.bind(&half)?;
        dab(&mut pass, 1)?;
        recorder.submit()?;
        assert_near(&texture.read()?.wait()?, &[stored, stored, stored, 128].repeat(2), 1);
        assert_near(&reds(load(&gpu, &texture, &[[0, 0], [1, 0]])?), &[128, 128], 1);
    }
    Ok(())
}

/// Two RGB565 colours, and a first row of indices 0, 1, 2 and 3.
fn bc1(first: u16, second: u16) -> Vec<u8> {
    [&first.to_le_bytes()[..], &second.to_le_bytes(), &[0b11_10_01_00, 0, 0, 0]].concat()
}

/// Two values, and a first row of indices 0, 1, 2 and 7.
fn bc4(first: u8, second: u8) -> Vec<u8> {
    [&[first, second][..], &0b111_010_001_000_u16.to_le_bytes(), &[0; 4]].concat()
}

/// Mode 6, with every texel at the first endpoint. Each channel is odd.
fn bc7(color: [u8; 4]) -> Vec<u8> {
    let endpoints = (0..4).map(|channel| u128::from(color[channel] >> 1) << (7 + 14 * channel));
    (1 << 6 | endpoints.sum::<u128>() | 1 << 63).to_le_bytes().to_vec()
}

/// These texels as a draw sees them. SwiftShader decodes blocks for draws only.
fn decoded(gpu: &Gpu, texture: &Texture, texels: &[[u32; 2]]) -> TestResult<Vec<[u8; 4]>> {
    let declarations = "@group(0) @binding(0) var t: texture_2d<f32>; var<immediate> texel: vec2u;";
    let copy = painter(gpu, declarations, "textureLoad(t, texel, 0)")?;
    let row = draw_row(gpu, texels.len() as u32, |pass| {
        pass.bind(&copy)?;
        pass.image(0, texture)?;
        for (x, texel) in (0..).zip(texels) {
            pass.push(texel)?;
            dab(pass, x)?;
        }
        Ok(())
    })?;
    Ok(picture(&row)?.pixels().collect())
}

#[gpu_test(needs(BcTextures))]
fn compressed_blocks_decode(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let red_to_blue =
        |[a, b, c, d]: [u8; 4]| [[255, 0, 0, a], [0, 0, 255, b], [170, 0, 85, c], [85, 0, 170, d]];
    let (colors, ramp) = (bc1(0xf800, 0x001f), [210, 70, 190, 90]);
    let cases = [
        (Format::Bc1Unorm, colors.clone(), red_to_blue([255; 4])),
        (
            Format::Bc2Unorm,
            [&[0xf0, 0x5a, 0, 0, 0, 0, 0, 0], &colors[..]].concat(),
            red_to_blue([0, 255, 170, 85]),
        ),
        (Format::Bc3Unorm, [bc4(210, 70), colors].concat(), red_to_blue(ramp)),
        (Format::Bc4Unorm, bc4(210, 70), ramp.map(|red| [red, 0, 0, 255])),
        (
            Format::Bc5Unorm,
            [bc4(210, 70), bc4(220, 80)].concat(),
            ramp.map(|red| [red, red + 10, 0, 255]),
        ),
        (Format::Bc7Unorm, bc7([189, 1, 255, 77]), [[189, 1, 255, 77]; 4]),
        (Format::Bc7Srgb, bc7([189, 1, 255, 77]), [[130, 0, 255, 77]; 4]),
    ];
    for (format, block, row) in cases {
        let texture = filled(&gpu, TextureDesc::d2(format, 4, 4), &block)?;
        let seen = decoded(&gpu, &texture, &[[0, 0], [1, 0], [2, 0], [3, 0]])?;
        assert_near(seen.as_flattened(), row.as_flattened(), 2);
    }
    Ok(())
}

#[gpu_test(needs(BcTextures))]
fn compressed_blocks_may_hang_over_the_edge(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let desc = TextureDesc::d2(Format::Bc4Unorm, 6, 5).mips(Mips::Full).name("tiles");
    let texture = filled(&gpu, desc, &bc4(10, 0).repeat(4))?;
    texture.write_region(Region::d2([4, 4], [2, 1]), &bc4(200, 100))?;
    texture.mip(2)?.write(&bc4(33, 0))?;
    let seen = decoded(&gpu, &texture, &[[4, 0], [0, 4], [4, 4], [5, 4]])?;
    assert_eq!(seen, [10, 10, 200, 100].map(|red| [red, 0, 0, 255]));
    assert_eq!(decoded(&gpu, &texture.mip(2)?, &[[0, 0]])?, [[33, 0, 0, 255]]);
    assert_error!(
        texture.write_region(Region::d2([2, 0], [4, 4]), &bc4(0, 0)),
        Error::Resource(ResourceError::Misaligned { value: 2, alignment: 4, .. }),
        "tiles"
    );
    Ok(())
}

#[gpu_test(needs(BcTextures))]
fn a_compressed_texture_is_viewed_as_srgb_or_refused(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let desc = TextureDesc::d2(Format::Bc7Unorm, 4, 4).view_format(Format::Bc7Srgb);
    let texture = match gpu.texture(desc) {
        Err(Error::Resource(ResourceError::UnsupportedFormat { .. })) => {
            return t.skip("the driver ignores such a view's format");
        }
        texture => texture?,
    };
    texture.write(&bc7([189, 1, 255, 77]))?;
    let seen = decoded(&gpu, &texture.as_format(Format::Bc7Srgb)?, &[[0, 0]])?;
    assert_near(&seen[0], &[130, 0, 255, 77], 1);
    Ok(())
}

#[gpu_test(needs(Etc2Textures))]
fn etc2_blocks_decode(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    // Two halves of 4-bit colour, to which every texel's index adds 2.
    let block = [0xa1, 0x52, 0x0c, 0, 0, 0, 0, 0];
    let texture = filled(&gpu, TextureDesc::d2(Format::Etc2Rgb8Unorm, 4, 4), &block)?;
    let seen = decoded(&gpu, &texture, &[[1, 0], [2, 0]])?;
    assert_eq!(seen, [[172, 87, 2, 255], [19, 36, 206, 255]]);
    let texture = filled(&gpu, TextureDesc::d2(Format::Etc2Rgb8Srgb, 4, 4), &block)?;
    let seen = decoded(&gpu, &texture, &[[0, 0]])?;
    assert_near(&seen[0], &[105, 24, 0, 255], 1);
    Ok(())
}

#[gpu_test(needs(AstcTextures))]
fn astc_blocks_decode_whatever_their_size(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    // A void-extent block has one colour, of 16 bits a channel.
    let plain = |color: [u8; 4]| {
        [[0xfc, 0xfd], [0xff; 2], [0xff; 2], [0xff; 2]].into_iter().chain(color.map(|it| [it; 2]))
    };
    let colors = [[200, 0, 40, 255], [0, 90, 255, 60]];
    let blocks: Vec<u8> = colors.into_iter().flat_map(plain).flatten().collect();
    for (format, width) in [(Format::Astc4x4Unorm, 4), (Format::Astc10x6Unorm, 10)] {
        let texture = filled(&gpu, TextureDesc::d2(format, width + 1, 3), &blocks)?;
        let seen = decoded(&gpu, &texture, &[[width - 1, 2], [width, 0]])?;
        assert_near(seen.as_flattened(), colors.as_flattened(), 1);
    }
    Ok(())
}

#[gpu_test]
fn each_family_of_compression_names_its_own_capability(_: &Test) -> TestResult {
    let options = DeviceOptions::default().disable(Capability::AstcTextures);
    let gpu = Gpu::new(GpuOptions::default().device(options.disable(Capability::Etc2Textures)))?;
    for (format, capability) in [
        (Format::Astc6x6Srgb, Capability::AstcTextures),
        (Format::EacR11Unorm, Capability::Etc2Textures),
    ] {
        let refused = gpu.texture(TextureDesc::d2(format, 12, 12));
        assert_error!(refused, Error::MissingCapabilities { .. }, capability.name());
    }
    Ok(())
}

#[gpu_test]
fn rgb_behaves_alike_whether_or_not_the_device_has_it(t: &Test) -> TestResult {
    for missing in [&[][..], &[vk::Format::R8G8B8_UNORM, vk::Format::R8G8B8_SRGB]] {
        let gpu = gpu_without(t, missing)?;
        let formats = [
            (Format::Rgb8Unorm, Format::Rgba8Unorm, 188),
            (Format::Rgb8Srgb, Format::Rgba8Srgb, 128),
        ];
        for (format, widened, grey) in formats {
            let texture = gpu.texture(TextureDesc::d2(format, 3, 1))?;
            assert!(missing.is_empty() || texture.format() == widened);
            texture.write_region(Region::d2([1, 0], [2, 1]), &[255_u8, 0, 188, 0, 255, 0])?;
            assert_eq!(texture.read()?.wait()?, [0, 0, 0, 255, 0, 188, 0, 255, 0]);
            let seen = load(&gpu, &texture, &[[0, 0], [1, 0]])?.into_iter().flat_map(unorm);
            assert_near(&seen.collect::<Vec<_>>(), &[0, 0, 0, 255, 255, 0, grey, 255], 1);
        }
    }
    Ok(())
}

#[gpu_test]
fn a_pipeline_is_keyed_on_the_formats_really_used(t: &Test) -> TestResult {
    let gpu = gpu_without(t, &[vk::Format::R8G8B8_UNORM, vk::Format::D24_UNORM_S8_UINT])?;
    let attachment =
        |format| gpu.texture(TextureDesc::d2(format, 2, 1).usage(TextureUsage::ATTACHMENT));
    let (color, depth) = (attachment(Format::Rgb8Unorm)?, attachment(Format::D24S8)?);
    let green = painter(&gpu, "", "vec4f(0, 1, 0, 1)")?;
    let tested = gpu.pipeline(green.desc().clone().depth(Depth::LESS))?;

    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&cleared(&color).depth(&depth, Load::Clear(0.75)))?;
    pass.bind(&tested)?;
    dab(&mut pass, 1)?;
    recorder.submit()?;
    assert_eq!(color.read()?.wait()?, [0, 0, 0, 0, 255, 0]);
    assert_eq!(depth.read()?.wait_as::<f32>()?, [0.75, 0.0]);

    let [cached] = &gpu.pipelines().list()[..] else { panic!("one pipeline was drawn with") };
    let PipelineKey::Graphics(key) = &cached.key else { panic!("it draws") };
    assert_eq!(key.target, TargetDesc::new().color(Format::Rgba8Unorm).depth(Format::D32S8));
    Ok(())
}

#[gpu_test]
fn the_depth_format_is_the_first_that_the_device_has(t: &Test) -> TestResult {
    let order =
        [vk::Format::D32_SFLOAT_S8_UINT, vk::Format::D24_UNORM_S8_UINT, vk::Format::D32_SFLOAT];
    let has_d24 =
        t.gpu()?.stored_format(Format::D24S8, TextureUsage::ATTACHMENT) == Some(Format::D24S8);
    let second = if has_d24 { Format::D24S8 } else { Format::D32 };
    for (missing, expected) in
        [Format::D32S8, second, Format::D32, Format::D16].into_iter().enumerate()
    {
        let gpu = gpu_without(t, &order[..missing])?;
        assert_eq!(gpu.depth_format(), expected);
        let depth = gpu.texture(TextureDesc::d2(expected, 1, 1).usage(TextureUsage::ATTACHMENT))?;
        let mut recorder = gpu.recorder()?;
        recorder.render(&RenderTarget::new().depth(&depth, Load::Clear(0.2)))?;
        recorder.submit()?;
        let seen = sample(
            &gpu,
            ("texture_depth_2d", &depth),
            SamplerDesc::NEAREST,
            &["textureLoad(t, vec2u(), 0)"],
        )?;
        assert_eq!(reds(seen), [51]);
    }
    Ok(())
}

#[gpu_test]
fn a_format_with_no_fallback_is_named(t: &Test) -> TestResult {
    let options =
        GpuOptions::default().device(DeviceOptions::default().disable(Capability::BcTextures));
    let gpu = strict_gpu_with(t, options, |pose| {
        pose.missing_formats.push(vk::Format::R16_UNORM.into())
    })?;
    assert_error!(
        gpu.texture(TextureDesc::d2(Format::R16Unorm, 4, 4).name("heights")),
        Error::Resource(ResourceError::UnsupportedFormat { .. }),
        "heights",
        "R16Unorm"
    );
    assert_error!(
        gpu.texture(TextureDesc::d2(Format::Bc7Srgb, 4, 4)),
        Error::MissingCapabilities { .. },
        "bc-textures"
    );
    for format in [Format::R16Unorm, Format::Bc7Srgb] {
        assert_eq!(gpu.stored_format(format, TextureUsage::empty()), None);
    }
    Ok(())
}
