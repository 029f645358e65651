//! Which memory each thing gets, on cards with little of it.

use kiln_vulkan::MemoryRequirements;

use super::support::*;

const MIB: u64 = 1 << 20;
const VIDEO: usize = 0;
const SYSTEM: usize = 1;
const WINDOW: usize = 2;

fn gpu_with(t: &Test, layout: MemoryLayout) -> TestResult<Gpu> {
    t.layer().configure(|settings| {
        (settings.vendor, settings.count_uncached_reads) = (None, true);
        settings.pose.memory = Some(layout);
    });
    Ok(t.gpu()?)
}

fn card(video: u64) -> MemoryLayout {
    MemoryLayout::discrete(video * MIB, 1024 * MIB, 16 * MIB)
}

/// Textures of 4 MiB, each filled with its index.
fn numbered_textures(gpu: &Gpu, count: u32) -> TestResult<Vec<Texture>> {
    let desc = TextureDesc::d2(Format::R32Uint, 1024, 1024).usage(TextureUsage::COPY_TARGET);
    let textures: Vec<_> =
        (0..count).map(|_| gpu.texture(desc.clone())).collect::<Result<_, _>>()?;
    let mut recorder = gpu.recorder()?;
    (0_u32..)
        .zip(&textures)
        .try_for_each(|(n, texture)| recorder.clear_texture_to(texture, [n; 4]))?;
    recorder.submit()?.wait()?;
    Ok(textures)
}

#[gpu_test]
fn video_memory_fills_up_and_then_spills(t: &Test) -> TestResult {
    let gpu = gpu_with(t, card(30))?;
    let textures = numbered_textures(&gpu, 14)?;
    let heaps = gpu.memory_heaps();
    assert_eq!(heaps[VIDEO].kiln.used_bytes, 28 * MIB);
    assert_eq!((heaps[VIDEO].size, heaps[VIDEO].kiln.spilled_bytes), (30 * MIB, 0));
    assert_eq!(gpu.memory_stats().spilled_bytes, 28 * MIB);
    assert!(heaps[SYSTEM].kiln.spilled_bytes > 0 && !heaps[SYSTEM].is_device_local);
    for index in [0, 8, 13] {
        assert!(textures[index].read()?.wait_as::<u32>()?.iter().all(|&it| it == index as u32));
    }
    drop(textures);
    gpu.wait_idle()?;
    assert_eq!(gpu.memory_stats().spilled_bytes, 0);
    Ok(())
}

#[gpu_test]
fn what_no_block_fits_is_allocated_at_its_own_size(t: &Test) -> TestResult {
    let gpu = gpu_with(t, card(512))?;
    let _nearly_all = gpu.heap(MemoryRequirements::new(500 * MIB, 256, 1 << VIDEO))?;
    let _textures = numbered_textures(&gpu, 2)?;
    assert_eq!(gpu.memory_stats().spilled_bytes, 0);
    assert_eq!(t.layer().report().heap_bytes[VIDEO], 508 * MIB);
    Ok(())
}

#[gpu_test]
fn a_budget_is_kept_while_any_other_heap_has_room(t: &Test) -> TestResult {
    let mut layout = card(256);
    layout.heaps[VIDEO].budget = 20 * MIB;
    let gpu = gpu_with(t, layout)?;
    let _textures = numbered_textures(&gpu, 8)?;
    let video = gpu.memory_heaps()[VIDEO];
    assert_eq!((video.budget, video.usage), (20 * MIB, 20 * MIB));
    assert_eq!(t.layer().report().peak_heap_bytes[VIDEO], 20 * MIB);
    // What can live nowhere else goes beyond it.
    gpu.heap(MemoryRequirements::new(64 * MIB, 256, 1 << VIDEO))?;
    Ok(())
}

#[gpu_test]
fn idle_storage_makes_way_before_anything_spills(t: &Test) -> TestResult {
    let gpu = gpu_with(t, card(32))?;
    drop(gpu.buffer(BufferDesc::new(BufferKind::Static, 28 * MIB))?);
    gpu.wait_idle()?;
    let _textures = numbered_textures(&gpu, 6)?;
    assert_eq!(gpu.memory_stats().spilled_bytes, 0);
    Ok(())
}

#[gpu_test]
fn with_every_heap_full_the_error_can_be_recovered_from(t: &Test) -> TestResult {
    let gpu = gpu_with(t, MemoryLayout::discrete(16 * MIB, 16 * MIB, 4 * MIB))?;
    let error = numbered_textures(&gpu, 10).unwrap_err();
    assert!(matches!(error.downcast_ref(), Some(Error::OutOfMemory { .. })), "{error}");
    gpu.wait_idle()?;
    assert_eq!(numbered_textures(&gpu, 9)?.len(), 9);
    Ok(())
}

#[gpu_test]
fn a_resource_is_dedicated_where_the_driver_prefers_it(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose.prefers_dedicated_from = Some(2 * MIB));
    let gpu = gpu_with(t, card(256))?;
    let _large =
        (numbered_textures(&gpu, 2)?, gpu.buffer(BufferDesc::new(BufferKind::Stream, 3 * MIB))?);
    let _small = canvas(&gpu, 8, 8)?;
    let report = t.layer().report();
    assert_eq!((report.dedicated_allocations, report.ignored_dedicated_preferences), (3, 0));
    Ok(())
}

#[gpu_test]
fn staging_stays_out_of_the_window_and_the_host_reads_none_of_it(t: &Test) -> TestResult {
    let gpu = gpu_with(t, MemoryLayout::discrete(256 * MIB, 1024 * MIB, 256 * MIB))?;
    let mut bytes = noise(1, 4 << 20);
    let uploaded = gpu.buffer_from("uploaded", BufferKind::Static, &bytes)?;
    assert!(uploaded.read()?.wait()? == bytes);
    assert_eq!(t.layer().report().peak_heap_bytes[WINDOW], 0);

    let (streamed, mut recorder) =
        (gpu.buffer_from("streamed", BufferKind::Stream, &bytes)?, gpu.recorder()?);
    assert!(t.layer().report().heap_bytes[WINDOW] > 0);
    let before = (recorder.read_buffer(&streamed)?, bytes.clone());
    bytes[64..128].fill(1);
    streamed.write_at(64, &bytes[64..128])?;
    recorder.submit()?;
    assert!(before.0.wait()? == before.1 && streamed.read()?.wait()? == bytes);
    assert_eq!(t.layer().report().uncached_pages_read, 0);
    Ok(())
}

#[gpu_test]
fn readbacks_are_cached_and_fresh_where_cached_memory_is_not_coherent(t: &Test) -> TestResult {
    let gpu = gpu_with(t, MemoryLayout::unified_non_coherent(1024 * MIB))?;
    for (seed, size) in [(1, 1), (2, 1_000), (3, 1_000), (4, 17 << 20)] {
        let bytes = noise(seed, size);
        assert!(gpu.buffer_from("data", BufferKind::Static, &bytes)?.read()?.wait()? == bytes);
    }
    assert_eq!(t.layer().report().uncached_pages_read, 0);
    Ok(())
}

#[gpu_test(vram_mib(256))]
fn radv_with_little_video_memory_spills(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let _textures = numbered_textures(&gpu, 100)?;
    let stats = gpu.memory_stats();
    assert!((100 * MIB..300 * MIB).contains(&stats.spilled_bytes), "{:?}", gpu.memory_heaps());
    Ok(())
}
