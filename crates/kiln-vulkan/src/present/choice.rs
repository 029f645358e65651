//! Choosing among what a surface offers. No Vulkan call is made here.

use ash::vk;

use super::options::ColorSpace;
use crate::desc::Format;
use crate::raw::ToVk;

/// Each pair has the same bytes, so one can be copied to the other.
const UNORM_AND_SRGB: [[Format; 2]; 2] =
    [[Format::Bgra8Unorm, Format::Bgra8Srgb], [Format::Rgba8Unorm, Format::Rgba8Srgb]];

/// If the two differ, frames are drawn to a stand-in and copied to the window's image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Formats {
    pub(super) drawn: Format,
    pub(super) shown: Format,
    pub(super) color_space: ColorSpace,
}

impl Formats {
    fn in_srgb(drawn: Format, shown: Format) -> Self {
        Self { drawn, shown, color_space: ColorSpace::Srgb }
    }

    pub(super) fn raw(self) -> vk::SurfaceFormatKHR {
        let color_space = match self.color_space {
            ColorSpace::Srgb => vk::ColorSpaceKHR::SRGB_NONLINEAR,
            ColorSpace::ScRgb => vk::ColorSpaceKHR::EXTENDED_SRGB_LINEAR_EXT,
            ColorSpace::Hdr10 => vk::ColorSpaceKHR::HDR10_ST2084_EXT,
        };
        vk::SurfaceFormatKHR { format: self.shown.to_vk(), color_space }
    }
}

/// The first of `wanted` that is on offer, or else sRGB.
pub(super) fn formats(
    offered: &[vk::SurfaceFormatKHR],
    wanted: &[ColorSpace],
    srgb: bool,
) -> Option<Formats> {
    wanted.iter().chain([&ColorSpace::Srgb]).find_map(|&color_space| {
        let candidates: &[Format] = match color_space {
            ColorSpace::Srgb => return srgb_formats(offered, srgb),
            ColorSpace::ScRgb => &[Format::Rgba16Float],
            ColorSpace::Hdr10 => &[Format::Rgb10A2Unorm, Format::Rgba16Float],
        };
        let mut all = candidates.iter().map(|&it| Formats { drawn: it, shown: it, color_space });
        all.find(|formats| offered.contains(&formats.raw()))
    })
}

fn srgb_formats(offered: &[vk::SurfaceFormatKHR], srgb: bool) -> Option<Formats> {
    let pairs = |shown_srgb: bool| {
        let (drawn, shown) = (usize::from(srgb), usize::from(shown_srgb));
        UNORM_AND_SRGB.map(|pair| Formats::in_srgb(pair[drawn], pair[shown]))
    };
    [srgb, !srgb].into_iter().flat_map(pairs).find(|formats| offered.contains(&formats.raw()))
}

/// The size of the images for a window of `size`.
pub(super) fn size(surface: &vk::SurfaceCapabilitiesKHR, size: [u32; 2]) -> [u32; 2] {
    let [current, min, max] =
        [surface.current_extent, surface.min_image_extent, surface.max_image_extent]
            .map(|extent| [extent.width, extent.height]);
    // Some window systems let the swapchain decide the window's size.
    let is_undefined = current == [u32::MAX; 2];
    if is_undefined { [0, 1].map(|i| size[i].max(min[i]).min(max[i])) } else { current }
}

/// One more than the window system needs, so that acquiring seldom waits for it.
pub(super) fn image_count(surface: &vk::SurfaceCapabilitiesKHR) -> u32 {
    let most = if surface.max_image_count == 0 { u32::MAX } else { surface.max_image_count };
    surface.min_image_count.saturating_add(1).min(most)
}

pub(super) fn present_mode(offered: &[vk::PresentModeKHR], vsync: bool) -> vk::PresentModeKHR {
    let unpaced = [vk::PresentModeKHR::MAILBOX, vk::PresentModeKHR::IMMEDIATE];
    let found = unpaced.into_iter().find(|mode| !vsync && offered.contains(mode));
    found.unwrap_or(vk::PresentModeKHR::FIFO)
}

/// The compositor turns the picture if the display is rotated, where it can.
pub(super) fn transform(surface: &vk::SurfaceCapabilitiesKHR) -> vk::SurfaceTransformFlagsKHR {
    let upright = vk::SurfaceTransformFlagsKHR::IDENTITY;
    if surface.supported_transforms.contains(upright) { upright } else { surface.current_transform }
}

/// The lowest bit offered, which is the opaque mode wherever there is one.
pub(super) fn alpha(surface: &vk::SurfaceCapabilitiesKHR) -> vk::CompositeAlphaFlagsKHR {
    let offered = surface.supported_composite_alpha.as_raw();
    vk::CompositeAlphaFlagsKHR::from_raw(offered & offered.wrapping_neg())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_is_the_last_resort() {
        let offer = |format: Format| vk::SurfaceFormatKHR::default().format(format.to_vk());
        let (unorm, srgb) = (Format::Bgra8Unorm, Format::Rgba8Srgb);
        let both = [unorm, srgb].map(offer);
        assert_eq!(srgb_formats(&both, true), Some(Formats::in_srgb(srgb, srgb)));
        assert_eq!(srgb_formats(&both, false), Some(Formats::in_srgb(unorm, unorm)));
        let copied = Formats::in_srgb(Format::Bgra8Srgb, unorm);
        assert_eq!(srgb_formats(&both[..1], true), Some(copied));
        let wide = offer(srgb).color_space(vk::ColorSpaceKHR::DISPLAY_P3_NONLINEAR_EXT);
        assert_eq!(srgb_formats(&[wide], true), None);
    }

    #[test]
    fn the_surface_decides_the_size_unless_it_declines_to() {
        let square = |side| vk::Extent2D { width: side, height: side };
        let surface = vk::SurfaceCapabilitiesKHR::default()
            .min_image_extent(square(2))
            .max_image_extent(square(100));
        assert_eq!(size(&surface.current_extent(square(50)), [7, 7]), [50, 50]);
        assert_eq!(size(&surface.current_extent(square(0)), [7, 7]), [0, 0]);
        let undefined = surface.current_extent(square(u32::MAX));
        assert_eq!(size(&undefined, [1, 500]), [2, 100]);
    }

    #[test]
    fn a_maximum_of_zero_images_means_no_limit() {
        let surface = vk::SurfaceCapabilitiesKHR::default().min_image_count(2);
        assert_eq!([0, 2, 8].map(|most| image_count(&surface.max_image_count(most))), [3, 2, 3]);
    }
}
