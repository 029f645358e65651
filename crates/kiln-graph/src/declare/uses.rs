//! One use of one resource by one pass.

use kiln_vulkan::SubresourceRange;
use kiln_vulkan::desc::ShaderStages;

use super::view::View;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DeclaredUse {
    pub resource: usize,
    pub range: SubresourceRange,
    pub view: View,
    pub kind: UseKind,
    pub effect: Effect,
    /// Where shaders use it. Empty unless the caller named the stages.
    pub stages: ShaderStages,
    /// Whether it is an attachment that fragment shaders read too.
    pub is_input: bool,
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
    /// Where the depth attachment is resolved to.
    DepthResolve,
    Sampled,
    /// A buffer that shaders fetch texels from.
    Texels,
    Storage,
    Uniform,
    Vertices,
    Indices,
    Indirect,
    Condition,
    Copy,
    /// Geometry or instances that an acceleration structure is built from.
    BuildInput,
    /// An acceleration structure or scratch memory, in a build.
    Build,
    /// An acceleration structure that ray queries trace.
    Traced,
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
        self.is_attachment() || self.is_resolve()
    }

    pub(crate) fn is_resolve(self) -> bool {
        matches!(self, Self::Resolve(_) | Self::DepthResolve)
    }

    pub(crate) fn is_in_shaders(self) -> bool {
        matches!(self, Self::Sampled | Self::Texels | Self::Storage | Self::Uniform | Self::Traced)
    }
}

impl Effect {
    pub(crate) fn reads(self) -> bool {
        matches!(self, Self::Reads | Self::Modifies)
    }

    pub(crate) fn writes(self) -> bool {
        self != Self::Reads
    }
}

impl DeclaredUse {
    /// Whether, with this effect, it leaves nothing of what its range held.
    pub(crate) fn replaces(&self, effect: Effect) -> bool {
        matches!(effect, Effect::Replaces | Effect::Clears) && self.view.slices().is_none()
    }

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
            UseKind::DepthResolve => "resolve_depth",
            UseKind::Sampled => "sample",
            UseKind::Texels => "texels",
            UseKind::Storage if !effect.writes() => "read",
            UseKind::Storage if effect.reads() => "modify",
            UseKind::Storage => "write",
            UseKind::Uniform => "uniform",
            UseKind::Vertices => "vertices",
            UseKind::Indices => "indices",
            UseKind::Indirect => "indirect",
            UseKind::Condition => "condition",
            UseKind::BuildInput => "build_input",
            UseKind::Build if effect.writes() => "build",
            UseKind::Build => "build_from",
            UseKind::Traced => "trace",
            UseKind::Copy if effect.writes() => "copy_to",
            UseKind::Copy => "copy_from",
        }
    }
}
