//! Copies, clears and readbacks, in order with a recorder's other commands.

use bytemuck::NoUninit;

use super::commands::Commands;
use super::target_check::check_clear;
use crate::cache::epoch::Pinned;
use crate::desc::{Filter, TextureDimension};
use crate::error::{CommandError, ResourceError, Result};
use crate::image::{Blit, Footprint, ImageCopy, Region, View};
use crate::memory::{BufferKind, RawSpan, Storage};
use crate::raw::ClearColor;
use crate::resource::{Buffer, BufferSlice, Texture};
use crate::transfer::Readback;

impl Commands {
    /// Overwrites a [storage](crate::BufferKind::Storage) buffer from `offset` on.
    pub fn write_buffer<T: NoUninit>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        data: &[T],
    ) -> Result<()> {
        let bytes: &[u8] = bytemuck::cast_slice(data);
        let end = offset.saturating_add(bytes.len() as u64).min(u64::MAX - 1);
        // SAFETY: only this list is given the result.
        let (storage, span) = unsafe { self.writable_buffer(buffer.slice(offset..end)) }?;
        let staged = self.context.transfers.staging.upload(bytes)?;
        self.suspend()?;
        self.encoder.copy_buffer(None, staged.span(), storage, span)?;
        self.encoder.list.keep(staged);
        Ok(())
    }

    /// Sets every `u32` of a storage buffer, or of a slice of one.
    pub fn fill_buffer<'a>(
        &mut self,
        buffer: impl Into<BufferSlice<'a>>,
        value: u32,
    ) -> Result<()> {
        // SAFETY: only this list is given the result.
        let (storage, span) = unsafe { self.writable_buffer(buffer.into()) }?;
        ResourceError::check_alignment(&storage.name, "the offset to fill from", span.offset, 4)?;
        ResourceError::check_alignment(&storage.name, "the size to fill", span.size, 4)?;
        self.suspend()?;
        self.encoder.fill_buffer(storage, span, value)
    }

    /// Copies all of `from` to the start of `to`, which is a storage buffer.
    pub fn copy_buffer<'a>(
        &mut self,
        from: impl Into<BufferSlice<'a>>,
        to: impl Into<BufferSlice<'a>>,
    ) -> Result<()> {
        // SAFETY: only this list is given the result.
        let ((source, from), (target, to)) =
            unsafe { (self.resolve(from.into())?, self.writable_buffer(to.into())?) };
        let refuse = |problem| Err(CommandError::bad_copy(&source.name, &target.name, problem));
        if to.size < from.size {
            return refuse("the destination is smaller");
        } else if source == target && from.offset.abs_diff(to.offset) < from.size {
            return refuse("the two ranges overlap");
        }
        self.suspend()?;
        self.encoder.copy_buffer(Some(source), from, target, to.part(0, from.size))
    }

    /// Reads a buffer as the commands so far leave it.
    pub fn read_buffer<'a>(&mut self, buffer: impl Into<BufferSlice<'a>>) -> Result<Readback> {
        // SAFETY: only this list is given the result.
        let (storage, span) = unsafe { self.resolve(buffer.into()) }?;
        let staged = self.context.transfers.staging.readback(span.size)?;
        self.suspend()?;
        self.encoder.read_buffer(storage, span, &staged)?;
        Ok(Readback::new(self.ticket(), staged))
    }

    /// Fills part of a texture's largest mip, as [`Texture::write_region`] does.
    pub fn write_texture<T: NoUninit>(
        &mut self,
        texture: &Texture,
        region: Region,
        pixels: &[T],
    ) -> Result<()> {
        // SAFETY: only this list is given the result.
        let view = unsafe { self.writable_texture(texture) }?;
        let footprint = Footprint::new(&view, region)?;
        let staged = self
            .context
            .transfers
            .staging
            .upload(&footprint.stored(&view, bytemuck::cast_slice(pixels))?)?;
        self.suspend()?;
        self.encoder.copy_to_image(None, staged.span(), view, &footprint)?;
        self.encoder.list.keep(staged);
        Ok(())
    }

    /// Sets every texel to a linear colour. Depth takes the first channel, and stencil is zeroed.
    ///
    /// Through a [view of stencil](Texture::stencil), stencil alone takes the first channel.
    pub fn clear_texture(&mut self, texture: &Texture, color: [f32; 4]) -> Result<()> {
        self.clear_texture_to(texture, color)
    }

    /// As [`clear_texture`](Self::clear_texture), to floats or to exact integers.
    pub fn clear_texture_to(
        &mut self,
        texture: &Texture,
        value: impl Into<ClearColor>,
    ) -> Result<()> {
        let color = value.into();
        check_clear(&self.defaults, texture, color)?;
        // SAFETY: only this list is given the result.
        let view = unsafe { self.writable_texture(texture) }?;
        view.check_clearable()?;
        self.suspend()?;
        self.encoder.clear_image(view, color)
    }

    /// Copies the largest mip of `from` to that of `to`, which has the same format and size.
    pub fn copy_texture(&mut self, from: &Texture, to: &Texture) -> Result<()> {
        let refuse = |problem| Err(CommandError::bad_copy(from.name(), to.name(), problem));
        let shape = |it: &Texture| (it.dimension() == TextureDimension::D3, it.layer_range().len());
        let texels = |it: &Texture| (it.format(), it.extent(), it.samples());
        if shape(from) != shape(to) {
            return refuse("their dimensions or numbers of layers differ");
        } else if texels(from) != texels(to) {
            return refuse(
                "their formats, sizes or samples differ; use `blit_texture`, `copy_texture_region` \
                 or a resolve",
            );
        }
        self.copy_texture_region(from, from.whole_region(), to, [0; 3])
    }

    /// Copies the bytes of `region` in the largest mip of `from`, to `origin` in that of `to`.
    ///
    /// Colour and compressed formats may differ if a texel or block has as many bytes in both: one
    /// then becomes the other, with no conversion. A volume's slices can be an array's layers, and
    /// both regions can be in one texture if they do not overlap.
    pub fn copy_texture_region(
        &mut self,
        from: &Texture,
        region: Region,
        to: &Texture,
        origin: [u32; 3],
    ) -> Result<()> {
        // SAFETY: only this list is given the result.
        let (source, target) = unsafe { (self.view(from)?, self.writable_texture(to)?) };
        let copy = ImageCopy::new(&source, region, &target, origin)?;
        self.suspend()?;
        self.encoder.copy_region(source, target, &copy)
    }

    /// Scales the largest mip of `from` onto that of `to`, converting between colour formats.
    ///
    /// Where the device cannot filter the format, it picks the nearest texel.
    pub fn blit_texture(&mut self, from: &Texture, to: &Texture, filter: Filter) -> Result<()> {
        self.blit_texture_region(from, from.whole_region(), to, to.whole_region(), filter)
    }

    /// As [`blit_texture`](Self::blit_texture), from one region onto another.
    ///
    /// A linear filter blends in the texels that border `source`.
    pub fn blit_texture_region(
        &mut self,
        from: &Texture,
        source: Region,
        to: &Texture,
        target: Region,
        filter: Filter,
    ) -> Result<()> {
        // SAFETY: only this list is given the result.
        let (from, to) = unsafe { (self.view(from)?, self.writable_texture(to)?) };
        let blit = Blit::new((&from, source), (&to, target), filter)?;
        self.suspend()?;
        self.encoder.blit(from, to, &blit)
    }

    /// Fills each smaller mip from the one before it, as [`Texture::generate_mips`] does.
    pub fn generate_mips(&mut self, texture: &Texture) -> Result<()> {
        // SAFETY: only this list is given the result.
        let view = unsafe { self.writable_texture(texture) }?;
        self.suspend()?;
        self.encoder.generate_mips(view)
    }

    /// Reads a texture's largest mip as the commands so far leave it, packed as [`Texture::read`] does.
    pub fn read_texture(&mut self, texture: &Texture) -> Result<Readback> {
        self.read_texture_region(texture, texture.whole_region())
    }

    /// As [`read_texture`](Self::read_texture), for `region` alone.
    pub fn read_texture_region(&mut self, texture: &Texture, region: Region) -> Result<Readback> {
        // SAFETY: only this list is given the result.
        let view = unsafe { self.view(texture) }?;
        let footprint = Footprint::new(&view, region)?;
        let staged = self.context.transfers.staging.readback(footprint.size)?;
        self.suspend()?;
        self.encoder.read_image(view, &footprint, &staged)?;
        Ok(Readback::new(self.ticket(), staged).without_alpha(footprint.is_widened))
    }

    /// Fills a colour texture's largest mip from tightly packed texels in its [stored format](Texture::format).
    pub fn copy_buffer_to_texture<'a>(
        &mut self,
        from: impl Into<BufferSlice<'a>>,
        to: &Texture,
    ) -> Result<()> {
        self.copy_buffer_to_texture_region(from, to, to.whole_region())
    }

    /// As [`copy_buffer_to_texture`](Self::copy_buffer_to_texture), for `region` alone.
    pub fn copy_buffer_to_texture_region<'a>(
        &mut self,
        from: impl Into<BufferSlice<'a>>,
        to: &Texture,
        region: Region,
    ) -> Result<()> {
        // SAFETY: only this list is given the result.
        let ((storage, span), view) =
            unsafe { (self.resolve(from.into())?, self.writable_texture(to)?) };
        Footprint::check_fillable(&view)?;
        let footprint = packed(&view, region, &storage, span)?;
        self.suspend()?;
        self.encoder.copy_to_image(Some(storage), span, view, &footprint)
    }

    /// Packs a texture's largest mip, in its [stored format](Texture::format), into a storage buffer.
    pub fn copy_texture_to_buffer<'a>(
        &mut self,
        from: &Texture,
        to: impl Into<BufferSlice<'a>>,
    ) -> Result<()> {
        self.copy_texture_region_to_buffer(from, from.whole_region(), to)
    }

    /// As [`copy_texture_to_buffer`](Self::copy_texture_to_buffer), for `region` alone.
    pub fn copy_texture_region_to_buffer<'a>(
        &mut self,
        from: &Texture,
        region: Region,
        to: impl Into<BufferSlice<'a>>,
    ) -> Result<()> {
        // SAFETY: only this list is given the result.
        let (view, (storage, span)) =
            unsafe { (self.view(from)?, self.writable_buffer(to.into())?) };
        let footprint = packed(&view, region, &storage, span)?;
        self.suspend()?;
        self.encoder.copy_from_image(view, &footprint, Some(storage), span)
    }

    /// # Safety
    /// As for [`resolve`](Self::resolve), here and for the two below.
    unsafe fn writable_buffer(&self, slice: BufferSlice<'_>) -> Result<(Pinned<Storage>, RawSpan)> {
        // SAFETY: by the caller's promise.
        let (storage, span) = unsafe { self.resolve(slice) }?;
        storage.check_writable()?;
        Ok((storage, span))
    }

    unsafe fn view(&mut self, texture: &Texture) -> Result<Pinned<View>> {
        // SAFETY: by the caller's promise.
        let view = unsafe { texture.0.pinned(self.gpu) }?;
        self.wait_for_windows([texture]).map(|()| view)
    }

    unsafe fn writable_texture(&mut self, texture: &Texture) -> Result<Pinned<View>> {
        // SAFETY: by the caller's promise.
        let view = unsafe { self.view(texture) }?;
        if !view.is_tracked || texture.format().is_ycbcr() {
            let fix = "make it with `TextureUsage::COPY_TARGET`, or use its own methods";
            return Err(ResourceError::wrong_use(texture.name(), "written by a recorder", fix));
        }
        Ok(view)
    }
}

/// The layout of a region's texels in `span`, provided that it fits there.
fn packed(view: &View, region: Region, storage: &Storage, span: RawSpan) -> Result<Footprint> {
    let (footprint, format) = (Footprint::new(view, region)?, view.image.format);
    let alignment = if format.has_depth() { 4 } else { format.block_size().into() };
    if alignment == 3 && storage.kind == BufferKind::Stream {
        let fix = "streamed storage is not aligned to three bytes, so use `BufferKind::Static`";
        return Err(ResourceError::wrong_use(&storage.name, "copied to an RGB texture", fix));
    }
    ResourceError::check_alignment(&storage.name, "the texels' offset", span.offset, alignment)?;
    ResourceError::check_range(&storage.name, "bytes", 0..footprint.size, span.size)?;
    Ok(footprint)
}
