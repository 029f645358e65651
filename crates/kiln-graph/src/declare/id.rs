//! What stands for a texture or buffer while a frame is declared.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use kiln_vulkan::SubresourceRange;
use kiln_vulkan::desc::Format;

use super::range::{RangeExt, select};
use super::view::{Layering, View};

/// Tells one frame's ids from those of every other frame and graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct FrameNumber(u32);

impl FrameNumber {
    pub(crate) fn next() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// What every id holds. Other crates cannot name it, which seals [`Id`](crate::Id).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RawId {
    pub(crate) frame: FrameNumber,
    pub(crate) resource: usize,
    pub(crate) range: SubresourceRange,
    pub(crate) view: View,
}

/// A texture in one frame, or some of its mips and layers.
///
/// Selections count from the id's own first mip or layer. One that is out of range is an error
/// when the frame is executed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureId {
    pub(crate) raw: RawId,
    /// Of the resource's first mip, whichever the id selects.
    pub(crate) base_extent: [u32; 3],
}

/// A buffer in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BufferId {
    pub(crate) raw: RawId,
    pub(crate) size: u64,
}

/// Two textures that change places with every frame: see
/// [`FrameGraph::history_texture`](crate::FrameGraph::history_texture).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct History {
    /// The texture for this frame to write.
    pub current: TextureId,
    /// The texture that was `current` in the last frame.
    pub previous: TextureId,
    /// Whether the last frame wrote `previous`. It has not in the first frame, or after a resize.
    pub is_valid: bool,
}

impl TextureId {
    /// One mip.
    #[must_use]
    pub fn mip(self, mip: u32) -> Self {
        self.mips(mip..mip.saturating_add(1))
    }

    /// Some mips.
    #[must_use]
    pub fn mips(self, mips: Range<u32>) -> Self {
        self.narrowed(self.raw.range.select_mips(mips), self.raw.view)
    }

    /// One layer or cube face, as a 2D texture.
    #[must_use]
    pub fn layer(self, layer: u32) -> Self {
        let range = self.raw.range.select_layers(layer..layer.saturating_add(1));
        self.narrowed(range, self.raw.view.layered(Layering::SingleLayer))
    }

    /// Some layers or cube faces, as a 2D array.
    #[must_use]
    pub fn layers(self, layers: Range<u32>) -> Self {
        self.narrowed(self.raw.range.select_layers(layers), self.raw.view.layered(Layering::Array))
    }

    /// One slice of a volume's largest mip, to draw to.
    #[must_use]
    pub fn slice(self, slice: u32) -> Self {
        self.slices(slice..slice.saturating_add(1))
    }

    /// Some slices of a volume's largest mip, to draw to as layers.
    ///
    /// The graph follows the mip as a whole, and takes it to be written once any slice is.
    #[must_use]
    pub fn slices(self, slices: Range<u32>) -> Self {
        let own = self.raw.view.slices().unwrap_or(0..self.extent()[2]);
        self.narrowed(self.raw.range.select_mips(0..1), self.raw.view.sliced(select(own, slices)))
    }

    /// The same bytes in a format that its description names with
    /// [`view_format`](kiln_vulkan::TextureDesc::view_format).
    #[must_use]
    pub fn as_format(self, format: Format) -> Self {
        let mut view = self.raw.view;
        view.format = Some(format);
        self.narrowed(self.raw.range, view)
    }

    /// Its stencil alone, to sample or copy.
    #[must_use]
    pub fn stencil(self) -> Self {
        let mut view = self.raw.view;
        view.is_stencil = true;
        self.narrowed(self.raw.range, view)
    }

    /// Width and height of its largest mip.
    pub fn size(self) -> [u32; 2] {
        let [width, height, _] = self.extent();
        [width, height]
    }

    /// Width, height and depth of its largest mip.
    pub fn extent(self) -> [u32; 3] {
        let mip = self.raw.range.mips().start;
        let [width, height, depth] = self.base_extent.map(|side| side.unbounded_shr(mip).max(1));
        [width, height, self.raw.view.slices().map_or(depth, |slices| slices.len() as u32)]
    }

    fn narrowed(self, range: SubresourceRange, view: View) -> Self {
        Self { raw: RawId { range, view, ..self.raw }, ..self }
    }
}

impl BufferId {
    /// Its size in bytes when it was declared.
    pub fn size(self) -> u64 {
        self.size
    }
}
