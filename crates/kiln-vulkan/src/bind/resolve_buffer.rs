//! Descriptors of buffers, and of what lives in them.

use ash::vk;

use super::bound::{Bound, BoundSlice, Resource};
use super::resolver::{Dependencies, Resolver};
use super::texel_views::TexelViews;
use crate::cache::epoch::Pinned;
use crate::desc::{Format, SampleKind};
use crate::error::Result;
use crate::layout::{DescriptorKind, DescriptorNeed, TexelNeed};
use crate::memory::{RawSpan, Storage};
use crate::track::ResourceUse;

impl Resolver<'_> {
    #[inline(always)]
    pub(super) fn buffer(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<vk::DescriptorBufferInfo> {
        let span = match bound.resource {
            Resource::Buffer(slice) => self.locate(need, bound, slice, found)?,
            Resource::Ring(span) => self.track(need, bound, None, found).map(|()| span)?,
            Resource::None => self.dummy_buffer(need, bound, found)?,
            Resource::Texels(..) => {
                return Err(self.mismatch(need, bound, "it was bound as texels; use `buffer`"));
            }
            _ => return Err(self.mismatch(need, bound, "it is not a buffer")),
        };
        let limits = self.defaults.device.capabilities().limits();
        let (range, largest, alignment) = match need.kind {
            // A uniform block has one size, however large the buffer.
            DescriptorKind::UniformBuffer => (
                need.min_size.max(1),
                limits.max_uniform_buffer_range,
                limits.min_uniform_buffer_offset_alignment,
            ),
            _ => (
                span.size,
                limits.max_storage_buffer_range,
                limits.min_storage_buffer_offset_alignment,
            ),
        };
        let (size, least) = (span.size, need.min_size.max(1));
        if size < least {
            Err(self.mismatch(
                need,
                bound,
                format_args!("it has {size} bytes, and the shader reads {least}"),
            ))
        } else if range > largest.into() {
            Err(self.mismatch(
                need,
                bound,
                format_args!("this device binds at most {largest} bytes"),
            ))
        } else if span.offset & (alignment - 1) != 0 {
            Err(self.mismatch(
                need,
                bound,
                format_args!("its offset must be a multiple of {alignment}"),
            ))
        } else {
            Ok(vk::DescriptorBufferInfo { buffer: span.buffer, offset: span.offset, range })
        }
    }

    #[inline(never)]
    pub(super) fn texel_buffer(
        &self,
        need: &DescriptorNeed,
        texels: TexelNeed,
        bound: &Bound,
        found: &mut Dependencies,
        views: &mut TexelViews,
    ) -> Result<vk::BufferView> {
        let (span, format) = match bound.resource {
            Resource::Texels(slice, format) => (self.locate(need, bound, slice, found)?, format),
            Resource::None => {
                let format = texels.format.unwrap_or(format_yielding(texels.sample));
                (self.dummy_buffer(need, bound, found)?, format)
            }
            _ => return Err(self.mismatch(need, bound, "bind a buffer with `texel_buffer`")),
        };
        let device = &self.defaults.device;
        let limits = device.capabilities().limits();
        let (alignment, most) =
            (limits.min_texel_buffer_offset_alignment, limits.max_texel_buffer_elements);
        let texel = u64::from(format.block_size().max(1));
        let problem = match (texels.format, span.size / texel) {
            (Some(declared), _) if declared != format => {
                format!("it is {format:?}, and the shader declares {declared:?}")
            }
            _ if format.sample_kind() != texels.sample => {
                format!("it is {format:?}, and the shader needs {:?} texels", texels.sample)
            }
            _ if span.offset % alignment != 0 => {
                format!("its offset must be a multiple of {alignment}")
            }
            (_, count) if count == 0 || count > most.into() => {
                format!("it has {count} texels, and this device binds from 1 to {most}")
            }
            (_, count) => {
                let span = span.part(0, count * texel);
                // SAFETY: the pin keeps the storage, and the span was just checked.
                let view = unsafe { views.get(device, bound.resource.name(), span, format) }?;
                if view.features.contains(texels.features) {
                    return Ok(view.raw);
                }
                format!("this device needs the shader to declare the format {format:?}")
            }
        };
        Err(self.mismatch(need, bound, problem))
    }

    #[inline(never)]
    pub(super) fn structure(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<vk::AccelerationStructureKHR> {
        let problem = match bound.resource {
            Resource::None => return Err(self.unbound(need, "an acceleration structure")),
            Resource::Structure(it) if it.is_top_level() && it.is_built() => {
                // SAFETY: the pin is held, and a buffer retires its storage.
                found.uses.push(ResourceUse::buffer(unsafe { it.buffer.storage() }, need.access));
                return Ok(it.raw);
            }
            Resource::Structure(it) if it.is_top_level() => "it holds nothing; build it first",
            _ => "it is not a top-level acceleration structure",
        };
        Err(self.mismatch(need, bound, problem))
    }

    #[inline(always)]
    fn locate(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        slice: BoundSlice,
        found: &mut Dependencies,
    ) -> Result<RawSpan> {
        let storage = slice.storage(self.pin_end);
        found.buffers.push((slice, storage.version()));
        let span = slice.span_in(&storage)?;
        self.track(need, bound, Some(storage), found).map(|()| span)
    }

    #[cold]
    fn dummy_buffer(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        found: &mut Dependencies,
    ) -> Result<RawSpan> {
        let dummy = self.dummies(need, "a buffer")?.buffer(need.access.writes())?;
        // SAFETY: the pin is held, and a buffer retires its storage.
        let storage = unsafe { dummy.0.state.storage() };
        if storage.span().size < need.min_size {
            return Err(self.unbound(need, "a buffer larger than the dummy"));
        }
        self.track(need, bound, Some(storage), found).map(|()| storage.span())
    }

    /// Notes the use of a storage that needs barriers, and refuses to write any other.
    #[inline(always)]
    fn track(
        &self,
        need: &DescriptorNeed,
        bound: &Bound,
        storage: Option<Pinned<Storage>>,
        found: &mut Dependencies,
    ) -> Result<()> {
        match storage.filter(|storage| storage.is_tracked()) {
            Some(storage) => found.uses.push(ResourceUse::buffer(storage, need.access)),
            None if need.access.writes() => {
                let problem =
                    "the shader may write it, so it must be a `BufferKind::Storage` buffer";
                return Err(self.mismatch(need, bound, problem));
            }
            None => {}
        }
        Ok(())
    }
}

/// A format that every device has for texel buffers.
fn format_yielding(sample: SampleKind) -> Format {
    match sample {
        SampleKind::Sint => Format::Rgba8Sint,
        SampleKind::Uint => Format::Rgba8Uint,
        _ => Format::Rgba8Unorm,
    }
}
