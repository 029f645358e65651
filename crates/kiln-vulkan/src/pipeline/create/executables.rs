//! What the driver says of the code that it compiled.

use std::ffi::{CStr, FromBytesUntilNulError};

use ash::vk::{self, PipelineExecutableStatisticFormatKHR as Kind};

use crate::cache::{Executable, Statistic};
use crate::device::Device;
use crate::error::{Result, VkResultExt};

/// # Safety
/// `pipeline` is alive on `device`, and was made with `CAPTURE_STATISTICS_KHR`.
pub(super) unsafe fn query(device: &Device, pipeline: vk::Pipeline) -> Result<Vec<Executable>> {
    let Some(extension) = &device.extensions().executable_properties else { return Ok(Vec::new()) };
    let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
    // SAFETY: by the caller's promise.
    let executables = unsafe { extension.get_pipeline_executable_properties(&info) }
        .or_fail("vkGetPipelineExecutablePropertiesKHR")?;
    let describe = |(index, executable): (u32, &vk::PipelineExecutablePropertiesKHR<'_>)| {
        let info =
            vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
        // SAFETY: as above, and the driver listed this index.
        let statistics = unsafe { extension.get_pipeline_executable_statistics(&info) }
            .or_fail("vkGetPipelineExecutableStatisticsKHR")?;
        let named = statistics.iter().filter_map(|it| Some((text(it.name_as_c_str()), value(it)?)));
        Ok(Executable::new(text(executable.name_as_c_str()), named.collect()))
    };
    (0..).zip(&executables).map(describe).collect()
}

fn text(name: Result<&CStr, FromBytesUntilNulError>) -> String {
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// `None` for a kind of value that is newer than this code.
fn value(statistic: &vk::PipelineExecutableStatisticKHR<'_>) -> Option<Statistic> {
    // SAFETY: `format` says which member the driver wrote.
    unsafe {
        Some(match statistic.format {
            Kind::BOOL32 => Statistic::Integer(statistic.value.b32.into()),
            Kind::INT64 => Statistic::Integer(statistic.value.i64.into()),
            Kind::UINT64 => Statistic::Integer(statistic.value.u64.into()),
            Kind::FLOAT64 => Statistic::Float(statistic.value.f64),
            _ => return None,
        })
    }
}
