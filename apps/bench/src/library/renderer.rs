//! What each library implements, and what they share in doing so.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use anyhow::Result;

use crate::work::{Picture, Shader, TargetFormat, VariantDraw};

/// Draws one scene to a target of its own, frame after frame.
pub trait SceneRenderer: Send {
    /// Records and submits a frame. This is what is timed.
    fn frame(&mut self, number: usize) -> Result<()>;
    /// Waits for the last frame.
    fn wait(&mut self) -> Result<()>;
    /// Waits for work that the library does in the background.
    fn settle(&mut self) {}
    fn picture(&mut self) -> Result<Picture>;
    /// A renderer for another thread, sharing this one's device, pipelines and textures.
    fn fork(&self) -> Result<Box<dyn SceneRenderer>>;
    fn device_name(&self) -> String;
}

/// The width and height of each texture that is streamed.
pub const UPLOAD_SIDE: u32 = 1024;

/// Makes a texture, uploads these texels to it, and lets it go. It returns the bytes of staging
/// memory that are then held, where the library tells.
pub type Uploader = Box<dyn FnMut(&[u8]) -> Result<Option<u64>> + Send>;

/// Draws `churn` with the help of other threads.
pub trait ThreadedRenderer: SceneRenderer {
    /// Records one frame on this many threads, and submits it.
    fn frame_on(&mut self, threads: usize) -> Result<()>;
    fn uploader(&self) -> Uploader;
}

/// Draws any variant of some programs, making pipelines as it meets them.
pub trait VariantRenderer {
    /// Compiles the programs and their initial variants, as a loading screen would.
    fn load(&mut self, shaders: &[Shader]) -> Result<()>;
    /// Records and submits draws, which are sorted by target. It clears each target that it uses.
    fn frame(&mut self, draws: &[VariantDraw]) -> Result<()>;
    /// Waits for the last frame.
    fn wait(&mut self) -> Result<()>;
    /// Waits for work that the library does in the background.
    fn settle(&mut self) {}
    fn picture(&mut self, target: TargetFormat) -> Result<Picture>;
    /// Writes its pipeline cache, if it has one, to the folder that it was opened with.
    fn save(&self) -> Result<()> {
        Ok(())
    }
    /// How often WGSL has been compiled to SPIR-V, where the library counts that.
    fn compiler_runs(&self) -> Option<u64> {
        None
    }
}

/// Where an application keeps its library's pipeline cache between runs.
pub(super) struct CacheFile(PathBuf);

impl CacheFile {
    pub fn in_folder(folder: &Path) -> Self {
        Self(folder.join("pipelines"))
    }

    /// Nothing on the first run.
    pub fn read(&self) -> Result<Option<Vec<u8>>> {
        Ok(self.0.exists().then(|| fs::read(&self.0)).transpose()?)
    }

    pub fn write(&self, data: &[u8]) -> Result<()> {
        Ok(fs::write(&self.0, data)?)
    }
}

/// Loads each shader, on every core, as a loading screen would.
pub(super) fn load_in_parallel<T: Send>(
    shaders: &[Shader],
    load: impl Fn(&Shader) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    thread::scope(|scope| {
        let threads: Vec<_> = shaders
            .chunks(shaders.len().div_ceil(cores))
            .map(|share| scope.spawn(|| share.iter().map(&load).collect::<Vec<_>>()))
            .collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("a loader panicked")).collect()
    })
}

/// Tightly packed bytes as pixels.
pub(super) fn pixels(bytes: &[u8]) -> Picture {
    bytemuck::pod_collect_to_vec(bytes)
}

/// A texel as the colour to clear a texture to.
pub(super) fn clear_color(texel: u32) -> [f32; 4] {
    texel.to_le_bytes().map(|channel| f32::from(channel) / 255.0)
}
