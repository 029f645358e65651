//! Finds the one build for each key, and decides whether to link it or compile it whole.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use super::{Build, Compiler, Parts, Recipe};
use crate::capability::Capability;
use crate::desc::{ConstantRef, GraphicsPipelineDesc, RenderState, ShaderStage};
use crate::key::{PipelineKey, ProgramCode};
use crate::pipeline::ProgramInterface;
use crate::pipeline::weak_map::WeakMap;
use crate::shader::Requirement;

type Table = WeakMap<Arc<Recipe>, Build>;

/// Every build that is alive.
pub(in crate::pipeline) struct Builds {
    compiler: Arc<Compiler>,
    table: Mutex<Table>,
}

impl Builds {
    pub(in crate::pipeline) fn new(compiler: &Arc<Compiler>) -> Self {
        Self { compiler: Arc::clone(compiler), table: Mutex::default() }
    }

    pub(in crate::pipeline) fn all(&self) -> Vec<Arc<Build>> {
        self.table.lock().values()
    }

    /// The build for `key`, and whether it is new. Nothing is compiled until its job is requested.
    pub(in crate::pipeline) fn pipeline(
        &self,
        key: PipelineKey,
        interface: &ProgramInterface,
        name: &str,
    ) -> (Arc<Build>, bool) {
        let (recipe, layout) = (Recipe::Pipeline(key), interface.layout().raw());
        let table = &mut *self.table.lock();
        if let Some(build) = table.get(&recipe) {
            return (build, false);
        }
        let libraries = match &recipe {
            Recipe::Pipeline(PipelineKey::Graphics(key))
                if self.can_link(&key.program, &key.state) =>
            {
                let shaders = Parts::shaders(
                    &key.program,
                    key.constants.clone(),
                    &key.state,
                    key.target.view_mask,
                );
                vec![
                    self.library(table, shaders, layout, key.program.shader.name()),
                    self.library(
                        table,
                        Parts::vertex_input(key),
                        vk::PipelineLayout::null(),
                        "vertex input",
                    ),
                    self.library(
                        table,
                        Parts::output(key),
                        vk::PipelineLayout::null(),
                        "fragment output",
                    ),
                ]
            }
            _ => Vec::new(),
        };
        (self.insert(table, recipe, layout, libraries, name), true)
    }

    /// The library that a normalised `desc` is linked from, for any target without multiview.
    pub(in crate::pipeline) fn shader_library(
        &self,
        interface: &ProgramInterface,
        desc: &GraphicsPipelineDesc<ProgramCode>,
    ) -> Option<Arc<Build>> {
        self.can_link(&desc.program, &desc.state).then(|| {
            let constants = desc.constants.iter().filter_map(|(which, value)| match which {
                ConstantRef::Id(id) => Some((*id, *value)),
                ConstantRef::Name(_) => None,
            });
            let state = desc.state.baked(self.compiler.dynamic);
            let parts = Parts::shaders(&desc.program, constants.collect(), &state, 0);
            self.library(&mut self.table.lock(), parts, interface.layout().raw(), interface.name())
        })
    }

    /// A shader that runs for each sample is compiled for the target's sample count, so it cannot
    /// be a library made ahead of the target.
    fn can_link(&self, program: &ProgramCode, state: &RenderState) -> bool {
        let fragment = program.shader.module(ShaderStage::Fragment);
        let runs_per_sample = fragment.is_some_and(|module| {
            module.reflection().requirements.contains(&Requirement::SampleRateShading)
        });
        self.compiler.device.capabilities().has(Capability::PipelineLibrary)
            && !state.sample_shading
            && !runs_per_sample
    }

    fn library(
        &self,
        table: &mut Table,
        parts: Parts,
        layout: vk::PipelineLayout,
        name: &str,
    ) -> Arc<Build> {
        let recipe = Recipe::Library(parts);
        table.get(&recipe).unwrap_or_else(|| self.insert(table, recipe, layout, Vec::new(), name))
    }

    fn insert(
        &self,
        table: &mut Table,
        recipe: Recipe,
        layout: vk::PipelineLayout,
        libraries: Vec<Arc<Build>>,
        name: &str,
    ) -> Arc<Build> {
        let recipe = Arc::new(recipe);
        let build = Build::new(&self.compiler, Arc::clone(&recipe), layout, libraries, name);
        table.insert(recipe, &build);
        build
    }
}
