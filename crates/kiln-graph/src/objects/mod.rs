//! The textures and buffers behind a frame's resources.

mod external;
mod object;
mod persistent;
mod transient;

use ahash::AHashMap;
use kiln_vulkan::{Commands, Gpu, ResourceId, Result, TextureUsage, Touch};
use smallvec::SmallVec;

pub(crate) use self::external::{External, Externals};
pub(crate) use self::object::Object;
use self::persistent::Persistents;
use self::transient::{Order, Transients};
use crate::declare::{Declaration, NameList};
use crate::memory::Placement;
use crate::plan::Plan;

#[derive(Default)]
pub(crate) struct Objects {
    /// For each resource, its object. A transient has none if all its passes were culled, and an
    /// external has one only while its frame runs.
    objects: Vec<Option<Object>>,
    /// For each resource, what its passes need it to have been made for.
    usages: Vec<TextureUsage>,
    lent: Vec<usize>,
    /// The aliasing that the transients were made with, if they are those of the current plan.
    aliasing: Option<bool>,
    /// The resources that each object serves as. Made only when a pass touches a stranger.
    by_id: AHashMap<ResourceId, SmallVec<[usize; 1]>>,
    transients: Transients,
    persistents: Persistents,
}

impl Objects {
    pub(crate) fn placement(&self) -> Option<&Placement> {
        self.aliasing.map(|_| &self.transients.placement)
    }

    /// Notes that the plan has changed.
    pub(crate) fn invalidate(&mut self) {
        self.aliasing = None;
    }

    pub(crate) fn make_transients(
        &mut self,
        gpu: &Gpu,
        graph: &Declaration,
        names: &NameList,
        plan: &Plan,
        aliasing: bool,
    ) -> Result<()> {
        // Names count, since errors and debuggers show them.
        if self.aliasing == Some(aliasing) && self.transients.names == *names {
            return Ok(());
        }
        self.invalidate();
        self.usages.clear();
        self.usages.resize(graph.resources.len(), TextureUsage::empty());
        for (_, used) in plan.passes.iter().flat_map(|&pass| graph.uses_of(pass)) {
            self.usages[used.resource] |= used.usage();
        }
        let order = Order { graph, names, plan, usages: &self.usages, aliasing };
        self.transients.remake(gpu, order, &mut self.objects)?;
        self.aliasing = Some(aliasing);
        Ok(())
    }

    /// Takes the frame's externals in, until [`return_externals`](Self::return_externals).
    pub(crate) fn lend_externals(
        &mut self,
        gpu: &Gpu,
        externals: &mut Externals,
        commands: &mut Commands,
    ) -> Result<()> {
        for (resource, external) in externals.all.drain(..) {
            self.objects[resource] = Some(match external {
                External::Texture(texture) => Object::texture(texture),
                External::Buffer(buffer) => Object::Buffer(buffer),
                External::Persistent(name, shape) => {
                    self.persistents.declare(gpu, (name, shape), self.usages[resource], commands)?
                }
            });
            self.lent.push(resource);
        }
        self.persistents.sweep();
        Ok(())
    }

    pub(crate) fn return_externals(&mut self) {
        self.lent.drain(..).for_each(|resource| self.objects[resource] = None);
        self.by_id.clear();
    }

    pub(crate) fn get(&self, resource: usize) -> Option<&Object> {
        self.objects.get(resource)?.as_ref()
    }

    pub(crate) fn get_mut(&mut self, resource: usize) -> Option<&mut Object> {
        self.objects.get_mut(resource)?.as_mut()
    }

    /// The mip and layer of `resource` that was touched, if it is what was touched.
    pub(crate) fn locate(&self, resource: usize, touch: Touch) -> Option<(u32, u32)> {
        self.get(resource)?.locate(touch)
    }

    /// The resource, mip and layer that were touched, if they are the frame's.
    pub(crate) fn find(&mut self, touch: Touch) -> Option<(usize, (u32, u32))> {
        if self.by_id.is_empty() {
            for (resource, object) in self.objects.iter().enumerate() {
                let Some(object) = object else { continue };
                self.by_id.entry(object.id()).or_default().push(resource);
            }
        }
        let mut candidates = self.by_id.get(&touch.resource)?.iter();
        candidates.find_map(|&resource| Some((resource, self.locate(resource, touch)?)))
    }
}
