//! The normal form of specialization constants.

use std::collections::BTreeMap;

use crate::error::DescError;
use crate::shader::constant::{Constant, ConstantRef};
use crate::shader::signature::ProgramSignature;

/// Each constant's last value, sorted by id, without those the program lacks or has by default.
pub(super) fn normalize(
    given: &[(ConstantRef, Constant)],
    signature: &ProgramSignature,
) -> Result<Vec<(u32, Constant)>, DescError> {
    let mut values = BTreeMap::new();
    for (reference, value) in given {
        let Some(declared) = signature.find_constant(reference) else { continue };
        if declared.default.kind() != value.kind() {
            return Err(DescError::ConstantType {
                name: declared.name.clone(),
                declared: declared.default.kind(),
                given: value.kind(),
            });
        }
        values.insert(declared.id, *value);
    }
    let changes_a_stage = |&(id, value): &(u32, Constant)| {
        signature.constants.iter().any(|declared| declared.id == id && declared.default != value)
    };
    Ok(values.into_iter().filter(changes_a_stage).collect())
}

pub(super) fn by_reference(constants: &[(u32, Constant)]) -> Vec<(ConstantRef, Constant)> {
    constants.iter().map(|&(id, value)| (id.into(), value)).collect()
}
