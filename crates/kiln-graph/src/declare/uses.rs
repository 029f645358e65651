//! One use of one resource by one pass.

use kiln_vulkan::SubresourceRange;
use kiln_vulkan::desc::ShaderStages;

use super::range::ViewKind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DeclaredUse {
    pub resource: usize,
    pub range: SubresourceRange,
    pub view: ViewKind,
    pub kind: UseKind,
    pub effect: Effect,
    /// Where shaders use it. Empty unless the caller named the stages.
    pub stages: ShaderStages,
}

/// What the resource serves as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UseKind {
    /// The colour attachment in this slot.
    Color(u8),
    /// Where the colour attachment in this slot is resolved to.
    Resolve(u8),
    Depth,
    Stencil,
    Sampled,
    Storage,
    Uniform,
    Vertices,
    Indices,
    Indirect,
    Copy,
}

/// What the use does to the contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Reads,
    /// Reads and writes.
    Modifies,
    /// Writes without reading, and may leave some of the old contents.
    Writes,
    /// Leaves none of the old contents.
    Replaces,
    /// Replaces them, starting from a clear value.
    Clears,
    /// Modifies what an earlier pass wrote, or else clears. The planner settles which.
    ModifiesOrClears,
}

impl UseKind {
    pub(crate) fn is_attachment(self) -> bool {
        matches!(self, Self::Color(_) | Self::Depth | Self::Stencil)
    }

    /// Whether it is an attachment or a resolve target.
    pub(crate) fn is_target(self) -> bool {
        self.is_attachment() || matches!(self, Self::Resolve(_))
    }

    pub(crate) fn is_in_shaders(self) -> bool {
        matches!(self, Self::Sampled | Self::Storage | Self::Uniform)
    }
}

impl Effect {
    pub(crate) fn reads(self) -> bool {
        matches!(self, Self::Reads | Self::Modifies)
    }

    pub(crate) fn writes(self) -> bool {
        self != Self::Reads
    }

    pub(crate) fn replaces(self) -> bool {
        matches!(self, Self::Replaces | Self::Clears)
    }
}

impl DeclaredUse {
    /// The method of [`PassBuilder`](crate::PassBuilder) that declares it.
    pub(crate) fn method(&self) -> &'static str {
        let Self { kind, effect, .. } = *self;
        match kind {
            _ if effect == Effect::ModifiesOrClears => "attach",
            UseKind::Color(_) => "color",
            UseKind::Resolve(_) => "resolve",
            UseKind::Depth | UseKind::Stencil if !effect.writes() => "depth_read_only",
            UseKind::Depth => "depth",
            UseKind::Stencil => "stencil",
            UseKind::Sampled => "sample",
            UseKind::Storage if !effect.writes() => "read",
            UseKind::Storage if effect.reads() => "modify",
            UseKind::Storage => "write",
            UseKind::Uniform => "uniform",
            UseKind::Vertices => "vertices",
            UseKind::Indices => "indices",
            UseKind::Indirect => "indirect",
            UseKind::Copy if effect.writes() => "copy_to",
            UseKind::Copy => "copy_from",
        }
    }
}
