//! Dynamic state, packed so that a draw can see what changed in a few instructions.

use std::ops::Range;

use super::dynamic::DynamicStates;
use crate::state::blend::{BlendEquation, BlendFactor};
use crate::state::depth::DepthBounds;
use crate::state::raster::Topology;
use crate::state::render_state::RenderState;
use crate::state::stencil::StencilFace;
use crate::target::MAX_COLOR_ATTACHMENTS;

/// Each state that fits in a byte, in the order of [`Packed::bytes`].
const BYTES: [DynamicStates; 8] = [
    DynamicStates::TOPOLOGY,
    DynamicStates::PRIMITIVE_RESTART,
    DynamicStates::CULL,
    DynamicStates::FRONT_FACE,
    DynamicStates::DEPTH,
    DynamicStates::WIREFRAME,
    DynamicStates::DEPTH_CLAMP,
    DynamicStates::ALPHA_TO_COVERAGE,
];

/// Each larger state, and its place in [`Packed::words`].
const WORDS: [(DynamicStates, Range<usize>); 10] = [
    (DynamicStates::STENCIL, 0..1),
    (DynamicStates::WRITE_MASK, 1..2),
    (DynamicStates::BLEND_ENABLE, 2..3),
    (DynamicStates::SAMPLE_MASK, 3..4),
    (DynamicStates::DEPTH_BIAS, 4..6),
    (DynamicStates::BLEND_CONSTANT, 6..8),
    (DynamicStates::BLEND_EQUATION, 8..12),
    (DynamicStates::DEPTH_BOUNDS, 12..13),
    (DynamicStates::LINE_WIDTH, 13..14),
    (DynamicStates::STENCIL_REFERENCE, 14..15),
];

#[derive(Clone, Copy, Debug)]
struct Packed {
    bytes: [u8; 8],
    words: [u64; 15],
}

/// The state that a draw sets on the command list, having bound the pipeline for its key.
///
/// Blocks are equal when they set the same values; state that is baked plays no part.
#[derive(Clone, Debug)]
pub struct DynamicBlock {
    packed: Packed,
    state: RenderState,
    dynamic: DynamicStates,
    attachments: u8,
}

impl DynamicBlock {
    pub(crate) fn new(state: RenderState, attachments: usize, dynamic: DynamicStates) -> Self {
        let mut packed = pack(&state, attachments);
        // No value packs to all ones, so a state that is not set differs from any that is.
        for (byte, _) in
            packed.bytes.iter_mut().zip(BYTES).filter(|(_, which)| !dynamic.contains(*which))
        {
            *byte = u8::MAX;
        }
        for (_, words) in WORDS.into_iter().filter(|(which, _)| !dynamic.contains(*which)) {
            packed.words[words].fill(u64::MAX);
        }
        Self { packed, state, dynamic, attachments: attachments as u8 }
    }

    /// The whole normalised state, of which a draw sets the dynamic parts.
    #[inline]
    pub fn state(&self) -> &RenderState {
        &self.state
    }

    /// The parts that it sets: the device's dynamic states, less those that its pipeline
    /// [does not have](DynamicStates::used_by).
    #[inline]
    pub fn dynamic_states(&self) -> DynamicStates {
        self.dynamic
    }

    /// How many of the state's colour attachments the target has.
    #[inline]
    pub fn attachments(&self) -> usize {
        self.attachments.into()
    }

    /// The states to set when this block follows `previous`.
    #[inline]
    pub fn changes_from(&self, previous: &Self) -> DynamicStates {
        let (ours, theirs) = (&self.packed, &previous.packed);
        let mut changed = DynamicStates::empty();
        if ours.bytes != theirs.bytes {
            for (index, which) in BYTES.into_iter().enumerate() {
                changed.set(which, ours.bytes[index] != theirs.bytes[index]);
            }
        }
        for (which, words) in WORDS {
            let flipped =
                words.fold(0, |flipped, word| flipped | (ours.words[word] ^ theirs.words[word]));
            changed.set(which, flipped != 0);
        }
        changed & self.dynamic
    }
}

impl PartialEq for DynamicBlock {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        // A few vector instructions, where comparing the arrays would call `memcmp`.
        let words = self.packed.words.iter().zip(&other.packed.words);
        self.packed.bytes == other.packed.bytes && words.fold(0, |all, (a, b)| all | (a ^ b)) == 0
    }
}

impl Eq for DynamicBlock {}

fn pack(state: &RenderState, attachments: usize) -> Packed {
    let bytes = [
        topology(state.topology),
        state.primitive_restart.into(),
        state.cull as u8,
        state.front_face as u8,
        (state.depth.compare as u8) << 1 | u8::from(state.depth.write),
        state.wireframe.into(),
        state.depth_clamp.into(),
        state.alpha_to_coverage.into(),
    ];

    // The top bit of each attachment's field says that it exists: a target with more attachments
    // than the last needs their state set, whatever it is.
    let (mut masks, mut enables, mut equations) = ([0; 8], [0; 8], [0; MAX_COLOR_ATTACHMENTS]);
    for (index, color) in state.colors[..attachments].iter().enumerate() {
        masks[index] = 1 << 7 | color.write_mask.bits();
        enables[index] = 1 << 7 | u8::from(color.blend.is_enabled());
        equations[index] =
            1 << 31 | equation(color.blend.color) << 14 | equation(color.blend.alpha);
    }
    let (stencil, bias, constant) = (state.stencil, state.depth_bias, state.blend_constant.0);
    let stencil_values =
        u32::from_le_bytes([stencil.read_mask, stencil.write_mask, stencil.reference, 0]);
    let bounds = state.depth_bounds.unwrap_or(DepthBounds::ALL);
    let pair = |low: u32, high: u32| u64::from(high) << 32 | u64::from(low);
    let words = [
        pair(face(stencil.front) << 16 | face(stencil.back), stencil_values),
        u64::from_le_bytes(masks),
        u64::from_le_bytes(enables),
        state.sample_mask.into(),
        pair(bias.constant().to_bits(), bias.slope().to_bits()),
        bias.clamp().to_bits().into(),
        pair(constant[0], constant[1]),
        pair(constant[2], constant[3]),
        pair(equations[0], equations[1]),
        pair(equations[2], equations[3]),
        pair(equations[4], equations[5]),
        pair(equations[6], equations[7]),
        pair(bounds.min().to_bits(), bounds.max().to_bits()),
        state.line_width.pixels().to_bits().into(),
        stencil.reference.into(),
    ];
    Packed { bytes, words }
}

/// A patch's size is baked, so it is left out.
fn topology(topology: Topology) -> u8 {
    let is_fan = topology == Topology::TriangleFan;
    (topology.class() as u8) << 3
        | u8::from(topology.is_strip()) << 2
        | u8::from(topology.has_adjacency()) << 1
        | u8::from(is_fan)
}

const _: () = assert!(BlendFactor::ALL.len() <= 32, "`equation` gives a factor five bits");

fn equation(BlendEquation { src, dst, op }: BlendEquation) -> u32 {
    (src as u32) << 9 | (dst as u32) << 4 | op as u32
}

fn face(StencilFace { compare, fail, depth_fail, pass }: StencilFace) -> u32 {
    (compare as u32) << 12 | (fail as u32) << 8 | (depth_fail as u32) << 4 | pass as u32
}
