//! Each mistake is an error that names the resource, and changes nothing.

use kiln_vulkan::MemoryRequirements;
use kiln_vulkan::ResourceError::*;

use super::support::*;

#[gpu_test]
fn sizes_beyond_the_device_are_refused_before_the_driver_sees_them(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let image = |size| TextureDesc::d2(Format::Rgba8Unorm, size, size).name("huge");
    let invalid = |result: kiln_vulkan::Result<Texture>, field| {
        assert_error!(result, Error::Resource(InvalidDesc { .. }), "huge", field);
    };
    invalid(gpu.texture(image(u32::MAX)), "extent");
    invalid(gpu.texture(image(1).array(u32::MAX)), "layers");
    invalid(gpu.texture(image(4).samples(Samples::X4).usage(TextureUsage::STORAGE)), "samples");
    for kind in KINDS {
        assert_error!(gpu.buffer(BufferDesc::new(kind, u64::MAX)), Error::OutOfMemory { .. });
    }
    assert_error!(gpu.heap(MemoryRequirements::new(u64::MAX, 1, !0)), Error::OutOfMemory { .. });
    assert_error!(gpu.heap(MemoryRequirements::new(1, 1, 0)), Error::Resource(_), "memory_types");
    assert_eq!(t.layer().report().calls(Call::vkAllocateMemory), 0);
    Ok(())
}

#[gpu_test]
fn buffer_mistakes(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let fixed = gpu.buffer_from("fixed", BufferKind::Static, &[1_u32, 2, 3])?;
    let storage = gpu.buffer_from("storage", BufferKind::Storage, &[4_u32, 5])?;
    assert_error!(
        fixed.write_at(9, &[0_u32]),
        Error::Resource(OutOfRange { .. }),
        "fixed",
        "9..13"
    );
    assert_error!(fixed.write_at(u64::MAX, &[0_u32]), Error::Resource(OutOfRange { .. }));
    assert_error!(fixed.resize(u64::MAX), Error::OutOfMemory { .. });

    let mut recorder = gpu.recorder()?;
    assert_error!(
        recorder.fill_buffer(&fixed, 0),
        Error::Resource(WrongUse { .. }),
        "BufferKind::Storage"
    );
    assert_error!(recorder.fill_buffer(storage.slice(2..6), 0), Error::Resource(Misaligned { .. }));
    assert_error!(
        recorder.write_buffer(&storage, u64::MAX, &[0_u8]),
        Error::Resource(OutOfRange { .. })
    );
    assert_error!(
        recorder.copy_buffer(&fixed, &storage),
        Error::Command(_),
        "fixed",
        "storage",
        "smaller"
    );
    assert_error!(
        recorder.copy_buffer(storage.slice(..5), storage.slice(3..)),
        Error::Command(_),
        "overlap"
    );
    recorder.submit()?;
    assert_eq!(fixed.read()?.wait_as::<u32>()?, [1, 2, 3]);
    assert_eq!(storage.read()?.wait_as::<u32>()?, [4, 5]);
    Ok(())
}

#[gpu_test]
fn texture_mistakes(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let desc = |format, name| TextureDesc::d2(format, 2, 2).name(name);
    let target = |format, name| gpu.texture(desc(format, name).usage(TextureUsage::ATTACHMENT));
    let fixed = filled(&gpu, desc(Format::R8Unorm, "fixed"), &[1, 2, 3, 4])?;
    let (ids, depth) = (target(Format::R8Uint, "ids")?, target(Format::D32, "depth")?);
    let samples = gpu.texture(desc(Format::Rgba8Unorm, "samples").samples(Samples::X4))?;

    assert_error!(
        fixed.write(&[0_u8; 3]),
        Error::Resource(WrongDataSize { expected: 4, given: 3, .. })
    );
    let outside = Region::d2([1, u32::MAX], [1, 2]);
    assert_error!(
        fixed.write_region(outside, &[0_u8; 2]),
        Error::Resource(OutOfRange { .. }),
        "rows"
    );
    assert_error!(fixed.mip(1), Error::Resource(OutOfRange { .. }), "fixed", "mips");
    assert_error!(fixed.layer(u32::MAX), Error::Resource(OutOfRange { .. }), "layers");
    assert_error!(depth.write(&[2.0_f32; 4]), Error::Resource(WrongUse { .. }), "depth");
    assert_error!(samples.read(), Error::Resource(WrongUse { .. }), "resolve");

    let mut recorder = gpu.recorder()?;
    assert_error!(
        recorder.clear_texture(&fixed, BLACK),
        Error::Resource(WrongUse { .. }),
        "COPY_TARGET"
    );
    assert_error!(recorder.copy_texture(&fixed, &ids), Error::Command(_), "formats");
    assert_error!(
        recorder.blit_texture(&fixed, &ids, Filter::Nearest),
        Error::Command(_),
        "integers"
    );
    assert_error!(
        recorder.copy_texture(&ids, &ids),
        Error::Command(CommandError::ConflictingUses { .. })
    );
    recorder.submit()?;
    assert_eq!(fixed.read()?.wait()?, [1, 2, 3, 4]);
    Ok(())
}
