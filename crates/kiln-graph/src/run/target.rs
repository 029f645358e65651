//! The render target of a step, with the load and store ops that the plan derived.

use kiln_vulkan::{Load, RenderTarget, Store, Texture};

use super::Run;
use crate::declare::{Effect, Role, Use};
use crate::objects::Object;
use crate::plan::Step;

impl Run<'_> {
    /// Makes the views that [`target`](Self::target) borrows.
    pub(super) fn prepare_target(&mut self, passes: &[usize]) -> kiln_vulkan::Result<()> {
        let uses = self.graph.uses_of(passes[passes.len() - 1]);
        for (_, used) in uses.filter(|(_, used)| used.role.is_target()) {
            if let Some(Object::Texture(views)) = self.objects.get_mut(used.resource) {
                views.prepare(used.part)?;
            }
        }
        Ok(())
    }

    /// One rendering scope loads as its first pass does, and ends as the last does.
    pub(super) fn target(&self, step: &Step) -> RenderTarget<'_> {
        let first = self.plan.passes_of(step)[0];
        let mut target = RenderTarget::new();
        for (index, used) in self.graph.attachments_of(first) {
            let Some(texture) = self.attachment(used) else { continue };
            target = match (used.role, self.load(index)) {
                (Role::Color(_), Some(load)) => target.color(texture, load),
                (Role::Depth, Some(load)) => target.depth(texture, load.map(|[depth, ..]| depth)),
                (Role::Depth, None) => target.depth_read_only(texture),
                (_, Some(load)) => target.stencil(load.map(|[stencil, ..]| stencil as u8)),
                (_, None) => continue,
            };
            if used.role != Role::Stencil && !self.must_store(step, used.role) {
                target = target.store(Store::Discard);
            }
            if let Role::Color(slot) = used.role
                && let Some(resolve) = self.needed(step, Role::Resolve(slot))
                && let Some(texture) = self.attachment(resolve)
            {
                target = target.resolve(texture);
            }
            if self.graph.passes[first].is_multiview {
                let [_, layers] = used.part.size();
                target = target.multiview(!u32::MAX.unbounded_shl(layers));
            }
        }
        target
    }

    fn attachment(&self, used: &Use) -> Option<&Texture> {
        match self.objects.get(used.resource)? {
            Object::Texture(views) => Some(views.plain(used.part)),
            Object::Buffer(_) => None,
        }
    }

    /// How use number `index` loads its attachment, unless it only reads it.
    fn load(&self, index: usize) -> Option<Load<[f32; 4]>> {
        match self.plan.outcomes[index].effect {
            Effect::Reads => None,
            Effect::Clears => Some(Load::Clear(self.clears[index])),
            Effect::Replaces => Some(Load::Discard),
            _ => Some(Load::Keep),
        }
    }

    /// Depth and stencil are stored together.
    fn must_store(&self, step: &Step, role: Role) -> bool {
        self.needed(step, role).is_some()
            || role == Role::Depth && self.needed(step, Role::Stencil).is_some()
            || step.may_suspend
    }

    /// The use that has `role` at the end of the scope, if what it leaves is read later.
    fn needed(&self, step: &Step, role: Role) -> Option<&Use> {
        let (index, used) = self
            .graph
            .uses_of(*self.plan.passes_of(step).last()?)
            .find(|(_, used)| used.role == role)?;
        self.plan.outcomes[index].is_needed.then_some(used)
    }
}
