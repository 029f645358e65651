//! The materials and stock parts that everything in the scene is built from.

use fastrand::Rng;
use glam::{Affine2, Vec2, Vec3, vec3, vec4};

use super::{shapes, textures};
use crate::scene::{Alpha, Map, Material, MaterialId, MeshId, Scene};

/// Materials and stock parts. Sharing them is what lets the objects be instanced.
#[derive(Clone, Copy)]
pub(super) struct Kit {
    /// A box of side 1.
    pub cube: MeshId,
    /// The same with its edges cut off.
    pub block: MeshId,
    /// A ball of radius 1, coarse enough to use by the hundred.
    pub bead: MeshId,
    /// A capsule along Y, 2 across and 5 long.
    pub tank: MeshId,

    pub white: MaterialId,
    pub orange: MaterialId,
    pub graphite: MaterialId,
    /// White, with plates to the scale of a building.
    pub cladding: MaterialId,
    pub decking: MaterialId,
    pub steel: MaterialId,
    pub gold: MaterialId,
    pub windows: MaterialId,
    pub solar: MaterialId,
    pub glass: MaterialId,
    pub stone: MaterialId,
    pub cargo: [MaterialId; 4],

    pub blue_glow: MaterialId,
    pub amber_glow: MaterialId,
    pub red_glow: MaterialId,
    pub green_glow: MaterialId,
}

impl Kit {
    pub(super) fn new(scene: &mut Scene, rng: &mut Rng) -> Self {
        let plating = textures::plating(rng);
        let [color, finish, normal, windows, cells, corrugation] = [
            plating.color,
            plating.finish,
            plating.normal,
            textures::windows(rng),
            textures::solar_cells(),
            textures::corrugation(),
        ]
        .map(|image| scene.add_image(image));
        let map = |image, repeats: f32| {
            Some(Map { transform: Affine2::from_scale(Vec2::splat(repeats)), ..Map::new(image) })
        };
        let plated = |repeats: f32, material: Material| Material {
            base_color_map: map(color, repeats),
            metallic_roughness_map: map(finish, repeats),
            normal_map: map(normal, repeats),
            ..material
        };
        let cargo = [(0.6, 0.14, 0.04), (0.04, 0.22, 0.36), (0.65, 0.42, 0.06), (0.5, 0.52, 0.55)]
            .map(|color| Material { normal_map: map(corrugation, 1.0), ..paint(color.into()) });
        let tank = [(0.0, -2.5), (0.5, -2.37), (0.87, -2.0), (1.0, -1.5)];
        let tank = [tank, [3, 2, 1, 0].map(|i| (tank[i].0, -tank[i].1))].concat();

        Self {
            cube: scene.add_mesh(shapes::cube()),
            block: scene.add_mesh(shapes::bevelled_box("block", Vec3::ONE, 0.07)),
            bead: scene.add_mesh(shapes::sphere("bead", 6)),
            tank: scene.add_mesh(shapes::lathe("tank", 14, &tank)),

            white: scene.add_material(plated(1.0, paint(vec3(0.74, 0.75, 0.76)))),
            orange: scene.add_material(plated(1.0, paint(vec3(0.85, 0.17, 0.02)))),
            graphite: scene.add_material(plated(1.0, metal(vec3(0.13, 0.14, 0.17), 0.5))),
            cladding: scene.add_material(plated(0.5, paint(vec3(0.58, 0.6, 0.63)))),
            decking: scene.add_material(plated(0.5, paint(vec3(0.16, 0.17, 0.2)))),
            steel: scene.add_material(metal(vec3(0.42, 0.44, 0.48), 0.45)),
            gold: scene.add_material(plated(1.0, metal(vec3(0.9, 0.56, 0.16), 0.4))),
            windows: scene.add_material(Material {
                emissive: Vec3::splat(5.0),
                emissive_map: map(windows, 0.5),
                ..metal(vec3(0.04, 0.05, 0.07), 0.3)
            }),
            solar: scene.add_material(Material {
                base_color_map: map(cells, 1.0),
                ..metal(Vec3::ONE, 0.35)
            }),
            glass: scene.add_material(Material {
                base_color: vec4(0.15, 0.45, 0.7, 0.25),
                alpha: Alpha::Blend,
                ..metal(Vec3::ONE, 0.15)
            }),
            stone: scene
                .add_material(Material { roughness: 0.95, ..paint(vec3(0.17, 0.145, 0.13)) }),
            cargo: cargo.map(|material| scene.add_material(material)),

            blue_glow: scene.add_material(glow(vec3(1.2, 5.0, 12.0))),
            amber_glow: scene.add_material(glow(vec3(12.0, 5.5, 1.4))),
            red_glow: scene.add_material(glow(vec3(14.0, 0.6, 0.4))),
            green_glow: scene.add_material(glow(vec3(0.5, 9.0, 2.0))),
        }
    }
}

fn paint(color: Vec3) -> Material {
    Material { base_color: color.extend(1.0), metallic: 0.0, roughness: 0.5, ..Material::default() }
}

fn metal(color: Vec3, roughness: f32) -> Material {
    Material { metallic: 0.7, roughness, ..paint(color) }
}

fn glow(emissive: Vec3) -> Material {
    Material { emissive, ..paint(Vec3::ZERO) }
}
