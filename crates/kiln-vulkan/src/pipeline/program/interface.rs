//! One version of a program, as a recorder sees it.

use std::sync::{Arc, OnceLock};

use super::solid;
use crate::desc::{Constant, ConstantRef, ProgramSignature, ShaderStage, Slot, TargetKinds};
use crate::error::{PipelineError, Result};
use crate::key::ProgramCode;
use crate::layout::PipelineLayout;
use crate::pipeline::cache::CacheId;
use crate::pipeline::{PipelineCache, fit};
use crate::shader::{Module, ShaderProgram};

/// What a program needs bound, and the layout to bind it with.
#[derive(Debug)]
pub struct ProgramInterface {
    pub(in crate::pipeline) code: ProgramCode,
    pub(in crate::pipeline) signature: ProgramSignature,
    pub(in crate::pipeline) cache: CacheId,
    layout: Arc<PipelineLayout>,
    solid_color: OnceLock<Arc<Self>>,
}

impl ProgramInterface {
    pub(in crate::pipeline) fn new(
        cache: &PipelineCache,
        code: ProgramCode,
        targets: TargetKinds,
    ) -> Result<Arc<Self>> {
        fit::program(cache.device(), &code.shader)?;
        Ok(Arc::new(Self {
            signature: code.shader.signature().restricted_to(targets),
            layout: cache.device().pipeline_layout(code.shader.bindings(), &code.ycbcr)?,
            cache: cache.0.id,
            code,
            solid_color: OnceLock::new(),
        }))
    }

    /// The program's name.
    pub fn name(&self) -> &str {
        self.code.shader.name()
    }

    /// The modules and their reflection.
    #[inline]
    pub fn shader(&self) -> &ShaderProgram {
        &self.code.shader
    }

    /// The layout made from its bindings.
    #[inline]
    pub fn layout(&self) -> &Arc<PipelineLayout> {
        &self.layout
    }

    /// Bytes of push constants that it reads.
    #[inline]
    pub fn push_constant_size(&self) -> u32 {
        self.code.shader.push_constant_size()
    }

    /// Where the binding called `name` is.
    #[inline]
    pub fn slot(&self, name: &str) -> Result<Slot> {
        find_slot(&self.code.shader, name)
    }

    /// A variant may well lack a constant, so that is no error; but so may a typing mistake.
    pub(in crate::pipeline) fn warn_of_unknown_constants(
        &self,
        constants: &[(ConstantRef, Constant)],
    ) {
        for (which, _) in
            constants.iter().filter(|(which, _)| self.signature.find_constant(which).is_none())
        {
            tracing::warn!(
                "`{}` has no constant {which:?}, so setting it does nothing; if that is a WGSL \
                 override that sizes a workgroup or an array, use `define_value`",
                self.name()
            );
        }
    }

    /// The same geometry with a fragment stage that writes one colour, if it has a fragment stage.
    pub(in crate::pipeline) fn solid_color(
        &self,
        cache: &PipelineCache,
    ) -> Result<Option<Arc<Self>>> {
        let shader = &self.code.shader;
        if shader.module(ShaderStage::Fragment).is_none() {
            return Ok(None);
        }
        if let Some(solid) = self.solid_color.get() {
            return Ok(Some(Arc::clone(solid)));
        }
        let words = solid::fragment_shader(
            &self.signature.fragment_outputs,
            cache.0.options.fallback_color,
        );
        let geometry =
            shader.modules().iter().filter(|module| module.stage() != ShaderStage::Fragment);
        let modules = geometry.cloned().chain(Module::from_words(&words)?).collect();
        let shader = ShaderProgram::link(&format!("{} (fallback)", shader.name()), modules)?;
        let is_used =
            |slot: Slot| shader.bindings().iter().any(|b| Slot::new(b.group, b.binding) == slot);
        let ycbcr = self.code.ycbcr.iter().copied().filter(|&(slot, _)| is_used(slot)).collect();
        let solid = Self::new(cache, ProgramCode { shader, ycbcr }, TargetKinds::all())?;
        Ok(Some(Arc::clone(self.solid_color.get_or_init(|| solid))))
    }
}

#[inline]
pub(super) fn find_slot(shader: &ShaderProgram, name: &str) -> Result<Slot> {
    let bindings = shader.bindings();
    match bindings.iter().find(|binding| binding.names.iter().any(|known| known == name)) {
        Some(binding) => Ok(Slot::new(binding.group, binding.binding)),
        None => Err(PipelineError::NoSuchBinding {
            program: shader.name().to_owned(),
            name: name.to_owned(),
            available: bindings.iter().flat_map(|binding| binding.names.clone()).collect(),
        }
        .into()),
    }
}
