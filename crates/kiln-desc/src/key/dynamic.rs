//! What a device can set while drawing, and so leaves out of its keys.

use crate::shader::stage::ShaderStages;
use crate::state::blend::{Blend, ColorMask};
use crate::state::depth::DepthBounds;
use crate::state::raster::{Conservative, LineWidth, Topology, TopologyClass};
use crate::state::render_state::RenderState;

bitflags::bitflags! {
    /// Parts of a [`RenderState`] that can change without another pipeline.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct DynamicStates: u32 {
        /// The topology, among those that make the same primitives.
        const TOPOLOGY = 1 << 0;
        /// Primitive restart.
        const PRIMITIVE_RESTART = 1 << 1;
        /// Culling.
        const CULL = 1 << 2;
        /// The front face.
        const FRONT_FACE = 1 << 3;
        /// The depth test and write.
        const DEPTH = 1 << 4;
        /// Depth bias.
        const DEPTH_BIAS = 1 << 5;
        /// The stencil test, with its operations, masks and reference.
        const STENCIL = 1 << 6;
        /// The blend constant.
        const BLEND_CONSTANT = 1 << 7;
        /// With `TOPOLOGY`: also between points, lines and triangles.
        const TOPOLOGY_CLASS = 1 << 8;
        /// Wireframe.
        const WIREFRAME = 1 << 9;
        /// Depth clamping.
        const DEPTH_CLAMP = 1 << 10;
        /// Alpha to coverage.
        const ALPHA_TO_COVERAGE = 1 << 11;
        /// The sample mask.
        const SAMPLE_MASK = 1 << 12;
        /// Whether each attachment blends.
        const BLEND_ENABLE = 1 << 13;
        /// How each attachment blends.
        const BLEND_EQUATION = 1 << 14;
        /// Each attachment's write mask.
        const WRITE_MASK = 1 << 15;
        /// The values of the depth bounds. Whether there is a test stays in the key.
        const DEPTH_BOUNDS = 1 << 16;
        /// The width of wide lines. Whether it is one pixel stays in the key.
        const LINE_WIDTH = 1 << 17;
        /// The stencil reference, where the rest of the test is baked.
        const STENCIL_REFERENCE = 1 << 18;
    }
}

impl DynamicStates {
    /// What every Vulkan device that Kiln runs on can set. A key made with these serves them all.
    pub const BASELINE: Self = Self::TOPOLOGY
        .union(Self::PRIMITIVE_RESTART)
        .union(Self::CULL)
        .union(Self::FRONT_FACE)
        .union(Self::DEPTH)
        .union(Self::DEPTH_BIAS)
        .union(Self::STENCIL)
        .union(Self::BLEND_CONSTANT)
        .union(Self::DEPTH_BOUNDS)
        .union(Self::LINE_WIDTH)
        .union(Self::STENCIL_REFERENCE);

    /// What neither Direct3D 12 nor Vulkan bakes. A key made with these serves both.
    pub const COMMON: Self = Self::TOPOLOGY
        .union(Self::STENCIL_REFERENCE)
        .union(Self::BLEND_CONSTANT)
        .union(Self::DEPTH_BOUNDS)
        .union(Self::LINE_WIDTH);

    /// Those of these that a pipeline with `stages` and `state` has. Leaving out what it does not
    /// use spares most draws the rarer states.
    #[must_use]
    pub fn used_by(mut self, stages: ShaderStages, state: &RenderState) -> Self {
        if stages.contains(ShaderStages::MESH) {
            self -= Self::TOPOLOGY | Self::TOPOLOGY_CLASS | Self::PRIMITIVE_RESTART;
        }
        if stages.contains(ShaderStages::GEOMETRY) || state.conservative != Conservative::Off {
            self -= Self::TOPOLOGY_CLASS;
        }
        if self.contains(Self::STENCIL) {
            // That has the reference in it.
            self -= Self::STENCIL_REFERENCE;
        }
        if state.depth_bounds.is_none() {
            self -= Self::DEPTH_BOUNDS;
        }
        if state.line_width == LineWidth::ONE {
            self -= Self::LINE_WIDTH;
        }
        self
    }
}

impl RenderState {
    /// Whether a program with `stages` might rasterise lines, so that their width matters.
    pub fn may_draw_lines(&self, stages: ShaderStages) -> bool {
        self.topology.class() == TopologyClass::Lines
            || self.wireframe
            || stages.reshape_primitives()
    }

    /// This state with a fixed stand-in for everything in `dynamic`.
    #[must_use]
    pub fn baked(mut self, dynamic: DynamicStates) -> Self {
        let usual = Self::default();
        macro_rules! erase {
            ($($state:ident: $field:ident,)*) => {
                $(if dynamic.contains(DynamicStates::$state) { self.$field = usual.$field; })*
            };
        }
        erase! {
            PRIMITIVE_RESTART: primitive_restart,
            CULL: cull,
            FRONT_FACE: front_face,
            DEPTH: depth,
            DEPTH_BIAS: depth_bias,
            STENCIL: stencil,
            BLEND_CONSTANT: blend_constant,
            WIREFRAME: wireframe,
            DEPTH_CLAMP: depth_clamp,
            ALPHA_TO_COVERAGE: alpha_to_coverage,
            SAMPLE_MASK: sample_mask,
        }
        if dynamic.contains(DynamicStates::STENCIL_REFERENCE) {
            self.stencil.reference = 0;
        }
        if dynamic.contains(DynamicStates::DEPTH_BOUNDS) {
            self.depth_bounds = self.depth_bounds.and(Some(DepthBounds::ALL));
        }
        if dynamic.contains(DynamicStates::LINE_WIDTH) && self.line_width != LineWidth::ONE {
            self.line_width = 2.0.into();
        }
        // Baked restart is only valid with a strip, so it pins the topology.
        if dynamic.contains(DynamicStates::TOPOLOGY) && !self.primitive_restart {
            self.topology = match self.topology.as_list() {
                Topology::Points | Topology::Lines
                    if dynamic.contains(DynamicStates::TOPOLOGY_CLASS) =>
                {
                    Topology::Triangles
                }
                list => list,
            };
        }
        for color in &mut self.colors {
            if dynamic.contains(DynamicStates::BLEND_EQUATION) {
                let bakes_enable =
                    color.blend.is_enabled() && !dynamic.contains(DynamicStates::BLEND_ENABLE);
                color.blend = if bakes_enable { Blend::ADDITIVE } else { Blend::OFF };
            }
            if dynamic.contains(DynamicStates::WRITE_MASK) {
                color.write_mask = ColorMask::ALL;
            }
        }
        self
    }
}
