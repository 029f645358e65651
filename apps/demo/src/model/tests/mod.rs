//! The loader, on files made in code.

mod files;
mod geometry;
#[path = "../../../tests/gpu/gltf_file.rs"]
mod gltf_file;
mod limits;
mod materials;
mod refusals;
mod scenes;

use anyhow::Result;
use glam::Vec3;

use self::gltf_file::GltfFile;
use super::Model;
use crate::scene::{Scene, Vertex};

/// Saves `files` in a folder and loads the first.
fn load_files(files: &[(&str, &[u8])]) -> Result<Model> {
    let folder = tempfile::tempdir()?;
    for (name, contents) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap())?;
        std::fs::write(path, contents)?;
    }
    super::load(&folder.path().join(files[0].0))
}

fn try_load(file: &GltfFile) -> Result<Model> {
    super::load(&file.save(tempfile::tempdir()?.path()))
}

#[track_caller]
fn load(file: &GltfFile) -> Scene {
    let model = try_load(file).unwrap();
    assert_eq!(model.warnings, [""; 0]);
    model.scene
}

/// The first mesh's vertices, once for each index.
fn corners(scene: &Scene) -> Vec<Vertex> {
    let mesh = &scene.meshes[0];
    mesh.indices.iter().map(|&index| mesh.vertices[index as usize]).collect()
}

#[track_caller]
fn assert_near(actual: Vec3, expected: [f32; 3]) {
    assert!(actual.abs_diff_eq(expected.into(), 1e-4), "{actual} is not {expected:?}");
}

#[track_caller]
fn assert_refused(result: Result<Model>, reason: &str) {
    let message = format!("{:#}", result.expect_err(reason));
    assert!(message.contains(reason), "\"{message}\" does not say \"{reason}\"");
}
