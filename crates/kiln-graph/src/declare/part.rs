//! A rectangle of mips and layers.

use std::fmt;
use std::ops::Range;

use kiln_vulkan::Texture;

/// Some mips of some layers. A buffer has one of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    mips: [u32; 2],
    layers: [u32; 2],
}

impl Part {
    /// All of a buffer, or of a texture with one mip and one layer.
    pub(crate) const SINGLE: Self = Self::new(0..1, 0..1);

    pub(crate) const fn new(mips: Range<u32>, layers: Range<u32>) -> Self {
        Self { mips: [mips.start, mips.end], layers: [layers.start, layers.end] }
    }

    /// What a view covers of its whole texture.
    pub(crate) fn of(view: &Texture) -> Self {
        Self::new(view.mip_range(), view.layer_range())
    }

    /// How many mips and layers it has.
    pub(crate) fn size(self) -> [u32; 2] {
        [self.mips, self.layers].map(|[start, end]| end - start)
    }

    pub(crate) fn mips(self) -> Range<u32> {
        self.mips[0]..self.mips[1]
    }

    pub(crate) fn layers(self) -> Range<u32> {
        self.layers[0]..self.layers[1]
    }

    /// The given mips, counted from this part's first. Empty if they are not all inside it.
    pub(crate) fn select_mips(self, mips: Range<u32>) -> Self {
        Self::new(select(self.mips(), mips), self.layers())
    }

    /// The given layers, counted from this part's first. Empty if they are not all inside it.
    pub(crate) fn select_layers(self, layers: Range<u32>) -> Self {
        Self::new(self.mips(), select(self.layers(), layers))
    }

    pub(crate) fn is_empty(self) -> bool {
        self.mips().is_empty() || self.layers().is_empty()
    }

    pub(crate) fn contains(self, mip: u32, layer: u32) -> bool {
        self.mips().contains(&mip) && self.layers().contains(&layer)
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        let cover = |a: [u32; 2], b: [u32; 2]| a[0] <= b[0] && b[1] <= a[1];
        cover(self.mips, other.mips) && cover(self.layers, other.layers)
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        let meet = |a: [u32; 2], b: [u32; 2]| a[0] < b[1] && b[0] < a[1];
        meet(self.mips, other.mips) && meet(self.layers, other.layers)
    }

    /// Every (mip, layer) pair.
    pub(crate) fn cells(self) -> impl Iterator<Item = (u32, u32)> {
        self.mips().flat_map(move |mip| self.layers().map(move |layer| (mip, layer)))
    }

    /// This part and the one right after it as one, if together they make a rectangle.
    pub(crate) fn join(self, next: Self) -> Option<Self> {
        if self.mips == next.mips && self.layers[1] == next.layers[0] {
            Some(Self { layers: [self.layers[0], next.layers[1]], ..self })
        } else if self.layers == next.layers && self.mips[1] == next.mips[0] {
            Some(Self { mips: [self.mips[0], next.mips[1]], ..self })
        } else {
            None
        }
    }

    /// Describes the part, leaving out whichever of mips and layers it shares with `whole`.
    pub(crate) fn within(self, whole: Self) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let axes = [("mip", self.mips, whole.mips), ("layer", self.layers, whole.layers)];
            for (axis, [start, end], _) in axes.into_iter().filter(|(_, own, all)| own != all) {
                match end - start {
                    0 => {}
                    1 => write!(f, " {axis} {start}")?,
                    _ => write!(f, " {axis}s {start}..{end}")?,
                }
            }
            Ok(())
        })
    }
}

fn select(outer: Range<u32>, inner: Range<u32>) -> Range<u32> {
    if inner.is_empty() || inner.end > outer.end - outer.start {
        return 0..0;
    }
    outer.start + inner.start..outer.start + inner.end
}

#[cfg(test)]
mod tests {
    use super::*;

    const CUBE: Part = Part::new(0..4, 0..6);

    #[test]
    fn selections_are_relative_and_stay_inside() {
        let tail = CUBE.select_mips(1..4);
        assert_eq!(tail.select_mips(1..2).select_layers(5..6), Part::new(2..3, 5..6));
        assert!(tail.select_mips(3..4).is_empty());
        assert!(tail.select_layers(0..u32::MAX).select_layers(0..1).is_empty());
    }

    #[test]
    fn a_description_names_only_what_was_narrowed() {
        assert_eq!(CUBE.within(CUBE).to_string(), "");
        assert_eq!(Part::new(1..3, 4..5).within(CUBE).to_string(), " mips 1..3 layer 4");
    }
}
