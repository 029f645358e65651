//! Each library's side of each case. A folder holds one library: `scene.rs` draws the scenes,
//! `variants.rs` makes pipelines, and `mod.rs` has what the two share.

mod ash;
mod blade;
mod kiln;
mod vk_graph;
mod vulkan_state;
mod wgpu;

use std::fmt;
use std::num::NonZero;
use std::sync::Arc;
use std::thread;

use anyhow::Result;
use clap::ValueEnum;
use serde::{Deserialize, Serialize};

pub use self::kiln::{KilnScene, KilnVariants, Style};
use crate::work::{Picture, Scene, Shader, TargetFormat, VariantDraw, Work};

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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Library {
    Kiln,
    Wgpu,
    VkGraph,
    Blade,
    Ash,
}

impl Library {
    pub const ALL: [Self; 5] = [Self::Kiln, Self::Wgpu, Self::VkGraph, Self::Blade, Self::Ash];

    /// How many of `wanted` draws to put in this library's frame.
    pub fn frame_size(self, work: Work, wanted: usize) -> usize {
        match (self, work) {
            (Self::VkGraph, Work::Churn | Work::Materials) => {
                wanted.min(vk_graph::REBINDS_PER_FRAME)
            }
            _ => wanted,
        }
    }

    /// Opens a device and loads `scene` on it.
    pub fn scene(self, scene: &Arc<Scene>) -> Result<Box<dyn SceneRenderer>> {
        Ok(match self {
            Self::Kiln => Box::new(KilnScene::new(scene, Style::Usual)?),
            Self::Wgpu => Box::new(wgpu::WgpuScene::new(scene)?),
            Self::VkGraph => Box::new(vk_graph::VkGraphScene::new(scene)?),
            Self::Blade => Box::new(blade::BladeScene::new(scene)?),
            Self::Ash => Box::new(ash::AshScene::new(scene)?),
        })
    }

    /// Opens a device with the three targets that variants are drawn to.
    pub fn variants(self) -> Result<Box<dyn VariantRenderer>> {
        Ok(match self {
            Self::Kiln => Box::new(KilnVariants::new(None)?),
            Self::Wgpu => Box::new(wgpu::WgpuVariants::new()?),
            Self::VkGraph => Box::new(vk_graph::VkGraphVariants::new()?),
            Self::Blade => Box::new(blade::BladeVariants::new()?),
            Self::Ash => Box::new(ash::AshVariants::new()?),
        })
    }
}

impl fmt::Display for Library {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// Loads each shader, on every core: what an application does when its library has no workers.
fn load_in_parallel<T: Send>(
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
fn pixels(bytes: &[u8]) -> Picture {
    bytemuck::pod_collect_to_vec(bytes)
}

/// A texel as the colour to clear a texture to.
fn clear_color(texel: u32) -> [f32; 4] {
    texel.to_le_bytes().map(|channel| f32::from(channel) / 255.0)
}
