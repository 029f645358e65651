//! What a device can set while drawing, and so leaves out of its keys.

use crate::state::blend::{Blend, ColorMask};
use crate::state::raster::Topology;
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
    }
}

impl DynamicStates {
    /// What every device that Kiln runs on can set. A key made with these serves them all.
    pub const BASELINE: Self = Self::TOPOLOGY
        .union(Self::PRIMITIVE_RESTART)
        .union(Self::CULL)
        .union(Self::FRONT_FACE)
        .union(Self::DEPTH)
        .union(Self::DEPTH_BIAS)
        .union(Self::STENCIL)
        .union(Self::BLEND_CONSTANT);

    /// What is left of these for a program whose geometry stage fixes the kind of primitive.
    pub(crate) fn for_geometry_stage(self) -> Self {
        self - Self::TOPOLOGY_CLASS
    }
}

impl RenderState {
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
