//! The part of a target that draws reach.

use ash::vk;
use smallvec::SmallVec;

use crate::bind::OpenList;
use crate::capability::Capability;
use crate::error::{CommandError, Result};
use crate::physical::Capabilities;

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

    fn check(self, limits: &vk::PhysicalDeviceLimits) -> Result<()> {
        let [lowest, highest] = limits.viewport_bounds_range;
        let fits = |axis: usize| {
            let (start, length) = (self.origin[axis], self.size[axis]);
            let is_sized = length > 0.0 && length <= limits.max_viewport_dimensions[axis] as f32;
            is_sized && start >= lowest && start + length <= highest
        };
        if fits(0) && fits(1) && self.depths.iter().all(|depth| (0.0..=1.0).contains(depth)) {
            return Ok(());
        }
        Err(CommandError::BadViewport.into())
    }

    fn to_vk(self, axis: YAxis) -> vk::Viewport {
        let Self { origin: [x, top], size: [width, height], depths: [min_depth, max_depth] } = self;
        let (y, height) = match axis {
            YAxis::Up => (top + height, -height),
            YAxis::Down => (top, height),
        };
        vk::Viewport { x, y, width, height, min_depth, max_depth }
    }
}

/// The viewports and scissors that are wanted, and those that the command buffer holds.
#[derive(Default)]
pub(super) struct ViewportState {
    is_emitted: bool,
    y_axis: YAxis,
    viewport: Viewport,
    /// That of every viewport with none in `scissors`.
    scissor: vk::Rect2D,
    /// The viewports after the first.
    more: Vec<Viewport>,
    scissors: Vec<vk::Rect2D>,
    emitted: (Option<(Viewport, YAxis)>, Option<vk::Rect2D>),
}

impl ViewportState {
    #[inline]
    pub(super) fn cover(&mut self, size: [u32; 2]) {
        self.viewport = Viewport::new([0.0; 2], size.map(|length| length as f32));
        self.more.clear();
        self.set_scissor([0; 2], size, size);
    }

    pub(super) fn set_y_axis(&mut self, axis: YAxis) {
        (self.y_axis, self.is_emitted) = (axis, false);
    }

    pub(super) fn set_viewports(&mut self, all: &[Viewport], device: &Capabilities) -> Result<()> {
        let (&first, more) = all.split_first().ok_or(CommandError::BadViewport)?;
        check_count("the number of viewports", all.len(), device)?;
        all.iter().try_for_each(|viewport| viewport.check(device.limits()))?;
        (self.viewport, self.is_emitted) = (first, false);
        more.clone_into(&mut self.more);
        Ok(())
    }

    #[inline]
    pub(super) fn set_scissor(&mut self, origin: [u32; 2], size: [u32; 2], whole: [u32; 2]) {
        (self.scissor, self.is_emitted) = (cut(origin, size, whole), false);
        self.scissors.clear();
    }

    pub(super) fn set_scissors(
        &mut self,
        all: &[([u32; 2], [u32; 2])],
        whole: [u32; 2],
        device: &Capabilities,
    ) -> Result<()> {
        check_count("the number of scissors", all.len(), device)?;
        self.set_scissor([0; 2], whole, whole);
        self.scissors.extend(all.iter().map(|&(origin, size)| cut(origin, size, whole)));
        Ok(())
    }

    pub(super) fn invalidate(&mut self) {
        (self.is_emitted, self.emitted) = (false, (None, None));
    }

    #[inline]
    pub(super) fn flush(&mut self, list: &OpenList<'_>) {
        if !self.is_emitted {
            self.emit(list);
        }
    }

    fn emit(&mut self, list: &OpenList<'_>) {
        self.is_emitted = true;
        if !(self.more.is_empty() && self.scissors.is_empty()) {
            return self.emit_arrays(list);
        }
        let wanted = (self.viewport, self.y_axis);
        if self.emitted.0.replace(wanted) != Some(wanted) {
            let viewport = self.viewport.to_vk(self.y_axis);
            // SAFETY: the list is recording, and the viewport is within the device's limits.
            unsafe { list.device().cmd_set_viewport_with_count(list.raw, &[viewport]) };
        }
        if self.emitted.1.replace(self.scissor) != Some(self.scissor) {
            // SAFETY: the list is recording, and the scissor is within the target.
            unsafe { list.device().cmd_set_scissor_with_count(list.raw, &[self.scissor]) };
        }
    }

    #[cold]
    fn emit_arrays(&mut self, list: &OpenList<'_>) {
        let all = std::iter::once(&self.viewport).chain(&self.more);
        let viewports: SmallVec<[_; 16]> = all.map(|it| it.to_vk(self.y_axis)).collect();
        let mut scissors = SmallVec::<[_; 16]>::from_slice(&self.scissors);
        scissors.resize(viewports.len(), self.scissor);
        self.emitted = (None, None);
        // SAFETY: the list is recording, and there are as many of each, all within the limits.
        unsafe {
            list.device().cmd_set_viewport_with_count(list.raw, &viewports);
            list.device().cmd_set_scissor_with_count(list.raw, &scissors);
        }
    }
}

fn check_count(what: &'static str, count: usize, device: &Capabilities) -> Result<()> {
    if count > 1 {
        device.require(&[Capability::ViewportArrays])?;
    }
    CommandError::check_limit(what, count as u64, device.limits().max_viewports)
}

/// The part of a rectangle that lies within a target of size `whole`.
#[inline]
fn cut(origin: [u32; 2], size: [u32; 2], whole: [u32; 2]) -> vk::Rect2D {
    let [(x, width), (y, height)] = [0, 1].map(|axis| {
        let start = origin[axis].min(whole[axis]);
        (start as i32, size[axis].min(whole[axis] - start))
    });
    vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } }
}
