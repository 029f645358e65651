//! Views of a texture: its mips, layers and slices, its other formats and its stencil.

use std::ops::Range;
use std::sync::Arc;

use super::texture::Texture;
use crate::access::SubresourceRange;
use crate::desc::{Format, TextureDimension};
use crate::error::{ResourceError, Result};
use crate::image::{View, ViewDesc};

impl Texture {
    /// A view of one mip, counted from this view's first.
    pub fn mip(&self, mip: u32) -> Result<Self> {
        self.mips(mip..mip.saturating_add(1))
    }

    /// A view of some mips, counted from this view's first.
    pub fn mips(&self, mips: Range<u32>) -> Result<Self> {
        let mips = self.narrow("mips", self.mip_range(), mips)?;
        let range = SubresourceRange::new(mips, self.layer_range());
        self.with_view(ViewDesc { range, ..self.view().desc() })
    }

    /// A 2D view of one layer or cube face, counted from this view's first.
    pub fn layer(&self, layer: u32) -> Result<Self> {
        self.layers_as(layer..layer.saturating_add(1), TextureDimension::D2)
    }

    /// A 2D array view of some layers or cube faces, counted from this view's first.
    pub fn layers(&self, layers: Range<u32>) -> Result<Self> {
        self.layers_as(layers, TextureDimension::D2Array)
    }

    fn layers_as(&self, layers: Range<u32>, flat: TextureDimension) -> Result<Self> {
        let layers = self.narrow("layers", self.layer_range(), layers)?;
        let dimension = match self.dimension() {
            unlayered @ (TextureDimension::D1 | TextureDimension::D3) => unlayered,
            _ if self.format().is_ycbcr() => TextureDimension::D2,
            _ => flat,
        };
        let range = SubresourceRange::new(self.mip_range(), layers);
        self.with_view(ViewDesc { range, dimension, ..self.view().desc() })
    }

    /// A view of one slice of a volume's largest mip, to draw to, copy, write or read.
    pub fn slice(&self, slice: u32) -> Result<Self> {
        self.slices(slice..slice.saturating_add(1))
    }

    /// A view of some slices of a volume's largest mip, counted from this view's first.
    ///
    /// A pass draws to them as layers. Shaders cannot bind it.
    pub fn slices(&self, slices: Range<u32>) -> Result<Self> {
        if self.dimension() != TextureDimension::D3 {
            let fix = "it is not a 3D texture, so choose its `layers`";
            return Err(ResourceError::wrong_use(self.name(), "sliced", fix));
        }
        let Range { start, end } = self.narrow("slices", self.slice_range(), slices)?;
        let (range, slices) = (self.subresources().first_mip(), Some([start, end]));
        self.with_view(ViewDesc { range, slices, ..self.view().desc() })
    }

    /// The same bytes in its own format or a [view format](crate::TextureDesc::view_format).
    ///
    /// Shaders and passes then decode and encode as `format` says. Blits, mips and clears outside
    /// a pass need the texture's own format.
    pub fn as_format(&self, format: Format) -> Result<Self> {
        let Some(format) = self.view().stored_as(format) else {
            let fix = "name that format with `TextureDesc::view_format` when you make it";
            return Err(ResourceError::wrong_use(self.name(), "viewed in another format", fix));
        };
        self.with_view(ViewDesc { format, ..self.view().desc() })
    }

    /// A view of its stencil alone. Shaders see unsigned integers, and its data is a byte a texel.
    pub fn stencil(&self) -> Result<Self> {
        if !self.format().has_stencil() {
            let fix = "its format has none";
            return Err(ResourceError::wrong_use(self.name(), "viewed as stencil", fix));
        }
        self.with_view(ViewDesc { is_stencil: true, ..self.view().desc() })
    }

    fn narrow(&self, unit: &'static str, all: Range<u32>, part: Range<u32>) -> Result<Range<u32>> {
        if part.is_empty() || part.end as usize > all.len() {
            let range = part.start.into()..part.end.into();
            return Err(ResourceError::out_of_range(self.name(), unit, range, all.len() as u64));
        }
        Ok(all.start + part.start..all.start + part.end)
    }

    fn with_view(&self, desc: ViewDesc) -> Result<Self> {
        let view = View::new(Arc::clone(&self.view().image), desc)?;
        self.0.context.transfers.reclaim(0);
        let mut texture = Self::around(&self.0.context, view);
        texture.0.follow(&self.0);
        Ok(texture)
    }
}
