//! Finds what a pass used without an id: through a handle, or a long-lived set.

use kiln_vulkan::{Commands, SubresourceRange, Touch};

use super::context::FrameContext;
use crate::declare::{NamedPass, RangeExt};
use crate::error::{Error, Result};

/// Checks what has been touched since the last call. `outside` is given what is not the frame's.
#[inline]
pub(super) fn audit(
    context: &FrameContext<'_>,
    pass: usize,
    commands: &mut Commands,
    mut outside: impl FnMut(Touch),
) -> Result<()> {
    let mut first_offence = None;
    commands.take_touches(|touch| match judge(context, pass, touch) {
        Verdict::Declared => {}
        Verdict::Outside => outside(touch),
        Verdict::Undeclared(resource, range) => _ = first_offence.get_or_insert((resource, range)),
    });
    first_offence
        .map_or(Ok(()), |(resource, range)| Err(accuse(context.named(pass), resource, range)))
}

enum Verdict {
    Declared,
    Outside,
    Undeclared(usize, SubresourceRange),
}

fn judge(context: &FrameContext<'_>, pass: usize, touch: Touch) -> Verdict {
    let (touched, declared) =
        (SubresourceRange::at(touch.mip, touch.layer), context.plan.declared_by(pass));
    let mut verdict = Verdict::Outside;
    for found in context.indexes.find(touch.resource, touched) {
        let range = touched.relative_to(found.covered);
        if declared.access(found.resource, range).is_some_and(|it| !touch.writes || it.writes()) {
            return Verdict::Declared;
        } else if matches!(verdict, Verdict::Outside) {
            verdict = Verdict::Undeclared(found.resource, range);
        }
    }
    verdict
}

#[cold]
fn accuse(pass: NamedPass<'_>, resource: usize, range: SubresourceRange) -> Error {
    let read = pass.uses().find(|used| used.resource == resource && used.range.covers(range));
    let (pass, resource) = (pass.name(), pass.describe(resource, range));
    match read {
        Some(used) => Error::UndeclaredWrite { pass, resource, usage: used.method() },
        None => Error::Undeclared { pass, resource },
    }
}
