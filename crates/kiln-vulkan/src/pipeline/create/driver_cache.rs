//! The driver's own `VkPipelineCache`.

use ash::vk;

use crate::device::Device;
use crate::error::{Result, VkResultExt};

pub struct DriverCache {
    pub(in crate::pipeline) raw: vk::PipelineCache,
    device: Device,
}

impl DriverCache {
    /// Starts from `blob` if this device wrote it and the driver takes it, and otherwise empty.
    ///
    /// Drivers trust a blob, so the caller has verified its checksum.
    pub(in crate::pipeline) fn new(device: &Device, blob: Option<&[u8]>) -> Result<Self> {
        let create = |data: &[u8]| {
            let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
            // SAFETY: the data is empty, or is what this driver once returned.
            unsafe { device.raw().create_pipeline_cache(&info, None) }
                .or_fail("vkCreatePipelineCache")
        };
        let ours =
            blob.filter(|blob| blob.starts_with(&header(&device.capabilities().properties().core)));
        let raw = match ours.map(create) {
            Some(Ok(raw)) => raw,
            Some(Err(error)) => {
                tracing::warn!("starting without the driver's saved cache: {error}");
                create(&[])?
            }
            None => create(&[])?,
        };
        Ok(Self { raw, device: device.clone() })
    }

    pub(in crate::pipeline) fn blob(&self) -> Result<Vec<u8>> {
        // SAFETY: the cache is alive, and the driver synchronises access to it.
        unsafe { self.device.raw().get_pipeline_cache_data(self.raw) }
            .or_fail("vkGetPipelineCacheData")
    }

    /// A blob with all that `other` holds too.
    pub(in crate::pipeline) fn blob_merged_with(&self, other: &[u8]) -> Result<Vec<u8>> {
        // Only the destination of a merge needs exclusive access, and workers may be using this one.
        let merged = Self::new(&self.device, Some(other))?;
        // SAFETY: both are alive, and no other thread knows of the destination.
        unsafe { self.device.raw().merge_pipeline_caches(merged.raw, &[self.raw]) }
            .or_fail("vkMergePipelineCaches")?;
        merged.blob()
    }
}

impl Drop for DriverCache {
    fn drop(&mut self) {
        // SAFETY: every compile holds the cache's owner, so none is running.
        unsafe { self.device.raw().destroy_pipeline_cache(self.raw, None) };
    }
}

/// The 32 bytes that Vulkan puts at the start of every blob from this device and driver.
fn header(properties: &vk::PhysicalDeviceProperties) -> Vec<u8> {
    let length = size_of::<vk::PipelineCacheHeaderVersionOne>() as u32;
    let version = vk::PipelineCacheHeaderVersion::ONE.as_raw().cast_unsigned();
    let fields = [length, version, properties.vendor_id, properties.device_id];
    fields.into_iter().flat_map(u32::to_le_bytes).chain(properties.pipeline_cache_uuid).collect()
}

/// Names a device's blob in a store. Some drivers keep their cache id across incompatible builds,
/// and across 32-bit and 64-bit processes, so it says more than the header does.
pub(in crate::pipeline) fn store_key(device: &Device) -> Vec<u8> {
    let properties = device.capabilities().properties();
    let build = [properties.core.driver_version, usize::BITS].map(u32::to_le_bytes);
    [&header(&properties.core), &properties.vulkan11.driver_uuid[..], build.as_flattened()].concat()
}
