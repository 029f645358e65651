//! Copies, blits and readbacks of parts of textures.

use super::support::*;

/// A texture of bytes that count up from `first`.
fn counting(gpu: &Gpu, desc: TextureDesc, first: u8) -> TestResult<Texture> {
    let size = desc.extent.iter().product::<u32>() * desc.layers * desc.format.block_size();
    let bytes: Vec<u8> = (first..).take(size as usize).collect();
    filled(gpu, desc.usage(TextureUsage::COPY_TARGET), &bytes)
}

fn bytes(width: u32, height: u32) -> TextureDesc {
    TextureDesc::d2(Format::R8Unorm, width, height)
}

#[gpu_test]
fn picking_a_pixel_copies_that_pixel_alone(t: &Test) -> TestResult {
    let gpu = strict_gpu_with(t, GpuOptions::default().staging_size(1 << 16), |_| {})?;
    let ids = gpu.texture(TextureDesc::d2(Format::R32Uint, 1024, 1024))?;
    ids.write_region(Region::d2([700, 300], [2, 1]), &[41_u32, 42])?;
    let pixel = Region::d2([701, 300], [1, 1]);
    assert_eq!(ids.read_region(pixel)?.wait_as::<u32>()?, [42]);

    // The whole image would not fit the ring.
    t.layer().reset();
    assert_eq!(ids.read_region(Region::d2([700, 300], [1, 2]))?.wait_as::<u32>()?, [41, 0]);
    let mut recorder = gpu.recorder()?;
    let picked = recorder.read_texture_region(&ids, pixel)?;
    let nothing = recorder.read_texture_region(&ids, Region::d2([1024, 0], [0, 1]))?;
    recorder.submit()?;
    assert_eq!((picked.wait_as::<u32>()?, nothing.wait()?), (vec![42], vec![]));
    assert_steady(t);
    Ok(())
}

#[gpu_test]
fn regions_move_between_textures_and_buffers_and_the_rest_is_kept(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let (from, to) = (counting(&gpu, bytes(4, 3), 0)?, counting(&gpu, bytes(3, 3), 100)?);
    let buffer = gpu.buffer_from("texels", BufferKind::Storage, &[50_u8; 8])?;
    let mut recorder = gpu.recorder()?;
    recorder.copy_texture_region(&from, Region::d2([2, 1], [2, 2]), &to, [1, 0, 0])?;
    recorder.copy_texture_region_to_buffer(&from, Region::d2([0, 1], [1, 2]), buffer.slice(4..))?;
    recorder.copy_buffer_to_texture_region(buffer.slice(4..), &to, Region::d2([0, 2], [2, 1]))?;
    recorder.copy_texture_region(&from, Region::d2([0, 0], [1, 2]), &from, [3, 1, 0])?;
    recorder.submit()?;
    assert_eq!(to.read()?.wait()?, [100, 6, 7, 103, 10, 11, 4, 8, 108]);
    assert_eq!(buffer.read()?.wait()?, [50, 50, 50, 50, 4, 8, 50, 50]);
    assert_eq!(from.read()?.wait()?, [0, 1, 2, 3, 4, 5, 6, 0, 8, 9, 10, 4]);
    Ok(())
}

#[gpu_test]
fn a_blit_scales_one_region_onto_another(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let (from, to) = (counting(&gpu, bytes(4, 2), 0)?, counting(&gpu, bytes(5, 2), 100)?);
    let (source, target) = (Region::d2([2, 1], [2, 1]), Region::d2([1, 0], [4, 1]));
    let mut recorder = gpu.recorder()?;
    recorder.blit_texture_region(&from, source, &to, target, Filter::Nearest)?;
    recorder.submit()?;
    assert_eq!(to.read()?.wait()?, [100, 6, 6, 7, 7, 105, 106, 107, 108, 109]);
    Ok(())
}

#[gpu_test]
fn slices_and_layers_stand_in_for_each_other(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let volume = counting(&gpu, TextureDesc::d3(Format::R8Unorm, 2, 1, 4), 0)?;
    let array = counting(&gpu, bytes(2, 1).array(2), 100)?;
    let mut recorder = gpu.recorder()?;
    recorder.copy_texture_region(&volume, Region::d3([1, 0, 1], [1, 1, 2]), &array, [0; 3])?;
    recorder.copy_texture_region(&array, Region::d2([1, 0], [1, 1]), &volume, [0, 0, 2])?;
    recorder.copy_texture(&volume.slice(3)?, &volume.slice(0)?)?;
    recorder.submit()?;
    assert_eq!(array.read()?.wait()?, [3, 101, 5, 103]);
    assert_eq!(volume.read()?.wait()?, [103, 7, 2, 3, 101, 5, 103, 7]);
    assert_eq!(
        volume.slices(1..3)?.read_region(Region::d3([0, 0, 1], [2, 1, 1]))?.wait()?,
        [101, 5]
    );
    Ok(())
}

#[gpu_test]
fn formats_of_one_size_exchange_their_bytes(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let from = counting(&gpu, TextureDesc::d2(Format::Rgba8Srgb, 2, 1), 1)?;
    let to = counting(&gpu, TextureDesc::d2(Format::R32Uint, 2, 1), 100)?;
    let mut recorder = gpu.recorder()?;
    recorder.copy_texture_region(&from, from.whole_region(), &to, [0; 3])?;
    recorder.submit()?;
    assert_eq!(to.read()?.wait_as::<u32>()?, [0x0403_0201, 0x0807_0605]);
    Ok(())
}

#[gpu_test(needs(BcTextures))]
fn a_texel_becomes_a_compressed_block_and_back(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let texels = counting(&gpu, TextureDesc::d2(Format::Rg32Uint, 2, 1), 0)?;
    let desc = TextureDesc::d2(Format::Bc1Unorm, 12, 4).usage(TextureUsage::COPY_TARGET);
    let blocks = filled(&gpu, desc, &[200; 24])?;
    let mut recorder = gpu.recorder()?;
    recorder.copy_texture_region(&texels, texels.whole_region(), &blocks, [4, 0, 0])?;
    recorder.copy_texture_region(&blocks, Region::d2([0, 0], [4, 4]), &texels, [1, 0, 0])?;
    let askew =
        recorder.copy_texture_region(&texels, Region::d2([0, 0], [1, 1]), &blocks, [2, 0, 0]);
    assert_error!(askew, Error::Resource(ResourceError::Misaligned { .. }));
    recorder.submit()?;
    let counted: Vec<u8> = (0..16).collect();
    assert_eq!(blocks.read()?.wait()?, [&[200; 8], &counted[..]].concat());
    assert_eq!(texels.read()?.wait()?, [&counted[..8], &[200; 8]].concat());
    Ok(())
}

#[gpu_test(needs(BcTextures))]
fn a_block_that_hangs_over_the_edge_is_still_one_texel(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let texels = counting(&gpu, TextureDesc::d2(Format::Rg32Uint, 2, 1), 0)?;
    let desc = TextureDesc::d2(Format::Bc1Unorm, 4, 4).mips(3).usage(TextureUsage::COPY_TARGET);
    let smallest = gpu.texture(desc)?.mip(2)?;
    let mut recorder = gpu.recorder()?;
    recorder.copy_texture_region(&texels, Region::d2([1, 0], [1, 1]), &smallest, [0; 3])?;
    recorder.copy_texture_region(&smallest, smallest.whole_region(), &texels, [0; 3])?;
    recorder.submit()?;
    let block: Vec<u8> = (8..16).collect();
    assert_eq!(
        (smallest.read()?.wait()?, texels.read()?.wait()?),
        (block.clone(), block.repeat(2))
    );
    Ok(())
}

#[gpu_test]
fn a_region_that_does_not_fit_changes_nothing(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let (from, to) = (counting(&gpu, bytes(4, 1), 0)?, counting(&gpu, bytes(2, 1), 100)?);
    let wide = counting(&gpu, TextureDesc::d2(Format::R16Uint, 2, 1), 0)?;
    let depth = gpu.texture(TextureDesc::d2(Format::D16, 2, 1))?;
    let layered = counting(&gpu, bytes(2, 1).array(2), 0)?;
    let (two, mut recorder) = (Region::d2([0, 0], [2, 1]), gpu.recorder()?);
    for (from, region, to, origin, words) in [
        (&from, Region::d2([3, 0], [2, 1]), &to, [0; 3], "columns"),
        (&from, Region::d2([u32::MAX, 0], [2, 1]), &to, [0; 3], "columns"),
        (&from, two, &to, [1, 0, 0], "columns"),
        (&from, two, &to, [0, u32::MAX, 0], "rows"),
        (&from, two, &to, [0, 0, 1], "slices"),
        (&from, two, &from, [1, 0, 0], "overlap"),
        (&from, two, &layered, [0; 3], "layers"),
        (&wide, two, &to, [0; 3], "differ in size"),
        (&depth, two, &wide, [0; 3], "same format"),
    ] {
        assert_error!(recorder.copy_texture_region(from, region, to, origin), _, words);
    }
    let (beyond, empty) = (Region::d2([1, 0], [2, 1]), Region::d2([0, 0], [0, 0]));
    assert_error!(
        recorder.blit_texture_region(&from, two, &to, beyond, Filter::Nearest),
        _,
        "columns"
    );
    assert_error!(
        recorder.blit_texture_region(&from, empty, &to, two, Filter::Nearest),
        _,
        "empty"
    );
    assert_error!(to.read_region(beyond), Error::Resource(ResourceError::OutOfRange { .. }));
    recorder.blit_texture_region(&from, two, &to, empty, Filter::Nearest)?;
    recorder.copy_texture_region(&from, empty, &to, [0; 3])?;
    recorder.submit()?;
    assert_eq!(to.read()?.wait()?, [100, 101]);
    Ok(())
}
