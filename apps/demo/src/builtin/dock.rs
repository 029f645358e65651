//! The cargo dock: a deck at y = 0 with a landing pad, containers, a lamp and two screens.

use fastrand::Rng;
use glam::{Mat4, Vec3, vec3};

use super::shapes::{bevelled_box, lathe};
use super::ship::Ship;
use super::site::{Site, posed};
use crate::scene::{Feed, Light, LightKind, Screen};

const DECK: Vec3 = vec3(20.0, 0.9, 13.0);
const PAD: Vec3 = vec3(-4.8, 0.0, 1.4);
/// Where the gantry to the station joins.
pub(super) const GATE: Vec3 = vec3(-5.0, -0.9, -6.0);

pub(super) fn build(site: &mut Site, ship: &Ship, rng: &mut Rng) {
    deck(site);
    pad(&mut site.nested(Mat4::from_translation(PAD)), ship);
    containers(site, rng);
    yard_lamp(site, vec3(3.4, 2.6, 1.6));
    billboard(&mut site.nested(posed(vec3(4.6, 5.2, -5.6), [0.0, 0.0, 0.0])), 8.0, Feed::Video);
    billboard(&mut site.nested(posed(vec3(-3.4, 3.2, -5.6), [10.0, 0.0, 0.0])), 5.0, Feed::Cockpit);
}

fn deck(site: &mut Site) {
    let kit = site.kit;
    let mut below = site.nested(Mat4::from_translation(Vec3::Y * -DECK.y / 2.0));
    below.add_unique(bevelled_box("deck", DECK, 0.2), kit.decking);
    let mut below = site.nested(Mat4::from_translation(Vec3::Y * -1.5));
    below.add_unique(bevelled_box("quarters", vec3(18.0, 1.4, 11.6), 0.1), kit.windows);
    site.around(2, |half, _| {
        half.truss(vec3(-9.5, -2.7, 5.2), vec3(9.5, -2.7, 5.2), 0.6);
        for post in 0..13 {
            let foot = vec3(1.6 * post as f32 - 9.6, 0.0, DECK.z / 2.0 - 0.3);
            half.put(kit.block, kit.orange, foot.with_y(-0.4), vec3(0.5, 1.0, 0.8));
            half.lamp(kit.amber_glow, foot.with_y(0.14), 0.06);
        }
    });
}

fn pad(site: &mut Site, ship: &Ship) {
    let kit = site.kit;
    site.add_unique(lathe("pad", 32, &[(4.2, 0.0), (4.0, 0.12), (0.0, 0.12)]), kit.graphite);
    site.add_unique(lathe("pad marking", 32, &[(3.5, 0.14), (3.25, 0.14)]), kit.orange);
    site.around(16, |edge, _| {
        edge.put(kit.cube, kit.blue_glow, vec3(3.85, 0.13, 0.0), vec3(0.07, 0.05, 0.6))
    });
    site.around(3, |leg, _| leg.beam(kit.steel, vec3(0.9, 0.1, 0.0), vec3(0.3, 0.7, 0.0), 0.1));
    ship.park(
        &mut site
            .nested(posed(Vec3::Y * 0.8, [130.0, 0.0, 0.0]) * Mat4::from_scale(Vec3::splat(0.48))),
    );

    let head = vec3(-4.4, 5.0, -5.5);
    site.beam(kit.steel, head.with_y(0.0), head + vec3(-0.2, 0.3, -0.2), 0.14);
    site.lamp(kit.blue_glow, head, 0.2);
    let (position, direction) = (site.point(head * 0.9), site.direction(-head));
    site.scene.lights.push(Light {
        kind: LightKind::Spot { position, range: 18.0, direction, inner: 0.3, outer: 0.5 },
        color: vec3(90.0, 170.0, 300.0),
        casts_shadow: false,
    });
}

fn containers(site: &mut Site, rng: &mut Rng) {
    const SIZE: Vec3 = vec3(0.95, 0.85, 2.0);
    /// How many are stacked on each spot, from the back row to the front.
    const STACKS: [[u8; 8]; 5] = [
        [2, 2, 1, 2, 2, 3, 2, 3],
        [0, 1, 0, 2, 1, 2, 3, 3],
        [0, 0, 0, 0, 0, 1, 2, 2],
        [0, 0, 0, 0, 0, 0, 1, 2],
        [1, 0, 0, 1, 0, 1, 0, 1],
    ];
    let container = site.scene.add_mesh(bevelled_box("container", SIZE, 0.04));
    for (row, stacks) in STACKS.iter().enumerate() {
        for (column, &height) in stacks.iter().enumerate() {
            for level in 0..height {
                let cell = vec3(column as f32 * 1.2, f32::from(level), row as f32 * 1.08);
                let paint = site.kit.cargo[usize::from(rng.u8(..4))];
                site.put(container, paint, vec3(0.9, SIZE.y / 2.0, -4.0) + cell * SIZE, Vec3::ONE);
            }
        }
    }
}

/// The light that casts the cube shadow. It hangs clear of its own bulb, which would hide it.
fn yard_lamp(site: &mut Site, position: Vec3) {
    let kit = site.kit;
    let (bulb, elbow) = (position + Vec3::Y * 0.45, position + vec3(0.6, 0.9, -1.6));
    site.beam(kit.steel, elbow.with_y(0.0), elbow, 0.12);
    site.beam(kit.steel, elbow, bulb, 0.09);
    site.lamp(kit.amber_glow, bulb, 0.2);
    site.scene.lights.push(Light {
        kind: LightKind::Point { position: site.point(position), range: 14.0 },
        color: vec3(75.0, 42.0, 16.0),
        casts_shadow: true,
    });
}

/// A 16:9 screen about the site's origin, on legs that reach down to the deck.
fn billboard(site: &mut Site, width: f32, feed: Feed) {
    let kit = site.kit;
    let size = vec3(width, width * 9.0 / 16.0, 1.0);
    site.put(kit.cube, kit.graphite, Vec3::Z * -0.2, (size + 0.35).with_z(0.3));
    for x in [-0.35 * width, 0.35 * width] {
        site.truss(vec3(x, -0.66 * width, -0.7), vec3(x, 0.0, -0.7), 0.3);
    }
    site.scene
        .props
        .screens
        .push(Screen { transform: site.transform * Mat4::from_scale(size), feed });
}
