use anyhow::Result;
use kiln_graph::prelude::*;

use crate::work::Work;

/// Which of Kiln's ways a scene is drawn in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Sets made ahead, as for every peer, and a graph whose plan is kept.
    Usual,
    /// The range of push constants is left at its default: every stage, and all the bytes.
    AnyConstants,
    /// Each texture is bound by itself at each draw.
    PerDraw,
    /// Textures are indices in the push constants.
    Bindless,
    /// The graph is planned again in every frame.
    Afresh,
}

impl Style {
    /// The styles that a scene is drawn in, each with what it adds to the case's name.
    pub fn of(work: Work) -> &'static [(&'static str, Self)] {
        match work {
            Work::Steady => &[("", Self::Usual), ("/any-constants", Self::AnyConstants)],
            Work::Materials => {
                &[("", Self::Usual), ("/per-draw", Self::PerDraw), ("/bindless", Self::Bindless)]
            }
            Work::Graph => &[("", Self::Usual), ("/afresh", Self::Afresh)],
            _ => &[("", Self::Usual)],
        }
    }

    pub fn is_supported(self) -> Result<bool> {
        let has_bindless = |gpu: Gpu| gpu.capabilities().has(Capability::Bindless);
        Ok(self != Self::Bindless || has_bindless(Gpu::new(GpuOptions::default())?))
    }
}
