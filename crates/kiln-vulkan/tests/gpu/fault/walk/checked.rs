//! Steps whose results are known, whatever else the walk is in the middle of.

use std::fs;

use super::{Outcome, Walk};
use crate::support::*;

const WITNESS: &str = "witness.wgsl";
/// Far more than the walk's own objects take, and far less than an idle stretch writes.
const MEMORY_BOUND: u64 = 40 << 20;

impl Walk<'_> {
    pub(super) fn check_something(&mut self) -> Outcome {
        match self.random.u8(..24) {
            0..8 => self.run_witness(),
            8 => self.edit_witness(),
            9..15 => self.drop_a_writer(),
            15..22 => self.read_a_target_through_the_table(),
            22 => self.idle(),
            _ => Ok(self.gpu.release_unused()?),
        }
    }

    /// Waiting needs the GPU to run.
    fn read_words(&mut self, buffer: &Buffer) -> Outcome<Vec<u32>> {
        self.hold = None;
        Ok(buffer.read()?.wait_as()?)
    }

    pub(super) fn edit_witness(&mut self) -> Outcome {
        self.edit = self.random.u32(..3);
        let source = format!(
            "override COUNT: u32 = 1; override TWICE = COUNT * 2;
            @group(0) @binding(0) var<storage, read_write> total: atomic<u32>;
            @compute @workgroup_size(COUNT) fn job() {{ atomicAdd(&total, TWICE + {}); }}",
            self.edit
        );
        fs::write(self.folder.join(WITNESS), source).expect("the test's folder is writable");
        for reloaded in self.gpu.pipelines().reload() {
            reloaded.result?;
        }
        Ok(())
    }

    /// Pipelines, old and new, follow their constants and the latest edit.
    fn run_witness(&mut self) -> Outcome {
        if self.one_in(3) {
            let program = self.gpu.program(Shaders::folder(&self.folder).load(WITNESS))?;
            let count = self.random.u32(1..4);
            let desc = ComputePipelineDesc::new(&program).constant("COUNT", count);
            self.all.witnesses.add(&mut self.random, (self.gpu.compute_pipeline(desc)?, count));
        }
        let (pipeline, count) = self.all.witnesses.any(&mut self.random)?;
        let total = self.gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
        let mut recorder = self.gpu.recorder()?;
        recorder.bind_compute(&pipeline)?;
        recorder.buffer(0, &total)?;
        recorder.dispatch([1; 3])?;
        recorder.submit()?;
        assert_eq!(self.read_words(&total)?, [count * (2 * count + self.edit)]);
        self.tally.checks += 1;
        Ok(())
    }

    fn drop_a_writer(&mut self) -> Outcome {
        let buffer = self.gpu.buffer_from("kept", BufferKind::Storage, &[1_u32, 2])?;
        let mut recorder =
            self.all.recorders.take(&mut self.random).map_or_else(|| self.gpu.recorder(), Ok)?;
        recorder.fill_buffer(&buffer, 9)?;
        drop(recorder);
        buffer.write_at(4, &[3_u32])?;
        assert_eq!(self.read_words(&buffer)?, [1, 3]);
        self.tally.checks += 1;
        Ok(())
    }

    /// A pass that discards its depth reads a target just drawn, at its first draw or its second.
    fn read_a_target_through_the_table(&mut self) -> Outcome {
        let (gpu, tables) = (self.gpu.clone(), self.gpu.bindless()?);
        let target =
            |format| gpu.texture(TextureDesc::d2(format, 1, 1).usage(TextureUsage::ATTACHMENT));
        let (mirror, screen, depth) =
            (target(Format::Rgba8Unorm)?, target(Format::Rgba8Unorm)?, target(Format::D16)?);
        let slot = tables.add(&mirror)?;
        let declared = "@group(1) @binding(0) var all: binding_array<texture_2d<f32>>; var<immediate> slot: u32;";
        let paint = |declared, color| painter(&gpu, declared, color).expect("it compiles");
        let (plain, reads) =
            (paint("", "vec4f(1)"), paint(declared, "textureLoad(all[slot], vec2(0), 0)"));

        let mut recorder = gpu.recorder()?;
        recorder.render(&RenderTarget::new().cleared(&mirror, GREEN))?;
        let mut pass = recorder
            .render(&cleared(&screen).depth(&depth, Load::Clear(1.0)).store(Store::Discard))?;
        pass.set(1, &tables)?;
        pass.push(&tables.index(slot)?)?;
        for pipeline in &[plain, reads][self.random.usize(..2)..] {
            pass.bind(pipeline)?;
            pass.draw(0..3, 0..1).expect("a table never stops a pass");
        }
        recorder.submit()?;
        tables.remove(slot)?;
        self.hold = None;
        assert_row(&screen, &[GREEN]);
        self.tally.checks += 1;
        Ok(())
    }

    /// Goes on changing things while nothing is submitted, as a paused game does.
    fn idle(&mut self) -> Outcome {
        (self.hold, self.all.recorders) = (None, Default::default());
        let kind = self.choose(&[BufferKind::Static, BufferKind::Stream, BufferKind::Storage]);
        let (buffer, data) = (self.gpu.buffer(BufferDesc::new(kind, 0))?, vec![0_u8; 1 << 20]);
        self.gpu.wait_idle()?;
        for tick in 0..60 {
            buffer.write(&data[tick % 5..])?;
            if self.one_in(4) {
                drop(self.gpu.frame()?);
            }
            let_the_gpu_finish(&self.gpu).expect("the device is alive");
        }
        let stats = self.gpu.memory_stats();
        assert!(stats.used_bytes < MEMORY_BOUND, "{stats:?}");
        self.tally.checks += 1;
        Ok(())
    }
}
