//! As many objects as are asked for.

use fastrand::Rng;
use glam::{Mat4, Vec3, vec3};

use super::shapes;
use super::site::pointing;
use crate::scene::{Instance, Material, Scene};

/// Gives the scene exactly `count` objects: it loses its last ones, or gains a cloud of still
/// wreckage, of which some is out of view and some behind the station.
pub fn fill(scene: &mut Scene, count: usize) {
    scene.instances.truncate(count);
    let missing = count - scene.instances.len();
    if missing == 0 {
        return;
    }
    let rng = &mut Rng::with_seed(11);
    let cube = scene.add_mesh(shapes::cube());
    let materials = [0.08, 0.2, 0.45].map(|grey| {
        let base_color = Vec3::splat(grey).extend(1.0);
        scene.add_material(Material {
            base_color,
            metallic: 0.5,
            roughness: 0.6,
            ..Material::default()
        })
    });
    for &material in materials.iter().cycle().take(missing) {
        let offset = shapes::direction(rng) * rng.f32().sqrt() * vec3(160.0, 30.0, 50.0);
        let pose = pointing(vec3(0.0, -20.0, -150.0) + offset, shapes::direction(rng));
        let size = vec3(1.0, 0.3, 0.6) * (0.15 + rng.f32().powi(6));
        scene.instances.push(Instance::new(cube, material, pose * Mat4::from_scale(size)));
    }
}
