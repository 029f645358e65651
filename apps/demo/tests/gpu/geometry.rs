//! Culling on the GPU, meshlets, threads and reordering change how objects are drawn, and not what shows.

use std::num::NonZero;

use glam::{Mat4, Vec3, vec3, vec4};
use kiln_demo::builtin;
use kiln_demo::scene::{Alpha, Instance, Material, Scene};
use kiln_demo::settings::{GeometryPath, Settings as Drawing, Switches};
use kiln_testkit::prelude::*;

use crate::program::{Shot, demo, refusal};
use crate::studio::{Studio, point_at, shown, square_scene};

/// The second frame of the built-in scene, which is the first to have occluders.
fn built_in_picture(change: impl FnOnce(&mut Drawing)) -> TestResult<Picture> {
    let (mut scene, mut studio) = (builtin::scene(), Studio::new()?);
    builtin::fill(&mut scene, 6000);
    studio.size = [160, 90];
    studio.moment.camera = scene.opening_camera(1.0);
    studio.moment.settings.effects =
        Switches { shadows: true, particles: true, ..studio.moment.settings.effects };
    change(&mut studio.moment.settings);
    let mut renderer = studio.renderer(&scene)?;
    studio.frame(&mut renderer)?;
    studio.moment.time = 2.0;
    studio.moment.camera.yaw += 0.1;
    studio.frame(&mut renderer)
}

#[gpu_test(needs(Bindless, IndirectCount))]
fn culling_on_the_gpu_gives_the_same_picture(_: &Test) -> TestResult {
    let expected = built_in_picture(|_| {})?;
    built_in_picture(|it| it.geometry = GeometryPath::Gpu)?.assert_matches(&expected, 1);
    Ok(())
}

#[gpu_test(needs(Bindless, IndirectCount, MeshShaders))]
fn so_do_meshlets(_: &Test) -> TestResult {
    let expected = built_in_picture(|_| {})?;
    built_in_picture(|it| it.geometry = GeometryPath::Mesh)?.assert_matches(&expected, 2);
    Ok(())
}

#[gpu_test]
fn so_do_threads_and_reordering(_: &Test) -> TestResult {
    let three = NonZero::new(3).expect("not zero");
    let picture = built_in_picture(|it| (it.threads, it.reordering) = (three, true))?;
    picture.assert_matches(&built_in_picture(|_| {})?, 0);
    Ok(())
}

/// A red wall over the left half, and small green squares: one behind it, one beside it, and one
/// out of view.
fn wall_scene(alpha: Alpha) -> Scene {
    let flat = |base_color| Material { base_color, unlit: true, ..Material::default() };
    let wall = Mat4::from_translation(vec3(-4.0, 0.0, 0.0)) * Mat4::from_scale(Vec3::splat(4.0));
    let mut scene = square_scene(Material { alpha, ..flat(vec4(0.5, 0.0, 0.0, 0.0)) }, wall);
    let (mesh, green) =
        (scene.instances[0].mesh, scene.add_material(flat(vec4(0.0, 0.5, 0.0, 1.0))));
    for x in [-1.5, 1.5, 9.0] {
        let pose = Mat4::from_translation(vec3(x, 0.0, -0.5)) * Mat4::from_scale(Vec3::splat(0.25));
        scene.instances.push(Instance::new(mesh, green, pose));
    }
    scene
}

#[gpu_test(needs(Bindless, IndirectCount))]
fn what_is_out_of_view_or_hidden_is_culled_and_comes_back_at_once(_: &Test) -> TestResult {
    let (red, green) = (shown([0.5, 0.0, 0.0]), shown([0.0, 0.5, 0.0]));
    assert!((point_at(5, 16).x + 1.35).abs() < 0.1 && (point_at(26, 16).x - 1.35).abs() < 0.1);
    let mut studio = Studio::new()?;
    studio.moment.settings.geometry = GeometryPath::Gpu;
    for (alpha, msaa, left, seen) in [
        (Alpha::Opaque, false, red, 2),
        (Alpha::Opaque, true, red, 2),
        // All of this wall is a hole.
        (Alpha::Mask(0.5), false, green, 3),
    ] {
        studio.moment.settings.msaa = msaa;
        let (mut renderer, camera) = (studio.renderer(&wall_scene(alpha))?, studio.moment.camera);
        studio.frame(&mut renderer)?;
        assert_eq!(renderer.count_visible_objects()?, Some(3), "the first frame has no occluders");
        let picture = studio.frame(&mut renderer)?;
        assert_eq!([picture.pixel(5, 16), picture.pixel(26, 16)], [left, green]);
        assert_eq!(renderer.count_visible_objects()?, Some(seen));

        // Between the wall and the square that it hid.
        (studio.moment.camera.target, studio.moment.camera.distance) = (vec3(-1.5, 0.0, -0.5), 0.4);
        assert_eq!(studio.frame(&mut renderer)?.pixel(16, 16), green);
        studio.moment.camera = camera;
    }
    Ok(())
}

#[gpu_test(needs(Bindless, IndirectCount))]
fn the_gpu_path_makes_a_third_of_the_draw_calls(t: &Test) -> TestResult {
    let shot = |options| Shot::headless(t, &format!("--size 64x36 {options}"));
    let (cpu, gpu) = (shot("")?, shot("--geometry gpu --threads 2")?);
    assert!(3 * gpu.count("draws") <= cpu.count("draws"), "{} and {}", gpu.stats, cpu.stats);
    assert!(gpu.count("visible_objects") < gpu.count("objects"));
    assert_eq!(shot("--geometry gpu --objects 0")?.count("visible_objects"), 0);
    Ok(())
}

#[gpu_test]
fn a_missing_capability_is_named(t: &Test) -> TestResult {
    let run =
        t.run(&mut demo(t, "--headless --geometry gpu --disable bindless"), &Settings::default())?;
    assert!(refusal(&run).contains("--geometry needs `bindless`"), "{}", run.stderr);
    Ok(())
}
