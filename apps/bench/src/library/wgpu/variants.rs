use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result};
use bytemuck::bytes_of;

use super::{Gpu, begin_pass, pipeline_descriptor};
use crate::library::{CacheFile, VariantRenderer, load_in_parallel};
use crate::work::{
    Blend, Cull, DepthTest, Picture, Shader, State, Stencil, TargetFormat, VARIANT_SIDE, Variant,
    VariantDraw, passes,
};

const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32FloatStencil8;

pub struct WgpuVariants {
    gpu: Gpu,
    layout: wgpu::PipelineLayout,
    cache: Option<(CacheFile, wgpu::PipelineCache)>,
    targets: [wgpu::TextureView; 3],
    depth: wgpu::TextureView,
    modules: Vec<wgpu::ShaderModule>,
    pipelines: HashMap<Variant, wgpu::RenderPipeline>,
}

impl WgpuVariants {
    pub fn new(cache: Option<&Path>) -> Result<Self> {
        let gpu = Gpu::open()?;
        let open = |file: CacheFile| -> Result<_> {
            let data = file.read()?;
            let desc = wgpu::PipelineCacheDescriptor {
                label: None,
                data: data.as_deref(),
                fallback: false,
            };
            // SAFETY: the data is what `save` took from a cache of this adapter.
            Ok((file, unsafe { gpu.device.create_pipeline_cache(&desc) }))
        };
        Ok(Self {
            cache: cache.map(CacheFile::in_folder).map(open).transpose()?,
            layout: gpu.layout(&[]),
            targets: TargetFormat::ALL.map(|target| gpu.target(VARIANT_SIDE, format(target))),
            depth: gpu.image(VARIANT_SIDE, DEPTH_FORMAT, wgpu::TextureUsages::RENDER_ATTACHMENT),
            modules: Vec::new(),
            pipelines: HashMap::new(),
            gpu,
        })
    }
}

impl VariantRenderer for WgpuVariants {
    fn load(&mut self, shaders: &[Shader]) -> Result<()> {
        let cache = self.cache.as_ref().map(|(_, cache)| cache);
        let loaded = load_in_parallel(shaders, |shader| {
            let module = self.gpu.module(shader);
            Ok((pipeline(&self.gpu, &self.layout, &module, &Variant::default(), cache), module))
        })?;
        for (program, (pipeline, module)) in loaded.into_iter().enumerate() {
            self.pipelines.insert(Variant::initial(program), pipeline);
            self.modules.push(module);
        }
        Ok(())
    }

    fn frame(&mut self, draws: &[VariantDraw]) -> Result<()> {
        let cache = self.cache.as_ref().map(|(_, cache)| cache);
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        for (target, draws) in passes(draws) {
            let mut pass =
                begin_pass(&mut encoder, &self.targets[target as usize], Some(&self.depth));
            for VariantDraw { variant, constants } in draws {
                let make = || {
                    pipeline(
                        &self.gpu,
                        &self.layout,
                        &self.modules[variant.program],
                        variant,
                        cache,
                    )
                };
                pass.set_pipeline(self.pipelines.entry(*variant).or_insert_with(make));
                pass.set_immediates(0, bytes_of(constants));
                pass.draw(0..3, 0..1);
            }
        }
        self.gpu.queue.submit([encoder.finish()]);
        Ok(())
    }

    fn wait(&mut self) -> Result<()> {
        self.gpu.wait()
    }

    fn picture(&mut self, target: TargetFormat) -> Result<Picture> {
        self.gpu.read(&self.targets[target as usize])
    }

    fn save(&self) -> Result<()> {
        let Some((file, cache)) = &self.cache else { return Ok(()) };
        file.write(&cache.get_data().context("wgpu's cache has no data")?)
    }
}

fn pipeline(
    gpu: &Gpu,
    layout: &wgpu::PipelineLayout,
    module: &wgpu::ShaderModule,
    variant: &Variant,
    cache: Option<&wgpu::PipelineCache>,
) -> wgpu::RenderPipeline {
    let state = &variant.state;
    let targets = [Some(wgpu::ColorTargetState {
        format: format(variant.target),
        blend: blend(state.blend),
        write_mask: wgpu::ColorWrites::from_bits_truncate(state.write_mask()),
    })];
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        primitive: wgpu::PrimitiveState {
            cull_mode: match state.cull {
                Cull::None => None,
                Cull::Front => Some(wgpu::Face::Front),
                Cull::Back => Some(wgpu::Face::Back),
            },
            polygon_mode: if state.wireframe {
                wgpu::PolygonMode::Line
            } else {
                wgpu::PolygonMode::Fill
            },
            ..Default::default()
        },
        depth_stencil: Some(depth_stencil(state)),
        cache,
        ..pipeline_descriptor(layout, module, &[], &targets)
    })
}

fn format(target: TargetFormat) -> wgpu::TextureFormat {
    match target {
        TargetFormat::Rgba => wgpu::TextureFormat::Rgba8Unorm,
        TargetFormat::Float => wgpu::TextureFormat::R32Float,
        TargetFormat::Srgb => wgpu::TextureFormat::Rgba8UnormSrgb,
    }
}

fn blend(blend: Blend) -> Option<wgpu::BlendState> {
    use wgpu::BlendFactor::{One, OneMinusSrcAlpha, SrcAlpha};
    let (src_factor, dst_factor) = match blend {
        Blend::Off => return None,
        Blend::Alpha => (SrcAlpha, OneMinusSrcAlpha),
        Blend::Premultiplied => (One, OneMinusSrcAlpha),
        Blend::Additive => (One, One),
    };
    let both =
        wgpu::BlendComponent { src_factor, dst_factor, operation: wgpu::BlendOperation::Add };
    Some(wgpu::BlendState { color: both, alpha: both })
}

fn depth_stencil(state: &State) -> wgpu::DepthStencilState {
    use wgpu::{CompareFunction, StencilFaceState};
    let off = StencilFaceState::IGNORE;
    let face = match state.stencil {
        Stencil::Off => off,
        Stencil::Zero => StencilFaceState { pass_op: wgpu::StencilOperation::Zero, ..off },
        Stencil::WhereZero => StencilFaceState { compare: CompareFunction::Equal, ..off },
    };
    wgpu::DepthStencilState {
        format: DEPTH_FORMAT,
        depth_write_enabled: Some(state.depth_write),
        depth_compare: Some(match state.depth_test {
            DepthTest::Always => CompareFunction::Always,
            DepthTest::Less => CompareFunction::Less,
            DepthTest::Greater => CompareFunction::Greater,
        }),
        stencil: wgpu::StencilState { front: face, back: face, read_mask: 0xFF, write_mask: 0xFF },
        bias: Default::default(),
    }
}
