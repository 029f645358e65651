//! What a slot reads when nothing is bound: textures of ones, and buffers of zeros.

use std::sync::{Arc, OnceLock};

use crate::access::TextureUsage;
use crate::collections::get_or_make;
use crate::context::Context;
use crate::desc::{Format, SampleKind, Samples, TextureDimension};
use crate::error::Result;
use crate::image::TextureDesc;
use crate::layout::{ImageNeed, ViewFeatures};
use crate::memory::BufferKind;
use crate::resource::{Buffer, BufferDesc, Texture};

/// The largest uniform block that any device allows a shader to count on, four times over.
const BUFFER_SIZE: u64 = 64 << 10;
const DIMENSIONS: usize = 6;
/// Sampled, multisampled and storage.
const VARIETIES: usize = 3;

/// Each is made at its first use, and is then found without a lock.
pub(super) struct Dummies {
    textures: Box<[OnceLock<Box<Texture>>]>,
    /// One that stays zero, and one that shaders may write.
    buffers: [OnceLock<Buffer>; 2],
    context: Arc<Context>,
}

impl Dummies {
    pub(super) fn new(context: &Arc<Context>) -> Self {
        let textures = (0..Format::ALL.len() * DIMENSIONS * VARIETIES).map(|_| OnceLock::new());
        Self {
            textures: textures.collect(),
            buffers: Default::default(),
            context: Arc::clone(context),
        }
    }

    pub(super) fn buffer(&self, is_written: bool) -> Result<&Buffer> {
        get_or_make(&self.buffers[usize::from(is_written)], || {
            let kind = if is_written { BufferKind::Storage } else { BufferKind::Static };
            Buffer::new(
                &self.context,
                &BufferDesc::new(kind, BUFFER_SIZE).name("dummy buffer"),
                &[],
            )
        })
    }

    pub(super) fn texture(&self, need: &ImageNeed) -> Result<&Texture> {
        let (dimension, format) =
            (need.dimension, need.format.unwrap_or(format_yielding(need.sample)));
        let variety = match need.features {
            features if features.contains(ViewFeatures::STORAGE) => 2,
            features => usize::from(features.contains(ViewFeatures::MULTISAMPLED)),
        };
        let index = (format as usize * DIMENSIONS + dimension as usize) * VARIETIES + variety;
        let texture = get_or_make(&self.textures[index], || {
            let mut desc = TextureDesc::d2(format, 1, 1).name("dummy texture");
            desc.dimension = dimension;
            if matches!(dimension, TextureDimension::Cube | TextureDimension::CubeArray) {
                desc.layers = 6;
            }
            let desc = [
                desc.clone(),
                desc.clone().samples(Samples::X4),
                desc.usage(TextureUsage::STORAGE),
            ];
            let texture = Texture::new(&self.context, &desc[variety])?;
            texture.clear([1.0; 4].into())?;
            Ok(Box::new(texture))
        });
        texture.map(|texture| &**texture)
    }
}

fn format_yielding(sample: SampleKind) -> Format {
    match sample {
        SampleKind::Float => Format::Rgba8Unorm,
        SampleKind::Depth => Format::D16,
        SampleKind::Sint => Format::Rgba8Sint,
        SampleKind::Uint => Format::Rgba8Uint,
    }
}
