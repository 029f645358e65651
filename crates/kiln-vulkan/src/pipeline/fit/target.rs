//! Whether a device can draw to a target.

use ash::vk::{self, FormatFeatureFlags as Usage};

use super::subject::Subject;
use crate::capability::Capability;
use crate::desc::{Format, Samples, ScalarKind, TargetDesc};
use crate::device::Device;
use crate::error::Result;
use crate::raw::ToVk;

pub(in crate::pipeline) fn target(device: &Device, target: &TargetDesc) -> Result<()> {
    let (subject, capabilities) = (Subject(target), device.capabilities());
    let (limits, properties) = (capabilities.limits(), capabilities.properties());
    subject.limit("colors.len()", target.colors.len(), limits.max_color_attachments)?;
    let samples = |format: Option<Format>, supported: vk::SampleCountFlags| {
        let place =
            format.map_or("a pass with no attachment".into(), |format| format!("{format:?}"));
        let counts = Samples::ALL.iter().filter(|it| supported.contains(it.to_vk()));
        let counts = Vec::from_iter(counts.map(|it| it.count().to_string())).join(", ");
        let feature =
            format_args!("{} samples in {place} (supported: {counts})", target.samples.count());
        subject.supports("samples", feature, supported.contains(target.samples.to_vk()))
    };

    for (index, &format) in target.colors.iter().enumerate() {
        let renders = device.format_features(format).contains(Usage::COLOR_ATTACHMENT);
        subject.supports(
            format_args!("colors[{index}]"),
            format_args!("drawing to {format:?}"),
            renders,
        )?;
        samples(
            Some(format),
            match format.scalar_kind() {
                ScalarKind::Float => limits.framebuffer_color_sample_counts,
                _ => {
                    properties.vulkan12.framebuffer_integer_color_sample_counts
                        | vk::SampleCountFlags::TYPE_1
                }
            },
        )?;
    }
    if let Some(format) = target.depth {
        let renders = device.format_features(format).contains(Usage::DEPTH_STENCIL_ATTACHMENT);
        subject.supports("depth", format_args!("drawing to {format:?}"), renders)?;
        samples(Some(format), limits.framebuffer_depth_sample_counts)?;
    } else if target.colors.is_empty() {
        samples(None, limits.framebuffer_no_attachments_sample_counts)?;
    }
    if target.stencil().is_some() {
        samples(target.depth, limits.framebuffer_stencil_sample_counts)?;
    }
    subject.feature(
        "view_mask",
        target.view_mask != 0,
        "multiview",
        capabilities.features.vulkan11.multiview,
    )?;
    subject.capability(device, "inputs", target.has_inputs(), Capability::LocalRead)?;
    let views = u32::BITS - target.view_mask.leading_zeros();
    subject.limit("the number of views", views, properties.vulkan11.max_multiview_view_count)
}
