//! Every combination of the defines that vary.

use anyhow::ensure;
use kiln_vulkan::shader::ProgramSource;

use crate::shader_args::Define;

/// Each `--vary` at least doubles the work, so a slip of the hand could ask for years of it.
const MAX_VARIANTS: usize = 65_536;

/// The defines that are set in one variant.
pub(super) type Variant = Vec<Define>;

/// A flag is off or on, and `NAME=A,B` takes each value in turn.
pub(super) fn combinations(axes: &[Define]) -> anyhow::Result<Vec<Variant>> {
    let mut variants = vec![Variant::new()];
    for axis in axes {
        let with = |value: &str| Some(Define { value: Some(value.to_owned()), ..axis.clone() });
        let choices = match &axis.value {
            None => vec![None, Some(axis.clone())],
            Some(values) => values.split(',').map(with).collect(),
        };
        ensure!(
            variants.len() * choices.len() <= MAX_VARIANTS,
            "--vary makes more than {MAX_VARIANTS} variants of each file"
        );
        let extend = |variant: &Variant| {
            let extended = |choice| variant.iter().chain(choice).cloned().collect();
            choices.iter().map(extended).collect::<Vec<_>>()
        };
        variants = variants.iter().flat_map(extend).collect();
    }
    Ok(variants)
}

/// One variant of one file.
pub(super) struct Job<'a> {
    pub source: ProgramSource,
    pub variant: &'a [Define],
}
