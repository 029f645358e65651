//! A program as it is at a pipeline's constants.
//!
//! Most constants are left to the driver. Two kinds are built into the modules instead:
//!
//! - One that sizes something, or is not 32 bits wide, is written into the SPIR-V. Reflecting the
//!   result then gives every size at the pipeline's values, with no second way to work them out.
//! - A WGSL override that naga had to fold into the code is given to naga again.
//!
//! What is built in is no longer among the result's constants. So the result needs no special
//! care: it is checked, keyed, stored and specialized like any other program.

use std::collections::BTreeMap;

use kiln_desc::{Constant, ConstantKind, ConstantRef, DeclaredConstant, ShaderStage};

use super::linked::ShaderProgram;
use crate::{
    error::{Error, Result},
    module::Module,
    preprocess::Expanded,
    rewrite::{demote_to_kill, set_constants},
};

/// The values to build into a program.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Specialization {
    /// By id.
    patched: BTreeMap<u32, Constant>,
    /// By name.
    compiled: BTreeMap<String, Constant>,
}

impl Specialization {
    /// `None` if the driver can do all that `given` asks for.
    pub(crate) fn new(
        program: &ShaderProgram,
        given: &[(ConstantRef, Constant)],
    ) -> Result<Option<Self>> {
        let reflections = || program.modules().iter().map(Module::reflection);
        let (mut this, mut values) = (Self::default(), BTreeMap::new());
        for (reference, value) in given {
            let named = || program.constants().iter().filter(|it| refers_to(reference, it));
            for declared in named() {
                // A value of the wrong type is reported with the rest of the description.
                let Some(widened) = widen(*value, declared.default.kind()) else { continue };
                // A key has one id for each name, and values of the declared type.
                let needs_patch = widened != *value || named().any(|it| it.id != declared.id);
                values.insert(declared.id, (widened, needs_patch));
            }
        }

        for (&id, &(value, needs_patch)) in &values {
            let is_changed =
                program.constants().iter().any(|it| it.id == id && it.default != value);
            let is_patched =
                reflections().any(|it| it.patched_constants.binary_search(&id).is_ok());
            if needs_patch || is_patched && is_changed {
                this.patched.insert(id, value);
            }
        }

        let mut needs_compiler = false;
        for it in reflections().flat_map(|it| &it.compiled_overrides) {
            let DeclaredConstant { id, name, default, .. } = &it.constant;
            if let Some(&(value, needs_patch)) = values.get(id) {
                this.compiled.insert(name.clone(), value);
                needs_compiler |= needs_patch || value != *default || !it.has_default;
            } else if !it.has_default {
                let kind = default.kind();
                return Err(program.constants_error(format!(
                    "`{name}` is needed at compile time and has no default: set it with `constant` \
                     to a value of type {kind:?}, or use `define_value`"
                )));
            }
        }
        // Otherwise even those at their defaults stay, since a default may follow from another.
        if !needs_compiler {
            this.compiled.clear();
        }
        Ok((this != Self::default()).then_some(this))
    }

    /// Builds the values in. `compile` gives the entry points of a text.
    pub(crate) fn apply(
        &self,
        program: &ShaderProgram,
        mut compile: impl FnMut(&Expanded) -> Result<Vec<Module>>,
    ) -> Result<ShaderProgram> {
        let mut sources = program.sources().clone();
        let mut modules = Vec::new();
        for module in program.modules() {
            let mut module = module.clone();
            if let Some(text) = self.text_for(program, &module)? {
                let compiled = compile(&text).map_err(|error| self.explain(program, error))?;
                module = same_entry_point(program, &module, compiled)?;
                sources.set_text(module.stage(), text);
            }
            modules.push(self.patch(program, module)?);
        }
        program.relink(modules, sources).map_err(|error| self.explain(program, error))
    }

    /// The text of `module` with overrides fixed, if it has any of those that are set.
    fn text_for(&self, program: &ShaderProgram, module: &Module) -> Result<Option<Expanded>> {
        let set_in = |module: &Module| {
            let overrides = module.reflection().compiled_overrides.iter();
            Vec::from_iter(
                overrides.filter_map(|it| self.compiled.get_key_value(&it.constant.name)),
            )
        };
        let Some(&(name, _)) = set_in(module).first() else { return Ok(None) };
        let text_of = |stage: ShaderStage| program.sources().text(stage);
        let mut text = text_of(module.stage()).cloned().ok_or_else(|| Error::NoCompiler {
            file: program.name().to_owned(),
            reason: format!(
                "`{name}` was compiled into this SPIR-V, so setting it needs the WGSL source"
            ),
        })?;
        // The stages of one file then share one compilation, the same that defines would give.
        let has_same_text =
            |it: &&Module| text_of(it.stage()).is_some_and(|it| it.text == text.text);
        let values =
            Vec::from_iter(program.modules().iter().filter(has_same_text).flat_map(set_in));
        for (name, &value) in values {
            let number = as_number(value).ok_or_else(|| {
                program.constants_error(format!("the override `{name}` cannot be {value:?}"))
            })?;
            text.fixed_overrides.insert(name.clone(), number);
        }
        Ok(Some(text))
    }

    fn patch(&self, program: &ShaderProgram, module: Module) -> Result<Module> {
        if !module.reflection().constants.iter().any(|it| self.patched.contains_key(&it.id)) {
            return Ok(module);
        }
        let words = set_constants(module.words(), &self.patched)
            .map_err(|problem| self.explain(program, program.constants_error(problem.0)))?;
        let patched = Module::parse(program.name(), &words);
        same_entry_point(program, &module, patched.map_err(|error| self.explain(program, error))?)
    }

    /// Adds the values to an error that they caused.
    fn explain(&self, program: &ShaderProgram, error: Error) -> Error {
        let name_of = |id: u32| {
            let named = program.constants().iter().find(|it| it.id == id && !it.name.is_empty());
            named.map_or_else(|| format!("constant {id}"), |it| it.name.clone())
        };
        let patched = self.patched.iter().map(|(&id, value)| (name_of(id), *value));
        let all = BTreeMap::from_iter(patched.chain(self.compiled.clone()));
        let values = Vec::from_iter(all.iter().map(|(name, value)| format!("{name} = {value:?}")));
        let with_values = |problem| format!("with {}: {problem}", values.join(", "));
        match error {
            Error::Compile { location, message } => {
                Error::Compile { location, message: with_values(message) }
            }
            Error::NoCompiler { file, reason } => {
                Error::NoCompiler { file, reason: with_values(reason) }
            }
            Error::Constants { problem, .. } | Error::InvalidSpirv { problem, .. } => {
                program.constants_error(with_values(problem))
            }
            Error::Link { problem, .. } => {
                program.constants_error(with_values(problem.to_string()))
            }
            other => other,
        }
    }
}

impl ShaderProgram {
    /// This program for a device without `shaderDemoteToHelperInvocation`. WGSL's `discard` then
    /// ends an invocation, which leaves its neighbours' derivatives undefined. A shader from
    /// another compiler that demotes still requires the feature.
    #[must_use]
    pub fn without_demote(&self) -> Self {
        let convert = |module: &Module| {
            let words = demote_to_kill(module.words()).ok()?;
            same_entry_point(self, module, Module::from_words(&words).ok()?).ok()
        };
        let modules = self.modules().iter().map(|it| convert(it).unwrap_or_else(|| it.clone()));
        let converted = self.relink(modules.collect(), self.sources().clone());
        converted.ok().filter(|it| it.hash() != self.hash()).unwrap_or_else(|| self.clone())
    }

    fn constants_error(&self, problem: String) -> Error {
        Error::Constants { program: self.name().to_owned(), problem }
    }
}

fn same_entry_point(program: &ShaderProgram, old: &Module, new: Vec<Module>) -> Result<Module> {
    let lost = || program.constants_error(format!("`{}` is missing", old.entry_point()));
    new.into_iter().find(|it| it.is_same_entry_point(old)).ok_or_else(lost)
}

fn refers_to(reference: &ConstantRef, constant: &DeclaredConstant) -> bool {
    match reference {
        ConstantRef::Id(id) => constant.id == *id,
        ConstantRef::Name(name) => constant.name == *name,
    }
}

/// `value` as a constant of `kind`, if it is one or is the 32-bit form of one.
fn widen(value: Constant, kind: ConstantKind) -> Option<Constant> {
    let bits = value.bits();
    match (value.kind(), kind) {
        (ConstantKind::I32, ConstantKind::I64) => Some(i64::from(bits.cast_signed()).into()),
        (ConstantKind::U32, ConstantKind::U64) => Some(u64::from(bits).into()),
        (ConstantKind::F32, ConstantKind::F64) => {
            Some(Constant::from_f64(f32::from_bits(bits).into()))
        }
        (given, _) => (given == kind).then_some(value),
    }
}

/// The number that a define with this value would give, so that both find the same file on disk.
fn as_number(value: Constant) -> Option<f64> {
    let number = match value.kind() {
        ConstantKind::Bool => value.bits().into(),
        ConstantKind::I32 | ConstantKind::U32 | ConstantKind::F64 => {
            format!("{value:?}").parse().ok()?
        }
        ConstantKind::F32 => {
            let exact = f32::from_bits(value.bits());
            let shortest = exact.to_string().parse::<f64>().ok();
            shortest.filter(|&it| it as f32 == exact).unwrap_or(exact.into())
        }
        _ => return None,
    };
    Some(number).filter(|it: &f64| it.is_finite())
}
