//! Reading what an engine enabled on a device of its own.

use std::ffi::CStr;

use ash::vk;

use super::extensions::{self, Extent};
use super::structures::DeviceFeatures;
use crate::error::{Error, Result};
use crate::physical::options::DeviceOptions;
use crate::physical::properties::Properties;

impl DeviceFeatures {
    /// What a device that was created from `info` has, less what `options` disables.
    ///
    /// It fails unless `dynamicRendering` and `synchronization2` are among them.
    ///
    /// # Safety
    /// `physical` belongs to `instance`, which was created for Vulkan 1.3 or later. `info` is
    /// valid for creating a device on it.
    pub unsafe fn enabled_by(
        instance: &ash::Instance,
        physical: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo<'_>,
        options: &DeviceOptions,
    ) -> Result<Self> {
        // SAFETY: by the caller's promise.
        let mut features =
            Self::none(unsafe { Properties::query_vulkan13(instance, physical) }?, options);
        // SAFETY: as above, so each pointer in `info` is null or valid, and each count is right.
        unsafe {
            for index in 0..info.enabled_extension_count as usize {
                features
                    .note_extension(CStr::from_ptr(*info.pp_enabled_extension_names.add(index)));
            }
            features.core = info.p_enabled_features.as_ref().copied().unwrap_or_default();
            let mut next = info.p_next.cast::<vk::BaseOutStructure<'_>>();
            while !next.is_null() {
                // A structure counts for nothing without its extension.
                if Self::extension_of((*next).s_type).is_none_or(|it| features.has_extension(it)) {
                    features.merge(next);
                }
                next = (*next).p_next;
            }
            features.clear_unsampled_video(instance, physical);
        }
        features.clear_unusable();
        features.require(&[
            (features.vulkan13.dynamic_rendering, "dynamicRendering"),
            (features.vulkan13.synchronization2, "synchronization2"),
        ])?;
        Ok(features)
    }

    /// Fails with the name of each of these features that is off.
    pub(crate) fn require(&self, needed: &[(vk::Bool32, &str)]) -> Result<()> {
        let off: Vec<_> = needed.iter().filter(|it| it.0 == vk::FALSE).map(|it| it.1).collect();
        if off.is_empty() {
            return Ok(());
        }
        let reason =
            format!("`{}` was created without {}", self.properties.name(), off.join(" and "));
        Err(Error::NoDevice { rejected: vec![reason] })
    }

    fn note_extension(&mut self, name: &CStr) {
        let known = extensions::wanted(Extent::All, &self.options).find(|&known| known == name);
        self.extensions.extend(known);
        self.engine_extensions.push(name.to_owned());
    }
}
