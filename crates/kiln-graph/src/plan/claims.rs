//! What a set of uses asks of each cell, when no barrier may come between them.

use kiln_vulkan::Access;

use super::cells::{Cell, Cells};
use crate::declare::{Aspects, Declaration, Effect, Role, Shape};

/// The combined demand on one cell.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub access: Access,
    /// The aspects whose old contents are thrown away.
    pub replaced: Aspects,
    pub is_read: bool,
    /// The first use that asked.
    by: usize,
}

pub(super) struct Claims<'a> {
    graph: &'a Declaration,
    cells: Cells<Option<Claim>>,
    claimed: Vec<Cell>,
}

impl<'a> Claims<'a> {
    pub(super) fn new(graph: &'a Declaration) -> Self {
        Self { graph, cells: Cells::new(graph, |_| None), claimed: Vec::new() }
    }

    /// Adds use number `index` of `pass`, or returns the earlier use that it cannot go with.
    pub(super) fn add(&mut self, pass: usize, index: usize, effect: Effect) -> Result<(), usize> {
        let used = &self.graph.uses[index];
        let new = Claim {
            access: self.access(pass, index),
            replaced: if effect.replaces() {
                self.graph.aspects_of(used)
            } else {
                Aspects::empty()
            },
            is_read: effect.reads(),
            by: index,
        };
        for cell in Cell::all_of(used) {
            let Some(old) = &mut self.cells[cell] else {
                self.cells[cell] = Some(new);
                self.claimed.push(cell);
                continue;
            };
            if matches!(used.role, Role::Color(_) | Role::Resolve(_)) {
                return Err(old.by);
            }
            old.access = old.access.merge(new.access).ok_or(old.by)?;
            old.replaced |= new.replaced;
            old.is_read |= new.is_read;
        }
        Ok(())
    }

    /// Whether use number `index` of `pass` can follow the claims so far without a barrier.
    pub(super) fn admits(&self, pass: usize, index: usize) -> bool {
        let access = self.access(pass, index);
        let used = &self.graph.uses[index];
        Cell::all_of(used).filter_map(|cell| self.cells[cell]).all(|old| {
            // Writing stencil does not disturb a shader that samples depth.
            let is_written = old.access.writes() && used.role != Role::Sampled;
            !is_written && !access.writes() && old.access.merge(access).is_some()
        })
    }

    /// Hands over every claim in the order of its cell, and forgets it.
    pub(super) fn drain(&mut self) -> impl Iterator<Item = (Cell, Claim)> {
        self.claimed.sort_unstable();
        self.claimed.drain(..).filter_map(|cell| Some((cell, self.cells[cell].take()?)))
    }

    pub(super) fn clear(&mut self) {
        self.claimed.drain(..).for_each(|cell| self.cells[cell] = None);
    }

    fn access(&self, pass: usize, index: usize) -> Access {
        let used = &self.graph.uses[index];
        let access = used.access(&self.graph.uses[self.graph.passes[pass].uses.clone()]);
        match self.graph.resources[used.resource].shape {
            Shape::Texture(_) => access,
            Shape::Buffer { .. } => access.of_buffer(),
        }
    }
}
