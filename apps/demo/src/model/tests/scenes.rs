//! Scenes, nodes and lights.

use std::f32::consts::FRAC_1_SQRT_2;

use serde_json::json;

use super::gltf_file::GltfFile;
use super::*;
use crate::scene::LightKind;

fn places(file: &GltfFile) -> Vec<f32> {
    load(file).instances.iter().map(|instance| instance.transform.w_axis.x).collect()
}

#[test]
fn the_default_scene_is_shown_or_else_the_first_or_else_every_node() {
    let mut file = GltfFile::square();
    file.json["nodes"] =
        json!([{ "mesh": 0, "translation": [1, 0, 0] }, { "mesh": 0, "translation": [2, 0, 0] }]);
    file.json["scenes"] = json!([{}, { "nodes": [0] }, { "nodes": [1] }]);
    file.json["scene"] = 2.into();
    assert_eq!(places(&file), [2.0]);
    file.json["scene"] = json!(null);
    assert_eq!(places(&file), [1.0]);
    file.json["scenes"] = json!([]);
    assert_eq!(places(&file), [1.0, 2.0]);
}

#[test]
fn a_flat_model_is_seen_from_the_side_that_it_faces() {
    let mut file = GltfFile::square();
    assert!(load(&file).opening_camera(1.0).eye().z > 1.0);
    file.json["nodes"][0]["rotation"] = json!([0, 1, 0, 0]);
    assert!(load(&file).opening_camera(1.0).eye().z < -1.0);
}

#[test]
fn children_inherit_transforms_and_share_meshes() {
    let mut file = GltfFile::square();
    file.json["nodes"] = json!([
        { "children": [1, 2], "scale": [-2, 1, 1] },
        { "mesh": 0, "translation": [3, 0, 0] },
        { "mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5, 0, 0, 1] },
    ]);
    assert_eq!(places(&file), [-6.0, -10.0]);
    let scene = load(&file);
    assert_eq!(scene.meshes.len(), 1);
    assert!(scene.instances[0].is_mirrored() && !scene.instances[1].is_mirrored());
}

#[test]
fn what_is_not_shown_cannot_stop_a_model_loading() {
    let mut file = GltfFile::square();
    file.json["extensionsUsed"] = json!(["KHR_animation_pointer"]);
    file.json["animations"] =
        json!([{ "channels": [{ "sampler": 0, "target": { "path": "pointer" } }] }]);
    file.attribute("_TEMPERATURE", &[[1f32]; 4]);
    assert_eq!(places(&file), [0.0]);
}

#[test]
fn a_light_shines_down_its_nodes_negative_z() {
    let mut file = GltfFile::square();
    file.light(
        json!({ "type": "spot", "color": [1, 0.5, 0], "intensity": 8, "range": 9, "spot": { "outerConeAngle": 0.5 } }),
        json!({ "translation": [0, 3, 0], "rotation": [-FRAC_1_SQRT_2, 0, 0, FRAC_1_SQRT_2], "scale": [5, 5, 5] }),
    );
    let [light] = load(&file).lights[..] else { panic!("the model's light must be the only one") };
    let LightKind::Spot { position, direction, range, inner, outer } = light.kind else {
        panic!("{light:?}")
    };
    assert_near(light.color, [8.0, 4.0, 0.0]);
    assert_near(position, [0.0, 3.0, 0.0]);
    assert_near(direction, [0.0, -1.0, 0.0]);
    assert_eq!((range, inner, outer), (9.0, 0.0, 0.5));
}

#[test]
fn sunlight_in_real_lux_is_dimmed() {
    let mut file = GltfFile::square();
    file.light(
        json!({ "type": "directional", "color": [1, 0.5, 0], "intensity": 100_000 }),
        json!({}),
    );
    assert_near(load(&file).lights[0].color, [4.0, 2.0, 0.0]);
}
