//! Tiling textures made in code.

use fastrand::Rng;
use glam::{UVec2, Vec3, uvec2, vec3};

use crate::scene::{Encoding, Image};

const SIDE: u32 = 256;

/// The maps of a hull covered in plates.
pub(super) struct Plating {
    pub color: Image,
    /// Occlusion, roughness and metalness.
    pub finish: Image,
    pub normal: Image,
}

#[derive(Clone, Copy, Default)]
struct Texel {
    shade: f32,
    roughness: f32,
    height: f32,
}

/// Plates of many sizes with seams between them, some with rivets or vents.
pub(super) fn plating(rng: &mut Rng) -> Plating {
    let mut texels = vec![Texel::default(); (SIDE * SIDE) as usize];
    lay_plates(&mut texels, UVec2::ZERO, UVec2::splat(SIDE), rng);
    let at = |x: u32, y: u32| texels[(y % SIDE * SIDE + x % SIDE) as usize];
    Plating {
        color: image("plating colour", Encoding::Srgb, |x, y| Vec3::splat(at(x, y).shade)),
        finish: image("plating finish", Encoding::Linear, |x, y| {
            vec3(1.0, at(x, y).roughness, 1.0)
        }),
        normal: normal_map("plating normals", |x, y| at(x, y).height),
    }
}

/// Splits a rectangle until its parts are the size of plates, and draws those.
fn lay_plates(texels: &mut [Texel], origin: UVec2, size: UVec2, rng: &mut Rng) {
    if size.max_element() > rng.u32(40..130) {
        let axis = if size.x > size.y { UVec2::X } else { UVec2::Y };
        let cut = axis * (size.max_element() * rng.u32(3..=5) / 8);
        lay_plates(texels, origin, size - size * axis + cut, rng);
        return lay_plates(texels, origin + cut, size - cut, rng);
    }
    let shade = if rng.u8(..9) == 0 { 0.72 } else { 0.9 + 0.1 * rng.f32() };
    let plate = Texel { shade, roughness: 0.7 + 0.3 * rng.f32(), height: 1.0 };
    let (is_riveted, is_vented) = (rng.bool(), size.max_element() < 48 && rng.u8(..4) == 0);
    for inner in (0..size.x * size.y).map(|i| uvec2(i % size.x, i / size.x)) {
        let margin = inner.min(size - 1 - inner);
        let is_seam = inner.min_element() < 2;
        let is_rivet = is_riveted && margin / 2 == UVec2::splat(3);
        let is_slot = is_vented && margin.min_element() > 8 && inner.x % 6 < 3;
        let texel = origin + inner;
        texels[(texel.y * SIDE + texel.x) as usize] = if is_seam || is_rivet || is_slot {
            Texel { shade: 0.5, roughness: 1.0, height: 0.0 }
        } else {
            plate
        };
    }
}

/// Decks of windows, some of them dark.
pub(super) fn windows(rng: &mut Rng) -> Image {
    const ROOM: UVec2 = uvec2(16, 32);
    let lamps = [Vec3::ZERO, vec3(1.0, 0.8, 0.5), vec3(0.8, 0.6, 0.35), vec3(0.7, 0.85, 1.0)];
    let rooms: Vec<Vec3> = (0..SIDE).map(|_| lamps[usize::from(rng.u8(..4))]).collect();
    image("windows", Encoding::Srgb, |x, y| {
        let (room, inner) = (uvec2(x, y) / ROOM, uvec2(x, y) % ROOM);
        let is_glass = (3..13).contains(&inner.x) && (10..22).contains(&inner.y);
        if is_glass { rooms[(room.y * SIDE / ROOM.x + room.x) as usize] } else { Vec3::ZERO }
    })
}

/// Blue cells between silver wires.
pub(super) fn solar_cells() -> Image {
    image("solar cells", Encoding::Srgb, |x, y| {
        let is_wire = x % 64 < 3 || y % 32 < 2;
        if is_wire { vec3(0.55, 0.6, 0.7) } else { vec3(0.13, 0.22, 0.5) }
    })
}

/// The normals of corrugated sheet.
pub(super) fn corrugation() -> Image {
    normal_map("corrugation", |x, _| ((x % 32) as f32 - 16.0).abs().clamp(5.0, 11.0) * 0.6)
}

fn normal_map(name: &str, height: impl Fn(u32, u32) -> f32) -> Image {
    image(name, Encoding::Linear, |x, y| {
        let rightwards = height(x + 1, y) - height(x + SIDE - 1, y);
        let upwards = height(x, y + SIDE - 1) - height(x, y + 1);
        vec3(-rightwards, -upwards, 2.0).normalize() * 0.5 + 0.5
    })
}

fn image(name: &str, encoding: Encoding, texel: impl Fn(u32, u32) -> Vec3) -> Image {
    let bytes =
        |i| texel(i % SIDE, i / SIDE).extend(1.0).to_array().map(|v| (v * 255.0 + 0.5) as u8);
    let pixels = (0..SIDE * SIDE).flat_map(bytes).collect();
    Image { name: name.into(), width: SIDE, height: SIDE, encoding, pixels }
}
