//! Attributes, and the rest pose.

use glam::{Mat4, Vec2, Vec4};
use serde_json::json;

use super::gltf_file::{GltfFile, SQUARE, rgba_row};
use super::*;

#[test]
fn every_size_of_index_gives_the_same_mesh() {
    let [mut short, mut long] = [GltfFile::square(), GltfFile::square()];
    short.indices(&[0u16, 1, 2, 0, 2, 3]);
    long.indices(&[0u32, 1, 2, 0, 2, 3]);
    for file in [GltfFile::square(), short, long] {
        let positions: Vec<_> =
            corners(&load(&file)).iter().map(|v| v.position.to_array()).collect();
        assert_eq!(positions, [0, 1, 2, 0, 2, 3].map(|i| SQUARE[i]));
    }
}

#[test]
fn missing_normals_are_flat() {
    let mut file = GltfFile::square();
    file.attribute(
        "POSITION",
        &[[0f32, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    );
    let normals: Vec<_> = corners(&load(&file)).iter().map(|vertex| vertex.normal).collect();
    assert_eq!(normals, [[Vec3::Z; 3], [Vec3::X; 3]].concat());
}

#[test]
fn missing_tangents_follow_the_normal_map_right_and_up() {
    let upright = [[0f32, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
    for (uv, right) in [(upright, 1.0), (upright.map(|[u, v]| [1.0 - u, v]), -1.0)] {
        let mut file = GltfFile::square();
        file.attribute("TEXCOORD_1", &uv);
        file.material()["normalTexture"] = file.embed(&rgba_row(&[[128, 128, 255, 255]]));
        file.material()["normalTexture"]["texCoord"] = 1.into();
        for Vertex { normal, tangent, .. } in corners(&load(&file)) {
            assert_near(tangent.truncate(), [right, 0.0, 0.0]);
            assert_near(normal.cross(tangent.truncate()) * tangent.w, [0.0, 1.0, 0.0]);
        }
    }
}

#[test]
fn quantised_attributes_are_widened() {
    let mut file = GltfFile::square();
    file.json["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
    file.attribute("POSITION", &[[-300i16, 2, 7]; 4]);
    file.attribute("NORMAL", &[[0i8, -128, 0]; 4])["normalized"] = true.into();
    file.attribute("TANGENT", &[[0i16, 0, 32767, -32767]; 4])["normalized"] = true.into();
    file.attribute("TEXCOORD_0", &[[65535u16, 13107]; 4])["normalized"] = true.into();
    file.attribute("COLOR_0", &[[255u8, 51, 0]; 4])["normalized"] = true.into();
    let expected = Vertex {
        position: Vec3::new(-300.0, 2.0, 7.0),
        normal: Vec3::NEG_Y,
        tangent: Vec4::new(0.0, 0.0, 1.0, -1.0),
        uv: [Vec2::new(1.0, 0.2), Vec2::ZERO],
        color: Vec4::new(1.0, 0.2, 0.0, 1.0),
    };
    assert_eq!(corners(&load(&file))[0], expected);
}

#[test]
fn attributes_may_be_interleaved() {
    let mut file = GltfFile::square();
    let view = file.view(bytemuck::cast_slice(&SQUARE.map(|position| [[9.0; 3], position])));
    file.json["bufferViews"][view]["byteStride"] = 24.into();
    file.json["accessors"][0]["bufferView"] = view.into();
    file.json["accessors"][0]["byteOffset"] = 12.into();
    assert_eq!(corners(&load(&file)), corners(&load(&GltfFile::square())));
}

#[test]
fn sparse_elements_replace_stored_ones_or_zeros() {
    let mut file = GltfFile::square();
    file.json["accessors"][0]["sparse"] = json!({
        "count": 1,
        "indices": { "bufferView": file.view(&[2, 0]), "componentType": 5123 },
        "values": { "bufferView": file.view(bytemuck::cast_slice(&[4f32, 5.0, 6.0])) },
    });
    for second in [SQUARE[1], [0.0; 3]] {
        let corners = corners(&load(&file));
        assert_near(corners[1].position, second);
        assert_near(corners[2].position, [4.0, 5.0, 6.0]);
        file.json["accessors"][0]["bufferView"] = json!(null);
    }
}

#[test]
fn a_primitive_keeps_only_the_vertices_that_it_uses() {
    let mut file = GltfFile::square();
    file.primitive()["mode"] = 1.into();
    file.indices(&[3u8, 1, 1, 3]);
    assert_eq!(load(&file).meshes[0].vertices.len(), 2);
}

#[test]
fn morph_targets_take_the_nodes_weights_or_else_the_meshes() {
    let mut file = GltfFile::square();
    file.primitive()["targets"] = json!([{ "POSITION": file.accessor(&[[0f32, 0.0, 8.0]; 4]) }]);
    let height = |file: &GltfFile| corners(&load(file))[0].position.z;
    assert_eq!(height(&file), 0.0);
    file.json["meshes"][0]["weights"] = json!([0.5]);
    assert_eq!(height(&file), 4.0);
    file.json["nodes"][0]["weights"] = json!([0.25]);
    assert_eq!(height(&file), 2.0);
}

#[test]
fn a_skin_follows_its_joints_and_not_its_node() {
    let mut file = GltfFile::square();
    file.attribute("JOINTS_0", &[[0u8, 1, 200, 0]; 4]);
    file.attribute("WEIGHTS_0", &[[0.75f32, 0.25, 0.0, 0.0]; 4]);
    let inverse_binds = [Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y * 4.0)];
    let inverse_binds = file.accessor(&inverse_binds.map(|matrix| matrix.to_cols_array()));
    file.json["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": inverse_binds }]);
    file.json["nodes"] = json!([
        { "mesh": 0, "skin": 0, "translation": [100, 0, 0] },
        { "translation": [0, 0, 2], "children": [2] },
        { "translation": [0, 12, 0] },
    ]);
    let scene = load(&file);
    let world = scene.instances[0].transform.transform_point3(corners(&scene)[0].position);
    assert_near(world, [-1.0, -1.0 + 0.25 * (12.0 - 4.0), 2.0]);
}
