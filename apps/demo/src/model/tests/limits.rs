//! A model that is over a limit is refused before anything is built.

use std::fs::{self, File};

use serde_json::{Value, json};

use super::super::limits;
use super::gltf_file::GltfFile;
use super::*;

/// Mesh 0 is the square with an index that is too large, which only building it can find. Mesh 1
/// has these primitives, and accessor 4 is 300,000 vertices.
fn after_a_broken_mesh(primitives: Vec<Value>) -> GltfFile {
    let mut file = GltfFile::square();
    file.indices(&[0u8, 1, 9]);
    file.accessor(&vec![[0u8; 3]; 300_000]);
    file.push("meshes", json!({ "primitives": primitives }));
    file.push("nodes", json!({ "mesh": 1 }));
    file.json["scenes"] = json!([]);
    file.json["scene"] = Value::Null;
    file
}

fn long_list(mode: u32) -> Value {
    json!({ "attributes": { "POSITION": 4 }, "mode": mode })
}

fn add_nodes(file: &mut GltfFile, count: usize, node: Value) {
    file.json["nodes"].as_array_mut().unwrap().extend(vec![node; count]);
}

/// A PNG that ends after its header.
fn png_header(width: u32, height: u32) -> Vec<u8> {
    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, width, height).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0; 8]).unwrap();
    drop(writer);
    png
}

#[test]
fn indices_are_counted_as_they_will_be_listed() {
    let over = "over the limit of 150000000 indices";
    assert_refused(try_load(&after_a_broken_mesh(vec![long_list(4)])), "index 9 is past");
    assert_refused(try_load(&after_a_broken_mesh(vec![long_list(4); 501])), over);
    assert_refused(try_load(&after_a_broken_mesh(vec![long_list(5); 167])), over);
    assert_refused(try_load(&after_a_broken_mesh(vec![long_list(2); 251])), over);
}

#[test]
fn a_mesh_counts_again_only_for_each_node_that_poses_it() {
    let mut file = after_a_broken_mesh(vec![long_list(4)]);
    add_nodes(&mut file, 500, json!({ "mesh": 1 }));
    assert_refused(try_load(&file), "index 9 is past");
    add_nodes(&mut file, 500, json!({ "mesh": 1, "weights": [1] }));
    assert_refused(try_load(&file), "over the limit of 150000000 indices");
}

#[test]
fn morph_targets_and_joints_count_each_time_that_they_are_read() {
    let over = "over the limit of 2000000000 accessor elements";
    let mut morphed = long_list(0);
    morphed["targets"] = vec![json!({ "POSITION": 4 }); 7_000].into();
    let mut file = after_a_broken_mesh(vec![morphed]);
    assert_refused(try_load(&file), "index 9 is past");
    file.json["meshes"][1]["weights"] = vec![1; 7_000].into();
    assert_refused(try_load(&file), over);

    let mut file = after_a_broken_mesh(Vec::new());
    file.json["skins"] = json!([{ "joints": vec![0; 200_000] }]);
    add_nodes(&mut file, 10_001, json!({ "mesh": 1, "skin": 0 }));
    assert_refused(try_load(&file), over);
}

#[test]
fn objects_and_lights_are_counted_first() {
    let mut file = after_a_broken_mesh(vec![json!({ "attributes": {} }); 1_000]);
    add_nodes(&mut file, 999, json!({ "mesh": 1 }));
    assert_refused(try_load(&file), "over the limit of 1000000 objects");

    let mut file = after_a_broken_mesh(Vec::new());
    let lamp = json!({ "extensions": { "KHR_lights_punctual": { "light": 0 } } });
    add_nodes(&mut file, limits::LIGHTS + 1, lamp);
    assert_refused(try_load(&file), "over the limit of 4096 lights");
}

#[test]
fn images_are_counted_from_their_headers() {
    let with_images = |count: usize, encoded: &[u8]| {
        let primitives = (1..=count).map(|it| json!({ "attributes": {}, "material": it }));
        let mut file = after_a_broken_mesh(primitives.collect());
        for _ in 0..count {
            let texture = file.embed(encoded);
            file.push("materials", json!({ "emissiveTexture": texture }));
        }
        try_load(&file)
    };
    let largest = png_header(limits::IMAGE_SIDE, limits::IMAGE_SIDE);
    assert_refused(with_images(9, &largest), "over the limit of 2147483648 pixels");
    assert_refused(with_images(1, &png_header(100_000, 100_000)), "100000x100000 pixels are over");
    assert_refused(with_images(1, &png_header(1 << 30, 1)), "1073741824x1 pixels are over");

    // The size of a JPEG can follow a great deal of metadata.
    let metadata = [&[0xff, 0xe1, 0xff, 0xff][..], &[0; 0xfffd]].concat().repeat(5);
    let frame = [0xff, 0xc0, 0, 11, 8, 0x50, 0, 0, 16, 1, 1, 0x11, 0];
    let jpeg = [&[0xff, 0xd8][..], &metadata, &frame].concat();
    assert_refused(with_images(1, &jpeg), "16x20480 pixels are over");
}

#[test]
fn files_are_counted_from_their_lengths() {
    let folder = tempfile::tempdir().unwrap();
    let hollow = |name: &str, bytes: usize| {
        File::create(folder.path().join(name)).unwrap().set_len(bytes as u64).unwrap();
        folder.path().join(name)
    };
    let load = |path: std::path::PathBuf| super::super::load(&path);
    assert_refused(load(hollow("a.gltf", limits::JSON_BYTES + 1)), "bytes of JSON");

    hollow("half.bin", limits::FILE_BYTES / 2);
    let half = json!({ "uri": "half.bin", "byteLength": 1 });
    let text = json!({ "asset": { "version": "2.0" }, "buffers": [half, half] });
    fs::write(folder.path().join("a.gltf"), text.to_string()).unwrap();
    assert_refused(load(folder.path().join("a.gltf")), "buffer 1: over the limit of 2147483648");

    hollow("a.png", limits::FILE_BYTES + 1);
    let mut file = GltfFile::square();
    file.material()["emissiveTexture"] = file.texture(json!({ "uri": "a.png" }));
    assert_refused(load(file.save(folder.path())), "image 0: over the limit of 2147483648 bytes");
}

#[test]
fn json_is_counted_outside_its_strings_before_it_is_parsed() {
    let with_extras = |extras: String| {
        let text = format!(r#"{{"asset": {{"version": "2.0"}}, "unknown": [{extras}0]}}"#);
        load_files(&[("a.gltf", text.as_bytes())])
    };
    let objects = "{},".repeat(limits::JSON_OBJECTS);
    assert_refused(with_extras(format!(r#""\"{objects}","#)), "nothing to draw");
    assert_refused(with_extras(format!(r#""\\",{objects}"#)), "limit of 2500000 JSON objects");
    assert_refused(with_extras(",".repeat(limits::JSON_VALUES)), "limit of 25000000 JSON values");
}

#[test]
fn what_many_things_share_is_not_copied_for_each() {
    let mut file = GltfFile::square();
    file.material()["emissiveTexture"] = file.texture(json!({ "uri": "lost.png" }));
    let (material, mut primitive) = (file.material().clone(), file.primitive().clone());
    primitive["material"] = file.push("materials", material).into();
    file.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(primitive);
    file.json["meshes"][0]["name"] = "é".repeat(1_000).into();
    let scene = try_load(&file).unwrap().scene;
    assert_eq!((scene.materials.len(), scene.images.len()), (2, 1));
    assert_eq!(scene.meshes[1].name, "é".repeat(128));
}

#[test]
fn nodes_may_nest_to_the_limit_and_no_further() {
    let chain = |depth: usize| {
        let mut file = GltfFile::square();
        let parents = (1..depth).map(|child| json!({ "children": [child] }));
        file.json["nodes"] = parents.chain([json!({ "mesh": 0 })]).collect();
        try_load(&file)
    };
    assert_eq!(chain(limits::NODE_DEPTH).unwrap().scene.instances.len(), 1);
    assert_refused(chain(limits::NODE_DEPTH + 1), "over the limit of 4096 levels");
}
