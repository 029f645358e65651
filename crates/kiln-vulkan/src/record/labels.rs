//! Named regions of a list, for debuggers.

use ash::vk;

use super::commands::Commands;
use crate::raw::Label;

impl Commands {
    /// Opens a named region for debuggers such as RenderDoc. Regions nest.
    pub fn begin_label(&mut self, name: &str) {
        if self.defaults.device.extensions().debug_utils.is_some() {
            self.open_label(Label::new(name));
        }
    }

    #[inline]
    fn open_label(&mut self, name: Label) {
        if let Some(debug_utils) = &self.defaults.device.extensions().debug_utils {
            let label = vk::DebugUtilsLabelEXT::default().label_name(name.as_c_str());
            // SAFETY: the list is recording.
            unsafe { debug_utils.cmd_begin_debug_utils_label(self.encoder.list.raw, &label) };
            self.open_labels.push(name);
        }
    }

    /// Closes the innermost region, if one is open.
    pub fn end_label(&mut self) {
        self.close_label();
    }

    #[inline]
    fn close_label(&mut self) -> Option<Label> {
        let debug_utils = self.defaults.device.extensions().debug_utils.as_ref()?;
        let name = self.open_labels.pop()?;
        // SAFETY: the list is recording, and has a region open.
        unsafe { debug_utils.cmd_end_debug_utils_label(self.encoder.list.raw) };
        Some(name)
    }

    /// Closes every region, and returns them with the innermost first. Vulkan lets a region span
    /// command buffers, but older Mesa drivers crash after one that does.
    pub(super) fn close_labels(&mut self) -> Vec<Label> {
        std::iter::from_fn(|| self.close_label()).collect()
    }

    pub(super) fn reopen_labels(&mut self, closed: Vec<Label>) {
        closed.into_iter().rev().for_each(|name| self.open_label(name));
    }
}
