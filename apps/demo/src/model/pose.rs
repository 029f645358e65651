//! The rest pose: default morph weights, and skins as the nodes stand.

use anyhow::{Context, Result};
use glam::{Mat3, Mat4, Vec3};
use gltf::json::{self, mesh::Semantic};

use super::accessor::{Accessor, attribute};
use super::document::Document;
use crate::scene::Vertex;

/// How one node bends its mesh.
pub(super) struct Pose {
    weights: Vec<f32>,
    /// Each takes a vertex to world space.
    joints: Vec<Mat4>,
}

impl Pose {
    pub(super) fn morphed(weights: Vec<f32>) -> Self {
        Self { weights, joints: Vec::new() }
    }

    /// `None` for a node that shows its mesh as any other would.
    pub(super) fn of_node(
        document: &Document,
        node: &json::Node,
        transforms: &[Mat4],
    ) -> Result<Option<Self>> {
        let Some(mesh) = node.mesh.filter(|_| node.skin.is_some() || node.weights.is_some()) else {
            return Ok(None);
        };
        let weights = node.weights.as_ref().or(document.get(mesh)?.weights.as_ref());
        let joints = node.skin.map(|index| {
            joints(document, document.get(index)?, transforms)
                .with_context(|| format!("skin {index}"))
        });
        let joints = joints.transpose()?.unwrap_or_default();
        Ok(Some(Self { weights: weights.cloned().unwrap_or_default(), joints }))
    }
}

fn joints(document: &Document, skin: &json::Skin, transforms: &[Mat4]) -> Result<Vec<Mat4>> {
    let open = |index| Accessor::open(document, index)?.covering(skin.joints.len());
    let inverse_binds = skin.inverse_bind_matrices.map(open).transpose()?;
    let identity = Mat4::IDENTITY.to_cols_array();
    let joint = |(number, &node)| {
        document.get::<json::Node>(node)?;
        let inverse_bind =
            inverse_binds.as_ref().map_or(identity, |it| it.floats(number, identity));
        Ok(transforms[node.value()] * Mat4::from_cols_array(&inverse_bind))
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

/// A pose, with the parts of one primitive that it acts through.
pub(super) struct Deformation<'a> {
    targets: Vec<Target<'a>>,
    joints: &'a [Mat4],
    /// Joint numbers and their weights, four at a time.
    influences: Vec<(Accessor<'a>, Accessor<'a>)>,
}

struct Target<'a> {
    weight: f32,
    /// Of the position, the normal and the tangent.
    offsets: [Option<Accessor<'a>>; 3],
}

impl<'a> Deformation<'a> {
    pub(super) fn open(
        document: &'a Document,
        primitive: &json::mesh::Primitive,
        pose: &'a Pose,
        count: usize,
    ) -> Result<Self> {
        let open = |index: Option<_>| {
            let accessor = index.map(|index| Accessor::open(document, index)?.covering(count));
            accessor.transpose().context("morph target")
        };
        let mut targets = Vec::new();
        for (target, &weight) in primitive.targets.iter().flatten().zip(&pose.weights) {
            if weight != 0.0 {
                let offsets =
                    [open(target.positions)?, open(target.normals)?, open(target.tangents)?];
                targets.push(Target { weight, offsets });
            }
        }

        let mut influences = Vec::new();
        for set in (0..).take_while(|_| !pose.joints.is_empty()) {
            let joints = attribute(document, primitive, Semantic::Joints(set), count)?;
            let weights = attribute(document, primitive, Semantic::Weights(set), count)?;
            let Some(pair) = joints.zip(weights) else { break };
            influences.push(pair);
        }
        Ok(Self { targets, joints: &pose.joints, influences })
    }

    /// Poses the vertex stored at `index`, and gives its directions unit length.
    pub(super) fn apply(&self, index: usize, vertex: Vertex) -> Vertex {
        let mut parts = [vertex.position, vertex.normal, vertex.tangent.truncate()];
        for Target { weight, offsets } in &self.targets {
            for (part, offsets) in parts.iter_mut().zip(offsets) {
                let offset = offsets.as_ref().map_or([0.0; 3], |it| it.floats(index, [0.0; 3]));
                *part += *weight * Vec3::from(offset);
            }
        }
        let [mut position, mut normal, mut tangent] = parts;
        if let Some(skin) = self.skin(index) {
            position = skin.transform_point3(position);
            normal =
                Mat3::from_mat4(skin).try_inverse().unwrap_or(Mat3::IDENTITY).transpose() * normal;
            tangent = skin.transform_vector3(tangent);
        }
        let tangent = tangent.normalize_or(Vec3::X).extend(vertex.tangent.w.signum());
        Vertex { position, normal: normal.normalize_or_zero(), tangent, ..vertex }
    }

    fn skin(&self, index: usize) -> Option<Mat4> {
        let (mut sum, mut total) = (Mat4::ZERO, 0.0);
        for (joints, weights) in &self.influences {
            let pairs =
                joints.floats(index, [0.0; 4]).into_iter().zip(weights.floats(index, [0.0; 4]));
            // Exporters leave any number in a slot whose weight is zero.
            for (joint, weight) in
                pairs.filter_map(|(j, w)| Some((self.joints.get(j as usize)?, w)))
            {
                sum += *joint * weight;
                total += weight;
            }
        }
        (total > 0.0).then(|| sum / total)
    }
}
