//! Reads a glTF or GLB file into a [`Scene`].
//!
//! The `gltf` crate supplies the container and the schema. Its readers panic on malformed files
//! and do not know quantised attributes, so every index and range is checked here, where it is used.

mod accessor;
mod document;
mod image;
mod lights;
pub mod limits;
mod material;
mod nodes;
mod pose;
mod primitive;
#[cfg(test)]
mod tests;
mod topology;
mod uri;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::Mat4;
use gltf::json::{self, Index};

use self::document::Document;
use self::limits::Budget;
use self::pose::Pose;
use crate::scene::{Encoding, ImageId, Instance, MaterialId, MeshId, Scene};

/// A scene, and what had to be left out of it.
#[derive(Debug)]
pub struct Model {
    /// The file's default scene, or its first, in its rest pose.
    pub scene: Scene,
    /// One sentence for each thing that will not look as its author meant.
    pub warnings: Vec<String>,
}

/// Reads the model at `path`, whatever its extension.
pub fn load(path: &Path) -> Result<Model> {
    let load = || Loader::new(&Document::open(path)?).load();
    load().with_context(|| format!("cannot load {}", path.display()))
}

/// Converts what a scene uses, each thing once. Its methods are in the modules above.
struct Loader<'a> {
    document: &'a Document,
    scene: Scene,
    warnings: Vec<String>,
    budget: Budget,
    images: HashMap<(Index<json::Image>, Encoding), Option<ImageId>>,
    materials: HashMap<Option<Index<json::Material>>, MaterialId>,
    meshes: HashMap<Index<json::Mesh>, Vec<Part>>,
}

/// One primitive of a glTF mesh.
type Part = (MeshId, MaterialId);

impl<'a> Loader<'a> {
    fn new(document: &'a Document) -> Self {
        Self {
            document,
            scene: Scene::default(),
            warnings: Vec::new(),
            budget: Budget::default(),
            images: HashMap::new(),
            materials: HashMap::new(),
            meshes: HashMap::new(),
        }
    }

    fn load(mut self) -> Result<Model> {
        let root = &self.document.root;
        let transforms = nodes::transforms(self.document)?;
        for index in nodes::shown(self.document)? {
            self.add_node(index, &transforms).with_context(|| format!("node {index}"))?;
        }
        if root.nodes.is_empty() {
            // A library of meshes, which nothing places.
            for mesh in 0..root.meshes.len() as u32 {
                self.add_mesh(Index::new(mesh), Mat4::IDENTITY, None)?;
            }
        }
        ensure!(!self.scene.instances.is_empty(), "its scene has nothing to draw");
        lights::balance(&mut self.scene);
        Ok(Model { scene: self.scene, warnings: self.warnings })
    }

    fn add_node(&mut self, index: Index<json::Node>, transforms: &[Mat4]) -> Result<()> {
        let node = self.document.get(index)?;
        let placement = transforms[index.value()];
        if let Some(light) = lights::of_node(self.document, node, placement)? {
            self.budget.lights.spend(1)?;
            self.scene.lights.push(light);
        }
        let Some(mesh) = node.mesh else { return Ok(()) };
        let pose = Pose::of_node(self.document, node, transforms)?;
        // A skin's joints place its mesh, whatever node shows it.
        let placement = if node.skin.is_some() { Mat4::IDENTITY } else { placement };
        self.add_mesh(mesh, placement, pose.as_ref())
    }

    fn add_mesh(
        &mut self,
        index: Index<json::Mesh>,
        placement: Mat4,
        pose: Option<&Pose>,
    ) -> Result<()> {
        let parts = match (pose, self.meshes.get(&index)) {
            (None, Some(parts)) => parts.clone(),
            _ => self.mesh(index, pose).with_context(|| format!("mesh {index}"))?,
        };
        self.budget.objects.spend(parts.len())?;
        let instances =
            parts.iter().map(|&(mesh, material)| Instance::new(mesh, material, placement));
        self.scene.instances.extend(instances);
        if pose.is_none() {
            self.meshes.insert(index, parts);
        }
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
