//! Broken files and limits: always a message, never a panic.

use serde_json::{Value, json};

use super::gltf_file::{GltfFile, rgba_row};
use super::*;

#[test]
fn each_mistake_is_named() {
    for (pointer, value, reason) in [
        ("/asset/version", json!("1.0"), "it is glTF 1.0"),
        ("/scene", json!(7), "there is no scene 7"),
        ("/scenes/0/nodes", json!([]), "nothing to draw"),
        ("/nodes/0/mesh", json!(7), "node 0: mesh 7: there is no mesh 7"),
        ("/nodes/0/mesh", json!("cube"), "nodes[0].mesh"),
        ("/nodes/0", json!({ "children": [0] }), "node 0 is in or under a cycle"),
        ("/nodes", json!([{ "children": [1, 1] }, {}]), "node 1 has two parents"),
        ("/accessors/0/count", json!(2), "index 3 is past its 2 vertices"),
        ("/accessors/1/count", json!(2), "TEXCOORD_0: it has 2 elements where 4 are needed"),
        ("/accessors/0/count", json!(u64::MAX), "run past the 48 bytes of their view"),
        (
            "/accessors/0",
            json!({ "componentType": 5126, "type": "VEC3", "count": 1u64 << 40 }),
            "has no data",
        ),
        ("/accessors/0/componentType", json!(1), "its componentType is not one"),
        ("/bufferViews/0/byteLength", json!(u64::MAX), "view 0 runs past"),
    ] {
        let mut file = GltfFile::square();
        *file.json.pointer_mut(pointer).unwrap() = value;
        assert_refused(try_load(&file), reason);
    }
    assert_refused(load_files(&[("a.glb", b"")]), "the file is empty");
    assert_refused(load_files(&[("a.glb", b"<html>")]), "neither glTF nor GLB");
    assert_refused(load_files(&[("a.gltf", b"{\n\"asset\": ")]), "line 2");
}

#[test]
fn a_later_version_is_read_unless_it_needs_a_later_reader() {
    // An integer written as a decimal sends the file through the other parser.
    for count in [json!(4), json!(4.0)] {
        let mut file = GltfFile::square();
        file.json["accessors"][0]["count"] = count;
        file.json["asset"] = json!({ "version": "2.1", "minVersion": "2.0" });
        load(&file);
        for needed in ["2.1", "2.10", "3.0", "soon"] {
            file.json["asset"]["minVersion"] = needed.into();
            assert_refused(try_load(&file), &format!("needs a reader of glTF {needed};"));
        }
    }
}

#[test]
fn a_required_extension_that_is_lacking_is_named() {
    let mut file = GltfFile::square();
    file.json["extensionsRequired"] = json!(["KHR_materials_unlit", "KHR_draco_mesh_compression"]);
    assert_refused(try_load(&file), "unsupported extension: KHR_draco_mesh_compression");
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let glb = GltfFile::square().glb();
    for length in (4..glb.len()).step_by(7) {
        assert_refused(load_files(&[("a.glb", &glb[..length])]), "cut short");
    }
}

/// The JSON pointer of every value inside `value`.
fn pointers(value: &Value, at: &str) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Array(items) => {
            items.iter().enumerate().map(|(i, item)| (i.to_string(), item)).collect()
        }
        Value::Object(fields) => fields.iter().map(|(key, item)| (key.clone(), item)).collect(),
        _ => Vec::new(),
    };
    let below = |(key, child)| {
        let at = format!("{at}/{key}");
        [pointers(child, &at), vec![at]].concat()
    };
    children.into_iter().flat_map(below).collect()
}

#[test]
fn any_damage_gives_an_error_or_a_sound_scene() {
    let mut sound = GltfFile::square();
    sound.material()["normalTexture"] = sound.embed(&rgba_row(&[[1; 4]]));
    sound.attribute("JOINTS_0", &[[0u8; 4]; 4]);
    sound.attribute("WEIGHTS_0", &[[0.25f32; 4]; 4]);
    sound.primitive()["mode"] = 4.into();
    sound.primitive()["targets"] = json!([{ "POSITION": 0 }]);
    sound.json["accessors"][1]["sparse"] = json!({ "count": 1, "indices": { "bufferView": 2, "componentType": 5121 }, "values": { "bufferView": 0 } });
    sound.json["skins"] = json!([{ "joints": [1] }]);
    sound.json["nodes"][0] = json!({ "mesh": 0, "skin": 0, "weights": [1], "scale": [1, 1, 1] });
    sound.light(json!({ "type": "point" }), json!({ "children": [] }));
    load(&sound);

    let places = pointers(&sound.json, "");
    let values =
        json!([0, 1, 2, 3, 5, -1, 5120, 5125, u32::MAX, u64::MAX, 1e38, null, "MAT4", [0], [], {}]);
    let mut random = fastrand::Rng::with_seed(7);
    let mut loaded = 0;
    for _ in 0..1500 {
        let mut file = sound.clone();
        let place = file.json.pointer_mut(random.choice(&places).unwrap()).unwrap();
        *place = random.choice(values.as_array().unwrap()).unwrap().clone();
        let byte = random.usize(..file.buffer.len());
        file.buffer[byte] = random.u8(..);
        let mut glb = file.glb();
        if random.u8(..) < 16 {
            glb[random.usize(4..20)] = random.u8(..);
        }
        let Ok(Model { scene, .. }) = load_files(&[("a.glb", &glb)]) else { continue };
        for mesh in scene.meshes {
            assert!(mesh.indices.iter().all(|&index| (index as usize) < mesh.vertices.len()));
        }
        loaded += 1;
    }
    assert!(loaded > 100, "only {loaded} files got far enough to be tested");
}
