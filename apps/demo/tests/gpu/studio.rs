//! Draws scenes in this process.

use std::path::Path;

use glam::{Mat4, Vec2, Vec3};
use kiln_demo::render::{LDR, Moment, Renderer, Setup};
use kiln_demo::scene::{Camera, Environment, Instance, Material, Mesh, Scene, Vertex};
use kiln_demo::settings::{Settings, Switches};
use kiln_graph::prelude::*;
use kiln_graph::shader::{ShaderCache, ShaderCacheOptions};
use kiln_testkit::prelude::*;

use crate::gltf_file::SQUARE;

/// Pixels along a side of the picture.
const SIDE: u32 = 32;
/// The picture shows the plane z = 0 this far each way from the origin.
const REACH: f32 = 2.0;

/// A device and a way to look. At first, no effect but transparency is on.
pub(crate) struct Studio {
    pub gpu: Gpu,
    pub shaders: Shaders,
    pub moment: Moment,
    pub size: [u32; 2],
}

impl Studio {
    pub(crate) fn new() -> TestResult<Self> {
        Self::on(DeviceOptions::default())
    }

    pub(crate) fn on(device: DeviceOptions) -> TestResult<Self> {
        // SPIR-V is named by its source, so the tests can share it. That saves most of their time.
        let spirv = Path::new(env!("CARGO_TARGET_TMPDIR")).join("demo-spirv");
        let spirv = ShaderCache::new(ShaderCacheOptions::default().dir(spirv));
        let pipelines = PipelineCacheOptions::default().shaders(spirv);
        let gpu = Gpu::new(GpuOptions::default().device(device).pipelines(pipelines))?;

        let effects = Switches { transparency: true, ..Switches::all(false) };
        let camera = Camera::looking_at(Vec3::Z, Vec3::ZERO);
        let camera = Camera { distance: REACH / (camera.fov / 2.0).tan(), ..camera };
        let moment = Moment {
            settings: Settings { effects, ..Settings::default() },
            camera,
            number: 0,
            time: 0.0,
        };
        Ok(Self { gpu, shaders: kiln_demo::shaders::embedded(), moment, size: [SIDE; 2] })
    }

    pub(crate) fn renderer(&self, scene: &Scene) -> TestResult<Renderer> {
        let setup = Setup { gpu: &self.gpu, shaders: &self.shaders, scene };
        Renderer::new(&setup, &self.moment.settings)
    }

    /// One frame of a renderer.
    pub(crate) fn frame(&self, renderer: &mut Renderer) -> TestResult<Picture> {
        let [width, height] = self.size;
        let target = TextureDesc::d2(LDR, width, height).usage(TextureUsage::ATTACHMENT);
        let (target, mut frame) = (self.gpu.texture(target)?, self.gpu.frame()?);
        renderer.draw(&mut frame, &target, &self.moment)?;
        frame.submit()?;
        Ok(Picture::rgba8(width, height, target.read()?.wait()?))
    }

    /// The first frame of a scene.
    pub(crate) fn picture(&self, scene: &Scene) -> TestResult<Picture> {
        self.frame(&mut self.renderer(scene)?)
    }
}

/// The point of the plane z = 0 in the middle of a pixel, at the studio's first size and camera.
pub(crate) fn point_at(x: u32, y: u32) -> Vec3 {
    let uv = (Vec2::new(x as f32, y as f32) + 0.5) / SIDE as f32;
    ((uv - 0.5) * Vec2::new(2.0, -2.0) * REACH).extend(0.0)
}

/// How a radiance below the tonemapper's shoulder is shown.
pub(crate) fn shown(radiance: impl Into<[f32; 3]>) -> [u8; 4] {
    let [red, green, blue] = radiance.into().map(srgb_byte);
    [red, green, blue, 255]
}

/// An unlit scene on black, with one square that faces +Z and reaches 1 each way before `transform`.
pub(crate) fn square_scene(material: Material, transform: Mat4) -> Scene {
    let mut scene = Scene { environment: Environment::DARK, ..Scene::default() };
    let vertices = SQUARE.map(|corner| Vertex::new(corner.into(), Vec3::Z, Vec2::ZERO)).into();
    let mesh =
        scene.add_mesh(Mesh { vertices, indices: vec![0, 1, 2, 0, 2, 3], ..Mesh::default() });
    let material = scene.add_material(material);
    scene.instances.push(Instance::new(mesh, material, transform));
    scene
}
