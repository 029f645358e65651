//! Checks a program against a target, and erases the state that the target has no use for.

use super::fit_program::limited_to;
use crate::error::DescError;
use crate::format::{Format, ScalarKind};
use crate::shader::signature::{DeclaredInputAttachment, DeclaredVariable, ProgramSignature};
use crate::state::blend::{BlendConstant, ColorMask, ColorState};
use crate::state::depth::{Depth, DepthBias};
use crate::state::logic_op::LogicOp;
use crate::state::raster::LineWidth;
use crate::state::render_state::RenderState;
use crate::state::stencil::Stencil;
use crate::target::{MAX_COLOR_ATTACHMENTS, Samples, TargetDesc};

impl TargetDesc {
    /// Checks that there are not too many attachments, and that each format suits its role.
    pub fn validate(&self) -> Result<(), DescError> {
        if self.colors.len() > MAX_COLOR_ATTACHMENTS {
            return Err(DescError::NoSuchAttachment { index: self.colors.len() - 1 });
        }
        if let Some(index) = self.colors.iter().position(|format| !format.is_color()) {
            return Err(DescError::NotAColorFormat { index, format: self.colors[index] });
        }
        let attachments = self.colors.len() + usize::from(self.depth.is_some());
        if self.inputs >> attachments != 0 {
            return Err(DescError::InputWithoutAttachment { inputs: self.inputs, attachments });
        }
        match self.depth {
            Some(format) if !format.has_depth() => Err(DescError::NotADepthFormat { format }),
            _ => Ok(()),
        }
    }
}

/// `state` must be normalised against the program already.
pub(super) fn state(
    mut state: RenderState,
    signature: &ProgramSignature,
    target: &TargetDesc,
) -> Result<RenderState, DescError> {
    target.validate()?;
    if !signature.targets.contains(target.kind()) {
        return Err(DescError::WrongTargetKind {
            allowed: signature.targets,
            found: target.kind(),
        });
    }
    for output in &signature.fragment_outputs {
        let (index, attachments) = (output.location as usize, target.colors.len());
        let Some(&format) = target.colors.get(index) else {
            return Err(DescError::MissingAttachment {
                name: output.name.clone(),
                location: output.location,
                attachments,
            });
        };
        state.colors[index] = color(state.colors[index], output, format)?;
        check_second_source(state.colors[index], index, format, signature)?;
    }
    for input in &signature.input_attachments {
        check_input_attachment(input, target)?;
    }
    state.logic_op = logic_op(&state, target)?;

    // Not before now, since a pass may force wireframe on.
    if !state.may_draw_lines(signature.stages) {
        state.line_width = LineWidth::ONE;
    }
    if !state.colors.iter().any(|color| color.blend.uses_constant()) {
        state.blend_constant = BlendConstant::default();
    }
    if target.depth.is_none() {
        (state.depth, state.depth_bias, state.depth_bounds) = (Depth::OFF, DepthBias::NONE, None);
    }
    if target.stencil().is_none() {
        state.stencil = Stencil::OFF;
    }
    state.sample_shading &= target.samples != Samples::X1;
    state.sample_mask |= u32::MAX << target.samples.count();
    Ok(state)
}

fn color(
    color: ColorState,
    output: &DeclaredVariable,
    format: Format,
) -> Result<ColorState, DescError> {
    let index = output.location as usize;
    if output.kind != format.scalar_kind() {
        return Err(DescError::OutputType {
            name: output.name.clone(),
            index,
            written: output.kind,
            format,
        });
    }
    let stored = ColorMask::first(format.channels());
    let mut color = limited_to(color, stored);
    if color.blend.is_enabled() && output.kind != ScalarKind::Float {
        return Err(DescError::IntegerBlend { index, format });
    }
    if color.blend.color_reads_source_alpha() && output.components < 4 {
        return Err(DescError::BlendWithoutAlpha { name: output.name.clone(), index });
    }
    if color.write_mask == stored {
        // Some hardware takes a slow path for any mask that is not full.
        color.write_mask = ColorMask::ALL;
    }
    Ok(color)
}

fn check_second_source(
    color: ColorState,
    index: usize,
    format: Format,
    signature: &ProgramSignature,
) -> Result<(), DescError> {
    let read =
        color.blend.second_source_channels(color.write_mask & ColorMask::first(format.channels()));
    match signature.second_output.as_ref().filter(|_| index == 0) {
        _ if read.is_empty() => Ok(()),
        None => Err(DescError::MissingSecondSource { index }),
        Some(output) if ColorMask::first(output.components).contains(read) => Ok(()),
        Some(DeclaredVariable { name, components, .. }) => {
            Err(DescError::ShortSecondSource { name: name.clone(), components: *components })
        }
    }
}

fn check_input_attachment(
    input: &DeclaredInputAttachment,
    target: &TargetDesc,
) -> Result<(), DescError> {
    let (name, index) = (input.name.clone(), input.index as usize);
    let colors = target.colors.iter().map(|&format| (format, format.scalar_kind()));
    let attachments = colors
        .chain(target.depth.map(|format| (format, ScalarKind::Float)))
        .chain(target.stencil().map(|format| (format, ScalarKind::Uint)));
    let marked = attachments.zip(target.input_indices()).filter(|(_, index)| index.is_some());
    let inputs = Vec::from_iter(marked.map(|(attachment, _)| attachment));
    match inputs.get(index).copied() {
        None => Err(DescError::MissingInputAttachment { name, index, inputs: inputs.len() }),
        Some((format, kind)) if kind != input.kind => {
            Err(DescError::InputAttachmentType { name, index, read: input.kind, format })
        }
        _ if input.multisampled != (target.samples != Samples::X1) => {
            Err(DescError::InputAttachmentSamples { name, samples: target.samples })
        }
        _ => Ok(()),
    }
}

/// The operation, if anything is written. A device would ignore it in floats and sRGB, and would
/// ignore blending beside it.
fn logic_op(state: &RenderState, target: &TargetDesc) -> Result<Option<LogicOp>, DescError> {
    let Some(op) = state.logic_op else { return Ok(None) };
    let mut kept = None;
    for (index, (color, &format)) in state.colors.iter().zip(&target.colors).enumerate() {
        if color.write_mask.is_empty() {
            continue;
        }
        if color.blend.is_enabled() {
            return Err(DescError::LogicOpWithBlend { index });
        }
        if format.is_hdr() || format.is_srgb() {
            return Err(DescError::LogicOpFormat { index, format });
        }
        kept = Some(op);
    }
    Ok(kept)
}
