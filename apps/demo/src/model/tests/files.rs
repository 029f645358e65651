//! Encodings, names and URIs.

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use serde_json::json;

use super::gltf_file::{GltfFile, rgba_row};
use super::*;

/// The square as a `.gltf` file whose buffer is at `uri`.
fn text(uri: &str) -> String {
    let mut file = GltfFile::square();
    file.json["meshes"][0]["name"] = "carré".into();
    file.json["buffers"] = json!([{ "uri": uri, "byteLength": file.buffer.len() }]);
    format!("{:#}", file.json)
}

#[track_caller]
fn assert_is_square(model: Result<Model>) {
    assert_eq!(corners(&model.unwrap().scene), corners(&load(&GltfFile::square())));
}

#[test]
fn byte_order_marks_and_line_endings_change_nothing() {
    let text = format!("\u{feff}{}", text("a.bin").replace('\n', "\r\n"));
    let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.into_bytes(), little, big] {
        let model = load_files(&[("a.gltf", &bytes), ("a.bin", &GltfFile::square().buffer)]);
        assert_eq!(model.as_ref().unwrap().scene.meshes[0].name, "carré");
        assert_is_square(model);
    }
}

#[test]
fn a_legacy_code_page_is_refused_with_its_line() {
    let text = text("a.bin");
    let line = 1 + text.lines().position(|line| line.contains('é')).unwrap();
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    assert_refused(load_files(&[("a.gltf", &latin1)]), &format!("line {line} is not valid UTF-8"));
}

#[test]
fn the_contents_decide_the_format_and_not_the_name() {
    for name in ["MODEL.GLB", "binary.gltf", "no extension", "模型 1/ü.Glb"] {
        assert_is_square(load_files(&[(name, &GltfFile::square().glb())]));
    }
}

#[test]
fn uris_may_be_escaped_or_not() {
    for (uri, name) in [
        ("my%20data.bin", "my data.bin"),
        ("my data.bin", "my data.bin"),
        ("%E6%A8%A1.bin", "模.bin"),
        ("données/模.bin", "données/模.bin"),
        ("parts\\a.bin", "parts/a.bin"),
        ("50%25.bin", "50%.bin"),
        ("50%25.bin", "50%25.bin"),
        ("#1.bin", "#1.bin"),
    ] {
        let text = text(uri);
        assert_is_square(load_files(&[
            ("a.gltf", text.as_bytes()),
            (name, &GltfFile::square().buffer),
        ]));
    }
}

#[test]
fn data_uris_hold_buffers_and_images() {
    let escaped = |bytes: &[u8]| format!("data:,{}", percent_encode(bytes, NON_ALPHANUMERIC));
    assert_is_square(load_files(&[(
        "a.gltf",
        text(&escaped(&GltfFile::square().buffer)).as_bytes(),
    )]));

    let mut file = GltfFile::square();
    file.material()["emissiveTexture"] =
        file.texture(json!({ "uri": escaped(&rgba_row(&[[1, 2, 3, 4]])) }));
    assert_eq!(load(&file).images[0].pixels, [1, 2, 3, 4]);

    // One point, at the bytes 1, 2 and 3.
    let point = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "uri": "data:application/gltf-buffer;base64,AQID", "byteLength": 3 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 3 }],
        "accessors": [{ "bufferView": 0, "componentType": 5121, "type": "VEC3", "count": 1 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 0 }] }],
    });
    let model = load_files(&[("a.gltf", point.to_string().as_bytes())]).unwrap();
    assert_near(corners(&model.scene)[0].position, [1.0, 2.0, 3.0]);
}

#[test]
fn a_missing_buffer_is_named() {
    assert_refused(load_files(&[("a.gltf", text("lost%20one.bin").as_bytes())]), "lost one.bin");
}

#[test]
fn integers_may_be_written_as_decimals() {
    let mut file = GltfFile::square();
    file.json["accessors"][0]["count"] = json!(4.0);
    file.primitive()["mode"] = json!(4.0);
    assert_is_square(try_load(&file));
}

#[test]
fn extras_may_be_of_any_type() {
    for extras in [json!("a note"), json!(7), json!(["a", 1]), json!({ "a": 1 })] {
        let mut file = GltfFile::square();
        (file.json["extras"], file.json["nodes"][0]["extras"]) = (extras.clone(), extras);
        assert_is_square(try_load(&file));
    }
}
