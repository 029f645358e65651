//! WGSL overrides as specialization constants.
//!
//! naga can only fold an override into the code. So each one that may vary is renamed, and a
//! private variable that starts from it takes its name. In the SPIR-V, that variable's initializer
//! then becomes a specialization constant, and the driver folds the variable away.
//!
//! That cannot work for an override that sizes something, or that another global's value depends
//! on. Such a one is compiled in at its default, and the module gets a note of it. A pipeline that
//! sets it has the text compiled again.

use std::collections::{BTreeMap, HashSet};

use kiln_desc::{Constant, DeclaredConstant};
use naga::{ArraySize, Expression, Literal, TypeInner, back::PipelineConstants};
use spirv::{Decoration, Op, StorageClass};

use super::mistakes::mistake;
use crate::{
    binary::{Editor, NumberType, Parsed},
    hash::ContentHash,
    preprocess::{Expanded, Mistake, override_names},
    reflect::CompiledOverride,
};

/// Ends the new name of an override that a variable stands in for.
const DEFAULT_SUFFIX: &str = "_kiln_default";

/// Ids given by name start above those that people choose, and end where Metal's do.
const AUTOMATIC_IDS: std::ops::Range<u32> = 1024..65_535;

/// Tried in turn for an override that is compiled in and has no default. Any value that compiles
/// will do, since no pipeline is made until it has a real one.
const PLACEHOLDERS: [f64; 3] = [1.0, 16.0, 1024.0];

pub(super) struct Overrides<'a> {
    /// Those that become specialization constants, by name, with their ids.
    variable: BTreeMap<String, u32>,
    /// Those that are compiled in, by name, with their ids and whether they have defaults.
    compiled: BTreeMap<String, (u32, bool)>,
    /// Those that a define or a pipeline has given a value.
    fixed: &'a BTreeMap<String, f64>,
}

impl<'a> Overrides<'a> {
    pub(super) fn new(module: &naga::Module, source: &'a Expanded) -> Self {
        let fixed = &source.fixed_overrides;
        let needed_now = needed_at_compile_time(module);
        let free = module.overrides.iter().filter_map(|(handle, it)| {
            let name = it.name.as_ref().filter(|name| !fixed.contains_key(*name))?;
            Some((name, it, !needed_now.contains(&handle)))
        });
        let (variable, compiled): (Vec<_>, Vec<_>) = free.partition(|&(.., can_vary)| can_vary);

        let mut taken: HashSet<_> =
            module.overrides.iter().filter_map(|(_, it)| it.id.map(u32::from)).collect();
        let mut id = |name, it: &naga::Override| {
            it.id.map_or_else(|| automatic_id(name, &mut taken), u32::from)
        };
        Self {
            variable: variable.iter().map(|&(name, it, _)| (name.clone(), id(name, it))).collect(),
            compiled: (compiled.iter())
                .map(|&(name, it, _)| (name.clone(), (id(name, it), it.init.is_some())))
                .collect(),
            fixed,
        }
    }

    /// The text with a variable in place of each override that may vary, if there are any.
    pub(super) fn rewrite(&self, text: &str) -> Option<String> {
        self.variable.first_key_value()?;
        let (mut output, mut copied) = (String::new(), 0);
        for (offset, name) in override_names(text).filter(|(_, n)| self.variable.contains_key(*n)) {
            output.extend([&text[copied..offset], name, DEFAULT_SUFFIX]);
            copied = offset + name.len();
        }
        output.push_str(&text[copied..]);
        for name in self.variable.keys() {
            output.push_str(&format!("var<private> {name} = {name}{DEFAULT_SUFFIX};\n"));
        }
        Some(output)
    }

    /// Calls `fold` with the values for naga to fold into `rewritten`.
    pub(super) fn resolve<T>(
        &self,
        rewritten: &naga::Module,
        text: &str,
        fold: impl Fn(&PipelineConstants) -> Result<T, Mistake>,
    ) -> Result<T, Mistake> {
        let lacking = rewritten.overrides.iter().find_map(|(handle, it)| {
            let name = it.name.as_ref().filter(|name| self.compiled.contains_key(*name))?;
            it.init.is_none().then_some((handle, name))
        });
        let Some((handle, name)) = lacking else { return fold(&self.values(rewritten, 0.0)) };
        let folded = PLACEHOLDERS.iter().find_map(|&it| fold(&self.values(rewritten, it)).ok());
        folded.ok_or_else(|| {
            let message = format!(
                "`{name}` is needed at compile time: give it a default, or use `define_value`"
            );
            mistake(text, Some(rewritten.overrides.get_span(handle)), message)
        })
    }

    /// A specialization constant with no default gets zero.
    fn values(&self, rewritten: &naga::Module, placeholder: f64) -> PipelineConstants {
        let value = |(_, it): (_, &naga::Override)| {
            let name = it.name.as_ref()?;
            let missing = if self.compiled.contains_key(name) { placeholder } else { 0.0 };
            let value = self.fixed.get(name).copied().or(it.init.is_none().then_some(missing))?;
            Some((it.id.map_or_else(|| name.clone(), |id| id.to_string()), value))
        };
        rewritten.overrides.iter().filter_map(value).collect()
    }

    /// Notes each override that is compiled into `resolved`, which is one entry point's module
    /// with a constant in place of each override that it uses.
    pub(super) fn note_compiled(&self, resolved: &naga::Module, editor: &mut Editor) {
        let notes = resolved.constants.iter().filter_map(|(_, it)| {
            let (name, &(id, has_default)) = self.compiled.get_key_value(it.name.as_ref()?)?;
            let constant = DeclaredConstant::new(name, id, value_of(resolved, it)?);
            CompiledOverride { constant, has_default }.to_note()
        });
        notes.for_each(|note| editor.note(&note));
    }

    /// Gives each stand-in variable a specialization constant, which takes its name.
    pub(super) fn specialize(&self, editor: &mut Editor) -> Parsed<()> {
        let module = editor.module;
        let mut constants = BTreeMap::new();
        for (index, it) in editor.instructions.iter().enumerate().rev() {
            match (it.op, it.operands) {
                (Op::Variable, &[pointer, id, class, initializer])
                    if class == StorageClass::Private as u32 =>
                {
                    let Some(&spec_id) = self.variable.get(module.name(id)) else { continue };
                    let default = module.definition(initializer)?;
                    let ty = default.get(0)?;
                    let (op, literal) = match (default.op, NumberType::of(module.definition(ty)?)) {
                        (Op::ConstantTrue, _) => (Op::SpecConstantTrue, &[][..]),
                        (_, Some(NumberType::Bool)) => (Op::SpecConstantFalse, &[][..]),
                        (Op::ConstantNull, Some(number)) => {
                            (Op::SpecConstant, &[0, 0][..number.bits().div_ceil(32) as usize])
                        }
                        _ => (Op::SpecConstant, default.rest(2)),
                    };
                    let constant = editor.new_id();
                    editor.put(index, op, &[&[ty, constant], literal].concat());
                    editor.put(index, Op::Variable, &[pointer, id, class, constant]);
                    editor.decorate(constant, Decoration::SpecId, &[spec_id]);
                    constants.insert(id, constant);
                }
                // Names come before variables, hence the walk backwards.
                (Op::Name, [id, name @ ..]) => {
                    let Some(&constant) = constants.get(id) else { continue };
                    editor.put(index, Op::Name, &[&[constant], name].concat());
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn value_of<'a>(module: &'a naga::Module, mut constant: &'a naga::Constant) -> Option<Constant> {
    let literal = loop {
        match (&module.global_expressions[constant.init], &module.types[constant.ty].inner) {
            (&Expression::Literal(literal), _) => break literal,
            (Expression::ZeroValue(_), &TypeInner::Scalar(scalar)) => break Literal::zero(scalar)?,
            (&Expression::Constant(other), _) => constant = &module.constants[other],
            _ => return None,
        }
    };
    Some(match literal {
        Literal::Bool(value) => value.into(),
        Literal::I16(value) => i32::from(value).into(),
        Literal::U16(value) => u32::from(value).into(),
        Literal::I32(value) => value.into(),
        Literal::U32(value) => value.into(),
        Literal::F16(value) => value.to_f32().into(),
        Literal::F32(value) => value.into(),
        Literal::F64(value) => Constant::from_f64(value),
        _ => return None,
    })
}

/// The overrides that size an array or a workgroup, or that another global's value depends on.
fn needed_at_compile_time(module: &naga::Module) -> HashSet<naga::Handle<naga::Override>> {
    let in_expressions = module.global_expressions.iter().filter_map(|(_, it)| match it {
        Expression::Override(handle) => Some(*handle),
        _ => None,
    });
    let in_types = module.types.iter().filter_map(|(_, ty)| match ty.inner {
        TypeInner::Array { size: ArraySize::Pending(handle), .. }
        | TypeInner::BindingArray { size: ArraySize::Pending(handle), .. } => Some(handle),
        _ => None,
    });
    in_expressions.chain(in_types).collect()
}

/// An id that follows from the name, so that it is the same in every variant and after an edit.
fn automatic_id(name: &str, taken: &mut HashSet<u32>) -> u32 {
    let [a, b, c, d, ..] = *ContentHash::of(name.as_bytes()).as_bytes();
    let mut id =
        AUTOMATIC_IDS.start + u32::from_le_bytes([a, b, c, d]) % AUTOMATIC_IDS.len() as u32;
    while !taken.insert(id) {
        id += 1;
    }
    id
}
