//! What each pass declared, in a form that a running pass can search.

use kiln_vulkan::{Access, SubresourceRange};

use super::accesses::AccessSet;
use crate::declare::RangeExt;

/// The declared ranges of every pass, one pass after another.
#[derive(Debug, Default)]
pub(super) struct DeclaredIndex {
    ranges: Vec<DeclaredRange>,
    ends: Vec<usize>,
}

/// A whole resource, or some layers of one mip.
#[derive(Debug)]
struct DeclaredRange {
    resource: usize,
    range: SubresourceRange,
    access: Access,
}

/// Those of one pass: disjoint, and in order of resource, mip and layer.
#[derive(Clone, Copy)]
pub(crate) struct DeclaredRanges<'a>(&'a [DeclaredRange]);

impl DeclaredIndex {
    /// Adds the next pass, and empties `accesses`, which holds its uses.
    pub(super) fn push(&mut self, accesses: &mut AccessSet<'_>) {
        accesses.drain(|resource, range, combined| {
            self.ranges.push(DeclaredRange { resource, range, access: combined.access });
        });
        self.ends.push(self.ranges.len());
    }

    #[inline]
    pub(super) fn of(&self, pass: usize) -> DeclaredRanges<'_> {
        let start = pass.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        DeclaredRanges(&self.ranges[start..self.ends[pass]])
    }
}

impl<'a> DeclaredRanges<'a> {
    /// How the first subresource of `range` was declared, if it was.
    #[inline]
    pub(crate) fn access(self, resource: usize, range: SubresourceRange) -> Option<Access> {
        self.find(resource, range.first()).map(|declared| declared.access)
    }

    /// Whether `range` has subresources, and every one of them was declared.
    #[inline]
    pub(crate) fn cover(self, resource: usize, range: SubresourceRange) -> bool {
        // Most passes are this small, and use just what they declared.
        let is_exact = |it: &DeclaredRange| it.resource == resource && it.range == range;
        self.0.len() <= 8 && self.0.iter().any(is_exact) || self.cover_otherwise(resource, range)
    }

    #[inline(never)]
    fn cover_otherwise(self, resource: usize, range: SubresourceRange) -> bool {
        let covers = |first: &DeclaredRange| {
            first.range.covers(range) || self.cover_in_pieces(resource, range)
        };
        !range.is_empty() && self.find(resource, range.first()).is_some_and(covers)
    }

    fn cover_in_pieces(self, resource: usize, range: SubresourceRange) -> bool {
        range.mips().all(|mip| {
            let mut layers = range.layers();
            while !layers.is_empty()
                && let Some(piece) = self.find(resource, SubresourceRange::at(mip, layers.start))
            {
                layers.start = piece.range.layers().end;
            }
            layers.is_empty()
        })
    }

    #[inline]
    fn find(self, resource: usize, one: SubresourceRange) -> Option<&'a DeclaredRange> {
        let holds = |it: &&DeclaredRange| it.resource == resource && it.range.covers(one);
        // Most passes are this small, and then a scan is faster.
        if self.0.len() <= 8 {
            return self.0.iter().find(holds);
        }
        let start = |range: SubresourceRange| (range.mips().start, range.layers().start);
        let end =
            self.0.partition_point(|it| (it.resource, start(it.range)) <= (resource, start(one)));
        self.0[..end].last().filter(holds)
    }
}
