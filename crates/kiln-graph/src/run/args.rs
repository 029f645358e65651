//! What a running pass takes where a command wants a texture or buffer.

use kiln_vulkan::{Buffer, BufferSlice, Texture};

use super::resources::PassResources;
use crate::declare::{BufferId, RawId, TextureId};
use crate::error::PassResult;

/// A [`TextureId`] or a [`BufferId`].
pub trait Id: Copy {
    /// What it stands for: a [`Texture`] or a [`Buffer`].
    type Resource;

    #[doc(hidden)]
    fn key(self) -> RawId;

    #[doc(hidden)]
    fn find(self, resources: &mut PassResources<'_>) -> PassResult<Self::Resource>;
}

impl Id for TextureId {
    type Resource = Texture;

    #[inline]
    fn key(self) -> RawId {
        self.raw
    }

    fn find(self, resources: &mut PassResources<'_>) -> PassResult<Texture> {
        resources.texture(self.raw).cloned()
    }
}

impl Id for BufferId {
    type Resource = Buffer;

    #[inline]
    fn key(self) -> RawId {
        self.raw
    }

    fn find(self, resources: &mut PassResources<'_>) -> PassResult<Buffer> {
        resources.buffer(self.raw).cloned()
    }
}

/// A [`TextureId`] or a `&Texture`.
pub trait TextureArg {
    #[doc(hidden)]
    fn resolve<'a>(&'a self, resources: &'a mut PassResources<'_>) -> PassResult<&'a Texture>;
}

impl TextureArg for TextureId {
    #[inline]
    fn resolve<'a>(&'a self, resources: &'a mut PassResources<'_>) -> PassResult<&'a Texture> {
        resources.texture(self.raw)
    }
}

impl TextureArg for &Texture {
    #[inline]
    fn resolve<'a>(&'a self, _: &'a mut PassResources<'_>) -> PassResult<&'a Texture> {
        Ok(self)
    }
}

/// A [`BufferId`], a `&Buffer` or a [`BufferSlice`].
pub trait BufferArg {
    #[doc(hidden)]
    fn resolve<'a>(&'a self, resources: &'a mut PassResources<'_>) -> PassResult<BufferSlice<'a>>;
}

impl BufferArg for BufferId {
    #[inline]
    fn resolve<'a>(&'a self, resources: &'a mut PassResources<'_>) -> PassResult<BufferSlice<'a>> {
        resources.buffer(self.raw).map(Into::into)
    }
}

impl BufferArg for &Buffer {
    #[inline]
    fn resolve<'a>(&'a self, _: &'a mut PassResources<'_>) -> PassResult<BufferSlice<'a>> {
        Ok(self.slice(..))
    }
}

impl BufferArg for BufferSlice<'_> {
    #[inline]
    fn resolve<'a>(&'a self, _: &'a mut PassResources<'_>) -> PassResult<BufferSlice<'a>> {
        Ok(*self)
    }
}

/// A [`BufferId`], or anything that converts to a [`BufferSlice`].
pub trait SliceArg<'s> {
    #[doc(hidden)]
    fn into_slice<'a>(self, resources: &'a mut PassResources<'_>) -> PassResult<BufferSlice<'a>>
    where
        's: 'a;

    /// For a command that takes two.
    #[doc(hidden)]
    fn prepare(self, resources: &mut PassResources<'_>) -> PassResult<HeldSlice<'s>>;
}

/// A slice that borrows nothing of its pass.
#[derive(Debug)]
pub enum HeldSlice<'s> {
    Whole(Buffer),
    Given(BufferSlice<'s>),
}

impl HeldSlice<'_> {
    pub(super) fn slice(&self) -> BufferSlice<'_> {
        match self {
            Self::Whole(buffer) => buffer.into(),
            Self::Given(slice) => *slice,
        }
    }
}

impl<'s> SliceArg<'s> for BufferId {
    fn into_slice<'a>(self, resources: &'a mut PassResources<'_>) -> PassResult<BufferSlice<'a>>
    where
        's: 'a,
    {
        resources.buffer(self.raw).map(Into::into)
    }

    fn prepare(self, resources: &mut PassResources<'_>) -> PassResult<HeldSlice<'s>> {
        self.find(resources).map(HeldSlice::Whole)
    }
}

impl<'s, T: Into<BufferSlice<'s>>> SliceArg<'s> for T {
    #[inline]
    fn into_slice<'a>(self, _: &'a mut PassResources<'_>) -> PassResult<BufferSlice<'a>>
    where
        's: 'a,
    {
        Ok(self.into())
    }

    fn prepare(self, _: &mut PassResources<'_>) -> PassResult<HeldSlice<'s>> {
        Ok(HeldSlice::Given(self.into()))
    }
}
