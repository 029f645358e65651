//! Swapchains in high dynamic range.

use kiln_testkit::layer::ScriptedWindow;
use kiln_vulkan::ash::vk::{ColorSpaceKHR as Raw, Format as RawFormat};

use super::screen::Screen;
use crate::support::*;

const SCRGB: (RawFormat, Raw) = (RawFormat::R16G16B16A16_SFLOAT, Raw::EXTENDED_SRGB_LINEAR_EXT);
const HDR10: (RawFormat, Raw) = (RawFormat::A2B10G10R10_UNORM_PACK32, Raw::HDR10_ST2084_EXT);

fn hdr_window(t: &Test) -> ScriptedWindow {
    let window = t.layer().window(1, 1);
    window.offer_hdr_formats(&[SCRGB, HDR10]);
    window
}

fn preferring<const N: usize>(color_spaces: [ColorSpace; N]) -> SwapchainOptions {
    SwapchainOptions::default().color_spaces(color_spaces)
}

#[gpu_test(needs(HdrColorSpaces))]
fn the_first_colour_space_on_offer_reaches_the_display_with_its_whole_range(
    t: &Test,
) -> TestResult {
    let gpu = t.gpu()?;
    let halves = [0x4400_u16, 0xB800, 0, 0x3C00].map(u16::to_le_bytes).concat();
    let packed = (1023_u32 | 341 << 10 | 3 << 30).to_le_bytes().to_vec();
    for (wanted, offered, color, bytes) in [
        ([ColorSpace::ScRgb, ColorSpace::Hdr10], SCRGB, [4.0, -0.5, 0.0, 1.0], halves),
        ([ColorSpace::Hdr10, ColorSpace::ScRgb], HDR10, [1.0, 1.0 / 3.0, 0.0, 1.0], packed),
    ] {
        let mut screen = Screen::new(&gpu, hdr_window(t), preferring(wanted))?;
        assert_eq!(screen.swapchain.color_space(), wanted[0]);
        let shown = screen.show([1, 1], color)?.expect("it is shown");
        assert_eq!((shown.format, shown.color_space), offered);
        assert!(shown.pixels == bytes || !kiln_testkit::layer::executes_commands(), "{shown:?}");
    }
    Ok(())
}

#[gpu_test]
fn it_is_srgb_unless_hdr_is_wanted_offered_and_enabled(t: &Test) -> TestResult {
    let disabled = DeviceOptions::default().disable(Capability::HdrColorSpaces);
    let (gpu, without) = (t.gpu()?, Gpu::new(GpuOptions::default().device(disabled))?);
    for (gpu, window, options) in [
        (&gpu, hdr_window(t), SwapchainOptions::default()),
        (&gpu, hdr_window(t), preferring([ColorSpace::Srgb, ColorSpace::Hdr10])),
        (&gpu, t.layer().window(1, 1), preferring([ColorSpace::Hdr10])),
        (&without, hdr_window(t), preferring([ColorSpace::Hdr10])),
    ] {
        let mut screen = Screen::new(gpu, window, options)?;
        assert_eq!(screen.assert_shows([1, 1], RED).color_space, Raw::SRGB_NONLINEAR);
        assert_eq!(screen.swapchain.color_space(), ColorSpace::Srgb);
    }
    Ok(())
}

#[gpu_test(needs(HdrColorSpaces))]
fn a_window_that_moves_to_another_display_changes_its_colour_space(t: &Test) -> TestResult {
    let mut screen = Screen::new(&t.gpu()?, hdr_window(t), preferring([ColorSpace::ScRgb]))?;
    screen.show([1, 1], RED)?;
    assert_eq!(screen.swapchain.format(), Format::Rgba16Float);
    screen.window.offer_hdr_formats(&[]);
    screen.window.script_acquires([SurfaceEvent::OutOfDate]);
    screen.assert_shows([1, 1], GREEN);
    assert_eq!(screen.swapchain.color_space(), ColorSpace::Srgb);
    Ok(())
}
