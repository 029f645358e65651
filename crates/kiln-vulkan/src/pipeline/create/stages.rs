//! A pipeline's shader stages.

use std::ffi::CString;

use ash::vk;

use crate::desc::Constant;
use crate::device::Device;
use crate::error::{Result, VkResultExt};
use crate::raw::ToVk;
use crate::shader::Module;

/// Shader modules and their constants, which need last only as long as the call that compiles them.
pub(super) struct Stages<'a> {
    device: &'a Device,
    modules: Vec<(vk::ShaderStageFlags, vk::ShaderModule, CString)>,
    entries: Vec<vk::SpecializationMapEntry>,
    values: Vec<u32>,
}

impl<'a> Stages<'a> {
    pub(super) fn new(
        device: &'a Device,
        layout: vk::PipelineLayout,
        modules: &[Module],
        constants: &[(u32, Constant)],
    ) -> Result<Self> {
        let entry = |(index, &(constant_id, _)): (u32, &(u32, Constant))| {
            vk::SpecializationMapEntry { constant_id, offset: index * 4, size: 4 }
        };
        let mut stages = Self {
            device,
            modules: Vec::new(),
            entries: (0..).zip(constants).map(entry).collect(),
            values: constants.iter().map(|(_, value)| value.bits()).collect(),
        };
        for module in modules {
            let code = device.layouts().relocate(layout, module);
            let info = vk::ShaderModuleCreateInfo::default().code(&code);
            // SAFETY: the device has every feature that the module declares. The code in its
            // functions is not validated: shaders are trusted as the program's own code is.
            let raw = unsafe { device.raw().create_shader_module(&info, None) }
                .or_fail("vkCreateShaderModule")?;
            // The name was read from the module as a C string, so it holds no NUL.
            let entry_point = CString::new(module.entry_point()).unwrap_or_default();
            stages.modules.push((module.stage().to_vk(), raw, entry_point));
        }
        Ok(stages)
    }

    pub(super) fn specialization(&self) -> vk::SpecializationInfo<'_> {
        vk::SpecializationInfo::default()
            .map_entries(&self.entries)
            .data(bytemuck::cast_slice(&self.values))
    }

    pub(super) fn infos<'s>(
        &'s self,
        specialization: &'s vk::SpecializationInfo<'s>,
    ) -> Vec<vk::PipelineShaderStageCreateInfo<'s>> {
        let info = |(stage, module, entry_point): &'s (_, _, CString)| {
            vk::PipelineShaderStageCreateInfo::default()
                .stage(*stage)
                .module(*module)
                .name(entry_point)
                .specialization_info(specialization)
        };
        self.modules.iter().map(info).collect()
    }
}

impl Drop for Stages<'_> {
    fn drop(&mut self) {
        for &(_, module, _) in &self.modules {
            // SAFETY: a pipeline does not refer to the modules that it was made from.
            unsafe { self.device.raw().destroy_shader_module(module, None) };
        }
    }
}
