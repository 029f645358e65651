//! A planned target with this frame's textures and clear values.

use kiln_vulkan::{ClearColor, Load, Pass, Recorder, RenderTarget, Store, TRANSPARENT, Texture};

use crate::declare::DeclaredUse;
use crate::error::PassResult;
use crate::objects::{FrameObjects, Object};
use crate::plan::PlannedTarget;

/// What a use clears its attachment to. Only the field for its kind counts.
#[derive(Clone, Copy)]
pub(crate) struct ClearValue {
    pub color: ClearColor,
    pub depth: f32,
    pub stencil: u8,
}

/// What [`attach`](crate::PassBuilder::attach) clears to.
impl Default for ClearValue {
    #[inline]
    fn default() -> Self {
        Self { color: TRANSPARENT.into(), depth: 1.0, stencil: 0 }
    }
}

/// Requests the target. `uses` and `clears` are those of the whole frame.
pub(super) fn render<'a, 'r>(
    planned: &PlannedTarget,
    uses: &[DeclaredUse],
    clears: &[ClearValue],
    objects: &'a mut FrameObjects<'_>,
    recorder: &'r mut Recorder,
) -> PassResult<Pass<'r>> {
    for used in planned.textures.iter().map(|&index| &uses[index]) {
        if let Some(Object::Texture(views)) = objects.get_mut(used.resource) {
            views.prepare(used.range)?;
        }
    }
    let objects: &'a FrameObjects<'_> = objects;
    let texture = |index: usize| -> Option<&'a Texture> {
        match objects.get(uses[index].resource)? {
            Object::Texture(views) => Some(views.prepared(uses[index].range)),
            Object::Buffer(_) => None,
        }
    };
    let values = |load: Load<usize>| load.map(|index| clears[index]);

    // Each call moves the whole target, so none is made that would only repeat a default.
    let mut target = RenderTarget::new();
    for color in &planned.colors {
        let Some(attachment) = texture(color.texture) else { continue };
        target = match color.load {
            Load::Clear(index) => target.cleared(attachment, clears[index].color),
            Load::Keep => target.color(attachment, Load::Keep),
            Load::Discard => target.color(attachment, Load::Discard),
        };
        if color.store != Store::default() {
            target = target.store(color.store);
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
        if let Some(load) = depth.stencil {
            target = target.stencil(values(load).map(|it| it.stencil));
        }
    }
    if planned.view_mask != 0 {
        target = target.multiview(planned.view_mask);
    }
    recorder.render(&target)
}
