//! Turns glTF materials, with their extensions, into ours.

use anyhow::{Context, Result};
use glam::{Affine2, Vec3};
use gltf::json::extensions::material::PbrSpecularGlossiness;
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::material::AlphaMode;
use gltf::json::texture::{MagFilter, MinFilter, Sampler, WrappingMode};
use gltf::json::{self, Index};
use serde::Deserialize;

use super::builder::{Placeholder, SceneBuilder};
use super::document::valid;
use crate::scene::{Alpha, Encoding, Filter, Map, Material, MaterialId, Sampling, UvSet, Wrap};

impl SceneBuilder<'_> {
    /// The material, and the two `TEXCOORD` sets that a vertex keeps for it.
    pub(super) fn material(
        &mut self,
        index: Option<Index<json::Material>>,
    ) -> Result<(MaterialId, [u32; 2])> {
        if let Some(&known) = self.materials.get(&index) {
            return Ok(known);
        }
        let (material, sets) = match index {
            Some(index) => self
                .convert(self.document.get(index)?)
                .with_context(|| format!("material {index}"))?,
            None => (Material::default(), [0, 1]),
        };
        let id = self.scene.add_material(material);
        self.materials.insert(index, (id, sets));
        Ok((id, sets))
    }

    fn convert(&mut self, source: &json::Material) -> Result<(Material, [u32; 2])> {
        let references = references(source)?;
        let sets = uv_sets(&references);
        let [base_color, metallic_roughness, normal, occlusion, emissive] = references;
        let mut map = |reference: Option<Reference>, placeholder| {
            reference.map(|it| self.map(&it, sets, placeholder)).transpose()
        };
        let (pbr, glossy) = (&source.pbr_metallic_roughness, specular_glossiness(source));
        let matte = if glossy.is_some() { Placeholder::Black } else { Placeholder::Matte };
        let extensions = source.extensions.clone().unwrap_or_default();
        let strength = extensions.emissive_strength.map_or(1.0, |it| it.emissive_strength.0);
        let material = Material {
            base_color: glossy.map_or(pbr.base_color_factor.0, |it| it.diffuse_factor.0).into(),
            metallic: pbr.metallic_factor.0,
            roughness: glossy.map_or(pbr.roughness_factor.0, |it| 1.0 - it.glossiness_factor.0),
            specular: glossy.map(|it| it.specular_factor.0.into()),
            emissive: Vec3::from(source.emissive_factor.0) * strength,
            normal_scale: source.normal_texture.as_ref().map_or(1.0, |it| it.scale),
            occlusion_strength: source.occlusion_texture.as_ref().map_or(1.0, |it| it.strength.0),
            base_color_map: map(base_color, Placeholder::Checks)?,
            metallic_roughness_map: map(metallic_roughness, matte)?,
            normal_map: map(normal, Placeholder::Flat)?,
            occlusion_map: map(occlusion, Placeholder::Matte)?,
            emissive_map: map(emissive, Placeholder::Black)?,
            alpha: match valid(source.alpha_mode, "alphaMode")? {
                AlphaMode::Opaque => Alpha::Opaque,
                AlphaMode::Mask => Alpha::Mask(source.alpha_cutoff.unwrap_or_default().0),
                AlphaMode::Blend => Alpha::Blend,
            },
            double_sided: source.double_sided,
            unlit: extensions.unlit.is_some(),
        };
        Ok((material, sets))
    }

    fn map(
        &mut self,
        reference: &Reference,
        sets: [u32; 2],
        placeholder: Placeholder,
    ) -> Result<Map> {
        let texture = self.document.get(reference.texture)?;
        let sampler = texture.sampler.map(|index| self.document.get(index)).transpose()?;
        if !sets.contains(&reference.set) {
            self.warn("a material uses more than two sets of texture coordinates".into());
        }
        let image = self.image(texture.source, reference.encoding);
        Ok(Map {
            image: image.unwrap_or_else(|| self.placeholder(placeholder)),
            sampling: sampler.map(sampling).transpose()?.unwrap_or_default(),
            uv_set: if reference.set == sets[1] { UvSet::Second } else { UvSet::First },
            transform: reference.transform,
        })
    }
}

/// It replaces the metallic-roughness values, which are then a fallback for other readers.
fn specular_glossiness(material: &json::Material) -> Option<&PbrSpecularGlossiness> {
    let extensions = material.extensions.as_ref().filter(|it| it.unlit.is_none())?;
    extensions.pbr_specular_glossiness.as_ref()
}

/// Sets 0 and 1, unless the material uses others.
fn uv_sets(references: &[Option<Reference>]) -> [u32; 2] {
    let used = references.iter().flatten().map(|reference| reference.set);
    let mut sets = used.chain([0, 1]);
    let first = sets.next().unwrap_or(0);
    let second = sets.find(|&set| set != first).unwrap_or(1);
    [first.min(second), first.max(second)]
}

/// A material's use of a texture.
pub(super) struct Reference {
    pub texture: Index<json::Texture>,
    pub encoding: Encoding,
    set: u32,
    transform: Affine2,
}

impl Reference {
    fn new(texture: Index<json::Texture>, set: u32, transform: Option<TextureTransform>) -> Self {
        let TextureTransform { offset, rotation, scale, tex_coord, .. } =
            transform.unwrap_or_default();
        // The rotation is counter-clockwise as seen, with V pointing down.
        let transform =
            Affine2::from_scale_angle_translation(scale.0.into(), -rotation.0, offset.0.into());
        Self { texture, encoding: Encoding::Linear, set: tex_coord.unwrap_or(set), transform }
    }
}

/// In the order of [`Material::maps`].
pub(super) fn references(material: &json::Material) -> Result<[Option<Reference>; 5]> {
    let typed = |info: &json::texture::Info| {
        let transform = info.extensions.clone().and_then(|it| it.texture_transform);
        Reference::new(info.index, info.tex_coord, transform)
    };
    let color = |info| Reference { encoding: Encoding::Srgb, ..typed(info) };
    // The schema leaves the extension unparsed on normal and occlusion textures.
    let untyped = |index, set, extensions: Option<&serde_json::Map<_, _>>| {
        let transform = extensions.and_then(|it| it.get("KHR_texture_transform"));
        let transform = transform.map(TextureTransform::deserialize).transpose();
        anyhow::Ok(Reference::new(index, set, transform.context("KHR_texture_transform")?))
    };
    let normal = material.normal_texture.as_ref();
    let normal =
        normal.map(|it| untyped(it.index, it.tex_coord, it.extensions.as_ref().map(|e| &e.others)));
    let occlusion = material.occlusion_texture.as_ref();
    let occlusion = occlusion
        .map(|it| untyped(it.index, it.tex_coord, it.extensions.as_ref().map(|e| &e.others)));
    let pbr = &material.pbr_metallic_roughness;
    let [base_color, finish] = match specular_glossiness(material) {
        Some(it) => {
            [&it.diffuse_texture, &it.specular_glossiness_texture].map(|it| it.as_ref().map(color))
        }
        None => [
            pbr.base_color_texture.as_ref().map(color),
            pbr.metallic_roughness_texture.as_ref().map(typed),
        ],
    };
    Ok([
        base_color,
        finish,
        normal.transpose()?,
        occlusion.transpose()?,
        material.emissive_texture.as_ref().map(color),
    ])
}

fn sampling(sampler: &Sampler) -> Result<Sampling> {
    use Filter::{Linear, Nearest};
    let magnify = match sampler.mag_filter.map(|it| valid(it, "magFilter")).transpose()? {
        Some(MagFilter::Nearest) => Nearest,
        Some(MagFilter::Linear) | None => Linear,
    };
    let (minify, mips) = match sampler.min_filter.map(|it| valid(it, "minFilter")).transpose()? {
        Some(MinFilter::Nearest) => (Nearest, None),
        Some(MinFilter::Linear) => (Linear, None),
        Some(MinFilter::NearestMipmapNearest) => (Nearest, Some(Nearest)),
        Some(MinFilter::LinearMipmapNearest) => (Linear, Some(Nearest)),
        Some(MinFilter::NearestMipmapLinear) => (Nearest, Some(Linear)),
        Some(MinFilter::LinearMipmapLinear) | None => (Linear, Some(Linear)),
    };
    let wrap =
        [valid(sampler.wrap_s, "wrapS")?, valid(sampler.wrap_t, "wrapT")?].map(|mode| match mode {
            WrappingMode::Repeat => Wrap::Repeat,
            WrappingMode::MirroredRepeat => Wrap::Mirror,
            WrappingMode::ClampToEdge => Wrap::Clamp,
        });
    Ok(Sampling { magnify, minify, mips, wrap })
}
