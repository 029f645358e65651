//! A planned target with this frame's textures and clear values.

use kiln_vulkan::{Load, RenderTarget, Texture};

use super::context::FrameContext;
use crate::error::PassResult;
use crate::objects::{FrameObjects, Object};
use crate::plan::PlannedTarget;

/// Builds the target, and lends it to `render`.
#[inline]
pub(super) fn with_target<R>(
    planned: &PlannedTarget,
    context: &FrameContext<'_>,
    objects: &mut FrameObjects<'_>,
    render: impl FnOnce(&RenderTarget<'_>) -> PassResult<R>,
) -> PassResult<R> {
    let (uses, clears) = (&context.declaration.uses, context.clears);
    for used in planned.textures.iter().map(|&index| &uses[index]) {
        if let Some(Object::Texture(views)) = objects.get_mut(used.resource) {
            views.prepare(used.range, used.view)?;
        }
    }
    let objects = &*objects;
    let texture = |index: usize| -> Option<&Texture> {
        match objects.get(uses[index].resource)? {
            Object::Texture(views) => Some(views.prepared(uses[index].range, uses[index].view)),
            Object::Buffer(_) => None,
        }
    };
    let values = |load: Load<usize>| load.map(|index| clears[index]);

    // Each call moves the whole target, so none is made that would only repeat a default.
    let mut target = match planned.area {
        Some(it) => {
            RenderTarget::without_attachments(it.size).layers(it.layers).samples(it.samples)
        }
        None => RenderTarget::new(),
    };
    for color in &planned.colors {
        let Some(attachment) = texture(color.texture) else { continue };
        target.add_color(attachment, values(color.load).map(|it| it.color), color.store);
        if uses[color.texture].is_input {
            target = target.input_attachment();
        }
        if let Some(resolve) = color.resolve.and_then(texture) {
            target = target.resolve(resolve);
        }
    }
    if let Some(depth) = &planned.depth
        && let Some(attachment) = texture(depth.texture)
    {
        target = match depth.depth {
            Some(load) => target.depth(attachment, values(load).map(|it| it.depth)),
            None => target.depth_read_only(attachment),
        }
        .store(depth.store);
        if uses[depth.texture].is_input {
            target = target.input_attachment();
        }
        if let Some((resolve, [Some(mode), stencil_mode])) = depth.resolve
            && let Some(resolve) = texture(resolve)
        {
            target = target.resolve_depth(resolve, mode);
            if let Some(mode) = stencil_mode {
                target = target.resolve_stencil(mode);
            }
        }
        if let Some(load) = depth.stencil {
            target = target.stencil(values(load).map(|it| it.stencil));
        }
    }
    if planned.view_mask != 0 {
        target = target.multiview(planned.view_mask);
    }
    render(&target)
}
