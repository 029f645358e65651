//! Copies, fills, clears and blits within a recorder.

use super::support::*;

fn writable(format: Format, width: u32, height: u32) -> TextureDesc {
    TextureDesc::d2(format, width, height).usage(TextureUsage::COPY_TARGET)
}

#[gpu_test]
fn buffer_commands_happen_in_order(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    for kind in KINDS {
        let source = gpu.buffer_from("source", kind, &[1_u32, 2, 3])?;
        let target = gpu.buffer(BufferDesc::new(BufferKind::Storage, 32))?;
        let mut recorder = gpu.recorder()?;
        recorder.fill_buffer(&target, 9)?;
        recorder.copy_buffer(source.slice(4..), target.slice(4..))?;
        let early = recorder.read_buffer(target.slice(..16))?;
        recorder.write_buffer(&target, 0, &[5_u32])?;
        recorder.copy_buffer(target.slice(..12), target.slice(20..))?;
        recorder.fill_buffer(target.slice(8..12), 0)?;
        recorder.submit()?;
        assert_eq!(early.wait_as::<u32>()?, [9, 2, 3, 9]);
        assert_eq!(target.read()?.wait_as::<u32>()?, [5, 2, 0, 9, 9, 5, 2, 3]);
    }
    Ok(())
}

#[gpu_test]
fn texels_pass_through_buffers_and_textures(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let mut texels = noise(2, 5 * 3 * 2);
    let source = gpu.buffer_from("source", BufferKind::Stream, &[&[0, 0], &texels[..]].concat())?;
    let first = gpu.texture(writable(Format::Rg8Uint, 5, 3))?;
    let second =
        gpu.texture(writable(Format::Rg8Uint, 10, 6).array(2).mips(2))?.layer(1)?.mip(1)?;
    let end = gpu.buffer(BufferDesc::new(BufferKind::Storage, 34))?;

    let mut recorder = gpu.recorder()?;
    recorder.copy_buffer_to_texture(source.slice(2..), &first)?;
    let early = recorder.read_texture(&first)?;
    recorder.write_texture(&first, Region::d2([4, 1], [1, 1]), &[11_u8, 12])?;
    recorder.copy_texture(&first, &second)?;
    recorder.clear_texture(&first, [3.0, 4.0, 0.0, 0.0])?;
    recorder.copy_texture_to_buffer(&second, end.slice(4..))?;
    recorder.submit()?;

    assert_eq!(early.wait()?, texels);
    texels[18..20].copy_from_slice(&[11, 12]);
    assert_eq!(end.read()?.wait()?, [&[0; 4], &texels[..]].concat());
    assert_eq!(first.read()?.wait()?, [3, 4].repeat(15));
    Ok(())
}

#[gpu_test]
fn a_blit_scales_and_converts(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let source = filled(&gpu, TextureDesc::d2(Format::R8Unorm, 2, 1), &[0, 255])?;
    let (sharp, smooth) = (
        gpu.texture(writable(Format::R8Unorm, 4, 1))?,
        gpu.texture(writable(Format::Bgra8Srgb, 1, 1))?,
    );
    let mut recorder = gpu.recorder()?;
    recorder.blit_texture(&source, &sharp, Filter::Nearest)?;
    recorder.blit_texture(&source, &smooth, Filter::Linear)?;
    recorder.submit()?;
    assert_eq!(sharp.read()?.wait()?, [0, 0, 255, 255]);
    assert_near(&smooth.read()?.wait()?, &[0, 0, srgb_byte(0.5), 255], 1);
    assert_eq!(reds(load(&gpu, &source, &[[0, 0], [1, 0]])?), [0, 255], "it can still be sampled");
    Ok(())
}

#[gpu_test]
fn depth_is_cleared_copied_and_read(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let desc = writable(Format::D32S8, 3, 1);
    let (from, to) = (gpu.texture(desc.clone())?, gpu.texture(desc)?);
    let mut recorder = gpu.recorder()?;
    recorder.clear_texture(&from, [0.25; 4])?;
    recorder.copy_texture(&from, &to)?;
    recorder.clear_texture(&from, [7.0; 4])?;
    recorder.submit()?;
    assert_eq!(to.read()?.wait_as::<f32>()?, [0.25; 3]);
    assert_eq!(from.read()?.wait_as::<f32>()?, [1.0; 3]);
    Ok(())
}
