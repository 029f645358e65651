//! Checking a render target before anything is recorded for it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::target::{Load, RenderTarget};
use crate::access::{AttachmentInfo, AttachmentMismatch, check_attachments};
use crate::bind::BindDefaults;
use crate::cache::Mistake;
use crate::context::GpuId;
use crate::error::{CommandError, Error, Result};
use crate::raw::ClearColor;
use crate::resource::Texture;

/// Checks that the textures fit together, and returns the first. Formats are the cache's to check.
pub(super) fn check_target<'a>(
    gpu: GpuId,
    defaults: &BindDefaults,
    target: &RenderTarget<'a>,
) -> Result<&'a Texture> {
    let first = target.attachments().next().ok_or(CommandError::NoAttachment)?;
    if let Some(stray) = target.stray_resolve {
        return Err(refuse(stray, "`resolve` must follow the colour attachment that it resolves"));
    } else if target.stencil.is_some() && target.depth.is_none() {
        return Err(refuse(first, NO_STENCIL));
    }
    let mut all = SmallVec::<[_; 4]>::new();
    for (slot, texture) in target.slots() {
        let view = texture.0.on(gpu)?;
        if !view.image.is_attachable() {
            return Err(refuse(texture, "make it with `TextureUsage::ATTACHMENT`"));
        }
        all.push(AttachmentInfo {
            slot,
            image: Arc::as_ptr(&view.image).addr(),
            range: view.range,
            format: texture.format(),
            size: texture.size(),
            samples: texture.samples(),
        });
    }
    check_attachments(&all, target.view_mask).map_err(|mismatch| explain(target, mismatch))?;
    for color in &target.colors {
        if let Load::Clear(value) = color.load {
            check_clear(defaults, color.texture, value)?;
        }
    }
    let most = defaults.device.capabilities().limits().max_framebuffer_layers;
    let layers = first.layer_range().len() as u64;
    CommandError::check_limit("the number of layers drawn to", layers, most)?;
    Ok(first)
}

/// Reports a float that is too large to have been the integer that was meant.
#[inline]
pub(super) fn check_clear(
    defaults: &BindDefaults,
    texture: &Texture,
    value: ClearColor,
) -> Result<()> {
    if !value.may_be_rounded_for(texture.format()) {
        return Ok(());
    }
    let problem = "it holds integers, and floats beyond 2^24 are rounded; give integers to \
        `RenderTarget::cleared` or `clear_texture_to`";
    defaults.report(Mistake::new(texture.name(), problem))
}

const NO_STENCIL: &str = "the target loads stencil, and has no attachment with stencil";

#[cold]
fn explain(target: &RenderTarget<'_>, mismatch: AttachmentMismatch) -> Error {
    use AttachmentMismatch as Mismatch;
    let all: Vec<_> = target.slots().map(|(_, texture)| texture).collect();
    let shape = |it: &Texture| format!("{:?} in {} layers", it.size(), it.layer_range().len());
    let (at, problem) = match mismatch {
        Mismatch::Empty => return CommandError::NoAttachment.into(),
        Mismatch::SeveralMips(at) => (at, "it has several mips; choose one with `mip`".into()),
        Mismatch::NoStencil(at) => (at, NO_STENCIL.into()),
        Mismatch::Resolve(at) => {
            (at, "a resolve goes from several samples to one, in one format".into())
        }
        Mismatch::Size([first, at]) | Mismatch::Layers([first, at]) => {
            let (own, first) = (shape(all[at]), all[first]);
            (at, format!("it is {own}, and `{}` is {}", first.name(), shape(first)))
        }
        Mismatch::Samples([first, at]) => {
            (at, format!("its samples differ from those of `{}`", all[first].name()))
        }
        Mismatch::Overlap([_, at]) => (at, "the target has it twice".into()),
        Mismatch::ViewMask => (0, "it has fewer layers than the view mask names".into()),
    };
    refuse(all[at], problem)
}

#[cold]
fn refuse(texture: &Texture, problem: impl Into<String>) -> Error {
    CommandError::BadAttachment { texture: texture.name().into(), problem: problem.into() }.into()
}
