//! Checking a render target before anything is recorded for it.

use std::sync::Arc;

use ash::vk;
use smallvec::SmallVec;

use super::target::{Area, Load, RenderTarget, ResolveMode};
use crate::access::{
    AttachmentInfo, AttachmentMismatch, AttachmentSlot, TextureUsage, check_attachments,
};
use crate::bind::BindDefaults;
use crate::cache::Mistake;
use crate::capability::Capability;
use crate::context::GpuId;
use crate::desc::TextureDimension;
use crate::error::{CommandError, Error, Result};
use crate::raw::ClearColor;
use crate::resource::Texture;

/// Checks that the textures fit together, and returns what they share. Formats are the cache's to
/// check.
#[inline]
pub(super) fn check_target(
    gpu: GpuId,
    defaults: &BindDefaults,
    target: &RenderTarget<'_>,
) -> Result<Area> {
    let area = match target.first() {
        Some(first) => check_textures(gpu, defaults, target, first)?,
        None => check_area(defaults, target)?,
    };
    let most = defaults.device.capabilities().limits().max_framebuffer_layers;
    CommandError::check_limit("the number of layers drawn to", area.layers.into(), most)?;
    Ok(area)
}

#[inline]
fn check_textures(
    gpu: GpuId,
    defaults: &BindDefaults,
    target: &RenderTarget<'_>,
    first: &Texture,
) -> Result<Area> {
    if let Some(stray) = target.stray_resolve {
        return Err(refuse(stray, "`resolve` must follow the colour attachment that it resolves"));
    } else if target.stencil.is_some() && target.depth.is_none() {
        return Err(refuse(first, NO_STENCIL));
    } else if target.area.is_some() {
        return Err(refuse(first, "the target has a size, samples or layers of its own"));
    } else if target.depth_resolve.is_some() || target.stencil_resolve.is_some() {
        check_depth_resolve(defaults, target, first)?;
    }
    if target.inputs() != 0 {
        check_inputs(defaults, target)?;
    }
    let info = |slot, texture: &Texture| {
        let view = texture.0.on(gpu)?;
        if !view.image.is_attachable() {
            return Err(refuse(texture, "make it with `TextureUsage::ATTACHMENT`"));
        } else if view.is_stencil {
            return Err(refuse(texture, "it shows stencil alone; attach the whole texture"));
        }
        Ok(AttachmentInfo {
            slot,
            image: Arc::as_ptr(&view.image).addr(),
            range: view.attached_range(),
            format: texture.format(),
            size: texture.size(),
            samples: texture.samples(),
        })
    };
    let check = |all: &[AttachmentInfo]| {
        check_attachments(all, target.view_mask).map_err(|mismatch| explain(target, mismatch))?;
        let AttachmentInfo { size, samples, range, .. } = all[0];
        Ok::<_, Error>(Area { size, samples, layers: range.layers().len() as u32 })
    };
    let area = match (&target.colors[..], &target.depth) {
        ([only], None) if only.resolve.is_none() => check(&[info(AttachmentSlot::Color, first)?]),
        _ => {
            let mut all = SmallVec::<[_; 4]>::new();
            for (slot, texture) in target.slots() {
                all.push(info(slot, texture)?);
            }
            check(&all)
        }
    }?;
    for color in &target.colors {
        if let Load::Clear(value) = color.load {
            check_clear(defaults, color.texture, value)?;
        }
    }
    Ok(area)
}

#[cold]
fn check_area(defaults: &BindDefaults, target: &RenderTarget<'_>) -> Result<Area> {
    let needs_attachment = target.slots().next().is_some()
        || target.stray_resolve.is_some()
        || target.stencil.is_some()
        || target.stencil_resolve.is_some();
    let area = target.area.filter(|_| !needs_attachment).ok_or(CommandError::NoAttachment)?;
    if area.size.contains(&0) || area.layers == 0 {
        return Err(CommandError::EmptyTarget.into());
    }
    let (limits, [width, height]) = (defaults.device.capabilities().limits(), area.size);
    CommandError::check_limit("the target's width", width.into(), limits.max_framebuffer_width)?;
    CommandError::check_limit("the target's height", height.into(), limits.max_framebuffer_height)?;
    Ok(area)
}

#[cold]
fn check_inputs(defaults: &BindDefaults, target: &RenderTarget<'_>) -> Result<()> {
    defaults.device.capabilities().require(&[Capability::LocalRead])?;
    let all = (0..u16::BITS).zip(target.slots());
    let mut inputs = all.filter(|(bit, _)| target.inputs() >> bit & 1 != 0);
    inputs.try_for_each(|(_, (_, texture))| {
        if texture.dimension() == TextureDimension::D3 {
            Err(refuse(texture, "a volume's slices cannot be input attachments"))
        } else if !texture.usage().contains(TextureUsage::INPUT_ATTACHMENT) {
            Err(refuse(texture, "make it with `TextureUsage::INPUT_ATTACHMENT`"))
        } else {
            Ok(())
        }
    })
}

#[cold]
fn check_depth_resolve(
    defaults: &BindDefaults,
    target: &RenderTarget<'_>,
    first: &Texture,
) -> Result<()> {
    let Some((texture, depth)) = target.depth_resolve else {
        return Err(refuse(first, "`resolve_stencil` needs `resolve_depth` to name a texture"));
    };
    let device = &defaults.device.capabilities().properties().vulkan12;
    let stencil = target.stencil_resolve.unwrap_or_default();
    let has_stencil = texture.format().has_stencil();
    let problem = if target.depth.is_none() {
        "the target has no depth attachment to resolve".into()
    } else if !has_stencil && target.stencil_resolve.is_some() {
        "it has no stencil to resolve".into()
    } else if !device.supported_depth_resolve_modes.contains(raw_resolve(depth)) {
        format!("this device cannot resolve depth to {depth:?}; use `SampleZero`")
    } else if has_stencil && !device.supported_stencil_resolve_modes.contains(raw_resolve(stencil))
    {
        format!("this device cannot resolve stencil to {stencil:?}; use `SampleZero`")
    } else if has_stencil && stencil != depth && device.independent_resolve == vk::FALSE {
        format!(
            "this device resolves depth and stencil only alike, not to {depth:?} and {stencil:?}; \
             use `resolve_stencil`, or a format with no stencil"
        )
    } else {
        return Ok(());
    };
    Err(refuse(texture, problem))
}

pub(super) fn raw_resolve(mode: ResolveMode) -> vk::ResolveModeFlags {
    match mode {
        ResolveMode::SampleZero => vk::ResolveModeFlags::SAMPLE_ZERO,
        ResolveMode::Average => vk::ResolveModeFlags::AVERAGE,
        ResolveMode::Min => vk::ResolveModeFlags::MIN,
        ResolveMode::Max => vk::ResolveModeFlags::MAX,
    }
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
    let layers = |it: &Texture| it.layer_range().len() * it.slice_range().len();
    let shape = |it: &Texture| format!("{:?} in {} layers", it.size(), layers(it));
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
