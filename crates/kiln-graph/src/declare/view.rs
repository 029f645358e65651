//! How an id shows the mips and layers that it selects.

use std::ops::Range;

use kiln_vulkan::desc::Format;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub layering: Layering,
    pub is_stencil: bool,
    /// `None` for the texture's own.
    pub format: Option<Format>,
    /// The first and the end, if `layering` is [`Layering::Slices`].
    slices: [u16; 2],
}

/// How a selection of layers looks to shaders and passes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Layering {
    #[default]
    AsDeclared,
    SingleLayer,
    Array,
    /// Some slices of a volume.
    Slices,
}

impl View {
    pub(crate) fn layered(self, layering: Layering) -> Self {
        Self { layering, slices: [0; 2], ..self }
    }

    /// No device has a volume deep enough for the numbers that do not fit.
    pub(crate) fn sliced(self, slices: Range<u32>) -> Self {
        let slices = [slices.start, slices.end].map(|it| it.try_into().unwrap_or(u16::MAX));
        Self { layering: Layering::Slices, slices, ..self }
    }

    #[inline]
    pub(crate) fn slices(self) -> Option<Range<u32>> {
        let [start, end] = self.slices.map(u32::from);
        (self.layering == Layering::Slices).then_some(start..end)
    }

    /// Whether it shows the texture as it was described.
    #[inline]
    pub(crate) fn is_plain(self) -> bool {
        self.layering == Layering::AsDeclared && !self.is_stencil && self.format.is_none()
    }
}
