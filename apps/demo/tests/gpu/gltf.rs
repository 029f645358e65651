//! Files as people save them, from bytes to pixels.
//!
//! The square covers pixels 8 to 23 each way.

use std::fs;

use kiln_demo::model;
use kiln_demo::scene::Environment;
use kiln_demo::settings::View;
use kiln_testkit::prelude::*;
use png::{BitDepth, ColorType};
use serde_json::json;

use crate::gltf_file::{GltfFile, SQUARE, png_row, rgba_row};
use crate::studio::{Studio, shown};

const SPECULAR_GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
const BLACK: [u8; 4] = [0, 0, 0, 255];
const RED: [u8; 4] = [200, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 200, 255];

fn picture(t: &Test, studio: &Studio, file: &GltfFile) -> TestResult<Picture> {
    let mut scene = model::load(&file.save(t.dir()))?.scene;
    scene.environment = Environment::DARK;
    studio.picture(&scene)
}

/// An unlit square with a PNG on it.
fn painted(png: &[u8]) -> GltfFile {
    let mut file = GltfFile::square();
    file.material()["extensions"] = json!({ "KHR_materials_unlit": {} });
    file.material()["pbrMetallicRoughness"]["baseColorTexture"] = file.embed(png);
    file
}

fn red_and_blue() -> GltfFile {
    painted(&rgba_row(&[RED, BLUE]))
}

/// Checks every pixel: the two halves of the square, and black round it.
#[track_caller]
fn assert_halves(picture: &Picture, left: [u8; 4], right: [u8; 4]) {
    let expected = |x, y| match (x, y) {
        (8..16, 8..24) => left,
        (16..24, 8..24) => right,
        _ => BLACK,
    };
    picture.assert_each(expected, 1);
}

#[gpu_test]
fn odd_files_and_images_show_their_colours(t: &Test) -> TestResult {
    let studio = Studio::new()?;
    let grey = |level| [level, level, level, 255];
    let deep = [200, 200, 0, 0, 0, 0, 0, 0, 0, 0, 200, 200];
    for (color, depth, row, left, right) in [
        (ColorType::Grayscale, BitDepth::Eight, &[70, 140][..], grey(70), grey(140)),
        (ColorType::Rgb, BitDepth::Sixteen, &deep, RED, BLUE),
    ] {
        assert_halves(&picture(t, &studio, &painted(&png_row(2, color, depth, row)))?, left, right);
    }
    let mut palette = painted(&png_row(2, ColorType::Indexed, BitDepth::Eight, &[0, 1]));
    palette.material()["pbrMetallicRoughness"]["baseColorFactor"] = json!([0.5, 0.5, 0.5, 1]);
    assert_halves(&picture(t, &studio, &palette)?, [188, 0, 0, 255], [0, 188, 0, 255]);

    let mut file = red_and_blue();
    let bytes = percent_encoding::percent_encode(&file.buffer, percent_encoding::NON_ALPHANUMERIC);
    file.json["buffers"] =
        json!([{ "uri": format!("data:,{bytes}"), "byteLength": file.buffer.len() }]);
    file.json["images"][0] = json!({ "uri": "模型%20é.png" });
    fs::write(t.dir().join("模型 é.png"), rgba_row(&[BLUE, RED]))?;
    fs::write(t.dir().join("A B.GLTF"), format!("\u{feff}{}", file.json))?;
    let mut scene = model::load(&t.dir().join("A B.GLTF"))?.scene;
    scene.environment = Environment::DARK;
    assert_halves(&studio.picture(&scene)?, BLUE, RED);
    Ok(())
}

#[gpu_test]
fn a_magnified_texture_keeps_its_largest_mip_at_the_edges_of_triangles(t: &Test) -> TestResult {
    let mut file = red_and_blue();
    file.json["samplers"][0]["minFilter"] = 9984.into();
    assert_halves(&picture(t, &Studio::new()?, &file)?, RED, BLUE);
    Ok(())
}

#[gpu_test]
fn every_primitive_mode_is_drawn(t: &Test) -> TestResult {
    let studio = Studio::new()?;
    for (mode, indices) in [(4, &[0u8, 1, 2, 0, 2, 3][..]), (5, &[0, 1, 3, 2]), (6, &[0, 1, 2, 3])]
    {
        let mut file = red_and_blue();
        file.primitive()["mode"] = mode.into();
        file.indices(indices);
        assert_halves(&picture(t, &studio, &file)?, RED, BLUE);
    }

    // Through the middles of pixels 8 and 23. With no normals, light has no effect.
    let mut file = GltfFile::square();
    file.attribute("POSITION", &SQUARE.map(|corner| corner.map(|it| it * 15.0 / 16.0)));
    file.attribute("COLOR_0", &[[0.5f32, 0.0, 0.0]; 4]);
    file.indices(&[0u8, 1, 2, 3]);
    let [bottom, right, top, left] = [(16, 23), (23, 16), (16, 8), (8, 16)];
    for (mode, sides) in [(0, 0), (1, 0b0101), (2, 0b1111), (3, 0b0111)] {
        file.primitive()["mode"] = mode.into();
        let picture = picture(t, &studio, &file)?;
        for (side, (x, y)) in [bottom, right, top, left, (16, 16)].into_iter().enumerate() {
            picture.assert_pixel(x, y, shown([0.5 * (sides >> side & 1) as f32, 0.0, 0.0]), 1);
        }
        if mode == 0 {
            let is_corner = |x, y| matches!((x, y), (8 | 23, 8 | 23));
            picture.assert_each(
                |x, y| if is_corner(x, y) { shown([0.5, 0.0, 0.0]) } else { BLACK },
                1,
            );
        }
    }
    Ok(())
}

#[gpu_test]
fn coordinates_may_be_a_second_set_transformed_or_quantised(t: &Test) -> TestResult {
    let studio = Studio::new()?;
    let mut second = red_and_blue();
    second.attribute("TEXCOORD_1", &[[1f32, 0.0], [0.0, 0.0], [0.0, 0.0], [1.0, 0.0]]);
    second.material()["pbrMetallicRoughness"]["baseColorTexture"]["texCoord"] = 1.into();
    assert_halves(&picture(t, &studio, &second)?, BLUE, RED);

    let mut turned = red_and_blue();
    turned.material()["pbrMetallicRoughness"]["baseColorTexture"]["extensions"] = json!({ "KHR_texture_transform": { "rotation": std::f32::consts::FRAC_PI_2, "offset": [0.5, 0] } });
    // The turn makes u follow v, and the offset swaps the halves.
    let turned = picture(t, &studio, &turned)?;
    for (x, y, color) in [(10, 10, BLUE), (21, 10, BLUE), (10, 21, RED)] {
        turned.assert_pixel(x, y, color, 1);
    }

    let mut quantised = red_and_blue();
    quantised.json["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
    quantised.attribute("POSITION", &SQUARE.map(|corner| corner.map(|it| it as i16 * 1000)));
    quantised.attribute("TEXCOORD_0", &[[0u8, 0], [255, 0], [255, 0], [0, 0]])["normalized"] =
        true.into();
    quantised.json["nodes"][0]["scale"] = json!([0.001, 0.001, 0.001]);
    assert_halves(&picture(t, &studio, &quantised)?, RED, BLUE);
    Ok(())
}

#[gpu_test]
fn nodes_scenes_and_poses_place_the_mesh(t: &Test) -> TestResult {
    let studio = Studio::new()?;
    let mut mirrored = red_and_blue();
    mirrored.json["nodes"][0]["scale"] = json!([-1, 1, 1]);
    assert_halves(&picture(t, &studio, &mirrored)?, BLUE, RED);

    let mut scenes = red_and_blue();
    let turned_away = scenes.push("nodes", json!({ "mesh": 0, "rotation": [0, 1, 0, 0] }));
    scenes.push("scenes", json!({ "nodes": [turned_away] }));
    scenes.json["scene"] = json!(null);
    assert_halves(&picture(t, &studio, &scenes)?, RED, BLUE);
    scenes.json["scene"] = 1.into();
    assert_halves(&picture(t, &studio, &scenes)?, BLACK, BLACK);
    scenes.material()["doubleSided"] = true.into();
    assert_halves(&picture(t, &studio, &scenes)?, BLUE, RED);

    // The joint undoes its inverse bind matrix, and the morph target has no weight.
    let mut posed = red_and_blue();
    posed.primitive()["targets"] = json!([{ "POSITION": posed.accessor(&[[9f32; 3]; 4]) }]);
    posed.attribute("JOINTS_0", &[[0u8; 4]; 4]);
    posed.attribute("WEIGHTS_0", &[[1f32, 0.0, 0.0, 0.0]; 4]);
    let bind = posed.accessor(&[glam::Mat4::from_translation(glam::Vec3::NEG_X).to_cols_array()]);
    posed.json["skins"] = json!([{ "joints": [1], "inverseBindMatrices": bind }]);
    posed.json["nodes"] = json!([{ "mesh": 0, "skin": 0 }, { "translation": [1, 0, 0] }]);
    assert_halves(&picture(t, &studio, &posed)?, RED, BLUE);
    Ok(())
}

#[gpu_test]
fn alpha_is_ignored_cut_or_blended_from_back_to_front(t: &Test) -> TestResult {
    let studio = Studio::new()?;
    let mut file = painted(&rgba_row(&[[200, 0, 0, 100], [0, 0, 200, 160]]));
    assert_halves(&picture(t, &studio, &file)?, RED, BLUE);
    file.material()["alphaMode"] = "MASK".into();
    assert_halves(&picture(t, &studio, &file)?, BLACK, BLUE);

    // From the front: red glass, green glass, a blue wall, and white glass that the wall hides.
    let layers =
        [[0.8, 0.0, 0.0, 0.5], [0.0, 0.8, 0.0, 0.5], [0.0, 0.0, 0.8, 1.0], [1.0, 1.0, 1.0, 0.5]];
    let mut file = GltfFile::square();
    let mut nodes = Vec::new();
    for (depth, color) in layers.into_iter().enumerate() {
        let mut primitive = file.primitive().clone();
        primitive["material"] = file
            .push(
                "materials",
                json!({
                    "pbrMetallicRoughness": { "baseColorFactor": color },
                    "alphaMode": if color[3] < 1.0 { "BLEND" } else { "OPAQUE" },
                    "extensions": { "KHR_materials_unlit": {} },
                }),
            )
            .into();
        let mesh = file.push("meshes", json!({ "primitives": [primitive] }));
        nodes.push(
            file.push("nodes", json!({ "mesh": mesh, "translation": [0, 0, -0.1 * depth as f32] })),
        );
    }
    file.json["scenes"][0]["nodes"] = nodes.into();
    picture(t, &studio, &file)?.assert_pixel(16, 16, shown([0.4, 0.2, 0.2]), 1);
    Ok(())
}

#[gpu_test]
fn missing_normals_and_tangents_are_made(t: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.moment.settings.view = View::Normal;
    let mut file = GltfFile::square();
    picture(t, &studio, &file)?.assert_pixel(16, 16, [128, 128, 255, 255], 1);

    // A normal map that leans right and up is shown as it is, and leans left in a mirror.
    file.material()["normalTexture"] = file.embed(&rgba_row(&[[189, 173, 229, 255]]));
    picture(t, &studio, &file)?.assert_pixel(16, 16, [189, 173, 229, 255], 1);
    file.json["nodes"][0]["scale"] = json!([-1, 1, 1]);
    picture(t, &studio, &file)?.assert_pixel(16, 16, [66, 173, 229, 255], 1);
    Ok(())
}

#[gpu_test]
fn lights_and_emissive_strength_come_from_the_file(t: &Test) -> TestResult {
    let mut file = GltfFile::square();
    file.light(json!({ "type": "directional", "color": [0, 1, 0], "intensity": 1.5 }), json!({}));
    file.material()["emissiveFactor"] = json!([0.1, 0, 0]);
    file.material()["extensions"] =
        json!({ "KHR_materials_emissive_strength": { "emissiveStrength": 4 } });
    // Head on, a rough white dielectric reflects 96% diffusely and a quarter of the rest.
    let green = 1.5 * 0.97 / std::f32::consts::PI;
    picture(t, &Studio::new()?, &file)?.assert_pixel(16, 16, shown([0.4, green, 0.0]), 1);
    Ok(())
}

#[gpu_test]
fn specular_and_glossiness_become_the_metal_that_reflects_alike(t: &Test) -> TestResult {
    // Worked backwards from an albedo and a metalness, by the two models' definitions.
    let glossy = |albedo: [f32; 3], metallic: f32| {
        let specular = albedo.map(|it| 0.04 * (1.0 - metallic) + it * metallic);
        let unreflected = 1.0 - specular.into_iter().fold(0.0, f32::max);
        let [r, g, b] = albedo.map(|it| it * 0.96 * (1.0 - metallic) / unreflected);
        json!({ "diffuseFactor": [r, g, b, 1], "specularFactor": specular, "glossinessFactor": 0.8 })
    };
    let mut studio = Studio::new()?;
    let mut views = |file: &GltfFile| {
        let [albedo, material] = [View::Albedo, View::Material].map(|view| {
            studio.moment.settings.view = view;
            picture(t, &studio, file)
        });
        anyhow::Ok([albedo?, material?])
    };
    let mut file = GltfFile::square();
    file.json["extensionsRequired"] = json!([SPECULAR_GLOSSINESS]);
    for (albedo, metallic) in
        [([0.6, 0.3, 0.1], 0.0), ([0.2, 0.5, 0.7], 0.4), ([0.9, 0.7, 0.3], 1.0)]
    {
        file.material()["extensions"] = json!({ SPECULAR_GLOSSINESS: glossy(albedo, metallic) });
        let [color, material] = views(&file)?;
        color.assert_pixel(12, 12, shown(albedo), 2);
        material.assert_pixel(12, 12, [255, 51, (255.0 * metallic) as u8, 255], 2);
    }

    // Red plastic, and then a blue metal that is half as glossy. Both maps are sRGB.
    let diffuse = file.embed(&rgba_row(&[RED, BLACK]));
    let specular = file.embed(&rgba_row(&[[56, 56, 56, 255], [0, 0, 200, 128]]));
    file.material()["extensions"] = json!({ SPECULAR_GLOSSINESS: {
        "diffuseTexture": diffuse, "specularGlossinessTexture": specular,
    }});
    let [color, material] = views(&file)?;
    for (x, albedo, finish) in [(10, RED, [255, 0, 0, 255]), (20, BLUE, [255, 127, 255, 255])] {
        color.assert_pixel(x, 12, albedo, 2);
        material.assert_pixel(x, 12, finish, 2);
    }
    Ok(())
}
