//! A texture with the views that have been asked of it, or a buffer.

use ahash::AHashMap;
use kiln_vulkan::{Buffer, BufferDesc, BufferKind, ResourceId, Result, Texture};

use crate::declare::Part;
use crate::frame::Layering;

pub(crate) enum Object {
    Texture(Views),
    Buffer(Buffer),
}

impl Object {
    pub(super) fn texture(whole: Texture) -> Self {
        Self::Texture(Views { whole, parts: AHashMap::new() })
    }

    pub(crate) fn id(&self) -> ResourceId {
        match self {
            Self::Texture(views) => (&views.whole).into(),
            Self::Buffer(buffer) => buffer.into(),
        }
    }

    /// Where a mip and layer of the whole image fall in this object, which may be a view of it.
    pub(crate) fn locate(&self, mip: u32, layer: u32) -> Option<(u32, u32)> {
        let Self::Texture(Views { whole, .. }) = self else { return Some((0, 0)) };
        let (mips, layers) = (whole.mip_range(), whole.layer_range());
        (mips.contains(&mip) && layers.contains(&layer))
            .then(|| (mip - mips.start, layer - layers.start))
    }
}

pub(super) fn describe_buffer(name: &str, size: u64) -> BufferDesc {
    BufferDesc::new(BufferKind::Storage, size).name(name)
}

pub(crate) struct Views {
    pub(super) whole: Texture,
    parts: AHashMap<(Part, Layering), Texture>,
}

impl Views {
    pub(crate) fn view(&mut self, part: Part, layering: Layering) -> Result<&Texture> {
        if self.is_whole(part) && layering == Layering::AsDeclared {
            return Ok(&self.whole);
        }
        if !self.parts.contains_key(&(part, layering)) {
            let mips = self.whole.mips(part.mips())?;
            let view = match layering {
                Layering::AsDeclared => mips,
                Layering::Single => mips.layer(part.layers().start)?,
                Layering::Array => mips.layers(part.layers())?,
            };
            self.parts.insert((part, layering), view);
        }
        Ok(&self.parts[&(part, layering)])
    }

    /// Makes the view that [`plain`](Self::plain) returns.
    pub(crate) fn prepare(&mut self, part: Part) -> Result<()> {
        self.view(part, self.plain_layering(part)).map(drop)
    }

    /// A [prepared](Self::prepare) view, for a barrier or an attachment.
    pub(crate) fn plain(&self, part: Part) -> &Texture {
        if self.is_whole(part) {
            &self.whole
        } else {
            &self.parts[&(part, self.plain_layering(part))]
        }
    }

    fn is_whole(&self, part: Part) -> bool {
        part.mips().len() == self.whole.mip_range().len()
            && part.layers().len() == self.whole.layer_range().len()
    }

    fn plain_layering(&self, part: Part) -> Layering {
        match part.layers().len() {
            count if count == self.whole.layer_range().len() => Layering::AsDeclared,
            1 => Layering::Single,
            _ => Layering::Array,
        }
    }
}
