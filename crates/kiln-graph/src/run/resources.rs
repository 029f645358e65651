//! Holds a running pass to what it declared.

use kiln_vulkan::{Buffer, CommandError, Commands, SubresourceRange, Texture, Touch};

use crate::declare::{FrameNumber, NamedPass, RangeExt, RawId};
use crate::error::{Error, PassResult, Result};
use crate::objects::{FrameObjects, Indexes, Object};
use crate::plan::DeclaredRanges;

/// The resources of one pass. Other crates cannot name it, which seals the traits that take it.
pub struct PassResources<'a> {
    pub(super) pass: NamedPass<'a>,
    pub(super) declared: DeclaredRanges<'a>,
    pub(super) frame: FrameNumber,
    pub(super) objects: FrameObjects<'a>,
}

impl PassResources<'_> {
    #[inline]
    pub(super) fn texture(&mut self, id: RawId) -> PassResult<&Texture> {
        let (pass, frame) = (self.pass, self.frame);
        match self.object(id) {
            Some(Object::Texture(views)) => views.view(id.range, id.view),
            Some(Object::Buffer(_)) | None => Err(undeclared(pass, frame, id)),
        }
    }

    #[inline]
    pub(super) fn buffer(&mut self, id: RawId) -> PassResult<&Buffer> {
        let (pass, frame) = (self.pass, self.frame);
        match self.object(id) {
            Some(Object::Buffer(buffer)) => Ok(buffer),
            Some(Object::Texture(_)) | None => Err(undeclared(pass, frame, id)),
        }
    }

    #[inline]
    fn object(&mut self, id: RawId) -> Option<&mut Object> {
        let is_declared = id.frame == self.frame && self.declared.cover(id.resource, id.range);
        self.objects.get_mut(id.resource).filter(|_| is_declared)
    }
}

#[cold]
pub(super) fn undeclared(pass: NamedPass<'_>, frame: FrameNumber, id: RawId) -> kiln_vulkan::Error {
    let resource = if id.frame != frame || id.resource >= pass.declaration.resources.len() {
        "an id from another frame or graph".to_owned()
    } else if id.range.is_empty() {
        format!("mips or layers that {} lacks", pass.describe(id.resource, id.range))
    } else {
        pass.describe(id.resource, id.range)
    };
    CommandError::Undeclared { resource }.into()
}

/// Finds what a pass used without an id: through a handle, or a long-lived set.
pub(super) fn audit(
    pass: NamedPass<'_>,
    declared: DeclaredRanges<'_>,
    indexes: Indexes<'_>,
    commands: &mut Commands,
) -> Result<()> {
    let mut first_offence = None;
    commands.take_touches(|touch| {
        if first_offence.is_none() {
            first_offence = offence(touch, declared, indexes);
        }
    });
    first_offence.map_or(Ok(()), |(resource, range)| Err(accuse(pass, resource, range)))
}

/// The subresource that was touched, if it is the frame's and was not declared for that.
#[inline]
fn offence(
    touch: Touch,
    declared: DeclaredRanges<'_>,
    indexes: Indexes<'_>,
) -> Option<(usize, SubresourceRange)> {
    let touched = SubresourceRange::at(touch.mip, touch.layer);
    let mut offence = None;
    for found in indexes.find(touch.resource, touched) {
        let range = touched.relative_to(found.covered);
        if declared.access(found.resource, range).is_some_and(|it| !touch.writes || it.writes()) {
            return None;
        }
        offence.get_or_insert((found.resource, range));
    }
    offence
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
