//! Narrowing and describing ranges of mips and layers.

use std::fmt;
use std::ops::Range;

use kiln_vulkan::SubresourceRange;

pub(crate) trait RangeExt: Sized {
    /// One mip of one layer.
    fn at(mip: u32, layer: u32) -> Self;

    /// How many mips and layers it has.
    fn counts(self) -> [u32; 2];

    /// Its first mip of its first layer.
    fn first(self) -> Self;

    /// The given mips, counted from its first. Empty if they are not all inside it.
    fn select_mips(self, mips: Range<u32>) -> Self;

    /// The given layers, counted from its first. Empty if they are not all inside it.
    fn select_layers(self, layers: Range<u32>) -> Self;

    fn covers(self, other: Self) -> bool;

    /// The same subresources, counted from the first of `outer`, which covers them.
    fn relative_to(self, outer: Self) -> Self;

    /// Describes it, leaving out whichever of mips and layers it shares with `whole`.
    fn within(self, whole: Self) -> impl fmt::Display;
}

impl RangeExt for SubresourceRange {
    #[inline]
    fn at(mip: u32, layer: u32) -> Self {
        Self::new(mip..mip + 1, layer..layer + 1)
    }

    #[inline]
    fn counts(self) -> [u32; 2] {
        [self.mips().end - self.mips().start, self.layers().end - self.layers().start]
    }

    #[inline]
    fn first(self) -> Self {
        Self::at(self.mips().start, self.layers().start)
    }

    fn select_mips(self, mips: Range<u32>) -> Self {
        Self::new(select(self.mips(), mips), self.layers())
    }

    fn select_layers(self, layers: Range<u32>) -> Self {
        Self::new(self.mips(), select(self.layers(), layers))
    }

    #[inline]
    fn covers(self, other: Self) -> bool {
        let cover = |a: Range<u32>, b: Range<u32>| a.start <= b.start && b.end <= a.end;
        cover(self.mips(), other.mips()) && cover(self.layers(), other.layers())
    }

    #[inline]
    fn relative_to(self, outer: Self) -> Self {
        let shift = |range: Range<u32>, by: u32| range.start - by..range.end - by;
        Self::new(
            shift(self.mips(), outer.mips().start),
            shift(self.layers(), outer.layers().start),
        )
    }

    fn within(self, whole: Self) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let axes =
                [("mip", self.mips(), whole.mips()), ("layer", self.layers(), whole.layers())];
            for (axis, own, _) in axes.into_iter().filter(|(_, own, all)| own != all) {
                match own.len() {
                    0 => {}
                    1 => write!(f, " {axis} {}", own.start)?,
                    _ => write!(f, " {axis}s {own:?}")?,
                }
            }
            Ok(())
        })
    }
}

/// `inner`, counted from the start of `outer`. Empty if it is not all inside.
pub(super) fn select(outer: Range<u32>, inner: Range<u32>) -> Range<u32> {
    if inner.is_empty() || inner.end > outer.end - outer.start {
        return 0..0;
    }
    outer.start + inner.start..outer.start + inner.end
}

#[cfg(test)]
mod tests {
    use super::*;

    const CUBE: SubresourceRange = SubresourceRange::new(0..4, 0..6);

    #[test]
    fn selections_are_relative_and_stay_inside() {
        let tail = CUBE.select_mips(1..4);
        assert_eq!(tail.select_mips(1..2).select_layers(5..6), SubresourceRange::at(2, 5));
        assert!(tail.select_mips(3..4).is_empty());
        assert!(tail.select_layers(0..u32::MAX).select_layers(0..1).is_empty());
    }

    #[test]
    fn a_description_names_only_what_was_narrowed() {
        let narrowed = SubresourceRange::new(1..3, 4..5);
        assert_eq!(CUBE.within(CUBE).to_string(), "");
        assert_eq!(narrowed.within(CUBE).to_string(), " mips 1..3 layer 4");
    }
}
