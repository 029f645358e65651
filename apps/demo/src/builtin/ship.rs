//! The spacecraft. Its nose points along -Z, and it is about 11 long.

use glam::{Mat4, Vec3, vec3};

use super::kit::Kit;
use super::shapes::{lathe, loft, symmetric};
use super::site::{Site, pointing, posed};
use crate::scene::{Emitter, Feed, MaterialId, Mesh, MeshId, Scene, Screen};

/// The middle of the starboard engine.
const ENGINE: Vec3 = vec3(1.55, 0.05, 2.2);
/// From the middle of an engine to its mouth.
const NOZZLE: f32 = 2.55;
const WING_TIP: Vec3 = vec3(5.3, -0.55, 3.1);

type Part = (MeshId, MaterialId);

/// The meshes of a spacecraft, which any number of them share.
pub(super) struct Ship {
    body: Vec<Part>,
    /// The starboard side. Port is its mirror image.
    side: Vec<Part>,
    /// Along Y, with the mouth at the top.
    engine: Vec<Part>,
}

impl Ship {
    pub(super) fn new(scene: &mut Scene, kit: &Kit) -> Self {
        let mut register = |parts: Vec<(Mesh, MaterialId)>| {
            parts.into_iter().map(|(mesh, material)| (scene.add_mesh(mesh), material)).collect()
        };
        Self { body: register(body(kit)), side: register(side(kit)), engine: register(engine(kit)) }
    }

    /// Adds one with its engines running.
    pub(super) fn fly(&self, site: &mut Site) {
        self.park(site);
        let glow = site.kit.blue_glow;
        for flip in [1.0, -1.0] {
            let mouth = (ENGINE + Vec3::Z * NOZZLE) * vec3(flip, 1.0, 1.0);
            site.put(site.kit.tank, glow, mouth - Vec3::Z * 0.3, vec3(0.42, 0.17, 0.2));
            let velocity = site.transform.transform_vector3(Vec3::Z * 9.0);
            site.scene.props.emitters.push(Emitter {
                position: site.point(mouth),
                radius: velocity.length() * 0.04,
                velocity,
                color: vec3(0.25, 0.6, 1.6),
            });
        }
    }

    /// Adds one with its engines off.
    pub(super) fn park(&self, site: &mut Site) {
        let kit = site.kit;
        add_all(site, &self.body);
        cockpit(site);
        for (flip, beacon) in [(1.0, kit.green_glow), (-1.0, kit.red_glow)] {
            let side = &mut site.nested(Mat4::from_scale(vec3(flip, 1.0, 1.0)));
            add_all(side, &self.side);
            add_all(&mut side.nested(pointing(ENGINE, Vec3::Z)), &self.engine);
            side.lamp(beacon, WING_TIP + Vec3::Z * 1.1, 0.08);
            fittings(side);
        }
    }
}

fn add_all(site: &mut Site, parts: &[Part]) {
    parts.iter().for_each(|&(mesh, material)| site.add(mesh, material));
}

/// A fuselage through stations of `[z, half width, top, bottom]`.
fn fuselage(name: &str, stations: &[[f32; 4]]) -> Mesh {
    let section = |&[z, width, top, bottom]: &[f32; 4]| {
        let at = |share: f32| bottom + (top - bottom) * share;
        let side =
            [(width * 0.55, top), (width, at(0.55)), (width, at(0.35)), (width * 0.6, bottom)];
        symmetric(side, z)
    };
    loft(name, &stations.iter().map(section).collect::<Vec<_>>())
}

/// A flying surface through ribs, each a leading point and a chord. `up` is its thin direction.
fn aerofoil(name: &str, up: Vec3, ribs: &[(Vec3, f32)]) -> Mesh {
    let section = |&(leading, chord): &(Vec3, f32)| {
        [(0.0, 0.0), (0.2, 1.0), (0.8, 1.0), (1.0, 0.0), (0.8, -1.0), (0.2, -1.0)]
            .map(|(along, side)| leading + (Vec3::Z * along + up * side * 0.035) * chord)
    };
    loft(name, &ribs.iter().map(section).collect::<Vec<_>>())
}

fn body(kit: &Kit) -> Vec<(Mesh, MaterialId)> {
    let (nose, band) = ([-5.5, 0.34, 0.0, -0.38], [-4.7, 0.52, 0.16, -0.45]);
    let hull = [band, [-3.0, 0.85, 0.42, -0.55], [0.0, 1.05, 0.45, -0.65], [3.3, 1.05, 0.5, -0.6]];
    let tail = [[3.3, 0.95, 0.42, -0.5], [4.3, 0.55, 0.2, -0.3]];
    let spine = [[-0.3, 0.62, 1.02, 0.1], [0.9, 0.6, 0.98, 0.1], [3.9, 0.3, 0.5, 0.1]];
    let stripe = spine.map(|[z, width, top, _]| [z + 0.02, width * 0.4, top + 0.025, 0.4]);
    let canopy =
        [[-3.9, 0.3, 0.34, 0.1], [-2.6, 0.66, 1.15, -0.1], [-1.3, 0.7, 1.25, -0.1], spine[0]];
    vec![
        (fuselage("nose", &[[-6.7, 0.06, -0.2, -0.27], nose]), kit.graphite),
        (fuselage("nose band", &[nose, band]), kit.orange),
        (fuselage("hull", &hull), kit.white),
        (fuselage("tail", &tail), kit.graphite),
        (fuselage("spine", &spine), kit.white),
        (fuselage("spine stripe", &stripe), kit.orange),
        (fuselage("canopy", &canopy), kit.glass),
    ]
}

fn side(kit: &Kit) -> Vec<(Mesh, MaterialId)> {
    let between = |(a, a_chord): (Vec3, f32), (b, b_chord): (Vec3, f32), share: f32| {
        (a.lerp(b, share), a_chord + (b_chord - a_chord) * share)
    };
    let (root, crank) = ((vec3(0.8, -0.15, -2.6), 6.0), (vec3(2.3, -0.15, 0.1), 3.5));
    let wing = |share| between(crank, (WING_TIP.with_z(2.5), 1.4), share);
    let fin = |share| between((vec3(1.6, 0.5, 1.5), 2.3), (vec3(2.35, 2.3, 3.6), 0.9), share);
    let canard = [(vec3(0.5, -0.15, -4.5), 1.4), (vec3(1.8, -0.05, -3.4), 0.5)];
    vec![
        (aerofoil("wing", Vec3::Y, &[root, crank, wing(0.5)]), kit.white),
        (aerofoil("wing stripe", Vec3::Y, &[wing(0.5), wing(0.72)]), kit.orange),
        (aerofoil("wing gap", Vec3::Y, &[wing(0.72), wing(0.8)]), kit.white),
        (aerofoil("wing tip", Vec3::Y, &[wing(0.8), wing(1.0)]), kit.graphite),
        (aerofoil("fin", Vec3::X, &[fin(0.0), fin(0.62)]), kit.white),
        (aerofoil("fin tip", Vec3::X, &[fin(0.62), fin(1.0)]), kit.orange),
        (aerofoil("canard", Vec3::Y, &canard), kit.graphite),
    ]
}

fn engine(kit: &Kit) -> Vec<(Mesh, MaterialId)> {
    let intake = [(0.0, -2.5), (0.22, -2.0), (0.42, -2.0), (0.48, -2.4), (0.58, -1.9)];
    let cowl = [(0.58, -1.9), (0.67, -1.0), (0.69, 0.9), (0.62, 1.3), (0.5, 1.3)];
    let collar = [(0.68, 0.3), (0.72, 0.34), (0.72, 0.7), (0.68, 0.74)];
    let nozzle = [
        (0.5, 1.3),
        (0.5, 1.6),
        (0.64, 1.75),
        (0.56, NOZZLE),
        (0.5, NOZZLE),
        (0.4, 2.1),
        (0.0, 2.1),
    ];
    vec![
        (lathe("intake", 24, &intake), kit.graphite),
        (lathe("cowl", 24, &cowl), kit.white),
        (lathe("collar", 24, &collar), kit.orange),
        (lathe("nozzle", 24, &nozzle), kit.graphite),
    ]
}

/// The small parts on one side.
fn fittings(side: &mut Site) {
    let kit = side.kit;
    let mut pod = side.nested(pointing(WING_TIP, Vec3::Z));
    pod.put(kit.tank, kit.white, Vec3::ZERO, vec3(0.15, 0.44, 0.15));
    pod.beam(kit.steel, Vec3::ZERO, Vec3::Y * -2.6, 0.06);
    side.nested(pointing(ENGINE, Vec3::Z)).around(10, |petal, _| {
        petal.beam(kit.steel, vec3(0.63, 1.2, 0.0), vec3(0.63, 2.2, 0.0), 0.09);
    });
    for slot in 0..5 {
        let position = vec3(0.74, 0.36, 1.0 + 0.36 * slot as f32);
        side.put(kit.block, kit.graphite, position, vec3(0.34, 0.3, 0.2));
    }
    side.beam(kit.blue_glow, vec3(0.86, 0.0, -2.9), vec3(1.02, 0.0, -0.6), 0.04);
}

fn cockpit(site: &mut Site) {
    let kit = site.kit;
    site.put(kit.block, kit.graphite, vec3(0.0, 0.42, -1.6), vec3(1.0, 0.12, 2.5));
    site.put(kit.block, kit.graphite, vec3(0.0, 0.65, -0.55), vec3(0.5, 0.6, 0.16));
    site.put(kit.block, kit.orange, vec3(0.0, 0.56, -0.85), vec3(0.48, 0.3, 0.3));
    site.put(kit.tank, kit.white, vec3(0.0, 0.86, -0.88), vec3(0.15, 0.07, 0.16));

    let mut console = site.nested(posed(vec3(0.0, 0.72, -2.2), [0.0, -32.0, 0.0]));
    console.put(kit.block, kit.graphite, Vec3::Z * -0.05, vec3(0.98, 0.58, 0.08));
    let transform = console.transform * Mat4::from_scale(vec3(0.88, 0.495, 1.0));
    site.scene.props.screens.push(Screen { transform, feed: Feed::Cockpit });
}
