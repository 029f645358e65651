//! Three-plane YCbCr through a sampler conversion.

use kiln_vulkan::desc::YcbcrRange;

use super::support::*;

/// Each colour bar is this wide, so its middle is clear of chroma from its neighbours.
const BAR: usize = 8;
const COLORS: [[u8; 3]; 5] = [[255, 255, 255], [0, 0, 0], [255, 0, 0], [0, 255, 0], [0, 0, 255]];

/// The Y, Cb and Cr of `COLORS` by the equations of ITU-R BT.601 and BT.709, and of JPEG.
const BARS: [(YcbcrConversion, [[u8; 3]; 5]); 3] = [
    (
        YcbcrConversion::BT601,
        [[235, 128, 128], [16, 128, 128], [81, 90, 240], [145, 54, 34], [41, 240, 110]],
    ),
    (
        YcbcrConversion::BT709,
        [[235, 128, 128], [16, 128, 128], [63, 102, 240], [173, 42, 26], [32, 240, 118]],
    ),
    (
        YcbcrConversion::BT601.range(YcbcrRange::Full),
        [[255, 128, 128], [0, 128, 128], [76, 85, 255], [150, 44, 21], [29, 255, 107]],
    ),
];

const SCREEN: &str = "#version 450
    layout(binding = 0) uniform sampler2D video;
    layout(location = 0) out vec4 color;
    void main() { color = textureLod(video, vec2(gl_FragCoord.x / 5, 0.5), 0); }";

/// Two rows of luma, then one of each chroma.
fn planes(bars: &[[u8; 3]]) -> Vec<u8> {
    let row = |plane: usize, width| bars.iter().flat_map(move |bar| vec![bar[plane]; width]);
    row(0, BAR).chain(row(0, BAR)).chain(row(1, BAR / 2)).chain(row(2, BAR / 2)).collect()
}

fn screen(gpu: &Gpu) -> TestResult<Program> {
    let fragment = ProgramSource::glsl("screen", ShaderStage::Fragment, SCREEN);
    Ok(gpu.program(ProgramSource::wgsl("cover", COVER).and(fragment))?)
}

fn show(gpu: &Gpu, conversion: YcbcrConversion, frame: &Texture) -> TestResult<Vec<u8>> {
    let pipeline =
        gpu.pipeline(GraphicsPipelineDesc::new(&screen(gpu)?.ycbcr("video", conversion)?))?;
    let row = draw_row(gpu, 5, |pass| {
        pass.bind(&pipeline)?;
        pass.image("video", frame)?;
        Ok(pass.draw(0..3, 0..1)?)
    })?;
    Ok(picture(&row)?.pixels().flat_map(|[r, g, b, _]| [r, g, b]).collect())
}

#[gpu_test(needs(Ycbcr))]
fn colour_bars_match_their_standards(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        for (conversion, bars) in BARS {
            let frame =
                filled(&gpu, TextureDesc::ycbcr(conversion, 5 * BAR as u32, 2), &planes(&bars))?;
            assert_near(&show(&gpu, conversion, &frame)?, COLORS.as_flattened(), 2);
        }
    }
    Ok(())
}

#[gpu_test(needs(Ycbcr))]
fn a_region_updates_all_three_planes(t: &Test) -> TestResult {
    let gpu = strict_gpu(t)?;
    let (conversion, mut bars) = BARS[1];
    let frame = filled(&gpu, TextureDesc::ycbcr(conversion, 5 * BAR as u32, 2), &planes(&bars))?;
    frame.write_region(Region::d2([BAR as u32, 0], [BAR as u32, 2]), &planes(&bars[3..4]))?;

    let mut colors = COLORS;
    (colors[1], bars[1]) = (colors[3], bars[3]);
    assert_near(&show(&gpu, conversion, &frame)?, colors.as_flattened(), 2);
    assert_eq!(frame.read()?.wait()?, planes(&bars));
    let mismatch = show(&gpu, YcbcrConversion::BT601, &frame).expect_err("the program has BT.601");
    assert!(mismatch.to_string().contains("conversions differ"), "{mismatch}");
    Ok(())
}

#[gpu_test]
fn without_the_capability_video_is_reported_as_unavailable(t: &Test) -> TestResult {
    let lacking = strict_gpu_with(t, GpuOptions::default(), |pose| {
        pose.missing_formats.push(vk::Format::G8_B8_R8_3PLANE_420_UNORM.into());
    })?;
    assert!(!lacking.capabilities().has(Capability::Ycbcr));
    let conversion = YcbcrConversion::BT709;
    let frame = lacking.texture(TextureDesc::ycbcr(conversion, 2, 2));
    assert_error!(frame, Error::MissingCapabilities { .. }, "ycbcr");
    let program = screen(&lacking)?.ycbcr("video", conversion);
    assert_error!(program, Error::MissingCapabilities { .. }, "ycbcr");
    Ok(())
}
