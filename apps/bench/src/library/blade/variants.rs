use std::collections::HashMap;

use anyhow::Result;
use blade_graphics as blade;

use super::{DrawData, Gpu, Image, Queue, pipeline_desc};
use crate::library::{VariantRenderer, load_in_parallel};
use crate::work::{
    Blend, Cull, DepthTest, Picture, Shader, State, Stencil, TargetFormat, VARIANT_SIDE, Variant,
    VariantDraw, passes,
};

const DEPTH_FORMAT: blade::TextureFormat = blade::TextureFormat::Depth32FloatStencil8Uint;

pub struct BladeVariants {
    queue: Queue,
    targets: [Image; 3],
    depth: Image,
    shaders: Vec<blade::Shader>,
    pipelines: HashMap<Variant, blade::RenderPipeline>,
}

impl BladeVariants {
    pub fn new() -> Result<Self> {
        let mut queue = Queue::new(&Gpu::open()?);
        let (targets, depth) = queue.run(|queue| {
            let targets =
                TargetFormat::ALL.map(|target| queue.target(VARIANT_SIDE, format(target)));
            (targets, queue.image(VARIANT_SIDE, DEPTH_FORMAT, blade::TextureUsage::TARGET))
        })?;
        Ok(Self { queue, targets, depth, shaders: Vec::new(), pipelines: HashMap::new() })
    }
}

impl VariantRenderer for BladeVariants {
    fn load(&mut self, shaders: &[Shader]) -> Result<()> {
        let gpu = &self.queue.gpu;
        let loaded = load_in_parallel(shaders, |shader| {
            let shader = gpu.shader(shader);
            Ok((pipeline(gpu, &shader, &Variant::default()), shader))
        })?;
        for (program, (pipeline, shader)) in loaded.into_iter().enumerate() {
            self.pipelines.insert(Variant::initial(program), pipeline);
            self.shaders.push(shader);
        }
        Ok(())
    }

    fn frame(&mut self, draws: &[VariantDraw]) -> Result<()> {
        let gpu = self.queue.gpu.clone();
        self.queue.encoder.start();
        for (target, draws) in passes(draws) {
            let mut pass = self.queue.begin_pass(&self.targets[target as usize], Some(&self.depth));
            pass.set_stencil_reference(0);
            for &VariantDraw { variant, constants } in draws {
                let make = || pipeline(&gpu, &self.shaders[variant.program], &variant);
                let mut encoder = pass.with(self.pipelines.entry(variant).or_insert_with(make));
                encoder.bind(0, &DrawData { constants, textures: &[] });
                encoder.draw(0, 3, 0, 1);
            }
        }
        self.queue.submit();
        Ok(())
    }

    fn wait(&mut self) -> Result<()> {
        self.queue.wait()
    }

    fn picture(&mut self, target: TargetFormat) -> Result<Picture> {
        self.queue.read(&self.targets[target as usize])
    }
}

impl Drop for BladeVariants {
    fn drop(&mut self) {
        // A failed wait means a lost device, on which anything may be destroyed.
        let _ = self.queue.wait();
        for pipeline in self.pipelines.values_mut() {
            self.queue.gpu.context.destroy_render_pipeline(pipeline);
        }
    }
}

fn pipeline(gpu: &Gpu, shader: &blade::Shader, variant: &Variant) -> blade::RenderPipeline {
    let state = &variant.state;
    let target = blade::ColorTargetState {
        format: format(variant.target),
        blend: blend(state.blend),
        write_mask: blade::ColorWrites::from_bits_truncate(state.write_mask()),
    };
    gpu.context.create_render_pipeline(blade::RenderPipelineDesc {
        primitive: blade::PrimitiveState {
            cull_mode: match state.cull {
                Cull::None => None,
                Cull::Front => Some(blade::Face::Front),
                Cull::Back => Some(blade::Face::Back),
            },
            wireframe: state.wireframe,
            ..Default::default()
        },
        depth_stencil: Some(depth_stencil(state)),
        ..pipeline_desc(shader, &[&DrawData::layout_with(0)], &[target])
    })
}

fn format(target: TargetFormat) -> blade::TextureFormat {
    match target {
        TargetFormat::Rgba => blade::TextureFormat::Rgba8Unorm,
        TargetFormat::Float => blade::TextureFormat::R32Float,
        TargetFormat::Srgb => blade::TextureFormat::Rgba8UnormSrgb,
    }
}

fn blend(blend: Blend) -> Option<blade::BlendState> {
    use blade::BlendComponent as Component;
    let both = match blend {
        Blend::Off => return None,
        Blend::Alpha => Component { src_factor: blade::BlendFactor::SrcAlpha, ..Component::OVER },
        Blend::Premultiplied => Component::OVER,
        Blend::Additive => Component::ADDITIVE,
    };
    Some(blade::BlendState { color: both, alpha: both })
}

fn depth_stencil(state: &State) -> blade::DepthStencilState {
    use blade::{CompareFunction, StencilFaceState};
    let off = StencilFaceState::IGNORE;
    let face = match state.stencil {
        Stencil::Off => off,
        Stencil::Zero => StencilFaceState { pass_op: blade::StencilOperation::Zero, ..off },
        Stencil::WhereZero => StencilFaceState { compare: CompareFunction::Equal, ..off },
    };
    blade::DepthStencilState {
        format: DEPTH_FORMAT,
        depth_write_enabled: state.depth_write,
        depth_compare: match state.depth_test {
            DepthTest::Always => CompareFunction::Always,
            DepthTest::Less => CompareFunction::Less,
            DepthTest::Greater => CompareFunction::Greater,
        },
        stencil: blade::StencilState { front: face, back: face, read_mask: 0xFF, write_mask: 0xFF },
        bias: Default::default(),
    }
}
