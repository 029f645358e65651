use std::sync::Arc;
use std::thread;

use anyhow::Result;
use kiln_graph::prelude::*;
use kiln_graph::vulkan::{DevicePin, Ticket};

use super::assets::Assets;
use super::graph::Passes;
use super::style::Style;
use super::{FORMAT, attachment};
use crate::library::{SceneRenderer, ThreadedRenderer, UPLOAD_SIDE, Uploader};
use crate::work::{Picture, Scene, Work};

pub struct KilnScene {
    assets: Arc<Assets>,
    target: Texture,
    depth: Option<Texture>,
    passes: Passes,
    last_frame: Option<Ticket>,
    /// Makes the last frame count as in flight, as it would be in a game, so that rewriting a
    /// buffer must swap its storage.
    in_flight: Option<DevicePin>,
}

impl KilnScene {
    pub fn new(scene: &Arc<Scene>, style: Style) -> Result<Self> {
        Self::with(Arc::new(Assets::load(scene, style)?))
    }

    fn with(assets: Arc<Assets>) -> Result<Self> {
        let target = attachment(&assets.gpu, FORMAT, assets.scene.side)?;
        let depth = || attachment(&assets.gpu, Format::D32S8, assets.scene.side);
        let depth = (assets.scene.work == Work::State).then(depth).transpose()?;
        let passes = Passes::new(&assets.gpu, assets.style == Style::Afresh);
        Ok(Self { assets, target, depth, passes, last_frame: None, in_flight: None })
    }
}

impl SceneRenderer for KilnScene {
    fn frame(&mut self, number: usize) -> Result<()> {
        let Assets { gpu, scene, pipelines, textures, streams, .. } = &*self.assets;
        for (buffer, stream) in streams.iter().zip(scene.streams(number)) {
            buffer.write(stream)?;
        }
        self.in_flight = (scene.work == Work::Streaming).then(|| gpu.device().pin());
        let mut recorder = gpu.recorder()?;
        if scene.work == Work::Graph {
            self.passes.record(scene, &pipelines[0], &textures[0], &self.target, &mut recorder)?;
        } else {
            let mut target = RenderTarget::new().color(&self.target, Load::Clear(TRANSPARENT));
            if let Some(depth) = &self.depth {
                target = target.depth(depth, Load::Clear(1.0)).stencil(Load::Clear(0xFF));
            }
            self.assets.draw(&mut recorder.render(&target)?, &scene.draws)?;
        }
        self.last_frame = Some(recorder.submit()?);
        Ok(())
    }

    fn wait(&mut self) -> Result<()> {
        Ok(self.last_frame.take().map_or(Ok(()), |frame| frame.wait())?)
    }

    fn settle(&mut self) {
        self.assets.gpu.pipelines().wait_idle();
    }

    fn picture(&mut self) -> Result<Picture> {
        super::read(&self.target)
    }

    fn fork(&self) -> Result<Box<dyn SceneRenderer>> {
        Ok(Box::new(Self::with(self.assets.clone())?))
    }

    fn device_name(&self) -> String {
        self.assets.gpu.capabilities().name().into()
    }
}

impl ThreadedRenderer for KilnScene {
    /// One pass of the graph, in a chunk for each thread.
    fn frame_on(&mut self, threads: usize) -> Result<()> {
        let (assets, mut recorder) = (&*self.assets, self.assets.gpu.recorder()?);
        let shares: Vec<_> =
            assets.scene.draws.chunks(assets.scene.draws.len().div_ceil(threads)).collect();
        let mut frame = self.passes.graph.frame();
        let target = frame.import_texture("target", &self.target);
        let pass = frame.pass("churn").color(target, Load::Clear(TRANSPARENT)).parallel();
        pass.try_draw_chunks(shares.len(), |pass, chunk| assets.draw(pass, shares[chunk]));
        frame.execute_on(&mut recorder, |work| {
            thread::scope(|scope| {
                (1..threads).for_each(|_| _ = scope.spawn(work));
                work();
            });
        })?;
        self.last_frame = Some(recorder.submit()?);
        Ok(())
    }

    fn uploader(&self) -> Uploader {
        let gpu = self.assets.gpu.clone();
        Box::new(move |texels| {
            gpu.texture(TextureDesc::d2(FORMAT, UPLOAD_SIDE, UPLOAD_SIDE))?.write(texels)?;
            // Unified memory does not tell staging from textures.
            let system = gpu.memory_heaps().into_iter().filter(|heap| !heap.is_device_local);
            Ok(system.map(|heap| heap.kiln.used_bytes).reduce(|a, b| a + b))
        })
    }
}
