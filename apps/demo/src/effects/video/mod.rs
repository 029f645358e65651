//! Plays a movie into a three-plane YCbCr texture. The sampler turns it into RGB.

mod format;
mod generated;
mod y4m;

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result};
use kiln_graph::prelude::*;

use self::format::VideoFormat;
use self::y4m::Y4m;
use super::screens::Screens;
use crate::pass::{Frame, Lit, Setup};
use crate::scene::Feed;

/// A movie, and a texture that holds one of its frames.
pub(crate) struct Video {
    movie: Movie,
    texture: Texture,
    /// The frame that the texture holds.
    shown: Option<u64>,
    planes: Vec<u8>,
    screens: Screens,
}

enum Movie {
    Generated,
    File(Y4m<BufReader<File>>),
}

impl Video {
    /// Plays `file`, or else a generated movie. `None` if there is no screen or the device cannot.
    pub(crate) fn new(
        setup @ &Setup { gpu, .. }: &Setup,
        file: Option<&Path>,
    ) -> Result<Option<Self>> {
        let movie = file.map_or(Ok(Movie::Generated), Movie::open)?;
        if !Screens::exist(setup, Feed::Video) {
            if file.is_some() {
                tracing::warn!("video playback is off: only the built-in scene has a screen");
            }
            return Ok(None);
        }
        if !gpu.capabilities().has(Capability::Ycbcr) {
            tracing::info!("video playback is off: this device has no YCbCr conversion");
            return Ok(None);
        }
        let format @ VideoFormat { size: [width, height], .. } = movie.format();
        let texture =
            gpu.texture(TextureDesc::ycbcr(format.conversion(), width, height).name("video"))?;
        let screens = Screens::for_video(setup, format.conversion(), format.aspect)?;
        Ok(Some(Self { movie, texture, shown: None, planes: Vec::new(), screens }))
    }

    /// Uploads the frame that is due at `time`, unless it is showing already.
    pub(crate) fn seek(&mut self, time: f32) -> Result<()> {
        // The margin keeps a time that was rounded down from showing the frame before.
        let due = (f64::from(time) * self.movie.format().rate + 1e-3) as u64;
        if self.shown != Some(due) {
            match &mut self.movie {
                Movie::Generated => generated::draw(due, &mut self.planes),
                Movie::File(file) => file.read(due, &mut self.planes)?,
            }
            self.texture.write(&self.planes)?;
            self.shown = Some(due);
        }
        Ok(())
    }

    /// Shows the frame on the scene's screens.
    pub(crate) fn add_pass<'a>(&'a self, graph: &mut FrameGraph<'a>, frame: Frame<'a>, lit: Lit) {
        let picture = graph.import_texture("video", &self.texture);
        self.screens.add_pass(graph, frame, picture, lit);
    }
}

impl Movie {
    fn open(path: &Path) -> Result<Self> {
        let open = || Y4m::new(BufReader::new(File::open(path)?));
        Ok(Self::File(open().with_context(|| format!("cannot play {}", path.display()))?))
    }

    fn format(&self) -> VideoFormat {
        match self {
            Self::Generated => generated::FORMAT,
            Self::File(file) => file.format(),
        }
    }
}
