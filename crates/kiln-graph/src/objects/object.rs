//! A texture with the views that have been asked of it, or a buffer.

use std::collections::hash_map::Entry;

use ahash::AHashMap;
use kiln_vulkan::{Buffer, BufferDesc, BufferKind, ResourceId, Result, Texture, Touch};

use crate::declare::Part;
use crate::frame::Layering;

pub(crate) enum Object {
    Texture(Views),
    Buffer(Buffer),
}

impl Object {
    pub(super) fn texture(whole: Texture) -> Self {
        let (id, covered) = ((&whole).into(), Part::of(&whole));
        Self::Texture(Views { whole, id, covered, parts: None })
    }

    pub(super) fn id(&self) -> ResourceId {
        match self {
            Self::Texture(views) => views.id,
            Self::Buffer(buffer) => buffer.into(),
        }
    }

    /// The mip and layer that were touched, counted within this object, if they are in it.
    pub(super) fn locate(&self, touch: Touch) -> Option<(u32, u32)> {
        let covered = match self {
            Self::Texture(views) => views.covered,
            Self::Buffer(_) => Part::SINGLE,
        };
        (self.id() == touch.resource && covered.contains(touch.mip, touch.layer))
            .then(|| (touch.mip - covered.mips().start, touch.layer - covered.layers().start))
    }
}

pub(super) fn describe_buffer(name: &str, size: u64) -> BufferDesc {
    BufferDesc::new(BufferKind::Storage, size).name(name)
}

pub(crate) struct Views {
    whole: Texture,
    /// Copied from `whole`, where they are several pointers away.
    id: ResourceId,
    covered: Part,
    /// Most textures are only used whole.
    parts: Option<Box<AHashMap<(Part, Layering), Texture>>>,
}

impl Views {
    #[inline]
    pub(crate) fn view(&mut self, part: Part, layering: Layering) -> Result<&Texture> {
        match layering {
            Layering::AsDeclared if part.size() == self.covered.size() => Ok(&self.whole),
            _ => self.narrow(part, layering),
        }
    }

    fn narrow(&mut self, part: Part, layering: Layering) -> Result<&Texture> {
        let entry = match self.parts.get_or_insert_default().entry((part, layering)) {
            Entry::Occupied(entry) => return Ok(entry.into_mut()),
            Entry::Vacant(entry) => entry,
        };
        let mips = self.whole.mips(part.mips())?;
        Ok(entry.insert(match layering {
            Layering::AsDeclared => mips,
            Layering::Single => mips.layer(part.layers().start)?,
            Layering::Array => mips.layers(part.layers())?,
        }))
    }

    /// Makes the view that [`plain`](Self::plain) returns.
    #[inline]
    pub(crate) fn prepare(&mut self, part: Part) -> Result<()> {
        self.view(part, self.plain_layering(part)).map(drop)
    }

    /// A [prepared](Self::prepare) view, for a barrier or an attachment.
    #[inline]
    pub(crate) fn plain(&self, part: Part) -> &Texture {
        match &self.parts {
            Some(parts) if part.size() != self.covered.size() => {
                &parts[&(part, self.plain_layering(part))]
            }
            _ => &self.whole,
        }
    }

    fn plain_layering(&self, part: Part) -> Layering {
        match part.layers().len() {
            count if count == self.covered.layers().len() => Layering::AsDeclared,
            1 => Layering::Single,
            _ => Layering::Array,
        }
    }
}
