//! The station: a spinning wheel on a still spindle, which lies along Y.

use fastrand::Rng;
use glam::{Mat4, Vec3, vec3};

use super::shapes::{bevelled_box, lathe};
use super::site::{Site, pointing, posed};

/// The radius of the wheel.
const RIM: f32 = 25.0;
/// The foot of the spindle, where the dock's gantry joins.
pub(super) const KEEL: Vec3 = vec3(0.0, -17.0, 0.0);

pub(super) fn build(site: &mut Site, rng: &mut Rng) {
    let wheel = &mut site.nested(Mat4::IDENTITY).spinning(0.02);
    rim(wheel, rng);
    hub(wheel);
    spindle(site, rng);
    solar_wings(site);
}

fn rim(site: &mut Site, rng: &mut Rng) {
    let kit = site.kit;
    let mut hoop = |name, material, outline: &[(f32, f32)]| {
        let outline: Vec<_> = outline.iter().map(|&(out, y)| (RIM + out, y)).collect();
        site.add_unique(lathe(name, 72, &outline), material);
    };
    let roof = [
        (1.7, 1.0),
        (2.0, 1.0),
        (2.0, 1.3),
        (1.2, 2.0),
        (-1.2, 2.0),
        (-2.0, 1.3),
        (-2.0, 1.0),
        (-1.7, 1.0),
    ];
    hoop("roof", kit.cladding, &roof);
    hoop("floor", kit.cladding, &roof.map(|(out, y)| (-out, -y)));
    hoop("outer windows", kit.windows, &[(1.7, -1.0), (1.7, 1.0)]);
    hoop("inner windows", kit.windows, &[(-1.7, 1.0), (-1.7, -1.0)]);
    hoop("running light", kit.blue_glow, &[(-2.02, 1.22), (-2.02, 1.14)]);

    let rib = site.scene.add_mesh(bevelled_box("rib", vec3(4.5, 4.5, 0.7), 0.3));
    let junction = site.scene.add_mesh(bevelled_box("junction", vec3(5.6, 5.4, 4.4), 0.7));
    let band = site.scene.add_mesh(bevelled_box("junction band", vec3(5.8, 5.6, 1.7), 0.45));
    site.around(30, |sector, i| {
        let mut frame = sector.nested(Mat4::from_translation(Vec3::X * RIM));
        if i % 5 == 0 {
            frame.add(junction, kit.cladding);
            frame.add(band, kit.orange);
            frame.beam(kit.steel, Vec3::ZERO, Vec3::Y * 5.0, 0.14);
            frame.lamp(kit.red_glow, Vec3::Y * 5.0, 0.17);
        } else {
            frame.add(rib, kit.graphite);
        }
    });
    site.around(150, |sector, _| clutter(sector, vec3(RIM + rng.f32() * 1.6 - 0.8, 2.0, 0.0), rng));
}

/// A random piece of machinery.
fn clutter(site: &mut Site, position: Vec3, rng: &mut Rng) {
    let kit = site.kit;
    let materials = [kit.cladding, kit.cladding, kit.graphite, kit.steel, kit.steel, kit.gold];
    let size = vec3(rng.f32(), rng.f32() * 0.7, rng.f32()) + 0.3;
    site.put(kit.cube, materials[usize::from(rng.u8(..6))], position, size);
}

fn hub(site: &mut Site) {
    let kit = site.kit;
    let drum = [(2.0, -3.4), (4.2, -2.8), (5.4, -1.4), (5.4, 1.4), (4.2, 2.8), (2.0, 3.4)];
    site.add_unique(lathe("hub", 36, &drum), kit.cladding);
    site.add_unique(lathe("hub windows", 36, &[(5.45, -0.5), (5.45, 0.5)]), kit.windows);
    site.around(6, |spoke, _| {
        spoke.truss(Vec3::X * 5.0, Vec3::X * (RIM - 2.5), 0.95);
        spoke.beam(kit.cladding, Vec3::X * 5.0, Vec3::X * RIM, 0.6);
        spoke.put(kit.block, kit.graphite, Vec3::X * 5.8, vec3(2.2, 2.3, 2.3));
        spoke.nested(pointing(Vec3::X * 14.0, Vec3::X)).put(
            kit.tank,
            kit.white,
            Vec3::ZERO,
            vec3(1.25, 0.8, 1.25),
        );
    });
}

fn spindle(site: &mut Site, rng: &mut Rng) {
    let kit = site.kit;
    let shaft = [(0.0, -18.5), (2.6, -17.8), (2.6, -15.5), (1.5, -14.5), (1.5, 7.0)];
    let tower = [(1.5, 5.0), (2.4, 6.0), (2.4, 7.2), (4.0, 8.4), (4.0, 8.8), (3.7, 8.8)];
    let cap =
        [(3.7, 9.8), (4.1, 9.8), (4.1, 10.1), (2.4, 10.9), (0.9, 11.2), (0.7, 14.5), (0.0, 14.5)];
    site.add_unique(lathe("shaft", 24, &shaft), kit.cladding);
    site.add_unique(lathe("tower", 32, &tower), kit.cladding);
    site.add_unique(lathe("bridge", 32, &[(3.7, 8.8), (3.7, 9.8)]), kit.windows);
    site.add_unique(lathe("cap", 32, &cap), kit.cladding);
    site.around(8, |sector, i| {
        let material = if i % 2 == 0 { kit.gold } else { kit.white };
        sector.put(kit.tank, material, vec3(2.7, -8.5, 0.0), Vec3::ONE);
        sector.lamp(kit.amber_glow, vec3(2.7, -16.5, 0.0), 0.14);
    });
    site.around(48, |sector, _| clutter(sector, vec3(1.5, rng.f32() * 19.0 - 14.0, 0.0), rng));
    site.around(3, |sector, i| {
        let top = vec3(0.45, 17.0 + 1.4 * i as f32, 0.0);
        sector.beam(kit.steel, top.with_y(14.0), top, 0.12);
        sector.lamp(kit.red_glow, top, 0.15);
    });

    let bowl = [(0.0, -0.2), (1.1, 0.0), (2.2, 0.7), (1.1, 0.15), (0.0, 0.0)];
    site.beam(kit.steel, Vec3::Y * 4.5, vec3(-4.0, 5.5, 4.0), 0.3);
    let mut dish = site.nested(pointing(vec3(-4.0, 5.5, 4.0), vec3(-0.8, 0.7, 0.6)));
    dish.add_unique(lathe("dish", 20, &bowl), kit.white);
    dish.around(3, |leg, _| leg.beam(kit.steel, vec3(1.8, 0.45, 0.0), Vec3::Y * 2.0, 0.07));
}

fn solar_wings(site: &mut Site) {
    let kit = site.kit;
    let panel = site.scene.add_mesh(bevelled_box("solar panel", vec3(2.3, 0.1, 5.2), 0.02));
    site.around(2, |wing, _| {
        let mut boom = wing.nested(posed(Vec3::Y * 13.0, [0.0, 32.0, 0.0]));
        boom.truss(Vec3::ZERO, Vec3::X * 21.0, 0.4);
        for (column, side) in (0..6).flat_map(|column| [(column, 1.0), (column, -1.0)]) {
            let centre = vec3(7.0 + 2.55 * column as f32, 0.0, 3.2 * side);
            boom.put(panel, kit.solar, centre, Vec3::ONE);
            boom.put(kit.cube, kit.gold, centre.with_z(5.85 * side), vec3(2.3, 0.16, 0.16));
        }
    });
}
