//! Reads typed elements out of buffers.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use bytemuck::pod_read_unaligned;
use gltf::json::accessor::{ComponentType, sparse::Sparse};
use gltf::json::mesh::Semantic;
use gltf::json::validation::Checked;
use gltf::json::{self, Index};

use super::blob::Blob;
use super::document::{Document, size, valid};

/// An accessor with no buffer view costs the file nothing, so beyond this many elements its
/// count must be matched by as many bytes elsewhere.
const FREE_ELEMENTS: usize = 1 << 16;

/// An accessor whose every element is known to lie inside its buffer.
pub(super) struct Accessor<'a> {
    pub count: usize,
    component: ComponentType,
    normalized: bool,
    /// Where no element is stored, its components are zero.
    dense: Option<Elements<'a>>,
    sparse: HashMap<usize, &'a [u8]>,
    components: usize,
}

impl<'a> Accessor<'a> {
    pub(super) fn open(document: &'a Document, index: Index<json::Accessor>) -> Result<Self> {
        let accessor = document.get(index)?;
        Self::check(document, accessor).with_context(|| format!("accessor {index}"))
    }

    fn check(document: &'a Document, accessor: &json::Accessor) -> Result<Self> {
        let count = size(accessor.count);
        let component = valid(accessor.component_type, "componentType")?.0;
        let components = valid(accessor.type_, "type")?.multiplicity();
        let width = component.size() * components;

        let dense = dense_span(document, accessor)?.map(Span::read).transpose()?;
        let sparse = accessor.sparse.as_ref().map(|sparse| substitutes(document, sparse, width));
        let sparse = sparse.transpose()?.unwrap_or_default();
        ensure!(sparse.keys().all(|&index| index < count), "a sparse index is past its count");
        Ok(Self { count, component, normalized: accessor.normalized, dense, sparse, components })
    }

    /// Fails unless there are `count` elements to read.
    pub(super) fn covering(self, count: usize) -> Result<Self> {
        ensure!(self.count >= count, "it has {} elements where {count} are needed", self.count);
        Ok(self)
    }

    /// An element, with the components that it lacks taken from `defaults`.
    pub(super) fn floats<const N: usize>(&self, index: usize, mut defaults: [f32; N]) -> [f32; N] {
        let element = self.element(index);
        let width = self.component.size();
        for (i, value) in defaults.iter_mut().enumerate().take(self.components) {
            *value = element.map_or(0.0, |bytes| self.float(&bytes[i * width..][..width]));
        }
        defaults
    }

    /// Every element, as an index.
    pub(super) fn indices(&self) -> Result<Vec<u32>> {
        use ComponentType::{U8, U16, U32};
        let is_integer = matches!(self.component, U8 | U16 | U32) && self.components == 1;
        ensure!(is_integer, "indices must be unsigned scalars");
        Ok((0..self.count).map(|index| self.element(index).map_or(0, unsigned)).collect())
    }

    fn element(&self, index: usize) -> Option<&'a [u8]> {
        self.sparse.get(&index).copied().or_else(|| Some(self.dense.as_ref()?.get(index)))
    }

    fn float(&self, bytes: &[u8]) -> f32 {
        let (value, largest) = match self.component {
            ComponentType::F32 => return finite(f32::from_le_bytes(pod_read_unaligned(bytes))),
            ComponentType::I8 => (f32::from(bytes[0].cast_signed()), 127.0),
            ComponentType::I16 => (i16::from_le_bytes(pod_read_unaligned(bytes)).into(), 32_767.0),
            ComponentType::U8 => (unsigned(bytes) as f32, 255.0),
            ComponentType::U16 => (unsigned(bytes) as f32, 65_535.0),
            ComponentType::U32 => (unsigned(bytes) as f32, u32::MAX as f32),
        };
        if self.normalized { (value / largest).max(-1.0) } else { value }
    }
}

/// Opens one of a primitive's attributes, which must have `count` elements.
pub(super) fn attribute<'a>(
    document: &'a Document,
    primitive: &json::mesh::Primitive,
    semantic: Semantic,
    count: usize,
) -> Result<Option<Accessor<'a>>> {
    let index = primitive.attributes.get(&Checked::Valid(semantic.clone()));
    let accessor = index.map(|&index| Accessor::open(document, index)?.covering(count));
    accessor.transpose().with_context(|| semantic.to_string())
}

/// How many elements an accessor has, if its buffer can hold them. This reads none of them.
pub(super) fn checked_count(document: &Document, index: Index<json::Accessor>) -> Result<usize> {
    let accessor = document.get(index)?;
    dense_span(document, accessor).with_context(|| format!("accessor {index}"))?;
    Ok(size(accessor.count))
}

/// Where an accessor's elements are stored, if they are.
fn dense_span<'a>(document: &'a Document, accessor: &json::Accessor) -> Result<Option<Span<'a>>> {
    let count = size(accessor.count);
    let component = valid(accessor.component_type, "componentType")?.0;
    let width = component.size() * valid(accessor.type_, "type")?.multiplicity();
    let Some(view) = accessor.buffer_view else {
        let is_plausible = count <= FREE_ELEMENTS.max(document.buffer_bytes());
        ensure!(is_plausible, "it claims {count} elements but has no data");
        return Ok(None);
    };
    let stride = document.get(view)?.byte_stride.map_or(0, |stride| stride.0).max(width);
    let offset = size(accessor.byte_offset.unwrap_or_default());
    Span::new(document, view, offset, [stride, width], count).map(Some)
}

/// Exporters write NaN for the normals and tangents of degenerate triangles.
fn finite(value: f32) -> f32 {
    if value.is_finite() { value } else { 0.0 }
}

fn unsigned(little_endian: &[u8]) -> u32 {
    little_endian.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

/// The elements that a sparse accessor replaces, by index.
fn substitutes<'a>(
    document: &'a Document,
    Sparse { count, indices, values, .. }: &Sparse,
    width: usize,
) -> Result<HashMap<usize, &'a [u8]>> {
    let count = size(*count);
    let packed = |view, offset, width| {
        Span::new(document, view, size(offset), [width, width], count)?.read()
    };
    let index_width = valid(indices.component_type, "sparse componentType")?.0.size();
    let indices = packed(indices.buffer_view, indices.byte_offset, index_width)?;
    let values = packed(values.buffer_view, values.byte_offset, width)?;
    Ok((0..count).map(|i| (unsigned(indices.get(i)) as usize, values.get(i))).collect())
}

/// Evenly spaced runs of bytes.
struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
    width: usize,
}

impl<'a> Elements<'a> {
    fn get(&self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..][..self.width]
    }
}

/// [`Elements`] that are known to lie inside a buffer, which may not have been read yet.
struct Span<'a> {
    buffer: &'a Blob,
    range: Range<usize>,
    stride: usize,
    width: usize,
}

impl<'a> Span<'a> {
    fn new(
        document: &'a Document,
        view: Index<json::buffer::View>,
        offset: usize,
        [stride, width]: [usize; 2],
        count: usize,
    ) -> Result<Self> {
        let (buffer, view) = document.locate(view)?;
        let last = count.checked_sub(1);
        let end = offset
            .saturating_add(last.map_or(0, |it| it.saturating_mul(stride).saturating_add(width)));
        ensure!(
            end <= view.len(),
            "its {count} elements run past the {} bytes of their view",
            view.len()
        );
        Ok(Self { buffer, range: view.start + offset..view.start + end, stride, width })
    }

    fn read(self) -> Result<Elements<'a>> {
        let Self { buffer, range, stride, width } = self;
        Ok(Elements { bytes: &buffer.bytes()?[range], stride, width })
    }
}
