//! Each library's side of each case. A folder holds one library: `scene.rs` draws the scenes,
//! `variants.rs` makes pipelines, and `mod.rs` has what the two share.

mod ash;
#[cfg(feature = "peers")]
mod blade;
mod kiln;
mod renderer;
#[cfg(feature = "peers")]
mod vk_graph;
mod vulkan_state;
#[cfg(feature = "peers")]
mod wgpu;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use clap::ValueEnum;
use kiln_graph::prelude::Policy;
use serde::{Deserialize, Serialize};

pub use self::kiln::{KilnScene, KilnVariants, Style};
use self::renderer::{CacheFile, clear_color, load_in_parallel, pixels};
pub use self::renderer::{SceneRenderer, ThreadedRenderer, UPLOAD_SIDE, Uploader, VariantRenderer};
use crate::work::{Scene, Work};

/// vk-graph starts a subpass for each change of pipeline or descriptor set, and its cost grows
/// faster than their number. It gets frames this short where every draw rebinds, in its favour.
const VK_GRAPH_REBINDS: usize = 100;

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

    pub fn is_built(self) -> bool {
        cfg!(feature = "peers") || !self.is_peer()
    }

    /// Whether this library's side of a scene has been written.
    pub fn draws(self, work: Work) -> bool {
        !(self.is_peer() && matches!(work, Work::State | Work::Uniforms))
    }

    fn is_peer(self) -> bool {
        !matches!(self, Self::Kiln | Self::Ash)
    }

    /// How many of `wanted` draws to put in this library's frame.
    pub fn frame_size(self, work: Work, wanted: usize) -> usize {
        match (self, work) {
            (Self::VkGraph, Work::Churn | Work::Materials) => wanted.min(VK_GRAPH_REBINDS),
            _ => wanted,
        }
    }

    /// Opens a device and loads `scene` on it.
    pub fn scene(self, scene: &Arc<Scene>) -> Result<Box<dyn SceneRenderer>> {
        Ok(match self {
            Self::Kiln => Box::new(KilnScene::new(scene, Style::Usual)?),
            #[cfg(feature = "peers")]
            Self::Wgpu => Box::new(wgpu::WgpuScene::new(scene)?),
            #[cfg(feature = "peers")]
            Self::VkGraph => Box::new(vk_graph::VkGraphScene::new(scene)?),
            #[cfg(feature = "peers")]
            Self::Blade => Box::new(blade::BladeScene::new(scene)?),
            Self::Ash => Box::new(ash::AshScene::new(scene)?),
            #[cfg(not(feature = "peers"))]
            _ => anyhow::bail!("{self} needs the feature `peers`"),
        })
    }

    /// As [`scene`](Self::scene), for the libraries that keep threads and uploads in order themselves.
    pub fn threaded(self, scene: &Arc<Scene>) -> Result<Option<Box<dyn ThreadedRenderer>>> {
        Ok(match self {
            Self::Kiln => Some(Box::new(KilnScene::new(scene, Style::Usual)?)),
            #[cfg(feature = "peers")]
            Self::Wgpu => Some(Box::new(wgpu::WgpuScene::new(scene)?)),
            _ => None,
        })
    }

    /// Whether an application can keep this library's pipelines between runs.
    pub fn has_pipeline_cache(self) -> bool {
        self != Self::Blade
    }

    /// Opens a device with the three targets that variants are drawn to, and the pipeline cache in
    /// the folder `cache`.
    pub fn variants(self, cache: Option<&Path>) -> Result<Box<dyn VariantRenderer>> {
        Ok(match self {
            Self::Kiln => Box::new(KilnVariants::new(cache, Policy::Wait)?),
            #[cfg(feature = "peers")]
            Self::Wgpu => Box::new(wgpu::WgpuVariants::new(cache)?),
            #[cfg(feature = "peers")]
            Self::VkGraph => Box::new(vk_graph::VkGraphVariants::new(cache)?),
            #[cfg(feature = "peers")]
            Self::Blade => Box::new(blade::BladeVariants::new()?),
            Self::Ash => Box::new(ash::AshVariants::new(cache)?),
            #[cfg(not(feature = "peers"))]
            _ => anyhow::bail!("{self} needs the feature `peers`"),
        })
    }
}

impl fmt::Display for Library {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
