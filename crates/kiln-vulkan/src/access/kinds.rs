//! The ways a command can use a resource.

use ash::vk::{self, AccessFlags2 as Mask, ImageLayout as Layout, PipelineStageFlags2 as Stages};

use crate::desc::ShaderStages;

const WRITES: Mask = Mask::from_raw(
    Mask::COLOR_ATTACHMENT_WRITE.as_raw()
        | Mask::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw()
        | Mask::SHADER_STORAGE_WRITE.as_raw()
        | Mask::TRANSFER_WRITE.as_raw()
        | Mask::ACCELERATION_STRUCTURE_WRITE_KHR.as_raw()
        | Mask::MEMORY_WRITE.as_raw(),
);
const FRAGMENT_TESTS: Stages =
    Stages::from_raw(Stages::EARLY_FRAGMENT_TESTS.as_raw() | Stages::LATE_FRAGMENT_TESTS.as_raw());

/// How a command uses a texture or buffer: in which stages, to read or write, in which layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub(crate) stages: Stages,
    pub(crate) mask: Mask,
    /// `UNDEFINED` for uses that only buffers have.
    pub(crate) layout: Layout,
    /// Whether it is made through a view of stencil alone.
    pub(crate) is_of_stencil: bool,
}

impl Access {
    /// Drawn or resolved to.
    pub const COLOR_ATTACHMENT: Self = Self::new(
        Stages::COLOR_ATTACHMENT_OUTPUT,
        Mask::COLOR_ATTACHMENT_READ,
        Layout::COLOR_ATTACHMENT_OPTIMAL,
    )
    .writing(Mask::COLOR_ATTACHMENT_WRITE);
    /// Depth and stencil are tested and written.
    pub const DEPTH_ATTACHMENT: Self = Self::tests(Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL)
        .writing(Mask::DEPTH_STENCIL_ATTACHMENT_WRITE);
    /// Depth and stencil are only tested, so depth may be sampled at the same time.
    pub const DEPTH_READ_ONLY: Self = Self::tests(Layout::READ_ONLY_OPTIMAL);
    /// Stencil is written and depth only tested, so depth may be sampled at the same time.
    pub const STENCIL_ATTACHMENT: Self =
        Self::tests(Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL)
            .writing(Mask::DEPTH_STENCIL_ATTACHMENT_WRITE);
    /// Depth and stencil are resolved to it.
    pub const DEPTH_RESOLVE: Self =
        Self::DEPTH_ATTACHMENT.resolved().writing(Mask::COLOR_ATTACHMENT_WRITE);
    /// Copied, blitted or read back from.
    pub const COPY_SOURCE: Self =
        Self::new(Stages::ALL_TRANSFER, Mask::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL);
    /// Copied or blitted to, or cleared.
    pub const COPY_TARGET: Self =
        Self::new(Stages::ALL_TRANSFER, Mask::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL);
    /// Read as vertices.
    pub const VERTEX: Self =
        Self::new(Stages::VERTEX_ATTRIBUTE_INPUT, Mask::VERTEX_ATTRIBUTE_READ, Layout::UNDEFINED);
    /// Read as indices.
    pub const INDEX: Self = Self::new(Stages::INDEX_INPUT, Mask::INDEX_READ, Layout::UNDEFINED);
    /// Read as the arguments of a draw or dispatch.
    pub const INDIRECT: Self =
        Self::new(Stages::DRAW_INDIRECT, Mask::INDIRECT_COMMAND_READ, Layout::UNDEFINED);
    /// Read as the condition of draws.
    pub const CONDITION: Self = Self::new(
        Stages::CONDITIONAL_RENDERING_EXT,
        Mask::CONDITIONAL_RENDERING_READ_EXT,
        Layout::UNDEFINED,
    );
    /// Read as the vertices, indices, boxes or instances of an acceleration structure.
    pub const BUILD_INPUT: Self = Self::build(Mask::SHADER_READ);
    /// An acceleration structure that a build or compaction reads.
    pub const BUILD_SOURCE: Self = Self::build(Mask::ACCELERATION_STRUCTURE_READ_KHR);
    /// An acceleration structure that is built, or the build's scratch memory.
    pub const BUILD_TARGET: Self =
        Self::BUILD_SOURCE.writing(Mask::ACCELERATION_STRUCTURE_WRITE_KHR);

    /// Copied from one place to another in the same mip.
    pub(crate) const COPY_WITHIN: Self =
        Self::new(Stages::ALL_TRANSFER, Mask::TRANSFER_READ, Layout::GENERAL)
            .writing(Mask::TRANSFER_WRITE);
    /// Every earlier command, with no write to flush.
    pub(crate) const ALL_EXECUTION: Self =
        Self::new(Stages::ALL_COMMANDS, Mask::NONE, Layout::UNDEFINED);
    pub(crate) const ANY_BUFFER_USE: Self = Self::anything(Layout::UNDEFINED);
    pub(crate) const HOST_READ: Self = Self::new(Stages::HOST, Mask::HOST_READ, Layout::UNDEFINED);

    pub(super) const fn new(stages: Stages, mask: Mask, layout: Layout) -> Self {
        Self { stages, mask, layout, is_of_stencil: false }
    }

    const fn tests(layout: Layout) -> Self {
        Self::new(FRAGMENT_TESTS, Mask::DEPTH_STENCIL_ATTACHMENT_READ, layout)
    }

    const fn build(mask: Mask) -> Self {
        Self::new(Stages::ACCELERATION_STRUCTURE_BUILD_KHR, mask, Layout::UNDEFINED)
    }

    const fn writing(self, write: Mask) -> Self {
        self.and(Stages::NONE, write)
    }

    const fn and(self, stages: Stages, mask: Mask) -> Self {
        let stages = Stages::from_raw(self.stages.as_raw() | stages.as_raw());
        Self { stages, mask: Mask::from_raw(self.mask.as_raw() | mask.as_raw()), ..self }
    }

    /// This use of a depth attachment, when it is resolved too. Vulkan resolves it as colour.
    #[must_use]
    pub const fn resolved(self) -> Self {
        self.and(Stages::COLOR_ATTACHMENT_OUTPUT, Mask::COLOR_ATTACHMENT_READ)
    }

    /// This use of an attachment, when fragment shaders read it as an input attachment too.
    #[must_use]
    pub const fn read_locally(self) -> Self {
        let layout = Layout::RENDERING_LOCAL_READ_KHR;
        Self { layout, ..self.and(Stages::FRAGMENT_SHADER, Mask::INPUT_ATTACHMENT_READ) }
    }

    /// A texture sampled or fetched from in `stages`.
    pub fn sampled(stages: ShaderStages) -> Self {
        Self::new(shader_stages(stages), Mask::SHADER_SAMPLED_READ, Layout::READ_ONLY_OPTIMAL)
    }

    /// A buffer read as uniforms in `stages`.
    pub fn uniform(stages: ShaderStages) -> Self {
        Self::new(shader_stages(stages), Mask::UNIFORM_READ, Layout::UNDEFINED)
    }

    /// A storage buffer or image read in `stages`.
    pub fn storage_read(stages: ShaderStages) -> Self {
        Self::new(shader_stages(stages), Mask::SHADER_STORAGE_READ, Layout::GENERAL)
    }

    /// A storage buffer or image written, and perhaps read, in `stages`.
    pub fn storage_write(stages: ShaderStages) -> Self {
        Self::storage_read(stages).writing(Mask::SHADER_STORAGE_WRITE)
    }

    /// An acceleration structure traced by ray queries in `stages`.
    pub fn ray_query(stages: ShaderStages) -> Self {
        Self::new(shader_stages(stages), Mask::ACCELERATION_STRUCTURE_READ_KHR, Layout::UNDEFINED)
    }

    /// Whatever a later command list may do, starting from `layout`.
    pub(crate) const fn anything(layout: Layout) -> Self {
        Self::new(Stages::ALL_COMMANDS, Mask::MEMORY_READ, layout).writing(Mask::MEMORY_WRITE)
    }

    /// Whether it changes the resource.
    pub fn writes(self) -> bool {
        self.mask.intersects(WRITES)
    }

    /// Both uses of a texture at once, or `None` if no image layout allows that.
    pub fn merge(self, other: Self) -> Option<Self> {
        let serves = |a: Self, b: Self| a.layout == b.layout || b.samples_depth_in(a.layout);
        if serves(self, other) {
            Some(self.union(other))
        } else {
            serves(other, self).then(|| other.union(self))
        }
    }

    /// Both uses of a buffer at once. Buffers have no layout, so any two uses combine.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        let is_of_stencil = self.is_of_stencil || other.is_of_stencil;
        Self { is_of_stencil, ..self.and(other.stages, other.mask) }
    }

    /// The same use of a buffer, which has no layout to change.
    #[must_use]
    pub fn of_buffer(self) -> Self {
        Self { layout: Layout::UNDEFINED, ..self }
    }

    /// The pipeline stages.
    pub fn raw_stages(self) -> vk::PipelineStageFlags2 {
        self.stages
    }

    /// The kinds of memory access.
    pub fn raw_mask(self) -> vk::AccessFlags2 {
        self.mask
    }

    /// The image layout, in which `READ_ONLY_OPTIMAL` stands for the one that suits the format.
    pub fn raw_layout(self) -> vk::ImageLayout {
        self.layout
    }

    /// Whether a barrier before this use serves `other` too.
    pub(crate) fn covers(self, other: Self) -> bool {
        (self.layout == other.layout || other.samples_depth_in(self.layout))
            && self.stages.contains(other.stages)
            && self.mask.contains(other.mask)
    }

    pub(crate) fn write_mask(self) -> Mask {
        self.mask & WRITES
    }

    /// Depth can be sampled while only stencil is being written.
    pub(crate) fn samples_depth_in(self, layout: Layout) -> bool {
        layout == Self::STENCIL_ATTACHMENT.layout
            && self.layout == Layout::READ_ONLY_OPTIMAL
            && !self.is_of_stencil
    }
}

fn shader_stages(stages: ShaderStages) -> Stages {
    // Vulkan allows no access without a stage.
    let stages = if stages.is_empty() { ShaderStages::all() } else { stages };
    [
        (ShaderStages::VERTEX, Stages::VERTEX_SHADER),
        (ShaderStages::TESS_CONTROL, Stages::TESSELLATION_CONTROL_SHADER),
        (ShaderStages::TESS_EVALUATION, Stages::TESSELLATION_EVALUATION_SHADER),
        (ShaderStages::GEOMETRY, Stages::GEOMETRY_SHADER),
        (ShaderStages::TASK, Stages::TASK_SHADER_EXT),
        (ShaderStages::MESH, Stages::MESH_SHADER_EXT),
        (ShaderStages::FRAGMENT, Stages::FRAGMENT_SHADER),
        (ShaderStages::COMPUTE, Stages::COMPUTE_SHADER),
    ]
    .into_iter()
    .filter(|&(stage, _)| stages.contains(stage))
    .fold(Stages::NONE, |all, (_, stage)| all | stage)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_read_only_depth_can_be_sampled_while_attached() {
        let sampled = Access::sampled(ShaderStages::FRAGMENT);
        assert!(Access::DEPTH_READ_ONLY.merge(sampled).is_some());
        assert_eq!(
            sampled.merge(Access::STENCIL_ATTACHMENT).map(Access::raw_layout),
            Some(Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL)
        );
        assert_eq!(Access::DEPTH_ATTACHMENT.merge(sampled), None);
        assert_eq!(Access::COLOR_ATTACHMENT.merge(sampled), None);
    }
}
