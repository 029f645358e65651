//! The scene that is shown when no model is given: a spacecraft on its way in to a station.

mod debris;
mod dock;
mod kit;
mod shapes;
mod ship;
mod site;
mod station;
mod textures;

use fastrand::Rng;
use glam::{Mat4, Vec3, vec3};

pub use self::debris::fill;
use self::kit::Kit;
use self::ship::Ship;
use self::site::{Site, pointing, posed};
use crate::scene::{Camera, Environment, Light, LightKind, Scene, Shield, Sky};

/// Builds the scene. It is the same every time.
pub fn scene() -> Scene {
    let rng = &mut Rng::with_seed(7);
    let mut scene = backdrop();
    let kit = Kit::new(&mut scene, rng);
    let ship = Ship::new(&mut scene, &kit);
    let world = &mut Site::new(&mut scene, kit);

    let station = posed(vec3(24.0, -3.5, -74.0), [-12.0, 14.0, -13.0]);
    let dock = posed(vec3(16.5, -16.0, -24.0), [-38.0, 0.0, 0.0]);
    station::build(&mut world.nested(station), rng);
    dock::build(&mut world.nested(dock), &ship, rng);
    world.truss(station.transform_point3(station::KEEL), dock.transform_point3(dock::GATE), 0.9);

    leader(&mut world.nested(posed(vec3(-3.0, 0.1, -1.0), [-45.0, 4.0, -9.0])), &ship);
    for position in [vec3(-15.0, 6.0, -20.0), vec3(-8.5, 7.0, -40.0)] {
        let pose = posed(position, [-58.0, -4.0, -28.0]) * Mat4::from_scale(Vec3::splat(0.55));
        ship.fly(&mut world.nested(pose));
    }
    rubble(world, rng);
    scene
}

/// An empty scene with its sky, its sunlight and its camera.
fn backdrop() -> Scene {
    let sun = vec3(0.84, 0.45, 0.1).normalize();
    let sunlight = Light {
        kind: LightKind::Directional { direction: -sun },
        color: vec3(4.6, 4.1, 3.5),
        casts_shadow: true,
    };
    let camera = Camera::looking_at(vec3(0.0, 7.0, 20.0), vec3(0.0, 2.0, 0.0));
    let mut scene = Scene {
        lights: vec![sunlight],
        // Most of the ambient light is the planet's.
        environment: Environment {
            sky: vec3(0.02, 0.022, 0.045),
            horizon: vec3(0.05, 0.07, 0.13),
            ground: vec3(0.08, 0.19, 0.38),
            background: Vec3::ZERO,
        },
        camera: Some(Camera { fov: 40f32.to_radians(), ..camera }),
        ..Scene::default()
    };
    let planet = vec3(-0.38, -0.86, -0.42).normalize();
    scene.props.sky = Some(Sky { sun, planet, planet_radius: 0.9 });
    scene
}

/// The ship in the foreground, whose shield has just been hit.
fn leader(site: &mut Site, ship: &Ship) {
    ship.fly(site);
    site.scene.props.shields.push(Shield {
        transform: site.transform
            * Mat4::from_translation(vec3(0.0, 0.2, -0.4))
            * Mat4::from_scale(vec3(6.4, 3.2, 7.4)),
        impact: vec3(0.55, 0.5, -0.67).normalize(),
    });
    site.scene.lights.push(Light {
        kind: LightKind::Point { position: site.point(vec3(0.0, 0.6, 5.8)), range: 9.0 },
        color: vec3(4.0, 11.0, 26.0),
        casts_shadow: false,
    });
}

/// A stream of tumbling rocks, most of them small.
fn rubble(world: &mut Site, rng: &mut Rng) {
    let rocks = [(); 4].map(|()| world.scene.add_mesh(shapes::rock(rng)));
    let stone = world.kit.stone;
    for &rock in rocks.iter().cycle().take(160) {
        let on_path = vec3(-46.0, -4.0, -46.0).lerp(vec3(-10.0, -8.0, -92.0), rng.f32());
        let position = on_path + shapes::direction(rng) * rng.f32() * vec3(9.0, 5.0, 9.0);
        let size = vec3(1.0, 0.75, 1.3) * (0.15 + 1.6 * rng.f32().powi(7));
        let tumbling = world.nested(pointing(position, shapes::direction(rng)));
        tumbling.spinning(rng.f32() * 0.4).put(rock, stone, Vec3::ZERO, size);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn about_fifteen_hundred_objects_share_a_few_draws() {
        let scene = scene();
        let draws: HashSet<_> =
            scene.instances.iter().map(|it| (it.mesh, it.material, it.is_mirrored())).collect();
        assert!((1400..1700).contains(&scene.instances.len()), "{}", scene.instances.len());
        assert!(draws.len() < 120, "{}", draws.len());
        assert!(scene.instances.iter().all(|instance| instance.transform.is_finite()));
    }
}
