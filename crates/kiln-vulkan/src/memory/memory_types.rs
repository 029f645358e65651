//! Which memory types suit a purpose, best first. No Vulkan call is made here.

use ash::vk::{self, MemoryPropertyFlags as Flags};
use smallvec::SmallVec;

/// What some memory is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MemoryUsage {
    /// Only the GPU touches it.
    Device,
    /// The host writes it, and draws read it where it is.
    Stream,
    /// The host writes it, and the GPU copies it once. It must leave video memory to the others.
    Upload,
    /// The host reads it. That is a hundred times slower where it is not cached.
    Readback,
}

impl MemoryUsage {
    pub(super) const ALL: [Self; 4] = [Self::Device, Self::Stream, Self::Upload, Self::Readback];

    /// The indices of those `allowed` among `types` that can serve, best first.
    pub(super) fn choose(self, types: &[vk::MemoryType], allowed: u32) -> SmallVec<[usize; 8]> {
        let coherent = Flags::HOST_VISIBLE | Flags::HOST_COHERENT;
        // Each wish is a flag and whether to have it. The earlier ones matter more.
        let (required, wishes): (_, &[_]) = match self {
            Self::Device => (
                Flags::empty(),
                &[
                    (Flags::DEVICE_LOCAL, true),
                    (Flags::HOST_VISIBLE, false),
                    (Flags::HOST_CACHED, false),
                ],
            ),
            Self::Stream => (coherent, &[(Flags::DEVICE_LOCAL, true), (Flags::HOST_CACHED, false)]),
            Self::Upload => {
                (coherent, &[(Flags::DEVICE_LOCAL, false), (Flags::HOST_CACHED, false)])
            }
            Self::Readback => (
                Flags::HOST_VISIBLE,
                &[
                    (Flags::HOST_CACHED, true),
                    (Flags::DEVICE_LOCAL, false),
                    (Flags::HOST_COHERENT, true),
                ],
            ),
        };
        // Protected, lazy and vendors' special memory each need a feature or a usage that Kiln lacks.
        let ordinary = Flags::DEVICE_LOCAL | coherent | Flags::HOST_CACHED;
        let flags = |index: usize| types[index].property_flags;
        let serves = |&index: &usize| {
            allowed & 1 << index != 0
                && flags(index).contains(required)
                && ordinary.contains(flags(index))
        };
        let mut chosen: SmallVec<_> = (0..types.len()).filter(serves).collect();
        chosen.sort_by_key(|&index| {
            let unmet = wishes.iter().map(|&(flag, wanted)| flags(index).contains(flag) != wanted);
            unmet.fold(0, |cost, is_unmet| cost << 1 | u8::from(is_unmet))
        });
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_purpose_has_its_own_order_on_a_discrete_card() {
        let (local, host) = (Flags::DEVICE_LOCAL, Flags::HOST_VISIBLE | Flags::HOST_COHERENT);
        let cached = Flags::HOST_VISIBLE | Flags::HOST_CACHED;
        let types = [local, host, local | host, cached, local | Flags::PROTECTED]
            .map(|flags| vk::MemoryType::default().property_flags(flags));
        let order = |usage: MemoryUsage, allowed| usage.choose(&types, allowed).to_vec();
        assert_eq!(order(MemoryUsage::Device, !0), [0, 2, 1, 3]);
        assert_eq!(order(MemoryUsage::Stream, !0), [2, 1]);
        assert_eq!(order(MemoryUsage::Upload, !0), [1, 2]);
        assert_eq!(order(MemoryUsage::Readback, !0), [3, 1, 2]);
        assert_eq!(order(MemoryUsage::Device, 0b1010), [1, 3]);
    }
}
