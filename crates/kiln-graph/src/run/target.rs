//! The render target of a step, with the load and store ops that the plan derived.

use kiln_vulkan::{Load, RenderTarget, Store};

use super::Run;
use crate::declare::{Effect, Role, Use};
use crate::objects::Object;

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

    /// One rendering scope loads as the first of `passes` does, and ends as the last does.
    pub(super) fn target(&self, passes: &[usize]) -> RenderTarget<'_> {
        let (graph, outcomes) = (self.graph, &self.plan.outcomes);
        let (first, last) = (passes[0], passes[passes.len() - 1]);
        let find = |pass, role| graph.uses_of(pass).find(|(_, used)| used.role == role);
        let texture = |used: &Use| match self.objects.get(used.resource)? {
            Object::Texture(views) => Some(views.plain(used.part)),
            Object::Buffer(_) => None,
        };
        let is_needed = |role| find(last, role).is_some_and(|(index, _)| outcomes[index].is_needed);
        let may_suspend = passes.iter().any(|&pass| graph.passes[pass].may_suspend);
        let store = |is_needed| if is_needed || may_suspend { Store::Keep } else { Store::Discard };

        let mut target = RenderTarget::new();
        for (index, used) in graph.attachments_of(first) {
            let Some(attachment) = texture(used) else { continue };
            let load = match outcomes[index].effect {
                Effect::Reads => None,
                Effect::Clears => Some(Load::Clear(self.clears[index])),
                Effect::Replaces => Some(Load::Discard),
                _ => Some(Load::Keep),
            };
            target = match (used.role, load) {
                (Role::Color(slot), Some(load)) => {
                    let color = target.color(attachment, load).store(store(is_needed(used.role)));
                    let resolve =
                        find(last, Role::Resolve(slot)).filter(|&(i, _)| outcomes[i].is_needed);
                    resolve
                        .and_then(|(_, used)| texture(used))
                        .into_iter()
                        .fold(color, RenderTarget::resolve)
                }
                (Role::Depth, load) => match load {
                    Some(load) => target.depth(attachment, load.map(|[depth, ..]| depth)),
                    None => target.depth_read_only(attachment),
                }
                .store(store(is_needed(Role::Depth) || is_needed(Role::Stencil))),
                (_, Some(load)) => target.stencil(load.map(|[stencil, ..]| stencil as u8)),
                (_, None) => target,
            };
            if graph.passes[first].is_multiview {
                let layers = used.part.layers().len() as u32;
                target = target.multiview(!u32::MAX.unbounded_shl(layers));
            }
        }
        target
    }
}
