//! Steps that make, change and read resources.

use std::ops::Range;

use kiln_vulkan::MemoryRequirements;

use super::{Outcome, Walk};
use crate::support::*;

const KINDS: [BufferKind; 3] = [BufferKind::Static, BufferKind::Stream, BufferKind::Storage];
const HEAP_PAGE: u64 = 64 << 10;

impl Walk<'_> {
    pub(super) fn bytes(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length + usize::from(self.one_in(30))];
        self.random.fill(&mut bytes);
        bytes
    }

    fn size(&mut self) -> u64 {
        self.choose(&[0, 5, 64, 256, 256, 512, 512, 1_024, 5_000])
    }

    /// An end of `u64::MAX` is the end of the buffer.
    pub(super) fn byte_range(&mut self) -> Range<u64> {
        let (start, size) = (u64::from(self.number(&[0, 0, 0, 0, 256])), self.number(&[64, 256]));
        start..if self.one_in(4) { start + u64::from(size) } else { u64::MAX }
    }

    pub(super) fn use_buffers(&mut self) -> Outcome {
        let size = self.size();
        let desc = BufferDesc::new(self.choose(&KINDS), size);
        let made = match self.random.u8(..10) {
            0 if self.streams => {
                let bytes = self.bytes(20_000);
                self.maker().buffer_from("streamed", BufferKind::Static, &bytes)?
            }
            0..3 => self.maker().buffer(desc)?,
            3 => {
                let offset = self.random.u64(..3) * HEAP_PAGE;
                self.all.heaps.any(&mut self.random)?.buffer(offset, &desc)?
            }
            4 => {
                let indices = self.gpu.buffer(desc)?;
                self.all.indices.add(&mut self.random, indices);
                return Ok(self.all.indices.any(&mut self.random)?.resize(self.size())?);
            }
            _ => return self.change_buffer(size),
        };
        self.all.buffers.add(&mut self.random, made);
        Ok(())
    }

    pub(super) fn change_buffer(&mut self, size: u64) -> Outcome {
        let buffer = self.all.buffers.any(&mut self.random)?;
        match self.random.u8(..8) {
            0 => buffer.write(&self.bytes(size as usize))?,
            1 => buffer.write_at(self.number(&[0, 16, 33]).into(), &self.bytes(16))?,
            2 => buffer.resize(if self.one_in(20) { u64::MAX } else { size })?,
            3 => self.all.readbacks.add(&mut self.random, buffer.read()?),
            4 => self.all.tickets.add(&mut self.random, buffer.uploaded()?),
            5 => drop(buffer.append(&self.bytes(48))?),
            6 if self.one_in(4) => buffer.clear()?,
            _ => self.gpu.device().retire(buffer),
        }
        Ok(())
    }

    fn texture_desc(&mut self) -> TextureDesc {
        let usual = [Format::Rgba8Unorm, Format::Rgba8Unorm, Format::Rgba8Unorm, Format::D32S8];
        let format = if self.one_in(4) { self.choose(Format::ALL) } else { self.choose(&usual) };
        let size = self.number(&[4, 4, 4, 8]);
        let mut desc = match self.random.u8(..16) {
            0 => TextureDesc::d1(format, size),
            1 => TextureDesc::d3(format, size, 4, 2),
            2 => TextureDesc::cube(format, size.min(8)),
            3 => TextureDesc::ycbcr(YcbcrConversion::BT709, size, 4),
            _ => TextureDesc::d2(format, size, size),
        };
        if self.one_in(6) {
            desc = desc.array(self.number(&[1, 2]));
        }
        if self.one_in(5) {
            desc = desc.mips(self.number(&[2, 3]));
        }
        if self.one_in(7) {
            desc = desc.samples(self.choose(&[Samples::X4, Samples::X4, Samples::X2]));
        }
        let usage = TextureUsage::from_bits_truncate(self.choose(&[0, 0, 1, 1, 1, 1, 2, 3, 4]));
        desc.usage(usage)
    }

    /// A box that is usually within `texture`, and as many bytes as that takes.
    pub(super) fn pixels(&mut self, texture: &Texture) -> (Region, Vec<u8>) {
        let ([block_width, block_height], whole) =
            (texture.format().block_extent(), texture.extent());
        let origin =
            if self.one_in(2) { [0; 3] } else { whole.map(|size| self.random.u32(..=size)) };
        let extent @ [width, height, depth] =
            [0, 1, 2].map(|axis| whole[axis] - origin[axis] + u32::from(self.one_in(40)));
        let blocks = width.div_ceil(block_width) * height.div_ceil(block_height) * depth;
        let length =
            (blocks * texture.format().block_size()) as usize * texture.layer_range().len();
        (Region::d3(origin, extent), self.bytes(length))
    }

    pub(super) fn use_textures(&mut self) -> Outcome {
        let (desc, part) = (self.texture_desc(), self.number(&[0, 0, 1]));
        let old = self.all.textures.any(&mut self.random);
        let made = match self.random.u8(..16) {
            0..2 if self.streams => {
                let desc = TextureDesc::d2(self.choose(Format::ALL), 64, 64).mips(part.min(1) + 1);
                self.maker().texture(desc)?
            }
            0..7 => self.maker().texture(desc)?,
            7 => {
                let offset = self.random.u64(..3) * HEAP_PAGE;
                self.all.heaps.any(&mut self.random)?.texture(offset, &desc)?
            }
            8 => {
                let types = self.gpu.texture_requirements(&desc)?.memory_types;
                let heap =
                    self.gpu.heap(MemoryRequirements::new(2 * HEAP_PAGE, HEAP_PAGE, types))?;
                self.all.heaps.0 = vec![heap.into()];
                return Ok(());
            }
            9 => old?.mip(part)?,
            10 => old?.layer(part)?,
            11 => old?.layers(part..self.number(&[1, 2]))?.mips(0..self.number(&[1, 2]))?,
            _ => return self.change_texture(&old?),
        };
        self.all.textures.add(&mut self.random, made);
        Ok(())
    }

    fn change_texture(&mut self, texture: &Texture) -> Outcome {
        let (region, pixels) = self.pixels(texture);
        match self.random.u8(..4) {
            0 => self.all.readbacks.add(&mut self.random, texture.read()?),
            1 => self.all.tickets.add(&mut self.random, texture.generate_mips()?),
            _ => self.all.tickets.add(&mut self.random, texture.write_region(region, &pixels)?),
        }
        Ok(())
    }

    fn sampler_desc(&mut self) -> SamplerDesc {
        let wraps =
            [Wrap::Repeat, Wrap::Mirror, Wrap::Clamp, Wrap::BorderWhite, Wrap::BorderTransparent];
        let filtered = self.choose(&[SamplerDesc::LINEAR, SamplerDesc::NEAREST]);
        let (wraps, anisotropy) = ([(); 3].map(|()| self.choose(&wraps)), self.number(&[1, 1, 8]));
        // Whether a format can be filtered is not checked for a sampler in a binding of its own.
        let desc =
            if self.one_in(5) { filtered.compare(Compare::Less) } else { SamplerDesc::NEAREST };
        desc.wrap_each(wraps).anisotropy(anisotropy as u8)
    }

    /// Changes long-lived sets and bindless tables.
    pub(super) fn use_sets(&mut self) -> Outcome {
        let (sampler, range, gpu) = (self.sampler_desc(), self.byte_range(), self.maker());
        let (slot, random, all) = (self.number(&[0]), &mut self.random, &mut self.all);
        match random.u8(..12) {
            0 => all.sets.add(random, gpu.bind_set("set")),
            1 | 2 => all.samplers.add(random, gpu.sampler(sampler)?),
            3 | 4 => all.sets.any(random)?.buffer(slot, all.buffers.any(random)?.slice(range))?,
            5 | 6 => all.sets.any(random)?.image(slot ^ 1, &all.textures.any(random)?)?,
            7 => all.sets.any(random)?.sampler(slot ^ 2, &all.samplers.any(random)?)?,
            8 => {
                let handle =
                    gpu.bindless()?.add(&all.textures.pick(random, |t| !t.usage().is_empty())?)?;
                all.tabled_textures.add(random, handle);
            }
            9 => {
                let handle = gpu.bindless()?.add(&all.buffers.any(random)?)?;
                all.tabled_buffers.add(random, handle);
            }
            10 => gpu.bindless()?.remove(all.tabled_textures.any(random)?)?,
            _ => gpu.bindless()?.remove(all.tabled_buffers.any(random)?)?,
        }
        Ok(())
    }
}
