//! `discard` for a device that has not enabled demotion.

use spirv::{Capability, Op};

use crate::binary::{Editor, Parsed};

/// Ends the invocation where it would be demoted, if each demotion is the last act of a function,
/// as in Kiln's WGSL. Any other module comes back as it was.
pub(crate) fn demote_to_kill(words: &[u32]) -> Parsed<Vec<u32>> {
    Editor::edit(words, |editor| {
        let all = editor.instructions;
        let can_kill = all.array_windows().all(|[it, next]| match it.op {
            Op::DemoteToHelperInvocation => next.op == Op::Return,
            op => op != Op::IsHelperInvocationEXT,
        });
        for (index, it) in all.iter().enumerate().filter(|_| can_kill) {
            match it.op {
                Op::DemoteToHelperInvocation => {
                    editor.put(index, Op::Kill, &[]);
                    editor.remove(index + 1);
                }
                Op::Capability if it.get(0)? == Capability::DemoteToHelperInvocation as u32 => {
                    editor.remove(index);
                }
                _ => {}
            }
        }
        Ok(())
    })
}
