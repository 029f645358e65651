//! Khronos's sample models, if they are in `../shared/models` beside the checkout.

use std::fs;
use std::path::{Path, PathBuf};

use kiln_demo::model;
use kiln_demo::settings::Switches;
use kiln_testkit::prelude::*;

use crate::studio::Studio;

const SIDE: u32 = 128;

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).collect()
}

#[gpu_test]
fn every_sample_model_is_framed_and_shows_what_it_should(t: &Test) -> TestResult {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/models");
    let mut models: Vec<_> = entries(&folder).iter().flat_map(|model| entries(model)).collect();
    models.retain(|path| path.extension().is_some_and(|it| it == "glb" || it == "gltf"));
    if models.is_empty() {
        return t.skip("there are no sample models");
    }

    let mut studio = Studio::new()?;
    (studio.size, studio.moment.settings.effects) = ([SIDE; 2], Switches::all(true));
    for path in models {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let model = model::load(&path)?;
        assert_eq!(model.warnings, [""; 0], "{name}");
        studio.moment.camera = model.scene.opening_camera(1.0);
        let picture = studio.picture(&model.scene)?;

        let background = picture.pixel(0, 0);
        let is_model =
            |pixel: [u8; 4]| pixel.iter().zip(background).any(|(a, b)| a.abs_diff(b) > 12);
        let mut border = (0..SIDE).flat_map(|i| [(i, 0), (i, SIDE - 1), (0, i), (SIDE - 1, i)]);
        assert!(!border.any(|(x, y)| is_model(picture.pixel(x, y))), "{name} is cut off");
        assert!(share(&picture, is_model) > 0.08, "{name} is too small or too dark");
        assert!(shows_its_subject(&name, &picture), "{name} looks wrong");
    }
    Ok(())
}

fn share(picture: &Picture, is_counted: impl Fn([u8; 4]) -> bool) -> f32 {
    picture.pixels().filter(|&pixel| is_counted(pixel)).count() as f32 / (SIDE * SIDE) as f32
}

/// Which channels are strong, as `r`, `g` and `b` from the lowest bit.
fn hue([red, green, blue, _]: [u8; 4]) -> u8 {
    let strongest = red.max(green).max(blue).max(100);
    [blue, green, red].iter().fold(0, |bits, &it| bits << 1 | u8::from(it > strongest / 4 * 3))
}

fn shows_its_subject(name: &str, picture: &Picture) -> bool {
    const RED: u8 = 1;
    const GREEN: u8 = 2;
    const BLUE: u8 = 4;
    let of = |wanted| share(picture, |pixel| hue(pixel) == wanted);
    match name {
        // Its failures are red crosses.
        "TextureSettingsTest" => of(RED) == 0.0 && of(GREEN) > 0.02,
        "TextureCoordinateTest" => {
            let corners = [(32, 45), (96, 45), (32, 83), (96, 83)];
            corners.map(|(x, y)| hue(picture.pixel(x, y))) == [RED | GREEN, RED, BLUE, GREEN]
        }
        "BoxInterleaved" => of(RED) > 0.2,
        "BoxVertexColors" => (1..=7).filter(|&hue| of(hue) > 0.002).count() >= 5,
        _ => true,
    }
}
