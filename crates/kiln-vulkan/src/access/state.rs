//! Which barrier a use needs, given the uses before it.

use ash::vk::{AccessFlags2 as Mask, ImageLayout as Layout, PipelineStageFlags2 as Stages};

use super::kinds::Access;

/// A dependency between earlier uses of a resource and the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Barrier {
    /// The stages to wait for, the writes to flush, and the old layout.
    pub before: Access,
    /// The stages that wait, the accesses that see those writes, and the new layout.
    pub after: Access,
}

/// What has happened to a buffer, or to one mip of one layer, since it was last written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AccessState {
    /// The last write or layout change, and the current layout.
    write: Access,
    /// The reads since then, all of which see that write.
    read_stages: Stages,
    read_mask: Mask,
}

impl AccessState {
    /// A buffer that nothing is using, or an image whose contents do not matter.
    pub const UNUSED: Self = Self::resting(Layout::UNDEFINED);

    /// An image in `layout` that nothing is using.
    pub const fn resting(layout: Layout) -> Self {
        Self::after(Access::new(Stages::NONE, Mask::NONE, layout))
    }

    pub(crate) const fn after(write: Access) -> Self {
        Self { write, read_stages: Stages::NONE, read_mask: Mask::NONE }
    }

    /// Records a use, and returns the barrier that must come before it.
    ///
    /// For a buffer, pass [`Access::of_buffer`].
    #[inline]
    pub fn step(&mut self, access: Access) -> Option<Barrier> {
        let changes_layout = access.layout != self.write.layout;
        if access.writes() || changes_layout {
            let before = self.pending();
            *self = Self::after(Access { mask: access.write_mask(), ..access });
            if !access.writes() {
                (self.read_stages, self.read_mask) = (access.stages, access.mask);
            }
            let is_needed = changes_layout || before.stages != Stages::NONE;
            return is_needed.then_some(Barrier { before, after: access });
        }

        let sees_write =
            self.read_stages.contains(access.stages) && self.read_mask.contains(access.mask);
        // Every stage so far paired with every kind of read so far, which keeps the test above exact.
        self.read_stages |= access.stages;
        self.read_mask |= access.mask;
        let after = Access { stages: self.read_stages, mask: self.read_mask, ..access };
        (!sees_write && self.write.stages != Stages::NONE)
            .then_some(Barrier { before: self.write, after })
    }

    /// Gives up the contents, so the next use may start from any layout.
    pub fn discard(&mut self) {
        self.write.layout = Layout::UNDEFINED;
    }

    /// Takes over memory from `previous`: the next use waits for that resource too.
    pub fn inherit(&mut self, previous: Self) {
        *self = Self::after(self.pending().union(previous.pending()));
        self.discard();
    }

    /// All that a write must wait for. A write that has been read from is flushed already.
    pub(crate) fn pending(self) -> Access {
        if self.read_stages == Stages::NONE {
            self.write
        } else {
            Access { stages: self.read_stages, mask: Mask::NONE, ..self.write }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::desc::ShaderStages;

    fn fragment_read() -> Access {
        Access::sampled(ShaderStages::FRAGMENT)
    }

    fn drawn_then_sampled() -> (AccessState, Barrier) {
        let mut state = AccessState::UNUSED;
        state.step(Access::COLOR_ATTACHMENT);
        let barrier = state.step(fragment_read()).unwrap();
        (state, barrier)
    }

    #[test]
    fn a_read_waits_for_the_write_once() {
        let (mut state, barrier) = drawn_then_sampled();
        assert_eq!(barrier.before.stages, Stages::COLOR_ATTACHMENT_OUTPUT);
        assert_eq!(barrier.before.mask, Mask::COLOR_ATTACHMENT_WRITE);
        assert_eq!(barrier.after, fragment_read());
        assert_eq!(state.step(fragment_read()), None);
    }

    #[test]
    fn a_read_in_a_new_stage_waits_for_the_layout_change() {
        let (mut state, _) = drawn_then_sampled();
        let barrier = state.step(Access::sampled(ShaderStages::COMPUTE)).unwrap();
        assert_eq!(barrier.before.stages, Stages::FRAGMENT_SHADER);
        assert!(barrier.after.stages.contains(Stages::COMPUTE_SHADER));
    }

    #[test]
    fn a_write_waits_for_reads_and_flushes_nothing() {
        let (mut state, _) = drawn_then_sampled();
        let barrier = state.step(Access::COLOR_ATTACHMENT).unwrap();
        assert_eq!(barrier.before.stages, Stages::FRAGMENT_SHADER);
        assert_eq!(barrier.before.mask, Mask::NONE);
    }

    #[test]
    fn the_first_use_of_a_buffer_waits_for_nothing() {
        let write = Access::storage_write(ShaderStages::COMPUTE).of_buffer();
        let mut state = AccessState::UNUSED;
        assert_eq!(state.step(write), None);
        assert_eq!(state.step(write).unwrap().before.mask, Mask::SHADER_STORAGE_WRITE);
    }

    #[test]
    fn aliased_memory_waits_for_its_last_owner() {
        let (previous, _) = drawn_then_sampled();
        let mut state = AccessState::UNUSED;
        state.inherit(previous);
        let barrier = state.step(Access::COPY_TARGET).unwrap();
        assert_eq!(barrier.before.stages, Stages::FRAGMENT_SHADER);
        assert_eq!(barrier.before.layout, Layout::UNDEFINED);
    }
}
