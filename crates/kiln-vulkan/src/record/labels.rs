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

    /// Closes every region for as long as `run` takes. Vulkan lets a region span command buffers,
    /// but older Mesa drivers crash after one that does.
    pub(super) fn outside_labels<R>(&mut self, run: impl FnOnce(&mut Self) -> R) -> R {
        let closed: Vec<_> = std::iter::from_fn(|| self.close_label()).collect();
        let result = run(self);
        closed.into_iter().rev().for_each(|name| self.open_label(name));
        result
    }
}
