//! Glowing rectangles that show the cockpit's display or the video.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3};
use kiln_graph::prelude::*;

use super::states::BILINEAR;
use crate::pass::{Frame, Lit, Setup};
use crate::scene::Feed;

/// The screens of the scene that show one feed.
pub(super) struct Screens {
    name: &'static str,
    pipeline: GraphicsPipeline,
    /// `None` for video, whose sampler is part of the program's layout.
    sampler: Option<Sampler>,
    screens: Vec<ScreenData>,
}

/// `Screen` in `screen.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ScreenData {
    transform: Mat4,
    brightness: f32,
    padding: Vec3,
}

impl Screens {
    pub(super) fn sources(shaders: &Shaders) -> [ProgramSource; 2] {
        [false, true].map(|video| shaders.load("effects/screen.wgsl").define_if("VIDEO", video))
    }

    /// Whether any screen of the scene shows `feed`.
    pub(super) fn exist(setup: &Setup, feed: Feed) -> bool {
        showing(setup, feed).next().is_some()
    }

    /// The screens that show the cockpit's display, bright enough to bloom.
    pub(super) fn for_cockpit(setup @ &Setup { gpu, shaders, .. }: &Setup) -> Result<Self> {
        let [source, _] = Self::sources(shaders);
        Ok(Self {
            name: "cockpit screens",
            pipeline: pipeline(gpu, &gpu.program(source)?)?,
            sampler: Some(gpu.sampler(BILINEAR)?),
            screens: showing(setup, Feed::Cockpit).map(|at| ScreenData::new(at, 2.0)).collect(),
        })
    }

    /// The screens that show the video, whose width over its height is `aspect`.
    pub(super) fn for_video(
        setup @ &Setup { gpu, shaders, .. }: &Setup,
        conversion: YcbcrConversion,
        aspect: f32,
    ) -> Result<Self> {
        let [_, source] = Self::sources(shaders);
        let screen = |at| ScreenData::new(letterboxed(at, aspect), 1.0);
        Ok(Self {
            name: "video screens",
            pipeline: pipeline(gpu, &gpu.program(source)?.ycbcr("feed", conversion)?)?,
            sampler: None,
            screens: showing(setup, Feed::Video).map(screen).collect(),
        })
    }

    pub(super) fn add_pass<'a>(
        &'a self,
        graph: &mut FrameGraph<'a>,
        frame: Frame<'a>,
        feed: TextureId,
        lit: Lit,
    ) {
        let pass = graph.pass(self.name).color(lit.hdr, Load::Keep).depth(lit.depth, Load::Keep);
        pass.sample(feed).draw(move |pass| {
            pass.bind(&self.pipeline)?;
            frame.scene.bind(pass)?;
            pass.image("feed", feed)?;
            if let Some(sampler) = &self.sampler {
                pass.sampler("feed", sampler)?;
            }
            for screen in &self.screens {
                pass.push(screen)?;
                pass.draw(0..4, 0..1)?;
            }
            Ok(())
        });
    }
}

impl ScreenData {
    fn new(transform: Mat4, brightness: f32) -> Self {
        Self { transform, brightness, padding: Vec3::ZERO }
    }
}

fn pipeline(gpu: &Gpu, program: &Program) -> Result<GraphicsPipeline> {
    let desc = GraphicsPipelineDesc::new(program).topology(Topology::TriangleStrip);
    Ok(gpu.pipeline(desc.cull(Cull::Back).depth(Depth::GREATER))?)
}

fn showing(setup: &Setup, feed: Feed) -> impl Iterator<Item = Mat4> {
    let screens = setup.scene.props.screens.iter();
    screens.filter(move |screen| screen.feed == feed).map(|screen| screen.transform)
}

/// The largest part of a screen whose width over its height is `aspect`.
fn letterboxed(screen: Mat4, aspect: f32) -> Mat4 {
    let widening = aspect * screen.y_axis.length() / screen.x_axis.length();
    screen * Mat4::from_scale(Vec3::new(widening, widening.recip(), 1.0).min(Vec3::ONE))
}
