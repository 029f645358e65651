//! The part of a target that draws reach.

use ash::vk;

use crate::bind::OpenList;
use crate::error::{CommandError, Result};

/// Which way clip space's Y axis points on the target.
///
/// Nothing else depends on it: viewports, scissors and fragment positions are measured from the top
/// left, and a front face is judged by how it winds in the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum YAxis {
    /// +1 is the top row, as in Direct3D, Metal and WebGPU.
    #[default]
    Up,
    /// +1 is the bottom row, as in Vulkan itself.
    Down,
}

/// The rectangle of pixels, and the range of depths, that clip space maps to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Viewport {
    origin: [f32; 2],
    size: [f32; 2],
    depths: [f32; 2],
}

impl Viewport {
    /// A rectangle measured from the top left, with depths from 0 to 1.
    pub const fn new(origin: [f32; 2], size: [f32; 2]) -> Self {
        Self { origin, size, depths: [0.0, 1.0] }
    }

    /// Sets the depths that the near and far planes map to.
    pub const fn depths(self, near: f32, far: f32) -> Self {
        Self { depths: [near, far], ..self }
    }

    /// A negative height turns Vulkan's Y axis up.
    fn to_vk(self) -> vk::Viewport {
        let Self { origin: [x, top], size: [width, height], depths: [min_depth, max_depth] } = self;
        vk::Viewport { x, y: top + height, width, height: -height, min_depth, max_depth }
    }
}

/// The viewport and scissor that are wanted, and those that the command buffer holds.
#[derive(Default)]
pub(super) struct ViewportState {
    is_emitted: bool,
    viewport: Viewport,
    scissor: vk::Rect2D,
    emitted: (Option<Viewport>, Option<vk::Rect2D>),
}

impl ViewportState {
    pub(super) fn cover(&mut self, size: [u32; 2]) {
        self.viewport = Viewport::new([0.0; 2], size.map(|length| length as f32));
        self.set_scissor([0; 2], size, size);
    }

    pub(super) fn set_viewport(
        &mut self,
        viewport: Viewport,
        limits: &vk::PhysicalDeviceLimits,
    ) -> Result<()> {
        let [lowest, highest] = limits.viewport_bounds_range;
        let fits = |axis: usize| {
            let (start, length) = (viewport.origin[axis], viewport.size[axis]);
            let is_sized = length > 0.0 && length <= limits.max_viewport_dimensions[axis] as f32;
            is_sized && start >= lowest && start + length <= highest
        };
        if !(fits(0) && fits(1) && viewport.depths.iter().all(|depth| (0.0..=1.0).contains(depth)))
        {
            return Err(CommandError::BadViewport.into());
        }
        (self.viewport, self.is_emitted) = (viewport, false);
        Ok(())
    }

    pub(super) fn set_scissor(&mut self, origin: [u32; 2], size: [u32; 2], whole: [u32; 2]) {
        let [(x, width), (y, height)] = [0, 1].map(|axis| {
            let start = origin[axis].min(whole[axis]);
            (start as i32, size[axis].min(whole[axis] - start))
        });
        self.scissor =
            vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } };
        self.is_emitted = false;
    }

    pub(super) fn invalidate(&mut self) {
        (self.is_emitted, self.emitted) = (false, (None, None));
    }

    #[inline]
    pub(super) fn flush(&mut self, list: &OpenList<'_>) {
        if std::mem::replace(&mut self.is_emitted, true) {
            return;
        }
        if self.emitted.0.replace(self.viewport) != Some(self.viewport) {
            // SAFETY: the list is recording, and the viewport is within the device's limits.
            unsafe {
                list.device().cmd_set_viewport_with_count(list.raw, &[self.viewport.to_vk()])
            };
        }
        if self.emitted.1.replace(self.scissor) != Some(self.scissor) {
            // SAFETY: the list is recording, and the scissor is within the target.
            unsafe { list.device().cmd_set_scissor_with_count(list.raw, &[self.scissor]) };
        }
    }
}
