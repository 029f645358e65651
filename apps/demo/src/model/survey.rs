//! Adds up what loading a model would take, from its JSON and its images' headers alone.
//!
//! A small file can ask for a great deal, since any number of primitives may share one accessor and
//! any number of nodes one mesh. So the survey walks the scene as the loader will, and each mesh,
//! material and image costs it one visit however large it is and however often it is used.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use gltf::json::mesh::Semantic;
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::accessor::checked_count;
use super::document::{Document, size, valid};
use super::image::ImageFile;
use super::limits::{self, Allowance, IMAGE_SIDE};
use super::material::references;
use super::topology;
use crate::scene::{Encoding, Primitive, Vertex};

/// Generous figures for the memory that is needed only while one thing is converted.
const SCRATCH_PER_VERTEX: usize = 200;
const SCRATCH_PER_TANGENT: usize = 200;
const SCRATCH_PER_SPARSE_VALUE: usize = 64;
const SCRATCH_PER_PIXEL: usize = 8;

pub(super) struct Survey<'a> {
    document: &'a Document,
    pixels: Allowance,
    indices: Allowance,
    elements: Allowance,
    objects: Allowance,
    lights: Allowance,
    /// The bytes that stay, and the most that any one conversion adds.
    kept_bytes: usize,
    scratch_bytes: usize,
    /// For a mesh with and without its morph targets.
    meshes: HashMap<(Index<json::Mesh>, bool), MeshCost>,
    unposed: HashSet<Index<json::Mesh>>,
    materials: HashSet<Index<json::Material>>,
    images: HashSet<(Index<json::Image>, Encoding)>,
    image_sizes: HashMap<ImageKey<'a>, Option<[usize; 2]>>,
}

/// Images with the same URI or buffer view have the same bytes.
type ImageKey<'a> = (Option<&'a str>, Option<Index<json::buffer::View>>);

#[derive(Clone, Copy, Default)]
struct MeshCost {
    indices: usize,
    elements: usize,
    bytes: usize,
}

impl<'a> Survey<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        Self {
            document,
            pixels: Allowance::new(limits::PIXELS, "pixels"),
            indices: Allowance::new(limits::INDICES, "indices"),
            elements: Allowance::new(limits::ELEMENTS, "accessor elements to read"),
            objects: Allowance::new(limits::OBJECTS, "objects"),
            lights: Allowance::new(limits::LIGHTS, "lights"),
            kept_bytes: document.buffer_bytes(),
            scratch_bytes: 0,
            meshes: HashMap::new(),
            unposed: HashSet::new(),
            materials: HashSet::new(),
            images: HashSet::new(),
            image_sizes: HashMap::new(),
        }
    }

    /// Fails if the system would refuse the memory that loading takes at its peak. Running out
    /// later would end the process.
    pub(super) fn check_memory(&self) -> Result<()> {
        let bytes = self.kept_bytes.saturating_add(self.scratch_bytes);
        let mut trial = Vec::<u8>::new();
        let is_granted = trial.try_reserve_exact(bytes).is_ok();
        std::hint::black_box(trial);
        let gigabytes = bytes as f64 / 1e9;
        ensure!(is_granted, "it needs about {gigabytes:.1} GB of memory, which is not available");
        Ok(())
    }

    pub(super) fn add_node(&mut self, node: &json::Node) -> Result<()> {
        if node.extensions.as_ref().is_some_and(|it| it.khr_lights_punctual.is_some()) {
            self.lights.spend(1)?;
        }
        let Some(mesh) = node.mesh else { return Ok(()) };
        if let Some(skin) = node.skin.map(|skin| self.document.get(skin)).transpose()? {
            let sparse = skin.inverse_bind_matrices.map_or(0, |it| self.sparse_count(it));
            self.elements.spend(skin.joints.len().saturating_add(sparse))?;
        }
        self.add_mesh(mesh, Some(node).filter(|it| it.skin.is_some() || it.weights.is_some()))
    }

    /// A mesh is built once, and again for each node that poses it.
    pub(super) fn add_mesh(
        &mut self,
        index: Index<json::Mesh>,
        posed_by: Option<&json::Node>,
    ) -> Result<()> {
        let mesh = self.document.get(index).with_context(|| format!("mesh {index}"))?;
        self.objects.spend(mesh.primitives.len())?;
        if posed_by.is_none() && !self.unposed.insert(index) {
            return Ok(());
        }
        let has_own_weights = posed_by.is_some_and(|node| node.weights.is_some());
        let cost = match self.meshes.get(&(index, has_own_weights)) {
            Some(&cost) => cost,
            None => {
                self.mesh_cost(mesh, has_own_weights).with_context(|| format!("mesh {index}"))?
            }
        };
        self.meshes.insert((index, has_own_weights), cost);
        self.kept_bytes = self.kept_bytes.saturating_add(cost.bytes);
        self.indices.spend(cost.indices)?;
        self.elements.spend(cost.elements)
    }

    fn mesh_cost(&mut self, mesh: &json::Mesh, has_own_weights: bool) -> Result<MeshCost> {
        let weights = mesh.weights.as_deref().unwrap_or_default();
        let is_morphed = has_own_weights || weights.iter().any(|&weight| weight != 0.0);
        let mut total = MeshCost { elements: weights.len(), ..MeshCost::default() };
        for (number, primitive) in mesh.primitives.iter().enumerate() {
            if let Some(index) = primitive.material.filter(|&index| self.materials.insert(index)) {
                let added = self.add_material(self.document.get(index)?);
                added.with_context(|| format!("material {index}"))?;
            }
            let cost = self.primitive_cost(primitive, is_morphed);
            let cost = cost.with_context(|| format!("primitive {number}"))?;
            total.indices = total.indices.saturating_add(cost.indices);
            total.elements = total.elements.saturating_add(cost.elements);
            total.bytes = total.bytes.saturating_add(cost.bytes);
        }
        Ok(total)
    }

    fn primitive_cost(
        &mut self,
        source: &json::mesh::Primitive,
        is_morphed: bool,
    ) -> Result<MeshCost> {
        let attribute = |semantic| source.attributes.get(&Valid(semantic)).copied();
        let Some(positions) = attribute(Semantic::Positions) else {
            return Ok(MeshCost::default());
        };
        let count = checked_count(self.document, positions).context("POSITION")?;
        let stored = source.indices.map_or(Ok(count), |it| checked_count(self.document, it))?;
        let (primitive, listed) = topology::listed(valid(source.mode, "mode")?, stored);

        let targets = source.targets.as_deref().unwrap_or_default();
        let offsets = targets.iter().filter(|_| is_morphed);
        let offsets = offsets.map(|it| [it.positions, it.normals, it.tangents]);
        let attributes =
            source.attributes.values().copied().chain(offsets.clone().flatten().flatten());
        let sparse = attributes.chain(source.indices).map(|it| self.sparse_count(it));
        let sparse = sparse.fold(0, usize::saturating_add);
        let reads = count.min(listed).saturating_mul(source.attributes.len() + offsets.count());

        let has_normals = attribute(Semantic::Normals).is_some();
        let is_flat = primitive == Primitive::Triangles && !has_normals;
        let vertices = if is_flat { listed } else { count.min(listed) };
        let material = source.material.and_then(|index| self.document.root.get(index));
        let needs_tangents = material.is_some_and(|it| it.normal_texture.is_some())
            && !(has_normals && attribute(Semantic::Tangents).is_some());
        self.scratch_bytes = self.scratch_bytes.max(sum_of_products(&[
            (vertices, SCRATCH_PER_VERTEX),
            (listed, if needs_tangents { SCRATCH_PER_TANGENT } else { size_of::<u32>() }),
            (sparse, SCRATCH_PER_SPARSE_VALUE),
        ]));
        Ok(MeshCost {
            indices: listed,
            elements: reads.saturating_add(sparse).saturating_add(targets.len()),
            bytes: sum_of_products(&[(vertices, size_of::<Vertex>()), (listed, size_of::<u32>())]),
        })
    }

    fn sparse_count(&self, index: Index<json::Accessor>) -> usize {
        let sparse = self.document.root.get(index).and_then(|it| it.sparse.as_ref());
        // The loader refuses a count that its buffers cannot hold, and says so more exactly.
        sparse.map_or(0, |it| size(it.count).min(self.document.buffer_bytes()))
    }

    fn add_material(&mut self, material: &json::Material) -> Result<()> {
        for reference in references(material)?.into_iter().flatten() {
            let index = self.document.get(reference.texture)?.source;
            if let Some(image) = self.document.root.get(index)
                && self.images.insert((index, reference.encoding))
            {
                self.add_image(image).with_context(|| format!("image {index}"))?;
            }
        }
        Ok(())
    }

    /// An image that cannot be measured is never decoded, and costs nothing.
    fn add_image(&mut self, image: &'a json::Image) -> Result<()> {
        let key = (image.uri.as_deref(), image.buffer_view);
        if !self.image_sizes.contains_key(&key) {
            let file = ImageFile::open(self.document, image).ok();
            let bytes = file.as_ref().map_or(0, ImageFile::len);
            Allowance::new(limits::FILE_BYTES, "bytes").spend(bytes)?;
            self.image_sizes.insert(key, file.and_then(|file| file.measure().ok()));
        }
        let Some([width, height]) = self.image_sizes[&key] else { return Ok(()) };
        ensure!(
            width.max(height) <= IMAGE_SIDE as usize,
            "its {width}x{height} pixels are over the limit of {IMAGE_SIDE} a side"
        );
        self.kept_bytes = self.kept_bytes.saturating_add(4 * width * height);
        self.scratch_bytes = self.scratch_bytes.max(SCRATCH_PER_PIXEL * width * height);
        self.pixels.spend(width * height)
    }
}

fn sum_of_products(terms: &[(usize, usize)]) -> usize {
    terms.iter().map(|&(count, each)| count.saturating_mul(each)).fold(0, usize::saturating_add)
}
