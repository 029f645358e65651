//! Images, samplers and material extensions.

use glam::Vec2;
use png::{BitDepth, ColorType};
use serde_json::json;

use super::gltf_file::{GltfFile, png_row, rgba_row};
use super::*;
use crate::scene::{Alpha, Encoding, Filter, Sampling, UvSet, Wrap};

#[test]
fn every_kind_of_png_becomes_rgba() {
    let cases: [(_, _, &[u8], _); 6] = [
        (ColorType::Grayscale, BitDepth::One, &[0x80], [255, 255, 255, 255]),
        (ColorType::Grayscale, BitDepth::Eight, &[70], [70, 70, 70, 255]),
        (ColorType::GrayscaleAlpha, BitDepth::Eight, &[70, 9], [70, 70, 70, 9]),
        (ColorType::Grayscale, BitDepth::Sixteen, &[70, 1], [70, 70, 70, 255]),
        (ColorType::Rgb, BitDepth::Sixteen, &[10, 10, 20, 20, 30, 30], [10, 20, 30, 255]),
        (ColorType::Indexed, BitDepth::Two, &[0x40], [0, 255, 0, 128]),
    ];
    for (color, depth, row, expected) in cases {
        let mut file = GltfFile::square();
        file.material()["emissiveTexture"] = file.embed(&png_row(1, color, depth, row));
        assert_eq!(load(&file).images[0].pixels, expected, "{color:?} {depth:?}");
    }
}

#[test]
fn an_image_is_kept_once_for_colour_and_once_for_data() {
    let mut file = GltfFile::square();
    let texture = file.embed(&rgba_row(&[[1; 4]]));
    *file.material() = json!({
        "pbrMetallicRoughness": { "baseColorTexture": texture, "metallicRoughnessTexture": texture },
        "normalTexture": texture, "occlusionTexture": texture, "emissiveTexture": texture,
    });
    let scene = load(&file);
    let encodings =
        scene.materials[0].maps().map(|map| scene.images[map.unwrap().image.0].encoding);
    use Encoding::{Linear, Srgb};
    assert_eq!(encodings, [Srgb, Linear, Linear, Linear, Srgb]);
    assert_eq!(scene.images.len(), 2);
}

#[test]
fn a_missing_or_broken_image_gives_a_warning_and_a_placeholder() {
    let mut file = GltfFile::square();
    let png = rgba_row(&[[1; 4]; 8]);
    file.material()["pbrMetallicRoughness"]["baseColorTexture"] =
        file.texture(json!({ "uri": "lost.png" }));
    file.material()["normalTexture"] = file.embed(&png[..png.len() - 24]);
    let Model { scene, warnings } = try_load(&file).unwrap();
    assert!(warnings[0].contains("lost.png") && warnings[1].contains("image 1"), "{warnings:?}");
    assert_eq!(scene.images[0].pixels[..4], [255, 0, 255, 255]);
    assert_eq!(scene.images[1].pixels, [128, 128, 255, 255]);
}

#[test]
fn samplers_keep_their_filters_and_wrap_modes() {
    let mut file = GltfFile::square();
    file.material()["emissiveTexture"] = file.embed(&rgba_row(&[[1; 4]]));
    file.json["samplers"][0] = json!({ "minFilter": 9986, "wrapS": 33071, "wrapT": 33648 });
    let (magnify, minify, mips) = (Filter::Linear, Filter::Nearest, Some(Filter::Linear));
    let expected = Sampling { magnify, minify, mips, wrap: [Wrap::Clamp, Wrap::Mirror] };
    assert_eq!(load(&file).materials[0].emissive_map.unwrap().sampling, expected);
}

#[test]
fn a_texture_transform_scales_then_turns_then_moves_and_may_pick_another_set() {
    let mut file = GltfFile::square();
    file.attribute("TEXCOORD_3", &[[0.25f32, 0.5]; 4]);
    let mut texture = file.embed(&rgba_row(&[[1; 4]]));
    texture["extensions"] = json!({ "KHR_texture_transform": {
        "offset": [0, 1], "rotation": std::f32::consts::FRAC_PI_2, "scale": [0.5, 2], "texCoord": 3,
    }});
    *file.material() = json!({ "emissiveTexture": texture, "occlusionTexture": texture });
    let scene = load(&file);
    for map in [scene.materials[0].emissive_map.unwrap(), scene.materials[0].occlusion_map.unwrap()]
    {
        assert_eq!(map.uv_set, UvSet::Second);
        assert!(map.transform.transform_point2(Vec2::ONE).abs_diff_eq(Vec2::new(2.0, 0.5), 1e-6));
    }
    assert_eq!(corners(&scene)[0].uv[1], Vec2::new(0.25, 0.5));
}

#[test]
fn factors_modes_and_extensions_carry_over() {
    let mut file = GltfFile::square();
    *file.material() = json!({
        "alphaMode": "MASK", "doubleSided": true, "emissiveFactor": [1, 0.5, 0],
        "extensions": {
            "KHR_materials_unlit": {},
            "KHR_materials_emissive_strength": { "emissiveStrength": 4 },
        },
    });
    let material = &load(&file).materials[0];
    assert_eq!(
        (material.alpha, material.double_sided, material.unlit),
        (Alpha::Mask(0.5), true, true)
    );
    assert_near(material.emissive, [4.0, 2.0, 0.0]);
}
