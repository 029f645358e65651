//! The node tree: where each node is, and which are shown.

use anyhow::{Result, bail, ensure};
use glam::{Mat4, Quat, Vec3, Vec4};
use gltf::json::{Index, Node};

use super::document::Document;
use super::limits::NODE_DEPTH;

/// Each node's transform to world space. Fails unless the nodes form trees.
pub(super) fn transforms(document: &Document) -> Result<Vec<Mat4>> {
    let mut world = vec![None; document.root.nodes.len()];
    let mut pending: Vec<_> =
        roots(document)?.into_iter().map(|root| (root, Mat4::IDENTITY, 1)).collect();
    while let Some((index, parent, depth)) = pending.pop() {
        ensure!(depth <= NODE_DEPTH, "node {index} is over the limit of {NODE_DEPTH} levels deep");
        let node = document.get(index)?;
        let transform = parent * local(node);
        ensure!(transform.is_finite(), "the transform of node {index} is not finite");
        world[index.value()] = Some(transform);
        pending.extend(children(node).map(|child| (child, transform, depth + 1)));
    }
    if let Some(index) = world.iter().position(Option::is_none) {
        bail!("node {index} is in or under a cycle of nodes");
    }
    Ok(world.into_iter().flatten().collect())
}

/// The nodes of the default scene, or else of the first that has any, or else all of them.
pub(super) fn shown(document: &Document) -> Result<Vec<Index<Node>>> {
    let root = &document.root;
    let default = root.scene.map(|index| document.get(index)).transpose()?;
    let scene = default.or_else(|| root.scenes.iter().find(|scene| !scene.nodes.is_empty()));
    let mut pending = scene.map_or_else(|| roots(document), |scene| Ok(scene.nodes.clone()))?;
    pending.reverse();

    let mut seen = vec![false; root.nodes.len()];
    let mut shown = Vec::new();
    while let Some(index) = pending.pop() {
        let node = document.get(index)?;
        if !std::mem::replace(&mut seen[index.value()], true) {
            shown.push(index);
            pending.extend(children(node).rev());
        }
    }
    Ok(shown)
}

fn roots(document: &Document) -> Result<Vec<Index<Node>>> {
    let nodes = &document.root.nodes;
    let mut has_parent = vec![false; nodes.len()];
    for child in nodes.iter().flat_map(children) {
        document.get(child)?;
        let again = std::mem::replace(&mut has_parent[child.value()], true);
        ensure!(!again, "node {child} has two parents");
    }
    Ok((0..nodes.len()).filter(|&i| !has_parent[i]).map(|i| Index::new(i as u32)).collect())
}

fn children(node: &Node) -> impl DoubleEndedIterator<Item = Index<Node>> {
    node.children.iter().flatten().copied()
}

fn local(node: &Node) -> Mat4 {
    if let Some(matrix) = &node.matrix {
        return Mat4::from_cols_array(matrix);
    }
    let rotation = node.rotation.map_or(Vec4::W, |it| Vec4::from(it.0).normalize_or(Vec4::W));
    Mat4::from_scale_rotation_translation(
        node.scale.map_or(Vec3::ONE, Vec3::from),
        Quat::from_vec4(rotation),
        node.translation.map_or(Vec3::ZERO, Vec3::from),
    )
}
