//! WGSL overrides that were compiled into a module, which notes them so that a pipeline can still
//! find and set them. The note travels with the SPIR-V through caches, `.spv` files and manifests.

use kiln_desc::{Constant, ConstantKind, DeclaredConstant};

use crate::binary::{Declarations, NumberType};

/// Starts a note, which goes on: id, type, the default's bits or `none`, and the name. Stored
/// modules hold these, so the form must stay readable.
const PREFIX: &str = "kiln-override ";

const TYPES: [(&str, ConstantKind, NumberType); 5] = [
    ("bool", ConstantKind::Bool, NumberType::Bool),
    ("i32", ConstantKind::I32, NumberType::Sint(32)),
    ("u32", ConstantKind::U32, NumberType::Uint(32)),
    ("f32", ConstantKind::F32, NumberType::Float(32)),
    ("f64", ConstantKind::F64, NumberType::Float(64)),
];

/// An override that takes another value only by compiling the text again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CompiledOverride {
    pub(crate) constant: DeclaredConstant,
    /// Without a default, the module holds a placeholder and must not be run.
    pub(crate) has_default: bool,
}

impl CompiledOverride {
    pub(super) fn all_in(module: &Declarations) -> Vec<Self> {
        module.notes.iter().filter_map(|note| Self::from_note(note)).collect()
    }

    fn from_note(note: &str) -> Option<Self> {
        let fields = Vec::from_iter(note.strip_prefix(PREFIX)?.splitn(4, ' '));
        let [id, ty, bits, name] = fields[..] else { return None };
        let (.., ty) = TYPES.iter().find(|known| known.0 == ty)?;
        let has_default = bits != "none";
        let default: Constant = ty.constant(if has_default { bits.parse().ok()? } else { 0 });
        Some(Self { constant: DeclaredConstant::new(name, id.parse().ok()?, default), has_default })
    }

    /// `None` for a type that WGSL's overrides cannot have.
    #[cfg(feature = "wgsl")]
    pub(crate) fn to_note(&self) -> Option<String> {
        let DeclaredConstant { id, name, default, .. } = &self.constant;
        let (ty, ..) = TYPES.iter().find(|known| known.1 == default.kind())?;
        let bits = if self.has_default { default.bits64().to_string() } else { "none".into() };
        Some(format!("{PREFIX}{id} {ty} {bits} {name}"))
    }
}
