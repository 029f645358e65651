//! The scene as the shaders read it. Each struct mirrors one in `shaders/`.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::scene::{
    Alpha, Camera, Environment, Instance, Light, LightKind, Map, Material, UvSet, Vertex,
};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FrameData {
    view: Mat4,
    projection: Mat4,
    view_projection: Mat4,
    inverse_view: Mat4,
    eye: Vec3,
    time: f32,
    size: Vec2,
    near: f32,
    light_count: u32,
    environment: [Vec4; 3],
}

impl FrameData {
    pub(super) fn new(
        camera: &Camera,
        size: [u32; 2],
        time: f32,
        environment: Environment,
        light_count: u32,
    ) -> Self {
        let size = Vec2::from(size.map(|side| side as f32));
        let (view, projection) = (camera.view(), camera.projection(size.x / size.y));
        let Environment { sky, horizon, ground, .. } = environment;
        Self {
            view,
            projection,
            view_projection: projection * view,
            inverse_view: view.inverse(),
            eye: camera.eye(),
            time,
            size,
            near: camera.near(),
            light_count,
            environment: [sky, horizon, ground].map(|color| color.extend(0.0)),
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct VertexData {
    position: Vec3,
    handedness: f32,
    normal: Vec3,
    red_green: [u16; 2],
    tangent: Vec3,
    blue_alpha: [u16; 2],
    uv: [Vec2; 2],
}

impl From<&Vertex> for VertexData {
    fn from(vertex: &Vertex) -> Self {
        let [red, green, blue, alpha] =
            vertex.color.to_array().map(|value| (value * 65_535.0).round() as u16);
        Self {
            position: vertex.position,
            handedness: vertex.tangent.w,
            normal: vertex.normal,
            red_green: [red, green],
            tangent: vertex.tangent.truncate(),
            blue_alpha: [blue, alpha],
            uv: vertex.uv,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct InstanceData {
    axes: [Vec4; 3],
    origin: Vec3,
    pub mover: u32,
}

impl InstanceData {
    pub(super) fn new(instance: &Instance, time: f32) -> Self {
        let transform = instance.transform_at(time);
        Self {
            axes: [transform.x_axis, transform.y_axis, transform.z_axis],
            origin: transform.w_axis.truncate(),
            mover: 0,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MapData {
    transform: [Vec4; 2],
    offset: Vec2,
    texture_index: u32,
    sampler_index: u32,
}

impl MapData {
    /// The indices are places in the bindless table, if there is one.
    pub(super) fn new(map: &Map, texture_index: u32, sampler_index: u32) -> Self {
        let row = |row| {
            let [u, v] = map.transform.matrix2.row(row).to_array();
            match map.uv_set {
                UvSet::First => Vec4::new(u, v, 0.0, 0.0),
                UvSet::Second => Vec4::new(0.0, 0.0, u, v),
            }
        };
        Self {
            transform: [row(0), row(1)],
            offset: map.transform.translation,
            texture_index,
            sampler_index,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialData {
    base_color: Vec4,
    emissive: Vec3,
    alpha_cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    specular: Vec3,
    has_specular: u32,
    maps: [MapData; 5],
}

impl MaterialData {
    pub(super) fn new(material: &Material, maps: [MapData; 5]) -> Self {
        Self {
            base_color: material.base_color.saturate(),
            emissive: material.emissive,
            alpha_cutoff: if let Alpha::Mask(cutoff) = material.alpha { cutoff } else { 0.0 },
            metallic: material.metallic,
            roughness: material.roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            specular: material.specular.unwrap_or_default().saturate(),
            has_specular: material.specular.is_some().into(),
            maps,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LightData {
    position: Vec3,
    is_directional: u32,
    direction: Vec3,
    casts_shadow: u32,
    color: Vec3,
    inverse_range: f32,
    cone: Vec2,
    padding: Vec2,
}

impl LightData {
    /// Converts every light, and gives a shadow to the first directional and point light that ask.
    pub(super) fn all(lights: &[Light]) -> Vec<Self> {
        let (mut sun_is_free, mut cube_is_free) = (true, true);
        let convert = |light: &Light| {
            let plain = Self { color: light.color, cone: Vec2::Y, ..Self::zeroed() };
            let claim = |is_free| u32::from(light.casts_shadow && std::mem::take(is_free));
            match light.kind {
                LightKind::Directional { direction } => Self {
                    direction,
                    is_directional: 1,
                    casts_shadow: claim(&mut sun_is_free),
                    ..plain
                },
                LightKind::Point { position, range } => Self {
                    position,
                    inverse_range: range.recip(),
                    casts_shadow: claim(&mut cube_is_free),
                    ..plain
                },
                LightKind::Spot { position, range, direction, inner, outer } => {
                    let cone = Vec2::new(1.0, -outer.cos()) / (inner.cos() - outer.cos()).max(1e-3);
                    Self { position, inverse_range: range.recip(), direction, cone, ..plain }
                }
            }
        };
        lights.iter().map(convert).collect()
    }
}
