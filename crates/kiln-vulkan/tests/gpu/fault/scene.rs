//! A small renderer that uses every kind of object, and whose picture depends on each.

use kiln_testkit::layer::ScriptedWindow;
use kiln_vulkan::Result;

use crate::support::*;

const SIMULATE: &str = "
    @group(0) @binding(0) var<storage, read_write> blue: f32;
    @group(0) @binding(1) var<uniform> time: f32;
    @compute @workgroup_size(1) fn simulate() { blue = time / 255; }";

/// Nothing is bound to `unset`, so it reads a dummy of ones.
const SHADE: &str = "
    @group(0) @binding(0) var<storage> blue: f32;
    @group(0) @binding(1) var unset: texture_2d<f32>;
    @group(1) @binding(0) var albedo: texture_2d<f32>;
    @group(1) @binding(1) var linear: sampler;
    @group(1) @binding(2) var<uniform> green: f32;
    #ifdef BINDLESS
    @group(2) @binding(0) var table: binding_array<texture_2d<f32>>;
    #endif

    @vertex fn place(@location(0) position: vec2f) -> @builtin(position) vec4f {
        return vec4f(position, 0.5, 1);
    }

    @fragment fn shade() -> @location(0) vec4f {
        var red = textureSampleLevel(albedo, linear, vec2f(), 1).r;
        #ifdef BINDLESS
        red = min(red, textureLoad(table[0], vec2u(), 1).r);
        #endif
        return vec4f(red, green, blue, 1) * textureLoad(unset, vec2u(), 0);
    }";

pub(super) struct Scene {
    pub(super) simulate: ComputePipeline,
    pub(super) shade: GraphicsPipeline,
    pub(super) vertices: Buffer,
    pub(super) green: Buffer,
    pub(super) blue: Buffer,
    pub(super) albedo: Texture,
    pub(super) material: BindSet,
    pub(super) tables: Option<Bindless>,
    swapchain: Swapchain,
    window: ScriptedWindow,
}

impl Scene {
    pub(super) fn load(t: &Test, gpu: &Gpu) -> Result<Self> {
        let has_bindless = gpu.capabilities().has(Capability::Bindless);
        let simulate = gpu.program(ProgramSource::wgsl("simulate", SIMULATE))?;
        let shade =
            gpu.program(ProgramSource::wgsl("shade", SHADE).define_if("BINDLESS", has_bindless))?;
        let layout = VertexLayout::per_vertex().attribute(0, VertexFormat::Float32x2);
        let shade = GraphicsPipelineDesc::new(&shade).vertex_buffer(layout).depth(Depth::LESS);
        // Enough to go through a transfer queue.
        let cover = [[-1.0_f32, -1.0], [3.0, -1.0], [-1.0, 3.0]].repeat(700);
        let window = t.layer().window(1, 1);
        let scene = Self {
            simulate: gpu.compute_pipeline(ComputePipelineDesc::new(&simulate))?,
            shade: gpu.pipeline(shade)?,
            vertices: gpu.buffer_from("vertices", BufferKind::Static, &cover)?,
            green: gpu.buffer(BufferDesc::new(BufferKind::Stream, 4).name("green"))?,
            blue: gpu.buffer(BufferDesc::new(BufferKind::Storage, 4).name("blue"))?,
            albedo: gpu.texture(TextureDesc::d2(Format::R8Unorm, 2, 1).mips(2).name("albedo"))?,
            material: gpu.bind_set("material"),
            tables: has_bindless.then(|| gpu.bindless()).transpose()?,
            swapchain: gpu.swapchain(window.clone(), SwapchainOptions::default().srgb(false))?,
            window,
        };
        scene.albedo.write(&[100_u8, 200])?;
        scene.albedo.generate_mips()?;
        scene.material.image(0, &scene.albedo)?;
        scene.material.sampler(1, &gpu.sampler(SamplerDesc::LINEAR)?)?;
        scene.material.buffer(2, &scene.green)?;
        scene.tables.as_ref().map(|tables| tables.add(&scene.albedo)).transpose()?;
        Ok(scene)
    }

    /// Draws and shows a frame, and checks its one pixel.
    pub(super) fn frame(&mut self, gpu: &Gpu, time: u8) -> Result<()> {
        let attachment = |format| TextureDesc::d2(format, 1, 1).usage(TextureUsage::ATTACHMENT);
        let (color, depth) = (attachment(Format::Rgba8Unorm), attachment(gpu.depth_format()));
        let color = gpu.texture(color)?;
        let depth = gpu.heap(gpu.texture_requirements(&depth)?)?.texture(0, &depth)?;

        let mut recorder = gpu.frame()?;
        let start = recorder.timestamp()?;
        recorder.bind_compute(&self.simulate)?;
        recorder.buffer("blue", &self.blue)?;
        recorder.uniform("time", &f32::from(time))?;
        recorder.dispatch([1; 3])?;

        let mut pass = recorder.render(&cleared(&color).depth(&depth, Load::Clear(1.0)))?;
        pass.bind(&self.shade)?;
        pass.vertex_buffer(0, &self.vertices)?;
        pass.buffer("blue", &self.blue)?;
        pass.set(1, &self.material)?;
        self.tables.iter().try_for_each(|tables| pass.set(2, tables))?;
        self.green.write(&[2.0 * f32::from(time) / 255.0])?;
        pass.draw(0..3, 0..1)?;

        let screen = self.swapchain.acquire(&mut recorder, [1, 1])?.expect("the window has area");
        recorder.blit_texture(&color, &screen, Filter::Nearest)?;
        let (end, pixel) = (recorder.timestamp()?, recorder.read_texture(&color)?);
        recorder.submit()?;
        let expected = vec![150, 2 * time, time, 255];
        assert_eq!(pixel.wait()?, expected);
        assert_eq!(self.window.take_presented().pop().map(|shown| shown.pixels), Some(expected));
        assert!(end.since(&start)?.is_some());
        Ok(())
    }
}
