//! One use of one resource by one pass.

use kiln_vulkan::desc::ShaderStages;
use kiln_vulkan::{Access, TextureUsage};

use super::Part;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Use {
    pub resource: usize,
    pub part: Part,
    pub role: Role,
    pub effect: Effect,
    /// Where shaders use it. Empty for a role that no shader has.
    pub stages: ShaderStages,
}

/// What the resource serves as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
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
    Patches,
    /// Leaves none of the old contents.
    Replaces,
    /// Replaces them, starting from a clear value.
    Clears,
    /// Modifies what an earlier pass wrote, or else clears. The planner settles which.
    Continues,
}

impl Role {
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

impl Use {
    /// How the GPU accesses it, among `all` the uses of its pass.
    pub(crate) fn access(&self, all: &[Self]) -> Access {
        let writes = |role| all.iter().any(|used| used.role == role && used.effect.writes());
        match self.role {
            Role::Color(_) | Role::Resolve(_) => Access::COLOR_ATTACHMENT,
            // Depth and stencil are one image in one layout, so each depends on the other.
            Role::Depth | Role::Stencil if writes(Role::Depth) => Access::DEPTH_ATTACHMENT,
            Role::Depth | Role::Stencil if writes(Role::Stencil) => Access::STENCIL_ATTACHMENT,
            Role::Depth | Role::Stencil => Access::DEPTH_READ_ONLY,
            Role::Sampled => Access::sampled(self.stages),
            Role::Storage if self.effect.writes() => Access::storage_write(self.stages),
            Role::Storage => Access::storage_read(self.stages),
            Role::Uniform => Access::uniform(self.stages),
            Role::Vertices => Access::VERTEX,
            Role::Indices => Access::INDEX,
            Role::Indirect => Access::INDIRECT,
            Role::Copy if self.effect.writes() => Access::COPY_TARGET,
            Role::Copy => Access::COPY_SOURCE,
        }
    }

    /// What a texture must have been made for.
    pub(crate) fn usage(&self) -> TextureUsage {
        match self.role {
            Role::Storage => TextureUsage::STORAGE,
            Role::Copy if self.effect.writes() => TextureUsage::COPY_TARGET,
            role if role.is_target() => TextureUsage::ATTACHMENT,
            _ => TextureUsage::empty(),
        }
    }

    /// The method of [`PassBuilder`](crate::PassBuilder) that declares it.
    pub(crate) fn method(&self) -> &'static str {
        match (self.role, self.effect) {
            (_, Effect::Continues) => "attach",
            (Role::Color(_), _) => "color",
            (Role::Resolve(_), _) => "resolve",
            (Role::Depth, Effect::Reads) => "depth_read_only",
            (Role::Depth, _) => "depth",
            (Role::Stencil, Effect::Reads) => "depth_read_only",
            (Role::Stencil, _) => "stencil",
            (Role::Sampled, _) => "sample",
            (Role::Storage, Effect::Reads) => "read",
            (Role::Storage, Effect::Modifies) => "modify",
            (Role::Storage, _) => "write",
            (Role::Uniform, _) => "uniform",
            (Role::Vertices, _) => "vertices",
            (Role::Indices, _) => "indices",
            (Role::Indirect, _) => "indirect",
            (Role::Copy, Effect::Reads) => "copy_from",
            (Role::Copy, _) => "copy_to",
        }
    }
}
