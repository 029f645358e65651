//! A game that was written for the release, run as `game SHADERS FOLDER`. With the `compilers`
//! feature it fills the cache folder. Without, it checks that all of the folder opens.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use kiln_test_layer::Layer;
use kiln_vulkan::ash::vk;
use kiln_vulkan::desc::{BlendEquation, BlendFactor, BlendOp};
use kiln_vulkan::prelude::*;
use kiln_vulkan::shader::store::{FileFormat, Store};
use kiln_vulkan::shader::{ShaderCache, ShaderCacheOptions};
use kiln_vulkan::{Device, Manifest, PipelineCache};

const DRIVER_CACHE: FileFormat = FileFormat::new("driver-cache", 1, 1 << 30);
/// Stands for compiled pipelines, of which a software driver's cache holds none.
const DRIVER_PAYLOAD: &[u8] = b"what a driver compiled";
/// Holds the key under which the release stored the driver's cache.
const DRIVER_KEY_FILE: &str = "driver-key";
const VULKAN_HEADER_BYTES: usize = 32;
const PIPELINES: usize = 9;

fn main() -> Result<()> {
    // SAFETY: no other thread has started.
    let layer = unsafe { Layer::install() }?;
    layer.configure(|settings| settings.cache_payload = DRIVER_PAYLOAD.to_vec());
    let path = |place| env::args_os().nth(place).map(PathBuf::from).context("a path is missing");
    let (shaders, folder) = (Shaders::folder(path(1)?), path(2)?);
    let device = Device::new(&DeviceOptions::default())?;

    if cfg!(feature = "compilers") {
        let cache = PipelineCache::new(&device, PipelineCacheOptions::default().dir(&folder))?;
        play(&cache, &shaders)?;
        cache.save()?;
        return Ok(fs::write(folder.join(DRIVER_KEY_FILE), driver_key(&device))?);
    }

    let precompiled = ShaderCache::new(ShaderCacheOptions::default().precompiled(&folder));
    let cache = PipelineCache::new(&device, PipelineCacheOptions::default().shaders(precompiled))?;
    let used = play(&cache, &shaders).context("with the release's SPIR-V")?;
    let stored = Manifest::load(folder.join(Manifest::FILE_NAME))?;
    ensure!(stored.len() == PIPELINES, "the manifest opens with {} pipelines", stored.len());
    if let Some(key) = stored.keys().find(|key| used.keys().all(|used| used != *key)) {
        anyhow::bail!("the manifest has a pipeline that the game no longer asks for: {key}");
    }

    let blob = move_driver_cache_to(&device, &folder)?;
    layer.reset();
    let cache = PipelineCache::new(&device, PipelineCacheOptions::default().dir(&folder))?;
    ensure!(layer.report().initial_caches.contains(&blob), "the driver did not get its cache");
    let report = cache.warm_up(&cache.saved_manifest()).wait();
    ensure!(report.ready == PIPELINES, "the manifest warms only in part: {report:?}");
    play(&cache, &shaders).context("with the release's folder as the cache's own")?;
    Ok(())
}

/// Builds pipelines that between them set each field of a key.
fn play(cache: &PipelineCache, shaders: &Shaders) -> Result<Manifest> {
    let mesh = cache.program(shaders.load("mesh.wgsl"))?;
    let lit = cache.program(shaders.load("mesh.wgsl").define("LIT").define_value("LIGHTS", 3))?;
    let video = lit.ycbcr("albedo", YcbcrConversion::BT709)?;
    let terrain = ["vert", "tesc", "tese", "frag"].map(|it| shaders.load(&format!("terrain.{it}")));
    let terrain =
        cache.program(terrain.into_iter().reduce(ProgramSource::and).context("stages")?)?;

    let vertices = VertexLayout::per_vertex().attribute(0, VertexFormat::Float32x3).stride(16);
    let instances =
        VertexLayout::per_instance().attribute_at(1, VertexFormat::Unorm8x4, 4).stride(8);
    let desc = |program| {
        GraphicsPipelineDesc::new(program)
            .vertex_buffer(vertices.clone())
            .vertex_buffer(instances.clone())
    };
    let color =
        BlendEquation { src: BlendFactor::Constant, dst: BlendFactor::Dst, op: BlendOp::Subtract };
    let blend = Blend { color, alpha: Blend::SCREEN.alpha };
    let plain = TargetDesc::new().color(Format::Rgba8Srgb);
    let full = TargetDesc::new().color(Format::Rgba16Float).depth(Format::D32).samples(Samples::X4);
    let graphics = [
        (desc(&mesh), plain.clone()),
        (desc(&mesh).topology(Topology::LineStrip).depth_clamp(true), plain.clone().view_mask(3)),
        (desc(&mesh).blend(blend).write_mask(ColorMask::RGB).wireframe(true), plain.clone()),
        (desc(&lit).constant("GAIN", 0.25_f32).constant("FLIP", true), plain.clone()),
        (desc(&lit).alpha_to_coverage(true).sample_shading(true).sample_mask(5), full),
        (desc(&video), plain.clone()),
        (GraphicsPipelineDesc::new(&terrain).topology(Topology::Patches(3)), plain),
    ];
    for (desc, target) in graphics {
        cache.prepare(&cache.pipeline(desc)?, &target, Priority::default())?.wait()?;
    }

    let count = cache.program(shaders.load("count.wgsl"))?;
    let erode = cache.program(shaders.load("erode.comp").define("LIT"))?;
    let compute = [
        ComputePipelineDesc::new(&count).constant("STEP", 7_u32),
        ComputePipelineDesc::new(&erode).constant("BIAS", -2_i32),
    ];
    for desc in compute {
        cache.prepare_compute(&cache.compute_pipeline(desc)?, Priority::default())?.wait()?;
    }
    Ok(cache.manifest())
}

/// A driver's cache serves one build of one driver. This stores the release's again as the release
/// would have on this machine, which changes nothing if the driver is the same, and returns it.
fn move_driver_cache_to(device: &Device, folder: &Path) -> Result<Vec<u8>> {
    let (store, key) = (Store::new(folder), driver_key(device));
    let blob = store.load(DRIVER_CACHE, &fs::read(folder.join(DRIVER_KEY_FILE))?);
    let mut blob = blob.context("the driver's cache does not open")?;
    ensure!(blob.ends_with(DRIVER_PAYLOAD), "the driver's cache opens with other contents");
    blob[..VULKAN_HEADER_BYTES].copy_from_slice(&key[..VULKAN_HEADER_BYTES]);
    store.save(DRIVER_CACHE, &key, &blob)?;
    Ok(blob)
}

/// As the release made it: Vulkan's header for a pipeline cache, and then the driver's build.
fn driver_key(device: &Device) -> Vec<u8> {
    let mut ids = vk::PhysicalDeviceIDProperties::default();
    let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut ids);
    // SAFETY: the device is alive, and came from this instance.
    unsafe {
        device.raw_instance().get_physical_device_properties2(device.raw_physical(), &mut all)
    };
    let core = all.properties;
    let header =
        [VULKAN_HEADER_BYTES as u32, 1, core.vendor_id, core.device_id].map(u32::to_le_bytes);
    let build = [core.driver_version, usize::BITS].map(u32::to_le_bytes);
    let uuids = [core.pipeline_cache_uuid, ids.driver_uuid];
    [header.as_flattened(), uuids.as_flattened(), build.as_flattened()].concat()
}
