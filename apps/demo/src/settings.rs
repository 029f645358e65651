//! What the command line and the overlay can change about a frame.

use std::num::NonZero;
use std::path::PathBuf;

use kiln_graph::desc::Samples;
use kiln_graph::vulkan::Capability;

/// How a frame is drawn. It may change between frames.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// What the picture shows.
    pub view: View,
    /// Whether the scene is drawn with four samples a pixel.
    pub msaa: bool,
    /// Whether triangles are drawn as their edges.
    pub wireframe: bool,
    /// Multiplies radiance before tonemapping.
    pub exposure: f32,
    /// Whether transient images share memory.
    pub aliasing: bool,
    /// Whether swatches are drawn with ever new pipeline states. Read once, when loading.
    pub churn: bool,
    /// Whether there is an overlay, with each pass timed for it. Read once, when loading.
    pub overlay: bool,
    /// A `.y4m` file to play in place of the generated video. Read once, when loading.
    pub movie: Option<PathBuf>,
    /// What makes the scene's draws. Read once, when loading.
    pub geometry: GeometryPath,
    /// What finds shadows. Read once, when loading.
    pub shadows: ShadowMethod,
    /// How many threads record passes. Read once, when loading.
    pub threads: NonZero<usize>,
    /// Whether the graph may change the order of passes.
    pub reordering: bool,
    /// Which effects are on.
    pub effects: Switches,
}

impl Settings {
    /// The samples a pixel of the G-buffer and of the lit scene.
    pub fn samples(&self) -> Samples {
        if self.msaa { Samples::X4 } else { Samples::X1 }
    }

    /// What the device must have, each with the option that asks for it.
    pub fn requirements(&self) -> impl Iterator<Item = (&'static str, Capability)> {
        use Capability::{Bindless, IndirectCount, MeshShaders, MultiDrawIndirect, RayQuery};
        let geometry: &[_] = match self.geometry {
            GeometryPath::Cpu => &[],
            GeometryPath::Gpu => &[Bindless, MultiDrawIndirect, IndirectCount],
            GeometryPath::Mesh => &[Bindless, MultiDrawIndirect, IndirectCount, MeshShaders],
        };
        let shadows = (self.shadows == ShadowMethod::Ray).then_some(("--shadows", RayQuery));
        geometry.iter().map(|&capability| ("--geometry", capability)).chain(shadows)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            view: View::Final,
            msaa: false,
            wireframe: false,
            exposure: 1.0,
            aliasing: true,
            churn: false,
            overlay: false,
            movie: None,
            geometry: GeometryPath::Cpu,
            shadows: ShadowMethod::Map,
            threads: NonZero::<usize>::MIN,
            reordering: false,
            effects: Switches::all(true),
        }
    }
}

/// What makes the draws of solid objects. All give the same picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum GeometryPath {
    /// A draw call for each mesh and material.
    Cpu,
    /// Culling in compute, and a counted indirect draw for each pipeline.
    Gpu,
    /// The same, with meshlets in mesh shaders.
    Mesh,
}

/// What finds shadows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum ShadowMethod {
    /// Shadow maps.
    Map,
    /// Ray queries.
    Ray,
}

/// A switch for each effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each field is the name of its effect")]
pub struct Switches {
    pub shadows: bool,
    pub transparency: bool,
    pub shield: bool,
    pub particles: bool,
    pub cockpit: bool,
    pub video: bool,
    pub bloom: bool,
    pub smaa: bool,
}

impl Switches {
    /// Every effect on, or every effect off.
    pub fn all(on: bool) -> Self {
        Self {
            shadows: on,
            transparency: on,
            shield: on,
            particles: on,
            cockpit: on,
            video: on,
            bloom: on,
            smaa: on,
        }
    }
}

/// The finished picture, or one of the images that go into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum View {
    /// The finished picture.
    Final,
    /// G-buffer: base colour.
    Albedo,
    /// G-buffer: world-space normals.
    Normal,
    /// G-buffer: occlusion in red, roughness in green, metalness in blue.
    Material,
    /// G-buffer: the light that surfaces give off.
    Emissive,
    /// G-buffer: distance along the view direction.
    Distance,
    /// The depth buffer.
    Depth,
    /// The directional light's shadow map.
    Shadow,
    /// The glow that bloom adds.
    Bloom,
    /// The edges that SMAA finds.
    SmaaEdges,
    /// The finished picture with each vertex's tangent, bitangent and normal.
    Tangents,
}
