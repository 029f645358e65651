//! A texture with the views that have been asked of it, or a buffer.

use std::collections::hash_map::Entry;

use ahash::AHashMap;
use kiln_vulkan::{
    Access, Buffer, BufferDesc, BufferKind, ResourceId, Result, SubresourceRange, Texture,
    Transition,
};

use crate::declare::{Layering, RangeExt, View};

#[derive(Clone)]
pub(crate) enum Object {
    Texture(Views),
    Buffer(Buffer),
}

impl Object {
    pub(super) fn texture(whole: Texture) -> Self {
        Self::Texture(Views { counts: whole.subresources().counts(), whole, narrowed: None })
    }

    /// A use of part of it.
    #[inline]
    pub(crate) fn transition(
        &mut self,
        range: SubresourceRange,
        access: Access,
    ) -> Result<Transition<'_>> {
        Ok(match self {
            Self::Texture(views) => {
                Transition::texture(views.prepare(range, View::default())?, access)
            }
            Self::Buffer(buffer) => Transition::buffer(buffer, access),
        })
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
    narrowed: Option<Box<AHashMap<(SubresourceRange, View), Texture>>>,
}

impl Views {
    #[inline]
    pub(crate) fn view(&mut self, range: SubresourceRange, view: View) -> Result<&Texture> {
        match self.is_whole(range, view) {
            true => Ok(&self.whole),
            false => self.narrow(range, view),
        }
    }

    #[inline]
    fn is_whole(&self, range: SubresourceRange, view: View) -> bool {
        view.is_plain() && range.counts() == self.counts
    }

    fn narrow(&mut self, range: SubresourceRange, view: View) -> Result<&Texture> {
        let entry = match self.narrowed.get_or_insert_default().entry((range, view)) {
            Entry::Occupied(entry) => return Ok(entry.into_mut()),
            Entry::Vacant(entry) => entry,
        };
        let mips = self.whole.mips(range.mips())?;
        let mut texture = match view.layering {
            Layering::AsDeclared => mips,
            Layering::SingleLayer => mips.layer(range.layers().start)?,
            Layering::Array => mips.layers(range.layers())?,
            Layering::Slices => mips.slices(view.slices().unwrap_or_default())?,
        };
        if let Some(format) = view.format {
            texture = texture.as_format(format)?;
        }
        Ok(entry.insert(if view.is_stencil { texture.stencil()? } else { texture }))
    }

    /// Makes the view that [`prepared`](Self::prepared) returns.
    #[inline]
    pub(crate) fn prepare(&mut self, range: SubresourceRange, view: View) -> Result<&Texture> {
        match self.is_whole(range, view) {
            true => Ok(&self.whole),
            false => self.view(range, self.simplest(range, view)),
        }
    }

    /// A view for a barrier or an attachment. Unlike [`view`](Self::view), many can be held at once.
    #[inline]
    pub(crate) fn prepared(&self, range: SubresourceRange, view: View) -> &Texture {
        let found = self
            .narrowed
            .as_ref()
            .and_then(|views| views.get(&(range, self.simplest(range, view))));
        found.unwrap_or(&self.whole)
    }

    /// Barriers and attachments do not care how shaders would see the layers.
    fn simplest(&self, range: SubresourceRange, view: View) -> View {
        match range.counts() {
            _ if view.layering == Layering::Slices => view,
            [_, layers] if layers == self.counts[1] => view.layered(Layering::AsDeclared),
            [_, 1] => view.layered(Layering::SingleLayer),
            [_, _] => view.layered(Layering::Array),
        }
    }
}
