//! What a pipeline draws into.

use std::fmt;

use smallvec::SmallVec;

use crate::difference::{Difference, Differences};
use crate::format::Format;

/// The most colour attachments a target can have.
pub const MAX_COLOR_ATTACHMENTS: usize = 8;

/// Samples per pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Samples {
    /// No multisampling.
    #[default]
    X1 = 1,
    /// Two samples.
    X2 = 2,
    /// Four samples.
    X4 = 4,
    /// Eight samples.
    X8 = 8,
    /// Sixteen samples.
    X16 = 16,
}

impl Samples {
    /// Every sample count, lowest first.
    pub const ALL: &[Self] = &[Self::X1, Self::X2, Self::X4, Self::X8, Self::X16];

    /// The number of samples.
    pub const fn count(self) -> u32 {
        self as u32
    }
}

/// The formats of a render target: all that a pipeline needs to know about one.
///
/// Size, load and store operations and the textures themselves play no part.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TargetDesc {
    /// The colour attachments, by fragment output location.
    pub colors: SmallVec<[Format; MAX_COLOR_ATTACHMENTS]>,
    /// The depth attachment, which is also the stencil attachment if its format has stencil.
    pub depth: Option<Format>,
    /// Samples per pixel, in every attachment.
    pub samples: Samples,
    /// A bit for each layer that multiview draws at once, or zero without multiview.
    pub view_mask: u32,
    /// A bit for each attachment that fragment shaders may read, as an input attachment: one for
    /// each colour, then one for depth with its stencil.
    #[cfg_attr(feature = "serde", serde(default))]
    pub inputs: u16,
}

impl TargetDesc {
    /// A single-sampled target with no attachments yet. As it is, it suits a pass that only writes
    /// storage.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a colour attachment.
    #[must_use]
    pub fn color(mut self, format: Format) -> Self {
        self.colors.push(format);
        self
    }

    /// Sets the depth attachment.
    #[must_use]
    pub fn depth(self, format: Format) -> Self {
        Self { depth: Some(format), ..self }
    }

    /// Sets the samples per pixel.
    #[must_use]
    pub fn samples(self, samples: Samples) -> Self {
        Self { samples, ..self }
    }

    /// Sets the layers that multiview draws at once.
    #[must_use]
    pub fn view_mask(self, view_mask: u32) -> Self {
        Self { view_mask, ..self }
    }

    /// Sets the attachments that fragment shaders may read.
    #[must_use]
    pub fn inputs(self, inputs: u16) -> Self {
        Self { inputs, ..self }
    }

    /// Whether fragment shaders may read any attachment.
    pub fn has_inputs(&self) -> bool {
        self.inputs != 0
    }

    /// The `input_attachment_index` of each colour, then of depth and of stencil if it has those.
    /// The [`inputs`](Self#structfield.inputs) are numbered from zero, and the rest have none.
    pub fn input_indices(&self) -> impl Iterator<Item = Option<u32>> {
        let depth_bit = self.colors.len();
        let bits = (0..depth_bit)
            .chain(self.depth.into_iter().chain(self.stencil()).map(move |_| depth_bit));
        let mut indices = 0..;
        bits.map(move |bit| {
            let is_input = self.inputs.checked_shr(bit as u32).is_some_and(|it| it & 1 == 1);
            if is_input { indices.next() } else { None }
        })
    }

    /// The stencil attachment's format.
    pub fn stencil(&self) -> Option<Format> {
        self.depth.filter(|format| format.has_stencil())
    }

    /// Which of the [`TargetKinds`] this is.
    pub fn kind(&self) -> TargetKinds {
        match self.colors[..] {
            [] => TargetKinds::DEPTH_ONLY,
            [format] if format.is_hdr() => TargetKinds::HDR,
            [_] => TargetKinds::LDR,
            _ => TargetKinds::G_BUFFER,
        }
    }

    /// Whether a pipeline built for this target can draw into `other`: only if each colour
    /// format, the depth and stencil format, the samples, the view mask and the inputs are the same.
    pub fn is_compatible(&self, other: &Self) -> bool {
        self == other
    }

    /// The fields that make `other` incompatible.
    pub fn diff(&self, other: &Self) -> Vec<Difference> {
        let mut found = Differences::default();
        found.list("target.colors", &self.colors, &other.colors);
        found.field("target.depth", &self.depth, &other.depth);
        found.field("target.samples", &self.samples, &other.samples);
        found.field("target.view_mask", &self.view_mask, &other.view_mask);
        found.field("target.inputs", &self.inputs, &other.inputs);
        found.into()
    }
}

impl fmt::Display for TargetDesc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.colors)?;
        if let Some(depth) = self.depth {
            write!(f, " + {depth:?}")?;
        }
        if self.samples != Samples::X1 {
            write!(f, " x{}", self.samples.count())?;
        }
        if self.view_mask != 0 {
            write!(f, " views {:#b}", self.view_mask)?;
        }
        if self.has_inputs() {
            write!(f, " inputs {:#b}", self.inputs)?;
        }
        Ok(())
    }
}

bitflags::bitflags! {
    /// Broad kinds of target, to keep a program from being drawn in the wrong pass.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct TargetKinds: u8 {
        /// No colour attachment, as for a shadow map.
        const DEPTH_ONLY = 1;
        /// One colour attachment that is not floating point, as for most swapchains.
        const LDR = 2;
        /// One floating-point colour attachment.
        const HDR = 4;
        /// Several colour attachments.
        const G_BUFFER = 8;
    }
}

impl fmt::Display for TargetKinds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        bitflags::parser::to_writer(self, f)
    }
}
