//! The views through which shaders see a buffer as texels.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use ash::vk::{self, FormatFeatureFlags2 as Features};

use crate::desc::Format;
use crate::device::Device;
use crate::error::{ResourceError, Result, VkResultExt};
use crate::memory::RawSpan;
use crate::raw::ToVk;

/// Those of one recorder, or of one version of a set. No buffer's handle is recycled meanwhile.
#[derive(Default)]
pub(super) struct TexelViews(BTreeMap<(vk::Buffer, u64, u64, vk::Format), TexelView>);

pub(super) struct TexelView {
    pub(super) raw: vk::BufferView,
    pub(super) features: Features,
    device: Device,
}

impl TexelViews {
    /// No list uses any of them.
    #[inline]
    pub(super) fn clear(&mut self) {
        if !self.0.is_empty() {
            self.0.clear();
        }
    }

    /// Finds or makes a view of `span`, in the buffer called `name`.
    ///
    /// # Safety
    /// The span is of a live storage of `device`. It is aligned for texels, and holds a whole number
    /// of them: at least one, and at most the device's limit.
    pub(super) unsafe fn get(
        &mut self,
        device: &Device,
        name: &str,
        span: RawSpan,
        format: Format,
    ) -> Result<&TexelView> {
        let place = match self.0.entry((span.buffer, span.offset, span.size, format.to_vk())) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(place) => place,
        };
        let features = buffer_features(device, format);
        // Every buffer has both usages, and Vulkan checks a view's format against each.
        if !features.contains(Features::UNIFORM_TEXEL_BUFFER | Features::STORAGE_TEXEL_BUFFER) {
            let (name, purpose) = (name.into(), "a texel buffer");
            return Err(ResourceError::UnsupportedFormat { name, format, purpose }.into());
        }
        let info = vk::BufferViewCreateInfo::default()
            .buffer(span.buffer)
            .format(format.to_vk())
            .offset(span.offset)
            .range(span.size);
        // SAFETY: by the caller's promise, and the device has the format.
        let raw = unsafe { device.raw().create_buffer_view(&info, None) }
            .or_fail("vkCreateBufferView")?;
        Ok(place.insert(TexelView { raw, features, device: device.clone() }))
    }
}

fn buffer_features(device: &Device, format: Format) -> Features {
    if !format.is_color() {
        return Features::empty();
    }
    let mut wide = vk::FormatProperties3::default();
    let mut chain = vk::FormatProperties2::default().push_next(&mut wide);
    let (instance, physical) = (device.raw_instance(), device.raw_physical());
    // SAFETY: the physical device belongs to the instance, and has Vulkan 1.3.
    unsafe {
        instance.get_physical_device_format_properties2(physical, format.to_vk(), &mut chain)
    };
    wide.buffer_features
}

impl Drop for TexelView {
    fn drop(&mut self) {
        // SAFETY: its holder is dropped or cleared only when no list uses it.
        unsafe { self.device.raw().destroy_buffer_view(self.raw, None) };
    }
}
