//! Stages that read the same bytes of push constants as different things.

use std::fmt;

use kiln_desc::ShaderStage;

use super::linked::ShaderProgram;
use crate::reflect::PushMember;

/// Two stages read overlapping push constants under different names or types. All stages share
/// one range of bytes, so this is usually a missing offset. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PushConstantConflict([(ShaderStage, PushMember); 2]);

impl ShaderProgram {
    /// The first such conflict. Members that a stage declares and never reads do not count.
    pub fn push_constant_conflict(&self) -> Option<PushConstantConflict> {
        let members = || {
            self.modules().iter().flat_map(|module| {
                module.reflection().push_members.iter().map(|member| (module.stage(), member))
            })
        };
        members().find_map(|(stage, member)| {
            let other = members().find(|other| other.0 > stage && conflicts(member, other.1))?;
            Some(PushConstantConflict([(stage, member.clone()), (other.0, other.1.clone())]))
        })
    }
}

fn conflicts(a: &PushMember, b: &PushMember) -> bool {
    let overlaps = a.bytes.start < b.bytes.end && b.bytes.start < a.bytes.end;
    let has_same_name = a.name == b.name || a.name.is_empty() || b.name.is_empty();
    overlaps && !(has_same_name && a.bytes == b.bytes && a.numbers == b.numbers)
}

impl fmt::Display for PushConstantConflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [(stage, member), (other_stage, other)] = &self.0;
        write!(
            f,
            "the {stage} stage reads bytes {:?} of the push constants as `{}`, and the \
             {other_stage} stage reads bytes {:?} as a different `{}`; declare one block in both, \
             or give each its own offsets",
            member.bytes, member.name, other.bytes, other.name
        )
    }
}
