//! One build of a program at one set of constants, as a command list sees it.

use std::sync::{Arc, OnceLock};

use super::solid;
use crate::backend::Backend;
use crate::core::{CacheId, Core};
use crate::desc::{
    Constant, ConstantRef, ProgramSignature, ShaderStage, Slot, TargetKinds, YcbcrConversion,
};
use crate::error::Error;
use crate::key::ProgramCode;
use crate::mistake::{Mistake, Mistakes, nearest_name};
use crate::shader::{Module, ShaderProgram};

/// What a program needs bound, and the layout to bind it with.
#[derive(Debug)]
pub struct ProgramInterface<B: Backend> {
    /// As the shader cache gave it, where `code` is as the device runs it.
    pub(crate) source: ShaderProgram,
    pub(crate) code: ProgramCode,
    pub(crate) signature: ProgramSignature,
    pub(crate) cache: CacheId,
    layout: Arc<B::Layout>,
    allows_unused_bindings: bool,
    solid_color: OnceLock<Arc<Self>>,
}

impl<B: Backend> ProgramInterface<B> {
    pub(crate) fn new(
        core: &Core<B>,
        source: ShaderProgram,
        ycbcr: Arc<[(Slot, YcbcrConversion)]>,
        targets: TargetKinds,
    ) -> Result<Arc<Self>, B::Error> {
        let code = ProgramCode { shader: core.backend().fit_program(&source)?, ycbcr };
        Ok(Arc::new(Self {
            signature: code.shader.signature().restricted_to(targets),
            layout: core.backend().layout(&code)?,
            cache: core.id,
            allows_unused_bindings: core.options.allow_unused_bindings,
            source,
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
    pub fn layout(&self) -> &Arc<B::Layout> {
        &self.layout
    }

    /// Bytes of push constants that it reads.
    #[inline]
    pub fn push_constant_size(&self) -> u32 {
        self.code.shader.push_constant_size()
    }

    /// Where the binding called `name` is.
    #[inline]
    pub fn slot(&self, name: &str) -> Result<Slot, B::Error> {
        find_slot(&self.code.shader, name).map_or_else(|| self.missing_slot(name), Ok)
    }

    #[cold]
    fn missing_slot(&self, name: &str) -> Result<Slot, B::Error> {
        if self.allows_unused_bindings && self.source.unused_bindings().iter().any(|it| it == name)
        {
            return Ok(Slot::UNUSED);
        }
        Err(no_such_binding(&self.code.shader, name).into())
    }

    /// The program as it is at `constants`, which may size its arrays, blocks and workgroup.
    pub(crate) fn specialized(
        self: &Arc<Self>,
        core: &Core<B>,
        constants: &[(ConstantRef, Constant)],
    ) -> Result<Arc<Self>, B::Error> {
        let shader = core.shaders.specialize(&self.source, constants).map_err(Error::from)?;
        if shader.is_same_build(&self.source) {
            return Ok(Arc::clone(self));
        }
        let ycbcr = self.conversions_for(&shader);
        Self::new(core, shader, ycbcr, self.signature.targets)
    }

    /// A define may well remove a constant, so setting it is legal; but so is a typing mistake.
    pub(crate) fn check_constants_exist(
        &self,
        mistakes: &Mistakes,
        constants: &[(ConstantRef, Constant)],
    ) -> Result<(), Mistake> {
        let unused = self.source.unused_constants();
        let is_declared =
            |which| self.signature.find_constant(which).is_some() || unused.contains(which);
        for (which, _) in constants.iter().filter(|(which, _)| !is_declared(which)) {
            let problem = match which {
                ConstantRef::Id(id) => {
                    format!("no constant has the id {id}, so setting it does nothing")
                }
                ConstantRef::Name(name) => {
                    let declared = self.signature.constants.iter().map(|constant| &*constant.name);
                    let hint =
                        nearest_name(name, declared).map(|it| format!("; did you mean `{it}`?"));
                    format!(
                        "no constant is called `{name}`, so setting it does nothing{}",
                        hint.unwrap_or_default()
                    )
                }
            };
            mistakes.report(Mistake::new(self.name(), problem))?;
        }
        Ok(())
    }

    /// The same geometry with a fragment stage that writes one colour, if it has a fragment stage.
    pub(crate) fn solid_color(&self, core: &Core<B>) -> Result<Option<Arc<Self>>, B::Error> {
        if self.source.module(ShaderStage::Fragment).is_none() {
            return Ok(None);
        }
        if let Some(solid) = self.solid_color.get() {
            return Ok(Some(Arc::clone(solid)));
        }
        let words =
            solid::fragment_shader(&self.signature.fragment_outputs, core.options.fallback_color);
        let geometry =
            self.source.modules().iter().filter(|module| module.stage() != ShaderStage::Fragment);
        let modules = geometry.cloned().chain(Module::from_words(&words).map_err(Error::from)?);
        let shader = ShaderProgram::link(&format!("{} (fallback)", self.name()), modules.collect());
        let shader = shader.map_err(Error::from)?;
        let ycbcr = self.conversions_for(&shader);
        let solid = Self::new(core, shader, ycbcr, TargetKinds::all())?;
        Ok(Some(Arc::clone(self.solid_color.get_or_init(|| solid))))
    }

    /// Those of its YCbCr conversions whose texture `shader` still uses.
    fn conversions_for(&self, shader: &ShaderProgram) -> Arc<[(Slot, YcbcrConversion)]> {
        let is_used =
            |slot| shader.bindings().iter().any(|it| Slot::new(it.group, it.binding) == slot);
        self.code.ycbcr.iter().copied().filter(|&(slot, _)| is_used(slot)).collect()
    }
}

#[inline]
pub(super) fn find_slot(shader: &ShaderProgram, name: &str) -> Option<Slot> {
    let binding = shader.bindings().iter().find(|it| it.names.iter().any(|known| known == name))?;
    Some(Slot::new(binding.group, binding.binding))
}

pub(super) fn no_such_binding(shader: &ShaderProgram, name: &str) -> Error {
    Error::NoSuchBinding {
        program: shader.name().to_owned(),
        name: name.to_owned(),
        available: shader.bindings().iter().flat_map(|binding| binding.names.clone()).collect(),
    }
}
