//! A Vulkan structure whose type only the user knows.

use std::mem::MaybeUninit;

use ash::vk;

/// A copy of a structure that extends `VkDeviceCreateInfo`.
#[derive(Clone, Debug)]
pub(super) struct AnyStructure {
    pub(super) s_type: vk::StructureType,
    bytes: Vec<MaybeUninit<u64>>,
}

impl AnyStructure {
    pub(super) fn new<T: vk::TaggedStructure + Copy + 'static>(structure: T) -> Self {
        const { assert!(align_of::<T>() <= align_of::<u64>()) };
        let mut bytes = vec![MaybeUninit::uninit(); size_of::<T>().div_ceil(size_of::<u64>())];
        // SAFETY: the bytes are enough, and aligned.
        unsafe { bytes.as_mut_ptr().cast::<T>().write(structure) };
        let mut copy = Self { s_type: T::STRUCTURE_TYPE, bytes };
        // SAFETY: a tagged structure begins with this header.
        unsafe {
            copy.header_mut()
                .write(vk::BaseOutStructure { s_type: T::STRUCTURE_TYPE, ..Default::default() })
        };
        copy
    }

    /// The start of the whole structure.
    pub(super) fn header(&self) -> *const vk::BaseOutStructure<'static> {
        self.bytes.as_ptr().cast()
    }

    pub(super) fn header_mut(&mut self) -> *mut vk::BaseOutStructure<'static> {
        self.bytes.as_mut_ptr().cast()
    }
}
