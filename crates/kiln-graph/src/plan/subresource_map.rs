//! A value for every mip of every layer of every resource.

use std::ops::Range;

use kiln_vulkan::SubresourceRange;
use rangemap::RangeMap;
use smallvec::SmallVec;

use crate::declare::{Declaration, Resource};

/// Neighbouring layers with one value are stored once, so a use of a whole array costs by how many
/// values the array has, and not by its layers. Ranges are never empty, and lie in their resource.
pub(super) struct SubresourceMap<T>(Vec<(SubresourceRange, Values<T>)>);

enum Values<T> {
    Uniform(T),
    /// For each mip, the values of its layers.
    Mixed(Vec<RangeMap<u32, T>>),
}

impl<T: Copy + Eq> SubresourceMap<T> {
    pub(super) fn new(declaration: &Declaration, initial: impl Fn(&Resource) -> T) -> Self {
        let uniform = |resource: &Resource| (resource.whole(), Values::Uniform(initial(resource)));
        Self(declaration.resources.iter().map(uniform).collect())
    }

    /// Cuts `range` into pieces that each have one value, in order of mip and layer.
    pub(super) fn pieces(
        &self,
        resource: usize,
        range: SubresourceRange,
    ) -> impl Iterator<Item = (SubresourceRange, T)> {
        let values = &self.0[resource].1;
        let mut next = Some((range.mips().start, range.layers().start));
        std::iter::from_fn(move || {
            let (mip, layer) = next.take()?;
            let (run, &value) = match values {
                Values::Uniform(value) => return Some((range, *value)),
                Values::Mixed(mips) => mips[mip as usize].get_key_value(&layer)?,
            };
            let Range { start, end } = range.layers();
            next = Some(if run.end < end { (mip, run.end) } else { (mip + 1, start) })
                .filter(|&(mip, _)| mip < range.mips().end);
            Some((SubresourceRange::new(mip..mip + 1, layer..run.end.min(end)), value))
        })
    }

    #[inline]
    pub(super) fn update(
        &mut self,
        resource: usize,
        range: SubresourceRange,
        mut change: impl FnMut(T) -> T,
    ) {
        match &mut self.0[resource] {
            (whole, Values::Uniform(value)) if *whole == range => *value = change(*value),
            (_, Values::Uniform(_) | Values::Mixed(_)) => {
                self.update_pieces(resource, range, &mut change)
            }
        }
    }

    fn update_pieces(
        &mut self,
        resource: usize,
        range: SubresourceRange,
        change: &mut dyn FnMut(T) -> T,
    ) {
        let (whole, values) = &mut self.0[resource];
        if let Values::Uniform(value) = values {
            let layers = RangeMap::from_iter([(whole.layers(), *value)]);
            *values = Values::Mixed(vec![layers; whole.mips().len()]);
        }
        let old: SmallVec<[_; 4]> = self.pieces(resource, range).collect();
        if let Values::Mixed(mips) = &mut self.0[resource].1 {
            for (piece, value) in old {
                mips[piece.mips().start as usize].insert(piece.layers(), change(value));
            }
        }
    }

    /// Visits the pieces of a whole resource, and leaves all of it with `value`.
    #[inline]
    pub(super) fn take(
        &mut self,
        resource: usize,
        value: T,
        mut visit: impl FnMut(SubresourceRange, T),
    ) {
        match self.0[resource] {
            (whole, Values::Uniform(old)) => visit(whole, old),
            (whole, Values::Mixed(_)) => {
                self.pieces(resource, whole).for_each(|(range, old)| visit(range, old));
            }
        }
        self.0[resource].1 = Values::Uniform(value);
    }
}

#[cfg(test)]
mod tests {
    use kiln_vulkan::TextureDesc;
    use kiln_vulkan::desc::Format;

    use super::*;
    use crate::declare::{Origin, Shape};

    fn array(mips: u32, layers: u32) -> SubresourceMap<u8> {
        let shape = Shape::of_desc(TextureDesc::d2(Format::R8Unorm, 8, 8).array(layers).mips(mips));
        let resources = vec![Resource { origin: Origin::Transient, shape, is_exclusive: false }];
        SubresourceMap::new(&Declaration { resources, ..Declaration::default() }, |_| 0)
    }

    #[test]
    fn it_agrees_with_a_plain_table() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut range = || {
            let [mips, layers] = [3, 7].map(|count| {
                let start = rng.u32(..count);
                start..rng.u32(start..count) + 1
            });
            SubresourceRange::new(mips, layers)
        };
        let (mut map, mut table) = (array(3, 7), [[0; 7]; 3]);
        for round in 0..2000 {
            let (written, read) = (range(), range());
            let change = |old: u8| if round % 2 == 0 { (old + 1) % 3 } else { 0 };
            map.update(0, written, change);
            for (mip, layer) in written.iter() {
                let value = &mut table[mip as usize][layer as usize];
                *value = change(*value);
            }
            let found = map.pieces(0, read).flat_map(|(it, value)| it.iter().zip([value; 21]));
            let expected = read.iter().map(|at| (at, table[at.0 as usize][at.1 as usize]));
            assert!(found.eq(expected), "round {round}");
        }
    }

    #[test]
    fn layers_written_one_by_one_become_one_piece() {
        let mut map = array(1, 2048);
        for layer in (0..2048).step_by(2).chain((1..2048).step_by(2)) {
            map.update(0, SubresourceRange::new(0..1, layer..layer + 1), |_| 1);
        }
        assert_eq!(map.pieces(0, SubresourceRange::new(0..1, 0..2048)).count(), 1);
    }
}
