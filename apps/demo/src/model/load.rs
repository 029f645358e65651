//! Walks a model's scene twice: to add up what it needs, and then to build it.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::Mat4;
use gltf::json::{self, Index};

use super::builder::SceneBuilder;
use super::document::Document;
use super::pose::Pose;
use super::survey::Survey;
use super::{lights, nodes};
use crate::scene::{Instance, Scene};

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
    let model = Document::open(path).and_then(|document| convert(&document));
    model.with_context(|| format!("cannot load {}", path.display()))
}

fn convert(document: &Document) -> Result<Model> {
    let (transforms, shown) = (nodes::transforms(document)?, nodes::shown(document)?);
    // A file with no nodes is a library of meshes, which nothing places.
    let root = &document.root;
    let unplaced = (0..root.meshes.len() as u32).filter(|_| root.nodes.is_empty()).map(Index::new);

    let mut survey = Survey::new(document);
    for &index in &shown {
        survey.add_node(document.get(index)?).with_context(|| format!("node {index}"))?;
    }
    unplaced.clone().try_for_each(|mesh| survey.add_mesh(mesh, None))?;
    survey.check_memory()?;
    drop(survey);

    let mut builder = SceneBuilder::new(document);
    for index in shown {
        builder.add_node(index, &transforms).with_context(|| format!("node {index}"))?;
    }
    for mesh in unplaced {
        builder.add_mesh(mesh, Mat4::IDENTITY, None)?;
    }
    let SceneBuilder { mut scene, warnings, .. } = builder;
    ensure!(!scene.instances.is_empty(), "its scene has nothing to draw");
    lights::balance(&mut scene);
    Ok(Model { scene, warnings: warnings.into_iter().collect() })
}

impl SceneBuilder<'_> {
    fn add_node(&mut self, index: Index<json::Node>, transforms: &[Mat4]) -> Result<()> {
        let node = self.document.get(index)?;
        let placement = transforms[index.value()];
        self.scene.lights.extend(lights::of_node(self.document, node, placement)?);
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
        let instances =
            parts.iter().map(|&(mesh, material)| Instance::new(mesh, material, placement));
        self.scene.instances.extend(instances);
        if pose.is_none() {
            self.meshes.insert(index, parts);
        }
        Ok(())
    }
}
