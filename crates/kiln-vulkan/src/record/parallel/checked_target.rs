//! A render target that is checked once, and drawn to in many frames.

use std::fmt;

use crate::context::GpuId;
use crate::error::{Error, Result};
use crate::pipeline::PipelineTarget;
use crate::record::attachments::Attachments;
use crate::record::commands::Commands;
use crate::record::pass::Pass;
use crate::record::recorder::Recorder;
use crate::record::target::RenderTarget;
use crate::resource::Texture;

/// A [`RenderTarget`] that has passed its checks. It keeps its textures alive.
#[doc(hidden)]
pub struct CheckedTarget {
    attachments: Attachments,
    formats: PipelineTarget,
    textures: Vec<Texture>,
    gpu: GpuId,
}

#[doc(hidden)]
impl Recorder {
    /// `None` for a target with input attachments, which need more for each pass.
    pub fn check_target(&self, target: &RenderTarget<'_>) -> Result<Option<CheckedTarget>> {
        if target.inputs() != 0 {
            return Ok(None);
        }
        Ok(Some(CheckedTarget {
            // SAFETY: it points to nothing but `textures`. A list that copies it does so under its
            // pin while they live, and dropping them only retires them.
            attachments: unsafe { Attachments::new(self.gpu, &self.defaults, target) }?,
            formats: self.defaults.pipelines.target(&target.desc())?,
            textures: target.slots().map(|(_, texture)| texture.clone()).collect(),
            gpu: self.gpu,
        }))
    }

    /// As [`render`](Self::render), but it never continues the last pass's scope.
    pub fn render_checked(&mut self, target: &CheckedTarget) -> Result<Pass<'_>> {
        let commands: &mut Commands = self;
        if target.gpu != commands.gpu {
            return Err(Error::WrongDevice { object: "render target".into() });
        }
        commands.encoder.check_can_draw("a pass")?;
        commands.wait_for_windows(&target.textures)?;
        commands.scope.request_anew(&mut commands.encoder, &target.attachments)?;
        let is_known = |known: &PipelineTarget| std::ptr::eq(known.desc(), target.formats.desc());
        if !commands.target.as_ref().is_some_and(is_known) {
            commands.binder.set_target(commands.target.insert(target.formats.clone()));
        }
        commands.continue_pass()
    }
}

impl fmt::Debug for CheckedTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CheckedTarget").field(&self.textures).finish()
    }
}
