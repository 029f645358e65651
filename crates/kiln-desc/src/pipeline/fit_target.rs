//! Checks a program against a target, and erases the state that the target has no use for.

use super::fit_program::limited_to;
use crate::error::DescError;
use crate::format::{Format, ScalarKind};
use crate::shader::signature::{DeclaredVariable, ProgramSignature};
use crate::state::blend::{BlendConstant, ColorMask, ColorState};
use crate::state::depth::{Depth, DepthBias};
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
    }

    if !state.colors.iter().any(|color| color.blend.uses_constant()) {
        state.blend_constant = BlendConstant::default();
    }
    if target.depth.is_none() {
        (state.depth, state.depth_bias) = (Depth::OFF, DepthBias::NONE);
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
