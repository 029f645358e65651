//! WGSL overrides as specialization constants.
//!
//! naga can only fold an override into the code. So each one that may vary is renamed, and a
//! private variable that starts from it takes its name. In the SPIR-V, that variable's initializer
//! then becomes a specialization constant, and the driver folds the variable away.

use std::collections::{BTreeMap, HashSet};

use naga::{ArraySize, Expression, Scalar, TypeInner, back::PipelineConstants};
use spirv::{Decoration, Op, StorageClass};

use super::{editor::Editor, mistake};
use crate::{
    ContentHash,
    preprocess::{Expanded, Mistake, override_names},
    reflect::binary::Parsed,
};

/// Ends the new name of an override that a variable stands in for.
const DEFAULT_SUFFIX: &str = "_kiln_default";

/// Ids given by name start above those that people choose, and end where Metal's do.
const AUTOMATIC_IDS: std::ops::Range<u32> = 1024..65_535;

pub(super) struct Overrides<'a> {
    /// Those that a pipeline may set, by name, with their ids.
    variable: BTreeMap<String, u32>,
    fixed: &'a BTreeMap<String, f64>,
}

impl<'a> Overrides<'a> {
    pub(super) fn new(module: &naga::Module, source: &'a Expanded) -> Result<Self, Mistake> {
        let fixed = &source.fixed_overrides;
        let needed_now = needed_at_compile_time(module);
        let mut taken: HashSet<_> =
            module.overrides.iter().filter_map(|(_, it)| it.id.map(u32::from)).collect();
        let mut variable = BTreeMap::new();
        for (handle, it) in module.overrides.iter() {
            let Some(name) = it.name.as_ref().filter(|name| !fixed.contains_key(*name)) else {
                continue;
            };
            let can_vary = matches!(
                module.types[it.ty].inner,
                TypeInner::Scalar(Scalar::BOOL | Scalar::I32 | Scalar::U32 | Scalar::F32)
            );
            if can_vary && !needed_now.contains(&handle) {
                let id = it.id.map_or_else(|| automatic_id(name, &mut taken), u32::from);
                variable.insert(name.clone(), id);
            } else if it.init.is_none() {
                let message = format!(
                    "`{name}` is needed at compile time: give it a default, or use `define_value`"
                );
                return Err(mistake(
                    &source.text,
                    Some(module.overrides.get_span(handle)),
                    message,
                ));
            }
        }
        Ok(Self { variable, fixed })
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

    /// The values for naga to fold in: those that defines fixed, and zero for a missing default.
    pub(super) fn values(&self, rewritten: &naga::Module) -> PipelineConstants {
        let value = |(_, it): (_, &naga::Override)| {
            let name = it.name.as_ref()?;
            let value = self.fixed.get(name).copied().or(it.init.is_none().then_some(0.0))?;
            Some((it.id.map_or_else(|| name.clone(), |id| id.to_string()), value))
        };
        rewritten.overrides.iter().filter_map(value).collect()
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
                    let op = match default.op {
                        Op::ConstantTrue => Op::SpecConstantTrue,
                        Op::ConstantFalse => Op::SpecConstantFalse,
                        _ => Op::SpecConstant,
                    };
                    let constant = editor.new_id();
                    editor.put(
                        index,
                        op,
                        &[&[default.get(0)?, constant], default.rest(2)].concat(),
                    );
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
