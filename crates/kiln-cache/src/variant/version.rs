//! A description with one build of its program, and its variant for each target.

use std::sync::{Arc, OnceLock};

use super::desc::PipelineDesc;
use super::heat::{Bindable, Heat};
use super::needs::DrawNeeds;
use super::table::{VariantKey, VariantTable};
use super::target::PipelineTarget;
use crate::backend::Backend;
use crate::build::Build;
use crate::core::Core;
use crate::desc::{
    Blend, Depth, DescError, DynamicBlock, DynamicStates, GraphicsKey, GraphicsPipelineDesc,
    Stencil, TargetDesc,
};
use crate::error::Error;
use crate::jobs::{JobState, Priority};
use crate::key::{PipelineKey, ProgramCode};
use crate::manifest::Reason;
use crate::mistake::Mistake;
use crate::program::ProgramInterface;

/// All that a draw with one description and one target needs.
pub struct Variant<B: Backend> {
    heat: Heat<B>,
    pub(crate) build: Arc<Build<B>>,
    /// What the rest of the draw must supply.
    pub needs: DrawNeeds<B>,
    /// The state to set on the command list.
    pub block: DynamicBlock,
}

impl<B: Backend> Variant<B> {
    /// What to bind, if it is hot and its last pipeline is ready.
    #[inline]
    pub(crate) fn best(&self) -> Option<Bindable> {
        self.heat.best()
    }
}

pub(crate) struct Version<B: Backend> {
    /// A target that does not fit is remembered too, so that it is not checked at every draw.
    variants: VariantTable<Result<Variant<B>, B::Error>>,
    /// The program at this description's constants.
    pub(crate) interface: Arc<ProgramInterface<B>>,
    /// The program's own interface, which tells whether it has been reloaded since.
    pub(crate) source: Arc<ProgramInterface<B>>,
    /// What needs no target: a compute pipeline, or a shader library.
    pub(crate) early_build: Option<Arc<Build<B>>>,
    pub(crate) name: String,
    /// Normalised against the program. `None` for compute.
    graphics: Option<GraphicsPipelineDesc<ProgramCode>>,
    solid_color: OnceLock<Option<Box<Self>>>,
    is_fallback: bool,
}

impl<B: Backend> Version<B> {
    /// Checks `desc`, whose program is `source`. The driver is not asked for anything yet.
    pub(crate) fn new<P: Clone>(
        core: &Core<B>,
        source: Arc<ProgramInterface<B>>,
        desc: &PipelineDesc<P>,
    ) -> Result<Self, B::Error> {
        let interface = source.specialized(core, desc.constants())?;
        let name = if desc.name().is_empty() { interface.name() } else { desc.name() };
        let (backend, code, layout) = (core.backend(), interface.code.clone(), interface.layout());
        let (graphics, early_build) = match desc {
            PipelineDesc::Graphics(desc) => {
                let desc = desc.with_program(code).name(name).normalized(&interface.signature);
                let desc = desc.map_err(Error::desc(name))?;
                backend.check_graphics(&desc)?;
                let library = backend.shader_library(&desc);
                (
                    Some(desc),
                    library.map(|key| core.builds.shader_library(key, layout, interface.name())),
                )
            }
            PipelineDesc::Compute(desc) => {
                let key =
                    desc.with_program(code).key(&interface.signature).map_err(Error::desc(name))?;
                backend.check_compute(name, &key)?;
                (None, Some(core.builds.pipeline(PipelineKey::Compute(key), layout, name)))
            }
        };
        Ok(Self {
            variants: VariantTable::new(),
            name: name.to_owned(),
            interface,
            source,
            early_build,
            graphics,
            solid_color: OnceLock::new(),
            is_fallback: false,
        })
    }

    /// Starts compiling whatever can be compiled without knowing the target.
    pub(crate) fn start(&self, core: &Core<B>) {
        if let Some(build) = &self.early_build {
            build.key().inspect(|key| self.record(core, Reason::Used, key));
            build.request(Priority::Normal);
        }
    }

    /// Drops the compiles that have not begun and that nothing else wants, now that it has no
    /// handle.
    pub(crate) fn pause(&self) {
        let builds = self.builds();
        let links = builds.iter().flat_map(|build| &build.libraries);
        let references: Vec<_> = builds.iter().copied().chain(links).map(Arc::as_ptr).collect();
        for build in &builds {
            let ours = references.iter().filter(|&&other| other == Arc::as_ptr(build)).count();
            if Arc::strong_count(build) <= ours {
                build.job.cancel_unless_urgent();
            }
        }
    }

    /// Whether anything has been built for it, or is on its way.
    pub(crate) fn has_work(&self) -> bool {
        self.builds().iter().any(|build| !matches!(build.job.state(), JobState::Unwanted))
    }

    /// The variant for `key`, if it has been planned and fits.
    #[inline]
    pub(crate) fn find(&self, key: VariantKey) -> Option<&Variant<B>> {
        self.variants.get(key)?.as_ref().ok()
    }

    /// The variant for `target`, planned now if need be. Nothing is compiled yet.
    pub(crate) fn variant(
        &self,
        core: &Core<B>,
        target: &PipelineTarget,
        wireframe: bool,
    ) -> Result<&Variant<B>, B::Error> {
        core.id.check_owns::<B::Error>(target.0.cache, || target.desc().to_string())?;
        let variant = self.variants.get(VariantKey::new(target, wireframe)).unwrap_or_else(|| {
            self.variants.insert(
                target,
                wireframe,
                self.plan_and_record(core, target.desc(), wireframe),
            )
        });
        variant.as_ref().map_err(Clone::clone)
    }

    /// Counts a bind of `variant`, which is ready and its own for `target`, and returns the best that is ready.
    pub(crate) fn bind(
        &self,
        core: &Core<B>,
        variant: &Variant<B>,
        target: &PipelineTarget,
        wireframe: bool,
    ) -> Option<Bindable> {
        if let Some(binds) = variant.heat.count_bind() {
            let is_hot = binds >= core.options.hot_after;
            // A manifest, or an equal description, may have earned it a baked pipeline already.
            if (is_hot || binds == 1 && core.builds.has_baked())
                && let Ok(key) = self.baked_key(core, target.desc(), wireframe)
                && (is_hot || core.builds.is_baked(&key))
            {
                self.record(core, Reason::Hot, &key);
                variant.heat.turn_hot(&variant.build, self.bake(core, key));
            }
        }
        variant.heat.best_so_far(&variant.build)
    }

    /// Its key on `target` with nothing left dynamic, except what a pass may set for each draw.
    pub(crate) fn baked_key(
        &self,
        core: &Core<B>,
        target: &TargetDesc,
        wireframe: bool,
    ) -> Result<PipelineKey, Error> {
        let (key, _) = self.split(target, wireframe, core.compiler.dynamic_when_baked())?;
        Ok(PipelineKey::Graphics(key))
    }

    /// The build for one of its baked keys, if the backend bakes and the budget allows.
    pub(crate) fn bake(&self, core: &Core<B>, key: PipelineKey) -> Option<Arc<Build<B>>> {
        let budget = if core.backend().bakes() { core.options.max_baked } else { 0 };
        core.builds.baked(key, self.interface.layout(), &self.name, budget)
    }

    /// The target of each variant that has been planned, and whether it forces wireframe.
    pub(crate) fn planned(&self) -> impl Iterator<Item = (&PipelineTarget, bool)> {
        self.variants
            .iter()
            .filter(|(.., variant)| variant.is_ok())
            .map(|(target, wireframe, _)| (target, wireframe))
    }

    /// The built-in fallback. It never blends, so that one build stands in for many.
    pub(crate) fn solid_color(&self, core: &Core<B>) -> Result<Option<&Self>, B::Error> {
        if let Some(solid) = self.solid_color.get() {
            return Ok(solid.as_deref());
        }
        let mut solid = None;
        if let Some(interface) = self.interface.solid_color(core)? {
            let desc = self.graphics()?.clone().name(format!("{} (fallback)", self.name));
            let desc = desc.blend(Blend::OFF).alpha_to_coverage(false).sample_shading(false);
            let version = Self::new(core, interface, &PipelineDesc::Graphics(desc))?;
            solid = Some(Box::new(Self {
                source: Arc::clone(&self.source),
                is_fallback: true,
                ..version
            }));
        }
        Ok(self.solid_color.get_or_init(|| solid).as_deref())
    }

    /// Its key and dynamic state on `target`, on a device that can set `dynamic`.
    pub(crate) fn split(
        &self,
        target: &TargetDesc,
        wireframe: bool,
        dynamic: DynamicStates,
    ) -> Result<(GraphicsKey<ProgramCode>, DynamicBlock), Error> {
        let mut desc = self.graphics()?.clone();
        desc.state.wireframe |= wireframe;
        desc.key(&self.interface.signature, target, dynamic).map_err(Error::desc(&self.name))
    }

    /// Its variant on `target`, which it does not keep.
    pub(crate) fn plan(
        &self,
        core: &Core<B>,
        target: &TargetDesc,
        wireframe: bool,
    ) -> Result<Variant<B>, B::Error> {
        let (key, block) = self.split(target, wireframe, core.compiler.dynamic)?;
        core.backend().check_variant(self.graphics()?, block.state(), target)?;
        Ok(Variant {
            heat: Heat::new(),
            needs: DrawNeeds::new(&self.interface, &key.vertex_buffers, block.state()),
            build: core.builds.pipeline(
                PipelineKey::Graphics(key),
                self.interface.layout(),
                &self.name,
            ),
            block,
        })
    }

    fn plan_and_record(
        &self,
        core: &Core<B>,
        target: &TargetDesc,
        wireframe: bool,
    ) -> Result<Variant<B>, B::Error> {
        let variant = self.plan(core, target, wireframe)?;
        self.check_tests_have_attachments(core, target)?;
        // A manifest serves every device and backend, so it keeps all that any of them would bake.
        let (baseline, _) = self.split(target, wireframe, DynamicStates::BASELINE)?;
        self.record(core, Reason::Used, &PipelineKey::Graphics(baseline));
        let (detailed, _) =
            self.split(target, wireframe, core.compiler.dynamic & DynamicStates::COMMON)?;
        self.record(core, Reason::Detailed, &PipelineKey::Graphics(detailed));
        Ok(variant)
    }

    fn check_tests_have_attachments(
        &self,
        core: &Core<B>,
        target: &TargetDesc,
    ) -> Result<(), Error> {
        let state = &self.graphics()?.state;
        for (test, aspect, off, is_ignored) in [
            ("depth", "depth", "`Depth::OFF`", state.depth != Depth::OFF && target.depth.is_none()),
            (
                "depth bounds",
                "depth",
                "no `depth_bounds`",
                state.depth_bounds.is_some() && target.depth.is_none(),
            ),
            (
                "stencil",
                "stencil",
                "`Stencil::OFF`",
                state.stencil != Stencil::OFF && target.stencil().is_none(),
            ),
        ] {
            if is_ignored && !self.is_fallback {
                let problem = format!(
                    "its {test} test does nothing, as the target {target} has no {aspect}; attach one, or use {off}"
                );
                core.mistakes.report(Mistake::new(&self.name, problem))?;
            }
        }
        Ok(())
    }

    fn record(&self, core: &Core<B>, reason: Reason, key: &PipelineKey) {
        core.recording.lock().add(reason, key, self.source.code.shader.hash());
    }

    fn graphics(&self) -> Result<&GraphicsPipelineDesc<ProgramCode>, Error> {
        self.graphics.as_ref().ok_or_else(|| Error::desc(&self.name)(DescError::NotGraphics))
    }

    /// Every build that a first draw could need, its fallback's too.
    fn builds(&self) -> Vec<&Arc<Build<B>>> {
        let variants = self.variants.iter().filter_map(|(.., variant)| variant.as_ref().ok());
        let solid = self.solid_color.get().into_iter().flatten().flat_map(|solid| solid.builds());
        variants.map(|variant| &variant.build).chain(&self.early_build).chain(solid).collect()
    }
}
