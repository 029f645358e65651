//! Meshes made by lofting, turning and chipping.

use std::f32::consts::{PI, TAU};

use fastrand::Rng;
use glam::{Quat, Vec2, Vec3, vec2, vec3};

use crate::scene::{Mesh, Vertex};

/// A flat-shaded solid stretched over convex cross-sections, closed at both ends.
pub(super) fn loft<const N: usize>(name: &str, sections: &[[Vec3; N]]) -> Mesh {
    let centre = |section: &[Vec3; N]| section.iter().sum::<Vec3>() / N as f32;
    let mut mesh = Mesh { name: name.into(), ..Mesh::default() };
    for (step, [from, to]) in sections.array_windows().enumerate() {
        let inside = centre(from).midpoint(centre(to));
        for (i, next) in (0..N).map(|i| (i, (i + 1) % N)) {
            add_face(&mut mesh, &[from[i], from[next], to[next], to[i]], inside);
        }
        if step == 0 {
            add_face(&mut mesh, from, inside);
        }
        if step == sections.len() - 2 {
            add_face(&mut mesh, to, inside);
        }
    }
    mesh
}

/// A box of side 1 about the origin.
pub(super) fn cube() -> Mesh {
    let square = |z| [(1, 1), (-1, 1), (-1, -1), (1, -1)].map(|(x, y)| vec3(x as f32, y as f32, z));
    loft("cube", &[-1.0, 1.0].map(|z| square(z).map(|corner| corner / 2.0)))
}

/// A box about the origin with its edges cut off, so that they catch the light.
pub(super) fn bevelled_box(name: &str, size: Vec3, bevel: f32) -> Mesh {
    let section = |z: f32, inset: f32| {
        let outer = size.truncate() / 2.0 - inset;
        let inner = outer - bevel;
        let side =
            [(inner.x, outer.y), (outer.x, inner.y), (outer.x, -inner.y), (inner.x, -outer.y)];
        symmetric(side, z)
    };
    let (end, shoulder) = (size.z / 2.0, size.z / 2.0 - bevel);
    let sections = [(-end, bevel), (-shoulder, 0.0), (shoulder, 0.0), (end, bevel)];
    loft(name, &sections.map(|(z, inset)| section(z, inset)))
}

/// A cross-section at `z`: four points down the +X side, and their reflections up the other.
pub(super) fn symmetric(side: [(f32, f32); 4], z: f32) -> [Vec3; 8] {
    std::array::from_fn(|i| {
        let (x, y) = side[i.min(7 - i)];
        vec3(if i < 4 { x } else { -x }, y, z)
    })
}

/// Turns an outline of `(radius, y)` points about Y. The outside is on the right as the outline
/// climbs. Gentle bends are shaded smooth and sharp ones stay sharp.
pub(super) fn lathe(name: &str, segments: u32, outline: &[(f32, f32)]) -> Mesh {
    /// The cosine of the sharpest bend that is smoothed.
    const SMOOTH: f32 = 0.87;
    let points: Vec<Vec2> = outline.iter().copied().map(Vec2::from).collect();
    let normals: Vec<Vec2> =
        points.array_windows().map(|[from, to]| (*from - *to).perp().normalize()).collect();
    // A whole number of texture repeats round the widest part leaves no seam.
    let girth = (points.iter().fold(0.0, |widest, point| point.x.max(widest)) * TAU / TILE).ceil();

    let mut mesh = Mesh { name: name.into(), ..Mesh::default() };
    let mut climbed = 0.0;
    for (band, &normal) in normals.iter().enumerate() {
        let first = mesh.vertices.len() as u32;
        for (end, neighbour) in [(band, band.wrapping_sub(1)), (band + 1, band + 1)] {
            let gentle = normals.get(neighbour).filter(|other| other.dot(normal) > SMOOTH);
            let normal = gentle.map_or(normal, |other| (normal + *other).normalize());
            climbed += points[end].distance(points[band]);
            mesh.vertices.extend((0..=segments).map(|segment| {
                let around = segment as f32 / segments as f32;
                let turn = Quat::from_rotation_y(around * TAU);
                let uv = vec2(around * girth, -climbed / TILE);
                let vertex =
                    Vertex::new(turn * points[end].extend(0.0), turn * normal.extend(0.0), uv);
                Vertex { tangent: (turn * Vec3::NEG_Z).extend(1.0), ..vertex }
            }));
        }
        for low in first..first + segments {
            let high = low + segments + 1;
            mesh.indices.extend([low, low + 1, high + 1, low, high + 1, high]);
        }
    }
    mesh
}

/// A ball of radius 1.
pub(super) fn sphere(name: &str, segments: u32) -> Mesh {
    let bands = segments / 2;
    let latitude = |band| (band as f32 / bands as f32 * PI).sin_cos();
    let outline: Vec<_> = (0..=bands).map(latitude).map(|(sin, cos)| (sin, -cos)).collect();
    lathe(name, segments, &outline)
}

/// A ball of radius 1 with random flakes knocked off.
pub(super) fn rock(rng: &mut Rng) -> Mesh {
    let cuts: Vec<_> = (0..24).map(|_| (direction(rng), 0.55 + 0.35 * rng.f32())).collect();
    let chip = |point: Vec3| {
        point / cuts.iter().map(|(normal, depth)| point.dot(*normal) / depth).fold(1.0, f32::max)
    };
    let ball = sphere("rock", 12);
    let mut mesh = Mesh { name: ball.name, ..Mesh::default() };
    for triangle in ball.indices.as_chunks::<3>().0 {
        add_face(
            &mut mesh,
            &triangle.map(|i| chip(ball.vertices[i as usize].position)),
            Vec3::ZERO,
        );
    }
    mesh
}

/// A unit vector, each as likely as any other.
pub(super) fn direction(rng: &mut Rng) -> Vec3 {
    let height = rng.f32() * 2.0 - 1.0;
    (Vec2::from_angle(rng.f32() * TAU) * (1.0 - height * height).sqrt()).extend(height)
}

/// The side of the square that one repeat of a texture covers.
const TILE: f32 = 4.0;

/// Adds a convex polygon that faces away from `inside`, unless it has no area.
fn add_face(mesh: &mut Mesh, corners: &[Vec3], inside: Vec3) {
    let fan = corners[1..].array_windows().map(|[a, b]| (*a - corners[0]).cross(*b - corners[0]));
    let area: Vec3 = fan.sum();
    if area.length() < 1e-5 {
        return;
    }
    let is_reversed = area.dot(corners[0] - inside) < 0.0;
    let normal = if is_reversed { -area } else { area }.normalize();
    let lengthways = if normal.z.abs() < 0.8 { Vec3::Z } else { Vec3::X };
    let tangent = lengthways.reject_from_normalized(normal).normalize();

    let first = mesh.vertices.len() as u32;
    mesh.vertices.extend(corners.iter().map(|&corner| {
        let uv = vec2(corner.dot(tangent), -corner.dot(normal.cross(tangent))) / TILE;
        Vertex { tangent: tangent.extend(1.0), ..Vertex::new(corner, normal, uv) }
    }));
    for i in first + 1..first + corners.len() as u32 - 1 {
        mesh.indices.extend(if is_reversed { [first, i + 1, i] } else { [first, i, i + 1] });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Positive when the triangles are counter-clockwise from outside.
    fn volume(mesh: &Mesh) -> f32 {
        let corners = |triangle: &[u32; 3]| triangle.map(|i| mesh.vertices[i as usize].position);
        let triangles = mesh.indices.as_chunks().0.iter().map(corners);
        triangles.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
    }

    #[test]
    fn solids_are_closed_and_face_outwards() {
        let drum = lathe("drum", 4, &[(0.0, 1.0), (1.0, 1.0), (1.0, 4.0), (0.0, 4.0)]);
        assert!((volume(&drum) - 6.0).abs() < 1e-4);
        assert!((volume(&cube()) - 1.0).abs() < 1e-4);
        assert!((volume(&sphere("ball", 64)) - 4.0 / 3.0 * PI).abs() < 0.03);
        assert!((23.0..24.0).contains(&volume(&bevelled_box("box", vec3(2.0, 3.0, 4.0), 0.1))));
    }

    #[test]
    fn tangent_frames_follow_the_texture() {
        for mesh in [cube(), sphere("ball", 16), rock(&mut Rng::with_seed(1))] {
            for triangle in mesh.indices.as_chunks::<3>().0 {
                let [a, b, c] = triangle.map(|i| mesh.vertices[i as usize]);
                let (ab, ac) = (b.position - a.position, c.position - a.position);
                if ab.cross(ac).length() > 1e-5 {
                    let (uv_b, uv_c) = (b.uv[0] - a.uv[0], c.uv[0] - a.uv[0]);
                    let rightwards = (ab * uv_c.y - ac * uv_b.y) / uv_b.perp_dot(uv_c);
                    let upwards = (ab * uv_c.x - ac * uv_b.x) / uv_b.perp_dot(uv_c);
                    assert!(a.normal.dot(ab.cross(ac).normalize()) > 0.9);
                    assert!(a.tangent.truncate().dot(rightwards) > 0.0);
                    assert!(a.normal.cross(a.tangent.truncate()).dot(upwards) > 0.0);
                }
            }
        }
    }
}
