//! A value for every mip of every layer of every resource.

use std::ops::{Index, IndexMut};

use crate::declare::{Declaration, Part, Resource, Use};

/// One mip of one layer of a texture, or a whole buffer: the unit that the planner tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell {
    pub resource: usize,
    pub mip: u32,
    pub layer: u32,
}

impl Cell {
    pub(crate) fn all_in(resource: usize, part: Part) -> impl Iterator<Item = Self> {
        part.cells().map(move |(mip, layer)| Self { resource, mip, layer })
    }

    pub(crate) fn all_of(used: &Use) -> impl Iterator<Item = Self> + use<> {
        Self::all_in(used.resource, used.part)
    }

    pub(crate) fn part(self) -> Part {
        Part::new(self.mip..self.mip + 1, self.layer..self.layer + 1)
    }
}

/// A table indexed by [`Cell`].
pub(crate) struct Cells<T> {
    /// For each resource, the index of its first cell and its number of layers.
    rows: Vec<(usize, usize)>,
    values: Vec<T>,
}

impl<T: Clone> Cells<T> {
    pub(crate) fn new(graph: &Declaration, initial: impl Fn(&Resource) -> T) -> Self {
        let mut values = Vec::with_capacity(graph.resources.len());
        let rows = graph.resources.iter().map(|resource| {
            let (first, whole) = (values.len(), resource.whole());
            values.resize(first + whole.mips().len() * whole.layers().len(), initial(resource));
            (first, whole.layers().len())
        });
        Self { rows: rows.collect(), values }
    }
}

impl<T> Cells<T> {
    fn position(&self, cell: Cell) -> usize {
        let (first, layers) = self.rows[cell.resource];
        first + cell.mip as usize * layers + cell.layer as usize
    }
}

impl<T> Index<Cell> for Cells<T> {
    type Output = T;

    fn index(&self, cell: Cell) -> &T {
        &self.values[self.position(cell)]
    }
}

impl<T> IndexMut<Cell> for Cells<T> {
    fn index_mut(&mut self, cell: Cell) -> &mut T {
        let position = self.position(cell);
        &mut self.values[position]
    }
}
