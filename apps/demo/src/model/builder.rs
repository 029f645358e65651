//! The scene while it is being put together.

use std::collections::HashMap;

use gltf::json::{self, Index};
use indexmap::IndexSet;

use super::document::Document;
use crate::scene::{Encoding, ImageId, MaterialId, MeshId, Scene};

/// Every primitive of a mesh has a copy of its name, so a long one is cut.
const MAX_NAME_BYTES: usize = 256;

/// Converts what a scene uses, each thing once. `image`, `material` and `primitive` hold its methods.
pub(super) struct SceneBuilder<'a> {
    pub document: &'a Document,
    pub scene: Scene,
    pub warnings: IndexSet<String>,
    pub images: HashMap<(Index<json::Image>, Encoding), Option<ImageId>>,
    pub placeholders: HashMap<Placeholder, ImageId>,
    /// Each with the two `TEXCOORD` sets that a vertex keeps for it.
    pub materials: HashMap<Option<Index<json::Material>>, (MaterialId, [u32; 2])>,
    pub meshes: HashMap<Index<json::Mesh>, Vec<Part>>,
}

/// One primitive of a glTF mesh.
pub(super) type Part = (MeshId, MaterialId);

/// Stands in for an image that cannot be had.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Placeholder {
    /// A base colour that nobody will take for the real one.
    Checks,
    /// Unoccluded, rough and not metal.
    Matte,
    /// A normal map with no bumps.
    Flat,
    /// No glow, or no specular colour.
    Black,
}

impl<'a> SceneBuilder<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        Self {
            document,
            scene: Scene::default(),
            warnings: IndexSet::new(),
            images: HashMap::new(),
            placeholders: HashMap::new(),
            materials: HashMap::new(),
            meshes: HashMap::new(),
        }
    }

    pub(super) fn warn(&mut self, warning: String) {
        self.warnings.insert(warning);
    }
}

/// The name that a file gave something, or else its kind and index.
pub(super) fn name<T>(given: Option<&str>, kind: &str, index: Index<T>) -> String {
    let cut = |name: &str| name[..name.floor_char_boundary(MAX_NAME_BYTES)].to_owned();
    given.map_or_else(|| format!("{kind} {index}"), cut)
}
