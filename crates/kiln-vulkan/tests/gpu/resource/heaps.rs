//! Resources that share memory.

use kiln_vulkan::{Heap, MemoryRequirements};

use super::support::*;

fn image() -> TextureDesc {
    TextureDesc::d2(Format::R32Uint, 4, 1).usage(TextureUsage::COPY_TARGET).name("image")
}

fn words() -> BufferDesc {
    BufferDesc::new(BufferKind::Storage, 16).name("words")
}

/// A heap for `words` at 0, and an `image` there or at the offset returned.
fn heap(gpu: &Gpu) -> TestResult<(Heap, u64)> {
    let (buffer, texture) =
        (gpu.buffer_requirements(&words())?, gpu.texture_requirements(&image())?);
    let offset = buffer.size.next_multiple_of(texture.alignment);
    let (alignment, types) =
        (buffer.alignment.max(texture.alignment), buffer.memory_types & texture.memory_types);
    Ok((gpu.heap(MemoryRequirements::new(offset + texture.size, alignment, types))?, offset))
}

#[gpu_test]
fn a_buffer_never_shares_a_page_with_an_image(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let (needs, page) =
        (gpu.buffer_requirements(&words())?, gpu.capabilities().limits().buffer_image_granularity);
    assert_eq!([needs.size, needs.alignment], [page; 2]);

    let (heap, offset) = heap(&gpu)?;
    assert_error!(
        heap.buffer(256, &words()),
        Error::Resource(ResourceError::Misaligned { .. }),
        "words"
    );
    assert_error!(
        heap.texture(2 * offset, &image()),
        Error::Resource(ResourceError::OutOfRange { .. })
    );
    let (buffer, texture) = (heap.buffer(0, &words())?, heap.texture(offset, &image())?);
    drop(heap);
    let mut recorder = gpu.recorder()?;
    recorder.write_buffer(&buffer, 0, &[1_u32, 2, 3, 4])?;
    recorder.copy_buffer_to_texture(&buffer, &texture)?;
    let read = recorder.read_texture(&texture)?;
    recorder.submit()?;
    assert_eq!(read.wait_as::<u32>()?, [1, 2, 3, 4]);
    Ok(())
}

#[gpu_test]
fn overlapping_resources_take_turns(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let (heap, _) = heap(&gpu)?;
    let (buffer, texture) = (heap.buffer(0, &words())?, heap.texture(0, &image())?);
    let mut recorder = gpu.recorder()?;
    let mut reads = Vec::new();
    for turn in [1, 3] {
        recorder.fill_buffer(&buffer, turn)?;
        reads.push(recorder.read_buffer(&buffer)?);
        recorder.clear_texture(&texture, [turn as f32 + 1.0; 4])?;
        reads.push(recorder.read_texture(&texture)?);
    }
    let both = recorder.copy_buffer_to_texture(&buffer, &texture);
    assert_error!(both, Error::Command(CommandError::SharedMemory { .. }), "words", "image");
    recorder.submit()?;
    for (value, read) in (1..).zip(reads) {
        assert_eq!(read.wait_as::<u32>()?, [value; 4]);
    }
    assert_error!(texture.read(), Error::Resource(ResourceError::WrongUse { .. }), "recorder");
    assert_error!(buffer.resize(4), Error::Resource(ResourceError::WrongUse { .. }), "recorder");
    Ok(())
}
