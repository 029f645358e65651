//! glTF's metallic-roughness surfaces and their textures.

use glam::{Affine2, Vec3, Vec4};

use super::ImageId;

/// A surface. Each factor multiplies its map.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// Colour and opacity, also multiplied by the vertex colour.
    pub base_color: Vec4,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror, 1 for matte.
    pub roughness: f32,
    /// Makes it a specular-glossiness material, with this specular colour. `base_color` is then the
    /// diffuse colour, `roughness` is one less the glossiness, and `metallic` is unused.
    pub specular: Option<Vec3>,
    /// The radiance given off. It may exceed 1.
    pub emissive: Vec3,
    /// How far the normal map tilts the normal.
    pub normal_scale: f32,
    /// How much of the occlusion map applies.
    pub occlusion_strength: f32,
    /// Colour and opacity.
    pub base_color_map: Option<Map>,
    /// Roughness in green, metalness in blue. With `specular`, that colour and glossiness in alpha.
    pub metallic_roughness_map: Option<Map>,
    /// Normals in tangent space, with green pointing up the image.
    pub normal_map: Option<Map>,
    /// The share of ambient light that arrives, in red.
    pub occlusion_map: Option<Map>,
    /// The colour given off.
    pub emissive_map: Option<Map>,
    /// What opacity means.
    pub alpha: Alpha,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether the base colour shows as it is, whatever the light.
    pub unlit: bool,
}

impl Material {
    /// Every map, in the order in which the shaders number them.
    pub fn maps(&self) -> [Option<Map>; 5] {
        [
            self.base_color_map,
            self.metallic_roughness_map,
            self.normal_map,
            self.occlusion_map,
            self.emissive_map,
        ]
    }
}

impl Default for Material {
    /// glTF's default: white, fully metallic and fully rough.
    fn default() -> Self {
        Self {
            base_color: Vec4::ONE,
            metallic: 1.0,
            roughness: 1.0,
            specular: None,
            emissive: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            base_color_map: None,
            metallic_roughness_map: None,
            normal_map: None,
            occlusion_map: None,
            emissive_map: None,
            alpha: Alpha::Opaque,
            double_sided: false,
            unlit: false,
        }
    }
}

/// What a surface does with its opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    /// Ignores it.
    Opaque,
    /// Has holes wherever it is below this cutoff.
    Mask(f32),
    /// Lets what is behind show through.
    Blend,
}

/// An image laid on a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Map {
    /// The pixels.
    pub image: ImageId,
    /// How they are filtered and repeated.
    pub sampling: Sampling,
    /// Which of a vertex's coordinates are used.
    pub uv_set: UvSet,
    /// Applied to the coordinates first.
    pub transform: Affine2,
}

impl Map {
    /// Repeats a smoothly filtered image over the first set of coordinates.
    pub fn new(image: ImageId) -> Self {
        let sampling = Sampling::default();
        Self { image, sampling, uv_set: UvSet::First, transform: Affine2::IDENTITY }
    }
}

/// One of a vertex's two pairs of texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UvSet {
    /// `uv[0]`.
    First,
    /// `uv[1]`.
    Second,
}

/// Four bytes a pixel, RGBA, in rows from the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    /// Shown in debuggers.
    pub name: String,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// What the colour bytes mean.
    pub encoding: Encoding,
    /// `4 * width * height` bytes.
    pub pixels: Vec<u8>,
}

/// How bytes stand for values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Encoding {
    /// Through the sRGB curve: for colours.
    Srgb,
    /// In proportion: for everything else.
    Linear,
}

/// How an image is filtered and repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampling {
    /// Between pixels, seen from close.
    pub magnify: Filter,
    /// Between pixels, seen from afar.
    pub minify: Filter,
    /// Between mip levels, if they are used.
    pub mips: Option<Filter>,
    /// Past the edges, in U and V.
    pub wrap: [Wrap; 2],
}

impl Default for Sampling {
    fn default() -> Self {
        let linear = Filter::Linear;
        Self { magnify: linear, minify: linear, mips: Some(linear), wrap: [Wrap::Repeat; 2] }
    }
}

/// How values between samples are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The closest sample.
    Nearest,
    /// A weighted mean.
    Linear,
}

/// What lies past an image's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    /// The image again.
    Repeat,
    /// Its reflection.
    Mirror,
    /// Its last pixel.
    Clamp,
}
