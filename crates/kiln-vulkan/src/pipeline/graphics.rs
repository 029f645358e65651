//! Registered graphics pipelines, and their variant for each target.

use std::fmt;
use std::iter;
use std::sync::{Arc, OnceLock};

use super::build::Build;
use super::cache::CacheId;
use super::current::Current;
use super::draw::DrawNeeds;
use super::{PipelineCache, PipelineTarget, Policy, Priority, Program, ProgramInterface, fit};
use crate::desc::{Blend, DynamicBlock, DynamicStates, GraphicsPipelineDesc, TargetDesc};
use crate::error::{PipelineError, Result};
use crate::key::{PipelineKey, ProgramCode};

/// A way to draw, for any target that fits. Clones share it.
///
/// When the last handle is dropped, its Vulkan pipelines are freed once the GPU is done with them.
#[derive(Clone)]
pub struct GraphicsPipeline {
    pub(super) registered: Arc<RegisteredGraphics>,
    pub(super) fallback: Option<Arc<RegisteredGraphics>>,
    pub(super) policy: Policy,
}

pub(super) struct RegisteredGraphics {
    pub(super) revision: Current<Revision>,
    pub(super) cache: CacheId,
    pub(super) desc: Arc<GraphicsPipelineDesc<Program>>,
}

impl RegisteredGraphics {
    #[cold]
    fn name(&self) -> String {
        self.revision.get().desc.name.clone()
    }
}

impl GraphicsPipeline {
    /// The description it was registered with.
    pub fn desc(&self) -> &GraphicsPipelineDesc<Program> {
        &self.registered.desc
    }

    /// Its program.
    pub fn program(&self) -> &Program {
        &self.desc().program
    }

    /// The same pipeline, with its own answer to not being ready.
    #[must_use]
    pub fn with_policy(&self, policy: Policy) -> Self {
        Self { policy, ..self.clone() }
    }

    /// The same pipeline under [`Policy::Fallback`], drawing with `fallback` until it is ready.
    #[must_use]
    pub fn with_fallback(&self, fallback: &Self) -> Self {
        Self {
            fallback: Some(Arc::clone(&fallback.registered)),
            ..self.with_policy(Policy::Fallback)
        }
    }

    #[inline]
    pub(super) fn check_belongs_to(&self, cache: CacheId) -> Result<()> {
        let check = |one: &RegisteredGraphics| cache.check_owns(one.cache, || one.name());
        check(&self.registered)?;
        self.fallback.as_deref().map_or(Ok(()), check)
    }
}

impl fmt::Debug for GraphicsPipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GraphicsPipeline").field(&self.registered.name()).finish()
    }
}

impl PipelineCache {
    /// Checks `desc` against its program and the device, and registers it. This does not wait.
    ///
    /// With pipeline libraries its shaders start compiling now. Without them nothing can until
    /// the target is known: at [`prepare`](Self::prepare) or at the first draw.
    pub fn pipeline(&self, desc: GraphicsPipelineDesc<Program>) -> Result<GraphicsPipeline> {
        let mut registry = self.0.registry.lock();
        let registered = if let Some(registered) = registry.graphics.get(&desc) {
            self.0.compiler.counters.reused.add(1);
            registered
        } else {
            let revision = Revision::new(self, desc.program.interface(), &desc)?;
            revision.start(self, Priority::Normal);
            let registered = Arc::new(RegisteredGraphics {
                revision: Current::new(self.device(), Arc::new(revision)),
                cache: self.0.id,
                desc: Arc::new(desc),
            });
            registry.graphics.insert(Arc::clone(&registered.desc), &registered);
            registered
        };
        Ok(GraphicsPipeline { registered, fallback: None, policy: self.0.options.policy })
    }
}

/// Picks a variant: a target, and whether wireframe is forced on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Selector(u64);

impl Selector {
    /// Matches no variant.
    pub(super) const NONE: Self = Self(u64::MAX);

    #[inline]
    pub(super) fn new(target: &PipelineTarget, wireframe: bool) -> Self {
        Self(target.0.index << 1 | u64::from(wireframe))
    }

    fn wireframe(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    fn bucket(self) -> usize {
        (self.0 >> 1) as usize % BUCKETS
    }
}

/// Few pipelines are drawn to more targets than this, so most chains have one link.
const BUCKETS: usize = 4;

/// A description as it stands with one version of its program.
pub(super) struct Revision {
    /// Chains that only grow, so that a draw can read them without a lock.
    variants: [Chain; BUCKETS],
    pub(super) interface: Arc<ProgramInterface>,
    /// Normalised against the program, and never without a name.
    pub(super) desc: GraphicsPipelineDesc<ProgramCode>,
    /// Kept so that later variants need only be linked.
    pub(super) library: Option<Arc<Build>>,
    solid_color: OnceLock<Option<Box<Self>>>,
}

type Chain = OnceLock<Box<Link>>;

struct Link {
    selector: Selector,
    next: Chain,
    /// A target that does not fit is remembered too, so that it is not checked at every draw.
    variant: Result<Variant>,
    target: PipelineTarget,
}

/// All that a draw with one description and one target needs.
pub(super) struct Variant {
    pub(super) build: Arc<Build>,
    pub(super) needs: DrawNeeds,
    pub(super) block: DynamicBlock,
}

impl Revision {
    pub(super) fn new<P: Clone>(
        cache: &PipelineCache,
        interface: Arc<ProgramInterface>,
        desc: &GraphicsPipelineDesc<P>,
    ) -> Result<Self> {
        let name = if desc.name.is_empty() { interface.name() } else { &desc.name };
        cache.0.id.check_owns(interface.cache, || interface.name().to_owned())?;
        interface.warn_of_unknown_constants(&desc.constants);
        let desc = desc.with_program(interface.code.clone()).name(name);
        let desc = desc.normalized(&interface.signature).map_err(PipelineError::desc(name))?;
        fit::graphics(cache.device(), &desc)?;
        let library = cache.0.builds.shader_library(&interface, &desc);
        Ok(Self {
            variants: Default::default(),
            interface,
            desc,
            library,
            solid_color: OnceLock::new(),
        })
    }

    /// Starts compiling whatever can be compiled without knowing the target.
    pub(super) fn start(&self, cache: &PipelineCache, priority: Priority) {
        if let Some(library) = &self.library {
            cache.0.compiler.workers.request(&library.job, priority);
        }
    }

    /// The variant for `selector`, if it has been planned and fits.
    #[inline]
    pub(super) fn find(&self, selector: Selector) -> Option<&Variant> {
        self.find_link(selector)?.variant.as_ref().ok()
    }

    /// The variant for `target`, planned now if need be. Nothing is compiled yet.
    pub(super) fn variant(
        &self,
        cache: &PipelineCache,
        target: &PipelineTarget,
        wireframe: bool,
    ) -> Result<&Variant> {
        let selector = Selector::new(target, wireframe);
        let link = match self.find_link(selector) {
            Some(link) => link,
            None => {
                cache.0.id.check_owns(target.0.cache, || target.desc().to_string())?;
                let variant = self.plan_and_record(cache, target.desc(), wireframe);
                self.append(Link { selector, next: Chain::new(), variant, target: target.clone() })
            }
        };
        link.variant.as_ref().map_err(Clone::clone)
    }

    /// The target of each variant that has been planned, and whether it forces wireframe.
    pub(super) fn planned(&self) -> impl Iterator<Item = (&PipelineTarget, bool)> {
        let links = self.variants.iter().flat_map(links).filter(|link| link.variant.is_ok());
        links.map(|link| (&link.target, link.selector.wireframe()))
    }

    /// The built-in fallback. It never blends, so that one build stands in for many.
    pub(super) fn solid_color(&self, cache: &PipelineCache) -> Result<Option<&Self>> {
        if let Some(solid) = self.solid_color.get() {
            return Ok(solid.as_deref());
        }
        let solid = self.interface.solid_color(cache)?.map(|interface| {
            let name = format!("{} (fallback)", self.desc.name);
            let mut desc = self
                .desc
                .clone()
                .name(name)
                .blend(Blend::OFF)
                .alpha_to_coverage(false)
                .sample_shading(false);
            desc.constants.retain(|(which, _)| interface.signature.find_constant(which).is_some());
            Self::new(cache, interface, &desc).map(Box::new)
        });
        let solid = solid.transpose()?;
        Ok(self.solid_color.get_or_init(|| solid).as_deref())
    }

    #[inline]
    fn find_link(&self, selector: Selector) -> Option<&Link> {
        links(&self.variants[selector.bucket()]).find(|link| link.selector == selector)
    }

    /// Adds `link`, unless another thread has added one for its selector first.
    fn append(&self, link: Link) -> &Link {
        let (selector, mut link) = (link.selector, Some(Box::new(link)));
        let mut chain = &self.variants[selector.bucket()];
        loop {
            let found = chain.get_or_init(|| link.take().expect("once it is taken, it is found"));
            if found.selector == selector {
                return found;
            }
            chain = &found.next;
        }
    }

    /// The variant that `desc`, which is this revision's or its wireframe twin, has on `target`.
    pub(super) fn plan(
        &self,
        cache: &PipelineCache,
        desc: &GraphicsPipelineDesc<ProgramCode>,
        target: &TargetDesc,
    ) -> Result<Variant> {
        let split = desc.key(&self.interface.signature, target, cache.dynamic_states());
        let (key, block) = split.map_err(PipelineError::desc(&desc.name))?;
        fit::variant(cache.device(), desc, block.state(), target)?;
        Ok(Variant {
            needs: DrawNeeds::new(&self.interface, &key.vertex_buffers, block.state()),
            build: cache.build(PipelineKey::Graphics(key), &self.interface, &desc.name),
            block,
        })
    }

    fn plan_and_record(
        &self,
        cache: &PipelineCache,
        target: &TargetDesc,
        wireframe: bool,
    ) -> Result<Variant> {
        let forced = wireframe.then(|| self.desc.clone().wireframe(true));
        let desc = forced.as_ref().unwrap_or(&self.desc);
        let variant = self.plan(cache, desc, target)?;
        let portable = desc.key(&self.interface.signature, target, DynamicStates::BASELINE);
        let (portable, _) = portable.map_err(PipelineError::desc(&desc.name))?;
        cache.0.recording.lock().used(PipelineKey::Graphics(portable));
        Ok(variant)
    }
}

#[inline]
fn links(chain: &Chain) -> impl Iterator<Item = &Link> {
    iter::successors(chain.get(), |link| link.next.get()).map(|link| &**link)
}
