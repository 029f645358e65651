//! Steps that record. A refused command must leave its recorder usable.

use kiln_vulkan::{Access, Transition};

use super::{Outcome, Walk};
use crate::support::*;

fn is_plain(texture: &Texture) -> bool {
    texture.format() == Format::Rgba8Unorm && texture.layer_range().len() == 1
}

fn is_attachable(texture: &Texture) -> bool {
    texture.usage().contains(TextureUsage::ATTACHMENT) && texture.mip_range().len() == 1
}

fn is_writable(buffer: &Buffer) -> bool {
    buffer.kind() == BufferKind::Storage
}

impl Walk<'_> {
    pub(super) fn record(&mut self) -> Outcome {
        let old = if self.one_in(6) { None } else { self.all.recorders.take(&mut self.random) };
        let mut recorder = old.map_or_else(|| self.gpu.recorder(), Ok)?;
        let before = recorder.stats();
        let outcome =
            if self.one_in(2) { self.pass(&mut recorder) } else { self.command(&mut recorder) };
        self.tally.draws += recorder.stats().draws - before.draws;
        self.tally.dispatches += recorder.stats().dispatches - before.dispatches;
        if self.one_in(8) {
            self.all.tickets.add(&mut self.random, recorder.submit()?);
        } else {
            self.all.recorders.add(&mut self.random, recorder);
        }
        outcome
    }

    fn load<T: Clone>(&mut self, clear: T) -> Load<T> {
        self.choose(&[Load::Clear(clear), Load::Keep, Load::Keep, Load::Discard])
    }

    fn pass(&mut self, recorder: &mut Recorder) -> Outcome {
        let (random, textures) = (&mut self.random, &self.all.textures);
        let color = textures.pick(random, |t| is_attachable(t) && !t.format().has_depth())?;
        let fits = |t: &Texture| is_attachable(t) && t.size() == color.size() && *t != color;
        let depth = textures.pick(random, |t| fits(t) && t.format().has_depth()).ok();
        let other = textures.pick(random, |t| fits(t) && t.format() == color.format()).ok();

        let clear = self.choose(&[0.5, -2.0, f32::NAN]);
        let mut target = RenderTarget::new();
        if !self.one_in(10) {
            target = target.color(&color, self.load([clear; 4]));
        }
        target = match &other {
            Some(other) if other.samples() != color.samples() => target.resolve(other),
            Some(other) if self.one_in(6) => target.color(other, self.load(BLACK)),
            _ => target,
        };
        target = match (&depth, self.random.u8(..6)) {
            (Some(depth), 0 | 1) => target.depth(depth, self.load(clear)),
            (Some(depth), 2) => target.depth_read_only(depth),
            (Some(depth), 3) => target.depth_read_only(depth).stencil(self.load(1)),
            _ => target,
        };
        if self.one_in(8) {
            target = target.store(Store::Discard);
        }
        if self.one_in(12) {
            target = target.multiview(self.number(&[1, 3]));
        }

        let mut pass = recorder.render(&target)?;
        if !self.one_in(10) {
            pass.bind(&self.all.pipelines.any(&mut self.random)?)?;
            pass.vertex_buffer(0, &self.all.buffers.any(&mut self.random)?)?;
        }
        for _ in 0..self.random.u8(..16) {
            let outcome = match self.random.u8(..12) {
                0..4 => self.draw(&mut pass),
                4..6 => self.draw_state(&mut pass),
                6..9 => self.bind(&mut pass),
                9 => self.change_buffer(256),
                10 => self.use_sets(),
                _ => self.command(&mut pass),
            };
            self.note(outcome);
        }
        Ok(())
    }

    fn draw_state(&mut self, pass: &mut Pass<'_>) -> Outcome {
        let (range, numbers) = (self.byte_range(), [(); 4].map(|()| self.number(&[0, 2, 4])));
        let [x, y, width, height] = numbers;
        match self.random.u8(..7) {
            0 | 1 => pass.bind(&self.all.pipelines.any(&mut self.random)?)?,
            2 => pass.vertex_buffer(x / 4, self.all.buffers.any(&mut self.random)?.slice(range))?,
            3 => pass.set_wireframe(x == 0),
            4 => pass.set_stencil_reference(x as u8),
            5 => pass.set_scissor([x, y], [width, height]),
            _ => pass
                .set_viewport(Viewport::new([x as f32, y as f32], [width as f32, height as f32]))?,
        }
        Ok(())
    }

    /// Counts stay small, since a software driver would really draw them all.
    fn draw(&mut self, pass: &mut Pass<'_>) -> Outcome {
        let [elements, instances] = [3, 1].map(|count| {
            let first = self.number(&[0, 0, 1]);
            first..first.wrapping_add(self.number(&[count]).min(300))
        });
        match self.random.u8(..6) {
            0 => {
                let format = self.choose(&[IndexFormat::U16, IndexFormat::U32]);
                pass.index_buffer(
                    self.all.indices.any(&mut self.random)?.slice(self.byte_range()),
                    format,
                )?;
                pass.draw_indexed(elements, 0, instances)?;
            }
            1 => {
                let arguments =
                    self.gpu.buffer_from("draws", BufferKind::Storage, &[[1, 1, 0, 0]; 2])?;
                pass.draw_indirect(arguments.slice(..u64::from(self.number(&[16, 32]))))?;
            }
            _ => pass.draw(elements, instances)?,
        }
        Ok(())
    }

    /// The slots are those of the walk's shader, apart from the odd stray.
    fn bind(&mut self, commands: &mut Commands) -> Outcome {
        let (stray, range) = (self.number(&[0]), self.byte_range());
        let (random, all) = (&mut self.random, &self.all);
        let is_storage = |t: &Texture| t.usage().contains(TextureUsage::STORAGE);
        match random.u8(..14) {
            0 => commands.uniform(stray, &WHITE)?,
            1 => commands.buffer("tint", all.buffers.any(random)?.slice(range))?,
            2 | 3 => commands.image(stray ^ 1, &all.textures.pick(random, is_plain)?)?,
            4 => commands
                .sampler(stray ^ if random.bool() { 2 } else { 6 }, &all.samplers.any(random)?)?,
            5 => commands.buffer(stray ^ 3, all.buffers.pick(random, is_writable)?.slice(range))?,
            6 => commands.image(stray ^ 4, &all.textures.pick(random, is_storage)?)?,
            7 => commands.image(5, &all.textures.pick(random, |t| t.format().has_depth())?)?,
            8 => commands.image(7, &all.textures.pick(random, |t| t.layer_range().len() > 1)?)?,
            9 | 10 => commands.set(stray ^ 1, &all.sets.any(random)?)?,
            11 | 12 => {
                let tables = self.gpu.bindless()?;
                commands.set(stray ^ 2, &tables)?;
                commands.set(3, &tables)?;
            }
            _ if random.bool() => commands.push(&[0_u8; 5])?,
            _ => commands.push(&[0_u32; 64])?,
        }
        Ok(())
    }

    fn command(&mut self, commands: &mut Commands) -> Outcome {
        match self.random.u8(..16) {
            0..4 => {
                commands.bind_compute(&self.all.compute.any(&mut self.random)?)?;
                self.bind(commands)?;
                commands.dispatch([self.number(&[1]), 1, 1])?;
            }
            4 => {
                let arguments = self.gpu.buffer_from("groups", BufferKind::Static, &[1_u32; 4])?;
                commands.dispatch_indirect(arguments.slice(u64::from(self.number(&[0, 4]))..))?;
            }
            5..8 => self.copy_bytes(commands)?,
            8..12 => self.copy_texels(commands)?,
            12 | 13 => self.transition(commands)?,
            14 => self.all.timestamps.add(&mut self.random, commands.timestamp()?),
            _ => match self.random.u8(..4) {
                0 => commands.begin_label("walk\0"),
                1 => commands.end_label(),
                2 => commands.suspend()?,
                _ => commands.reset_bindings(),
            },
        }
        Ok(())
    }

    fn copy_bytes(&mut self, commands: &mut Commands) -> Outcome {
        let from = self.all.buffers.any(&mut self.random)?;
        let to = self.all.buffers.pick(&mut self.random, is_writable)?;
        let (source, target) = (from.slice(self.byte_range()), to.slice(self.byte_range()));
        match self.random.u8(..6) {
            0 => commands.write_buffer(&to, self.number(&[0, 9]).into(), &self.bytes(20))?,
            1 => commands.fill_buffer(target, 1)?,
            2 => commands.copy_buffer(source, target)?,
            3 => self.all.readbacks.add(&mut self.random, commands.read_buffer(source)?),
            4 => commands
                .copy_buffer_to_texture(source, &self.all.textures.any(&mut self.random)?)?,
            _ => commands
                .copy_texture_to_buffer(&self.all.textures.any(&mut self.random)?, target)?,
        }
        Ok(())
    }

    fn copy_texels(&mut self, commands: &mut Commands) -> Outcome {
        let from = self.all.textures.any(&mut self.random)?;
        let to = self.all.textures.pick(&mut self.random, |t| !t.usage().is_empty())?;
        let (region, pixels) = self.pixels(&to);
        match self.random.u8(..7) {
            0 => commands.write_texture(&to, region, &pixels)?,
            1 => commands.clear_texture(&to, [self.choose(&[0.5, -2.0, f32::NAN]); 4])?,
            2 | 3 => commands.copy_texture(&from, &to)?,
            4 => commands.blit_texture(
                &from,
                &to,
                self.choose(&[Filter::Linear, Filter::Nearest]),
            )?,
            5 => commands.generate_mips(&to)?,
            _ => self.all.readbacks.add(&mut self.random, commands.read_texture(&from)?),
        }
        Ok(())
    }

    fn transition(&mut self, commands: &mut Commands) -> Outcome {
        let stages = ShaderStages::from_bits_truncate(self.random.u8(..));
        let accesses = [
            Access::COLOR_ATTACHMENT,
            Access::DEPTH_ATTACHMENT,
            Access::DEPTH_READ_ONLY,
            Access::STENCIL_ATTACHMENT,
            Access::COPY_SOURCE,
            Access::COPY_TARGET,
            Access::VERTEX,
            Access::INDIRECT,
            Access::sampled(stages),
            Access::uniform(stages),
            Access::storage_read(stages),
            Access::storage_write(stages),
        ];
        let (texture, buffer) =
            (self.all.textures.any(&mut self.random)?, self.all.buffers.any(&mut self.random)?);
        let transitions = [
            Transition::texture(&texture, self.choose(&accesses)).discarding(self.one_in(4)),
            Transition::buffer(&buffer, self.choose(&accesses)),
        ];
        match self.one_in(4) {
            true => Ok(commands.record_raw(&transitions, |_, _| {})?),
            false => Ok(commands.transition(&transitions)?),
        }
    }
}
