use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use anyhow::Result;
use kiln_graph::prelude::*;
use kiln_graph::vulkan::Ticket;

use super::state::describe;
use super::{attachment, program};
use crate::library::{VariantRenderer, load_in_parallel};
use crate::work::{
    Dialect, Picture, Shader, State, TargetFormat, VARIANT_SIDE, VariantDraw, passes,
};

pub struct KilnVariants {
    gpu: Gpu,
    targets: Vec<Texture>,
    depth: Texture,
    programs: Vec<Program>,
    /// A handle fits any target, so the target is no part of this key.
    pipelines: HashMap<(usize, State), GraphicsPipeline>,
    last_frame: Option<Ticket>,
}

impl KilnVariants {
    pub fn new(cache: Option<&Path>, policy: Policy) -> Result<Self> {
        let options =
            GpuOptions::default().pipelines(PipelineCacheOptions::default().policy(policy));
        let gpu = Gpu::new(cache.into_iter().fold(options, GpuOptions::cache_dir))?;
        let target = |&target| attachment(&gpu, format(target), VARIANT_SIDE);
        Ok(Self {
            targets: TargetFormat::ALL.iter().map(target).collect::<Result<_>>()?,
            depth: attachment(&gpu, Format::D32S8, VARIANT_SIDE)?,
            programs: Vec::new(),
            pipelines: HashMap::new(),
            last_frame: None,
            gpu,
        })
    }
}

impl VariantRenderer for KilnVariants {
    fn load(&mut self, shaders: &[Shader]) -> Result<()> {
        let gpu = &self.gpu;
        let target = render_target(&self.targets[0], &self.depth).desc();
        // Each loader waits for its pipeline, so that no more threads run at once than for a peer.
        let loaded = load_in_parallel(shaders, |shader| {
            let program = program(gpu, shader, Dialect::Group(0))?;
            let pipeline = gpu.pipeline(describe(&program, &State::default()))?;
            gpu.pipelines().prepare(&pipeline, &target, Priority::Normal)?.wait()?;
            Ok((program, pipeline))
        })?;
        for (index, (program, pipeline)) in loaded.into_iter().enumerate() {
            self.pipelines.insert((index, State::default()), pipeline);
            self.programs.push(program);
        }
        Ok(())
    }

    fn frame(&mut self, draws: &[VariantDraw]) -> Result<()> {
        let mut recorder = self.gpu.frame()?;
        for (target, draws) in passes(draws) {
            let mut pass =
                recorder.render(&render_target(&self.targets[target as usize], &self.depth))?;
            for VariantDraw { variant, constants } in draws {
                let pipeline = match self.pipelines.entry((variant.program, variant.state)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        let desc = describe(&self.programs[variant.program], &variant.state);
                        new.insert(self.gpu.pipeline(desc)?)
                    }
                };
                pass.bind(pipeline)?;
                pass.push(constants)?;
                pass.draw(0..3, 0..1)?;
            }
        }
        self.last_frame = Some(recorder.submit()?);
        Ok(())
    }

    fn wait(&mut self) -> Result<()> {
        Ok(self.last_frame.take().map_or(Ok(()), |frame| frame.wait())?)
    }

    fn settle(&mut self) {
        self.gpu.pipelines().wait_idle();
    }

    fn picture(&mut self, target: TargetFormat) -> Result<Picture> {
        super::read(&self.targets[target as usize])
    }

    fn save(&self) -> Result<()> {
        Ok(self.gpu.pipelines().save()?)
    }

    fn compiler_runs(&self) -> Option<u64> {
        Some(self.gpu.pipelines().stats().compiler_runs)
    }
}

fn render_target<'a>(color: &'a Texture, depth: &'a Texture) -> RenderTarget<'a> {
    RenderTarget::new()
        .color(color, Load::Clear(TRANSPARENT))
        .depth(depth, Load::Clear(1.0))
        .stencil(Load::Clear(0xFF))
}

fn format(target: TargetFormat) -> Format {
    match target {
        TargetFormat::Rgba => Format::Rgba8Unorm,
        TargetFormat::Float => Format::R32Float,
        TargetFormat::Srgb => Format::Rgba8Srgb,
    }
}
