//! The resources a shader declares.

use super::stage::ShaderStages;
use crate::format::{Format, SampleKind, ScalarKind};

/// The shape of a texture as a shader sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum TextureDimension {
    /// A row of texels.
    D1,
    /// An image.
    D2,
    /// Layers of images.
    D2Array,
    /// Six faces.
    Cube,
    /// Several cubes.
    CubeArray,
    /// A volume.
    D3,
}

/// The type of resource at a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum BindingKind {
    /// A read-only block of constants.
    UniformBuffer,
    /// A buffer of any length.
    StorageBuffer {
        /// Whether the shader may write to it.
        writable: bool,
    },
    /// A texture without a sampler.
    Texture {
        /// Its shape.
        dimension: TextureDimension,
        /// What sampling it yields.
        sample: SampleKind,
        /// Whether it has several samples per texel.
        multisampled: bool,
    },
    /// A texture and its sampler in one binding.
    CombinedTexture {
        /// Its shape.
        dimension: TextureDimension,
        /// What sampling it yields.
        sample: SampleKind,
        /// Whether it has several samples per texel.
        multisampled: bool,
    },
    /// A texture read and written by texel.
    StorageImage {
        /// Its shape.
        dimension: TextureDimension,
        /// The format the shader declares, if it declares one.
        format: Option<Format>,
        /// Whether the shader may write to it.
        writable: bool,
    },
    /// A sampler without a texture.
    Sampler {
        /// Whether it compares depth against a reference.
        comparison: bool,
    },
    /// A buffer of formatted texels that is only read: GLSL's `textureBuffer` or `samplerBuffer`.
    TexelBuffer {
        /// The type of number that its format must hold.
        kind: ScalarKind,
    },
    /// A buffer of formatted texels that is read and written: GLSL's `imageBuffer`.
    StorageTexelBuffer {
        /// The format the shader declares, if it declares one.
        format: Option<Format>,
        /// Whether the shader may write to it.
        writable: bool,
    },
    /// An attachment of the current pass, read at the fragment's own pixel.
    InputAttachment {
        /// GLSL's `input_attachment_index`, which counts the target's inputs. The elements of an
        /// array follow it.
        index: u32,
        /// The type of number that its format must hold.
        kind: ScalarKind,
        /// Whether it has several samples per texel.
        multisampled: bool,
    },
    /// A top-level acceleration structure, for ray queries.
    AccelerationStructure,
}

/// How many resources a binding holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum BindingCount {
    /// A single resource.
    #[default]
    One,
    /// An array of this length.
    Array(u32),
    /// An array with no declared length: a bindless table.
    Unsized,
}

/// How a shader uses a storage image whose format it does not declare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct FormatlessImage {
    /// The type of number that the image's format must hold.
    pub kind: ScalarKind,
    /// Whether the shader reads texels, which a device allows for some formats only.
    pub is_read: bool,
    /// Whether the shader writes texels, which a device allows for some formats only.
    pub is_written: bool,
}

/// One resource that a program declares.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Binding {
    /// The group (descriptor set) it is in.
    pub group: u32,
    /// Its number within the group.
    pub binding: u32,
    /// The type of resource.
    pub kind: BindingKind,
    /// How many resources.
    pub count: BindingCount,
    /// The stages that use it.
    pub stages: ShaderStages,
    /// The fewest bytes a buffer bound here may have; zero for other resources.
    pub min_size: u64,
    /// What the shaders call it. A combined texture has its sampler's name too.
    pub names: Vec<String>,
    /// Set for a storage image or storage texel buffer with no declared format.
    #[cfg_attr(feature = "serde", serde(default))]
    pub formatless: Option<FormatlessImage>,
    /// What the shaders use an array as besides `kind`, such as a cube map or a shadow map. Each
    /// has the element that it applies to, if that is known. See [`kinds_of`](Self::kinds_of).
    #[cfg_attr(feature = "serde", serde(default))]
    pub other_kinds: Vec<(Option<u32>, BindingKind)>,
}

impl Binding {
    /// A single unnamed resource used by `stages`.
    pub fn new(group: u32, binding: u32, kind: BindingKind, stages: ShaderStages) -> Self {
        Self {
            group,
            binding,
            kind,
            count: BindingCount::One,
            stages,
            min_size: 0,
            names: Vec::new(),
            formatless: None,
            other_kinds: Vec::new(),
        }
    }

    /// Sets how many resources it holds.
    #[must_use]
    pub fn count(mut self, count: BindingCount) -> Self {
        self.count = count;
        self
    }

    /// Sets the fewest bytes a buffer bound here may have.
    #[must_use]
    pub fn min_size(mut self, bytes: u64) -> Self {
        self.min_size = bytes;
        self
    }

    /// Adds a name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.names.push(name.into());
        self
    }

    /// Says how a storage image with no declared format is used.
    #[must_use]
    pub fn formatless(mut self, kind: ScalarKind, is_read: bool, is_written: bool) -> Self {
        self.formatless = Some(FormatlessImage { kind, is_read, is_written });
        self
    }

    /// What one element may be: a resource bound there must fit one of these. There is at least
    /// one, and the first suits a dummy best.
    pub fn kinds_of(&self, element: u32) -> impl Iterator<Item = BindingKind> {
        let known = self.other_kinds.iter().map(|it| it.0).find(|&at| at == Some(element));
        let others = self.other_kinds.iter().filter(move |it| it.0 == known.flatten());
        known.is_none().then_some(self.kind).into_iter().chain(others.map(|it| it.1))
    }

    /// Its first name, or nothing if the shader was stripped of names.
    pub fn name(&self) -> &str {
        self.names.first().map_or("", String::as_str)
    }
}
