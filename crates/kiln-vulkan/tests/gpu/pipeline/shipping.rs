//! A game that was played once never waits for a pipeline again, on any device.

use std::env;
use std::path::{Path, PathBuf};

use super::support::*;

/// Draws with blend modes, wireframe, vertex layouts and targets, and checks each pixel.
fn play(gpu: &Gpu) -> TestResult {
    let cache = gpu.pipelines();
    let cover = [[-1.0_f32, -1.0], [3.0, -1.0], [-1.0, 3.0]];
    let vertices = gpu.buffer_from("cover", BufferKind::Stream, &cover)?;
    let yellow = [1.0, 1.0, 0.0, 1.0];
    let uses = [
        (paint(cache)?.cull(Cull::Back), yellow),
        (paint(cache)?.blend(Blend::ADDITIVE), WHITE),
        (paint(cache)?.blend(Blend::MULTIPLY).constant("VARIANT", 1_u32), BLACK),
        (paint(cache)?.write_mask(ColorMask::G), [0.0, 1.0, 1.0, 1.0]),
        (mesh(cache)?.vertex_buffer(positions()).topology(Topology::TriangleStrip), yellow),
    ];
    for format in [Format::Rgba8Unorm, Format::Rgba8Srgb] {
        let row = attachment(gpu, TextureDesc::d2(format, uses.len() as u32, 1))?;
        let mut recorder = gpu.recorder()?;
        let mut pass = recorder.render(&RenderTarget::new().color(&row, Load::Clear(BLUE)))?;
        pass.vertex_buffer(0, &vertices)?;
        for (x, (desc, _)) in (0..).zip(&uses) {
            dab_with(&mut pass, &gpu.pipeline(desc.clone())?, yellow, x)?;
        }
        // No pixel is drawn, since where edges fall is not the point here.
        pass.set_wireframe(true);
        pass.set_scissor([0, 0], [0, 0]);
        pass.draw(0..3, 0..1)?;
        recorder.submit()?;
        assert_row(&row, &uses.each_ref().map(|(_, expected)| *expected));
    }
    Ok(())
}

/// Warms up from `dir`, and plays while the driver can compile nothing.
fn play_again(t: &Test, dir: &Path, disabled: &[Capability]) -> TestResult<Gpu> {
    let gpu = open_gpu(disabled, defaults().dir(dir).policy(Policy::Skip))?;
    let report = gpu.pipelines().warm_up(&gpu.pipelines().saved_manifest()).wait();
    assert_eq!((report.ready, report.skipped.len()), (12, 0), "{report:?}");
    let _hold = t.layer().hold_compiles();
    play(&gpu)?;
    assert_eq!((unready_draws(&gpu), gpu.pipelines().stats().compiler_runs), ([0; 3], 0));
    assert_eq!(built_here(t), []);
    Ok(gpu)
}

#[gpu_test(needs(Wireframe))]
fn a_second_run_draws_everything_at_once_with_or_without_shortcuts(t: &Test) -> TestResult {
    play(&open_gpu(&[], defaults().dir(t.dir()))?)?;
    t.layer().reset();
    [&[], SHORTCUTS].into_iter().try_for_each(|disabled| play_again(t, t.dir(), disabled).map(drop))
}

/// SwiftShader, if the test runner has unpacked it beside the driver in use.
fn swiftshader() -> Option<PathBuf> {
    let ours = PathBuf::from(env::var_os("VK_DRIVER_FILES")?);
    Some(ours.with_file_name("swiftshader.json")).filter(|other| other.exists() && *other != ours)
}

#[gpu_test(needs(Wireframe))]
fn a_folder_from_this_driver_warms_swiftshader_without_its_blob(t: &Test) -> TestResult {
    if let Some(dir) = child_argument() {
        assert!(play_again(t, &dir, &[])?.capabilities().name().contains("SwiftShader"));
        assert_eq!(t.layer().report().initial_caches, [[0_u8; 0]]);
        return Ok(());
    }
    let Some(driver) = swiftshader() else { return t.skip("it needs two drivers") };
    t.layer().configure(|settings| settings.cache_payload = vec![7; 100]);
    play(&open_gpu(&[], defaults().dir(t.dir()))?)?;
    assert!(child(t.dir())?.env("VK_DRIVER_FILES", driver).status()?.success());

    t.layer().reset();
    open(&[], defaults().dir(t.dir()))?;
    assert!(t.layer().report().initial_caches[0].ends_with(&[7; 100]), "each keeps its own blob");
    Ok(())
}

#[gpu_test(needs(Wireframe))]
fn random_damage_to_the_folder_costs_only_time(t: &Test) -> TestResult {
    const PAYLOAD: [u8; 300] = [7; 300];
    t.layer().configure(|settings| settings.cache_payload = PAYLOAD.to_vec());
    let (device, options) = (Device::new(&device_options(SHORTCUTS))?, defaults().dir(t.dir()));
    play(&open_gpu(SHORTCUTS, options.clone())?)?;
    let recorded = Manifest::load(t.dir().join(Manifest::FILE_NAME))?;
    let shaders = |cache: &PipelineCache| -> TestResult<_> {
        Ok([paint(cache)?, mesh(cache)?].map(|desc| desc.program.interface().shader().hash()))
    };
    let compiled = shaders(&PipelineCache::new(&device, defaults())?)?;
    let mut files = Vec::new();
    for entry in std::fs::read_dir(t.dir())? {
        let path = entry?.path();
        files.push((std::fs::read(&path)?, path));
    }
    files.retain(|(bytes, _)| !bytes.is_empty());
    files.sort();
    assert_eq!(files.len(), 4, "two shaders, the driver's cache and the manifest");

    let (mut rng, mut cold_starts) = (fastrand::Rng::with_seed(5), 0);
    for _ in 0..60 {
        for (good, path) in &files {
            let (mut bytes, place) = (good.clone(), rng.usize(..good.len()));
            match rng.u8(..7) {
                0 => bytes.truncate(place),
                1 => bytes[place] ^= 1 << rng.u8(..8),
                2 => bytes[place % 64] ^= rng.u8(1..),
                3 => bytes[place..].fill(0),
                4 => bytes.insert(place, rng.u8(..)),
                5 => bytes.clone_from(&files[place % files.len()].0),
                _ => {}
            }
            std::fs::write(path, bytes)?;
        }
        t.layer().reset();
        let cache = PipelineCache::new(&device, options.clone())?;
        let (blob, manifest) = (t.layer().report().initial_caches.concat(), cache.saved_manifest());
        assert!(blob.is_empty() || blob[32..] == PAYLOAD);
        assert!(manifest.is_empty() || manifest == recorded);
        assert_eq!(shaders(&cache)?, compiled);
        cold_starts += u32::from(blob.is_empty());
    }
    assert!((30..60).contains(&cold_starts), "{cold_starts}");
    play(&open_gpu(SHORTCUTS, options)?)
}
