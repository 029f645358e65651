//! What a slot reads when nothing is bound: textures of ones, and buffers of zeros.

use std::sync::{Arc, OnceLock};

use crate::access::TextureUsage;
use crate::cache::epoch::{Epoch, Pinned};
use crate::context::Context;
use crate::desc::{BindingKind, Format, SampleKind, SamplerDesc, Samples, TextureDimension};
use crate::error::Result;
use crate::image::{TextureDesc, View};
use crate::memory::{BufferKind, Storage};
use crate::resource::{Buffer, BufferDesc, BufferState, SamplerState, Texture};

/// The largest uniform block that any device allows a shader to count on, four times over.
const BUFFER_SIZE: u64 = 64 << 10;
const DIMENSIONS: usize = 6;
/// Sampled, multisampled and storage.
const VARIETIES: usize = 3;

/// Each is made at its first use, and is then found without a lock. They last as long as the context.
pub(crate) struct Dummies {
    textures: Box<[OnceLock<Arc<View>>]>,
    /// One that stays zero, and one that shaders may write.
    buffers: [OnceLock<Arc<BufferState>>; 2],
    samplers: [OnceLock<SamplerState>; 2],
}

impl Default for Dummies {
    fn default() -> Self {
        let textures = (0..Format::ALL.len() * DIMENSIONS * VARIETIES).map(|_| OnceLock::new());
        Self {
            textures: textures.collect(),
            buffers: Default::default(),
            samplers: Default::default(),
        }
    }
}

impl Dummies {
    pub(super) fn buffer(
        &self,
        context: &Arc<Context>,
        is_written: bool,
        pin_end: Epoch,
    ) -> Result<Pinned<Storage>> {
        let buffer = get_or_make(&self.buffers[usize::from(is_written)], || {
            let kind = if is_written { BufferKind::Storage } else { BufferKind::Static };
            let desc = BufferDesc::new(kind, BUFFER_SIZE).name("dummy buffer");
            Ok(Arc::clone(&Buffer::new(context, &desc, &[])?.0.state))
        })?;
        // SAFETY: nothing swaps a dummy's storage, and the context outlives its lists.
        Ok(unsafe { buffer.use_until(pin_end) })
    }

    pub(super) fn texture(
        &self,
        context: &Arc<Context>,
        kind: BindingKind,
    ) -> Result<Pinned<View>> {
        let (dimension, format, variety) = match kind {
            BindingKind::Texture { dimension, sample, multisampled }
            | BindingKind::CombinedTexture { dimension, sample, multisampled } => {
                (dimension, format_yielding(sample), usize::from(multisampled))
            }
            BindingKind::StorageImage { dimension, format, .. } => {
                (dimension, format.unwrap_or(Format::Rgba8Unorm), 2)
            }
            _ => (TextureDimension::D2, Format::Rgba8Unorm, 0),
        };
        let index = (format as usize * DIMENSIONS + dimension as usize) * VARIETIES + variety;
        let view = get_or_make(&self.textures[index], || {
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
            let texture = Texture::new(context, &desc[variety])?;
            context.upload(0, |encoder| encoder.clear_image(&texture.0.state, [1.0; 4]))?;
            Ok(Arc::clone(&texture.0.state))
        })?;
        // SAFETY: the context outlives its lists.
        Ok(unsafe { Pinned::new(&**view) })
    }

    pub(super) fn sampler(&self, context: &Context, desc: SamplerDesc) -> Result<SamplerState> {
        get_or_make(&self.samplers[usize::from(desc.compare.is_some())], || {
            context.samplers.get(desc)
        })
        .copied()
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

fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
