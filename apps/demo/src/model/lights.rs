//! A model's own lights, or a studio's if it has none.

use anyhow::{Context, Result};
use glam::{Mat4, Vec3};
use gltf::json::{self, extensions::scene::khr_lights_punctual::Type};

use super::document::{Document, valid};
use crate::scene::{Environment, Light, LightKind, Scene};

const STUDIO_LIGHT: Light = Light {
    kind: LightKind::Directional { direction: Vec3::new(0.36, -0.8, -0.48) },
    color: Vec3::new(2.6, 2.5, 2.35),
    casts_shadow: false,
};

/// The share of the studio's ambient light that remains when a model brings its own lights.
const FILL: f32 = 0.15;

/// Lights that put more lux than this on a model would show it as plain white...
const GLARE: f32 = 50.0;
/// ...so they are dimmed together to this.
const DAYLIGHT: f32 = 4.0;

/// The `KHR_lights_punctual` light that a node carries.
pub(super) fn of_node(
    document: &Document,
    node: &json::Node,
    transform: Mat4,
) -> Result<Option<Light>> {
    let Some(carried) = node.extensions.as_ref().and_then(|it| it.khr_lights_punctual.as_ref())
    else {
        return Ok(None);
    };
    let light = document.get(carried.light)?;
    let position = transform.transform_point3(Vec3::ZERO);
    let direction = transform.transform_vector3(Vec3::NEG_Z).normalize_or(Vec3::NEG_Z);
    let range = light.range.filter(|&range| range > 0.0).unwrap_or(f32::INFINITY);
    let kind = match valid(light.type_, "light's type")? {
        Type::Directional => LightKind::Directional { direction },
        Type::Point => LightKind::Point { position, range },
        Type::Spot => {
            let cone = light.spot.as_ref().context("its spot light has no `spot`")?;
            let (inner, outer) = (cone.inner_cone_angle, cone.outer_cone_angle);
            LightKind::Spot { position, range, direction, inner, outer }
        }
    };
    Ok(Some(Light { kind, color: Vec3::from(light.color) * light.intensity, casts_shadow: false }))
}

/// Makes sure that the scene is neither dark nor blinding.
pub(super) fn balance(scene: &mut Scene) {
    if scene.lights.is_empty() {
        return scene.lights.push(STUDIO_LIGHT);
    }
    let Environment { sky, horizon, ground, .. } = &mut scene.environment;
    for ambient in [sky, horizon, ground] {
        *ambient *= FILL;
    }

    let bounds = scene.bounds();
    let lux = |light: &Light| match light.kind {
        LightKind::Directional { .. } => light.color.max_element(),
        LightKind::Point { position, .. } | LightKind::Spot { position, .. } => {
            light.color.max_element()
                / position.distance(bounds.center()).max(bounds.radius()).powi(2)
        }
    };
    let brightest = scene.lights.iter().map(lux).fold(0.0, f32::max);
    if brightest > GLARE {
        scene.lights.iter_mut().for_each(|light| light.color *= DAYLIGHT / brightest);
    }
}
