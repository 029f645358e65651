//! The example's scene, and manifests that cross from one backend to the other.

use super::canvas::*;
use super::scene::{self, CARDS, SIZE, TEXTURE_SIZE};
use super::{d3d12, vulkan};

/// Draws one pixel on the CPU.
fn expected(x: u32, y: u32) -> [u8; 4] {
    let (mut color, mut nearest) = (bytes(scene::BACKGROUND), 1.0);
    for (index, card) in CARDS.iter().enumerate() {
        let [left, top, width, height] = card.rectangle;
        let [u, v] = [(x as f32 + 0.5 - left) / width, (y as f32 + 0.5 - top) / height];
        let depth = card.depth[0] + u * (card.depth[1] - card.depth[0]);
        if (0.0..1.0).contains(&u) && (0.0..1.0).contains(&v) && depth < nearest {
            let [column, row] = [u, v].map(|it| (it * TEXTURE_SIZE as f32) as u32);
            let texel = scene::texels(card.texture)[(row * TEXTURE_SIZE + column) as usize];
            if index == CARDS.len() - 1 {
                color = std::array::from_fn(|channel| color[channel].midpoint(texel[channel]));
            } else {
                (color, nearest) = (texel, depth);
            }
        }
    }
    color
}

fn checked(pixels: Vec<[u8; 4]>) -> Picture {
    let picture = Picture::rgba8(SIZE, SIZE, pixels.into_flattened());
    picture.assert_each(expected, 1);
    picture
}

#[gpu_test(needs(Bindless))]
fn the_scene_is_the_same_on_both_and_each_manifest_warms_the_other(t: &Test) -> TestResult {
    let (gpu, device) = (t.gpu()?, Device::open()?);
    let on_vulkan = checked(vulkan::draw(&gpu)?);
    let cache = d3d12::open(&device, PipelineCacheOptions::default())?;
    checked(d3d12::draw(&cache)?).assert_matches(&on_vulkan, 1);

    // With no source at hand, the DXIL comes from the manifest's SPIR-V.
    let warmed = d3d12::open(&device, PipelineCacheOptions::default())?;
    let report =
        warmed.warm_up(&Manifest::from_bytes(&gpu.pipelines().manifest().to_bytes()?)?).wait();
    assert!(report.skipped.is_empty(), "{:?}", report.skipped);
    assert_eq!(warmed.stats().pipelines.built, 2);
    checked(d3d12::draw(&warmed)?);
    assert_eq!((warmed.stats().pipelines.built, warmed.stats().waits), (2, 0));

    let gpu = t.gpu()?;
    let manifest = kiln_vulkan::Manifest::from_bytes(&cache.manifest().to_bytes()?)?;
    assert!(gpu.pipelines().warm_up(&manifest).wait().skipped.is_empty());
    let built = gpu.pipelines().stats().pipelines.built;
    checked(vulkan::draw(&gpu)?);
    assert_eq!((built, gpu.pipelines().stats().pipelines.built), (2, 2));
    Ok(())
}

#[gpu_test]
fn the_first_releases_manifest_warms_all_that_direct3d_has(_: &Test) -> TestResult {
    let file = include_bytes!("../../../../../xtask/compat/recorded/cache/pipelines.manifest");
    let report = open()?.warm_up(&Manifest::from_bytes(file)?).wait();
    let reasons = ["`view_mask`", "`sample_shading`", "YCbCr", "must be HLSL or DXIL"];
    let skipped = Vec::from_iter(report.skipped.iter().map(|it| it.error.to_string()));
    let is_named = |reason| skipped.iter().any(|error| error.contains(reason));
    assert!(skipped.len() == reasons.len() && reasons.into_iter().all(is_named), "{skipped:#?}");
    assert_eq!(report.ready, 5);
    Ok(())
}

#[gpu_test]
fn vulkan_refuses_dxil(t: &Test) -> TestResult {
    let source = ProgramSource::hlsl("idle", "[numthreads(1, 1, 1)] void idle() {}");
    let dxil = open()?.program(source)?.interface().shader().modules()[0].to_bytes();
    assert_fails(t.gpu()?.program(ProgramSource::dxil("idle", dxil)), "Direct3D 12");
    Ok(())
}
