//! The values that textures are cleared to.

use ash::vk;

use crate::desc::{Format, ScalarKind};

/// A value to clear to, from four `f32`, `u32` or `i32`. Integers are kept exactly.
///
/// For a format of integers, a value beyond what a channel holds becomes the nearest that it does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClearColor(Channels);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Channels {
    Float([f32; 4]),
    Uint([u32; 4]),
    Sint([i32; 4]),
}

impl From<[f32; 4]> for ClearColor {
    #[inline]
    fn from(channels: [f32; 4]) -> Self {
        Self(Channels::Float(channels))
    }
}

impl From<[u32; 4]> for ClearColor {
    #[inline]
    fn from(channels: [u32; 4]) -> Self {
        Self(Channels::Uint(channels))
    }
}

impl From<[i32; 4]> for ClearColor {
    #[inline]
    fn from(channels: [i32; 4]) -> Self {
        Self(Channels::Sint(channels))
    }
}

impl ClearColor {
    #[inline]
    pub(crate) fn floats(self) -> [f32; 4] {
        match self.0 {
            Channels::Float(channels) => channels,
            _ => self.integers().map(|value| value as f32),
        }
    }

    fn integers(self) -> [i64; 4] {
        match self.0 {
            Channels::Float(channels) => channels.map(|value| value as i64),
            Channels::Uint(channels) => channels.map(i64::from),
            Channels::Sint(channels) => channels.map(i64::from),
        }
    }

    /// Whether it is for integers, and has a float too large to tell neighbouring integers apart.
    #[inline]
    pub(crate) fn may_be_rounded_for(self, format: Format) -> bool {
        const EXACT: f32 = (1 << f32::MANTISSA_DIGITS) as f32;
        matches!(self.0, Channels::Float(all) if all.iter().any(|value| value.abs() > EXACT))
            && matches!(format.scalar_kind(), ScalarKind::Sint | ScalarKind::Uint)
    }

    #[inline]
    pub(crate) fn for_format(self, format: Format) -> vk::ClearColorValue {
        // Vulkan leaves the result of a value that does not fit undefined.
        let clamped = |is_signed: bool| {
            let end = 1 << (format.block_size() * 8 / format.channels() - u32::from(is_signed));
            self.integers().map(|value| value.clamp(if is_signed { -end } else { 0 }, end - 1))
        };
        match format.scalar_kind() {
            ScalarKind::Sint => vk::ClearColorValue { int32: clamped(true).map(|it| it as i32) },
            ScalarKind::Uint => vk::ClearColorValue { uint32: clamped(false).map(|it| it as u32) },
            _ => vk::ClearColorValue { float32: self.floats() },
        }
    }
}

pub(crate) fn clear_depth(depth: f32, stencil: u8) -> vk::ClearDepthStencilValue {
    let depth = if depth.is_nan() { 0.0 } else { depth.clamp(0.0, 1.0) };
    vk::ClearDepthStencilValue { depth, stencil: stencil.into() }
}
