//! Holds a running pass to what it declared.

use kiln_vulkan::{Access, Buffer, CommandError, Texture};

use super::context::FrameContext;
use crate::declare::{NamedPass, RawId};
use crate::error::PassResult;
use crate::objects::{FrameObjects, Object};
use crate::plan::DeclaredRanges;

/// The resources of one pass. Other crates cannot name it, which seals the traits that take it.
pub struct PassResources<'a> {
    pub(super) context: &'a FrameContext<'a>,
    pub(super) pass: usize,
    pub(super) declared: DeclaredRanges<'a>,
    pub(super) objects: FrameObjects<'a>,
}

impl<'a> PassResources<'a> {
    pub(super) fn named(&self) -> NamedPass<'a> {
        self.context.named(self.pass)
    }

    #[inline]
    pub(super) fn texture(&mut self, id: RawId) -> PassResult<&Texture> {
        let context = self.context;
        match self.object(&id) {
            Some(Object::Texture(views)) => views.view(id.range, id.view),
            Some(Object::Buffer(_)) | None => Err(undeclared(context, &id)),
        }
    }

    #[inline]
    pub(super) fn buffer(&mut self, id: RawId) -> PassResult<&Buffer> {
        let context = self.context;
        match self.object(&id) {
            Some(Object::Buffer(buffer)) => Ok(buffer),
            Some(Object::Texture(_)) | None => Err(undeclared(context, &id)),
        }
    }

    pub(super) fn is_texture(&self, id: RawId) -> bool {
        self.context.declaration.resources.get(id.resource).is_some_and(|it| it.texture().is_some())
    }

    /// How the pass declared the id's first subresource.
    pub(super) fn access(&self, id: RawId) -> PassResult<Access> {
        let access = self.declared.access(id.resource, id.range);
        access
            .filter(|_| id.frame == self.context.frame)
            .ok_or_else(|| undeclared(self.context, &id))
    }

    #[inline(always)]
    fn object(&mut self, id: &RawId) -> Option<&mut Object> {
        let is_declared =
            id.frame == self.context.frame && self.declared.cover(id.resource, id.range);
        self.objects.get_mut(id.resource).filter(|_| is_declared)
    }
}

#[cold]
pub(super) fn undeclared(context: &FrameContext<'_>, id: &RawId) -> kiln_vulkan::Error {
    let describe = || context.named(0).describe(id.resource, id.range);
    let resource =
        if id.frame != context.frame || id.resource >= context.declaration.resources.len() {
            "an id from another frame or graph".to_owned()
        } else if id.range.is_empty() {
            format!("mips or layers that {} lacks", describe())
        } else {
            describe()
        };
    CommandError::Undeclared { resource }.into()
}
