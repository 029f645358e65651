//! A texture with the views that have been asked of it, or a buffer.

use std::collections::hash_map::Entry;

use ahash::AHashMap;
use kiln_vulkan::{Buffer, BufferDesc, BufferKind, ResourceId, Result, SubresourceRange, Texture};

use crate::declare::{RangeExt, ViewKind};

#[derive(Clone)]
pub(crate) enum Object {
    Texture(Views),
    Buffer(Buffer),
}

impl Object {
    pub(super) fn texture(whole: Texture) -> Self {
        Self::Texture(Views { counts: whole.subresources().counts(), whole, narrowed: None })
    }

    /// What the recorder calls it, and which of that resource's subresources it is.
    pub(super) fn identity(&self) -> (ResourceId, SubresourceRange) {
        match self {
            Self::Texture(views) => ((&views.whole).into(), views.whole.subresources()),
            Self::Buffer(buffer) => (buffer.into(), SubresourceRange::SINGLE),
        }
    }
}

pub(super) fn describe_buffer(name: &str, size: u64) -> BufferDesc {
    BufferDesc::new(BufferKind::Storage, size).name(name)
}

#[derive(Clone)]
pub(crate) struct Views {
    whole: Texture,
    /// The mips and layers of `whole`, where they are several pointers away.
    counts: [u32; 2],
    /// Most textures are only used whole.
    narrowed: Option<Box<AHashMap<(SubresourceRange, ViewKind), Texture>>>,
}

impl Views {
    #[inline]
    pub(crate) fn view(&mut self, range: SubresourceRange, kind: ViewKind) -> Result<&Texture> {
        match kind == ViewKind::AsDeclared && range.counts() == self.counts {
            true => Ok(&self.whole),
            false => self.narrow(range, kind),
        }
    }

    fn narrow(&mut self, range: SubresourceRange, kind: ViewKind) -> Result<&Texture> {
        let entry = match self.narrowed.get_or_insert_default().entry((range, kind)) {
            Entry::Occupied(entry) => return Ok(entry.into_mut()),
            Entry::Vacant(entry) => entry,
        };
        let mips = self.whole.mips(range.mips())?;
        Ok(entry.insert(match kind {
            ViewKind::AsDeclared => mips,
            ViewKind::SingleLayer => mips.layer(range.layers().start)?,
            ViewKind::Array => mips.layers(range.layers())?,
        }))
    }

    /// Makes the view that [`prepared`](Self::prepared) returns.
    #[inline]
    pub(crate) fn prepare(&mut self, range: SubresourceRange) -> Result<&Texture> {
        self.view(range, self.plain_kind(range))
    }

    /// A view for a barrier or an attachment. Unlike [`view`](Self::view), many can be held at once.
    #[inline]
    pub(crate) fn prepared(&self, range: SubresourceRange) -> &Texture {
        match &self.narrowed {
            Some(views) if range.counts() != self.counts => {
                &views[&(range, self.plain_kind(range))]
            }
            Some(_) | None => &self.whole,
        }
    }

    #[inline]
    fn plain_kind(&self, range: SubresourceRange) -> ViewKind {
        match range.counts() {
            [_, layers] if layers == self.counts[1] => ViewKind::AsDeclared,
            [_, 1] => ViewKind::SingleLayer,
            [_, _] => ViewKind::Array,
        }
    }
}
