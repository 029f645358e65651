//! What scripts rely on.

use std::fs;

use kiln_testkit::prelude::*;
use serde_json::json;

use crate::gltf_file::GltfFile;
use crate::program::{FLAG, Shot, demo, refusal, save_flag, shows_flag};

#[gpu_test]
fn the_built_in_scene_repeats_exactly_and_is_accounted_for(t: &Test) -> TestResult {
    t.require_layer();
    let shot = Shot::headless(t, "--size 160x90 --frames 3 --validate --graph new/frame.dot")?;
    let unaliased = Shot::headless(t, "--size 160x90 --frames 3 --no-aliasing")?;
    shot.picture.assert_matches(&unaliased.picture, 0);
    assert_eq!((shot.picture.size(), shot.count("frames")), ([160, 90], 3));
    assert_eq!(shot.stats["device"], t.device()?.capabilities().name());

    // The layer also saw the trial frame, which draws what the others do.
    let draws = [Call::vkCmdDraw, Call::vkCmdDrawIndexed, Call::vkCmdDrawIndirect];
    let seen: u64 = draws.into_iter().map(|call| shot.run.report.calls(call)).sum();
    assert_eq!(shot.count("draws"), seen / 4 * 3);

    // About 1,500 objects.
    assert!((10..=60).contains(&shot.count("programs/built")), "{}", shot.stats);
    assert!(shot.count("programs/reused") > shot.count("programs/built"), "{}", shot.stats);
    for level in ["modules", "programs", "pipelines"] {
        let [built, reused] = ["built", "reused"].map(|it| shot.count(&format!("{level}/{it}")));
        assert!(shot.run.stderr.contains(&format!("{level}: {built} built, {reused} reused")));
    }

    let bytes = |shot: &Shot, kind| shot.count(&format!("transient_{kind}bytes"));
    assert!(bytes(&shot, "") <= bytes(&shot, "peak_live_") * 11 / 10, "{}", shot.stats);
    assert!(bytes(&shot, "") < bytes(&shot, "unaliased_"), "{}", shot.stats);
    assert!(bytes(&unaliased, "") >= bytes(&shot, "unaliased_"), "{}", unaliased.stats);
    assert!(shot.count("memory_heaps/0/size") >= shot.count("memory_heaps/0/budget"));
    assert_eq!(shot.count("memory_heaps/0/spilled_bytes"), 0);
    assert!(shot.count("passes") >= 5 && shot.count("barriers") >= shot.count("passes"));

    let graph = fs::read_to_string(t.dir().join("new/frame.dot"))?;
    assert!(graph.contains("digraph") && graph.contains("lighting"), "{graph}");
    Ok(())
}

#[gpu_test]
fn with_no_display_it_prints_the_path_of_a_picture(t: &Test) -> TestResult {
    if !cfg!(target_os = "linux") {
        return t.skip("the display cannot be taken away");
    }
    save_flag(t);
    let run = t.run(&mut demo(t, "model.glb --size 64x48"), &Settings::default())?.success()?;
    assert!(shows_flag(&Picture::open(run.stdout.trim())?, FLAG));
    Ok(())
}

#[gpu_test]
fn a_bad_model_gets_one_message(t: &Test) -> TestResult {
    let mut file = GltfFile::square();
    fs::write(t.dir().join("cut.glb"), &file.glb()[..100])?;
    fs::write(t.dir().join("empty.gltf"), "")?;
    file.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    file.save(t.dir());
    for (model, reason) in [
        ("absent.glb", "cannot load absent.glb"),
        ("cut.glb", "cannot load cut.glb"),
        ("empty.gltf", "cannot load empty.gltf"),
        ("model.glb", "KHR_draco_mesh_compression"),
    ] {
        let run = t.run(demo(t, model).arg("--headless"), &Settings::default())?;
        assert!(refusal(&run).contains(reason), "{}", run.stderr);
    }
    assert!(!t.dir().join("kiln-demo.png").exists());
    Ok(())
}

#[gpu_test]
fn no_usable_device_gets_one_message(t: &Test) -> TestResult {
    let run = t.run(&mut demo(t, "--headless --device Voodoo"), &Settings::default())?;
    assert!(refusal(&run).contains(t.device()?.capabilities().name()), "{}", run.stderr);

    let mut no_driver = demo(t, "--headless");
    no_driver.envs(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, "absent.json")));
    let run = t.run(&mut no_driver, &Settings::default())?;
    assert!(refusal(&run).contains("no Vulkan driver"), "{}", run.stderr);
    Ok(())
}

#[gpu_test]
fn a_picture_too_large_for_the_device_gets_one_message(t: &Test) -> TestResult {
    let run = t.run(&mut demo(t, "--headless --size 4000000000x9"), &Settings::default())?;
    assert!(refusal(&run).contains("this device's limit"), "{}", run.stderr);
    Ok(())
}

#[gpu_test]
fn a_missing_texture_gets_a_warning_and_a_placeholder(t: &Test) -> TestResult {
    let mut file = GltfFile::square();
    let texture = file.texture(json!({ "uri": "lost.png" }));
    file.material()["pbrMetallicRoughness"]["baseColorTexture"] = texture;
    file.save(t.dir());
    let shot = Shot::headless(t, "model.glb --size 32x32 --view albedo")?;
    assert!(shot.run.stderr.contains("WARN") && shot.run.stderr.contains("lost.png"));
    assert!(shot.picture.pixels().filter(|&pixel| pixel == [255, 0, 255, 255]).count() > 100);
    Ok(())
}
