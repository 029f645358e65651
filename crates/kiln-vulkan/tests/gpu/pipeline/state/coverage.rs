//! Wide lines, depth bounds and conservative rasterisation: which pixels a primitive reaches.

use crate::pipeline::support::*;

/// A line down the middle of a row of eight, or a sliver that misses the centre of each pixel.
const THIN: &str = "
    @vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        let x = array(0.125, 0.125, -0.7, -0.7, -0.68);
        let y = array(-1.0, 1.0, -1.0, 1.0, 1.0);
        return vec4f(x[i], y[i], 0, 1);
    }

    @fragment fn fill() -> @location(0) vec4f { return vec4f(1); }";

fn thin(gpu: &Gpu) -> TestResult<Desc> {
    Ok(Desc::new(&gpu.program(ProgramSource::wgsl("thin", THIN))?))
}

/// The pixels of each row that are lit, as bits.
fn lit(canvas: &Texture) -> TestResult<Vec<u8>> {
    let pixels = Vec::from_iter(picture(canvas)?.pixels());
    let bits =
        |row: &[[u8; 4]]| row.iter().fold(0, |bits, pixel| bits << 1 | u8::from(pixel[0] > 0));
    Ok(pixels.chunks(8).map(bits).collect())
}

/// Draws each description to a row of its own, in one pass.
fn rows(gpu: &Gpu, descs: &[Desc], vertices: std::ops::Range<u32>) -> TestResult<Vec<u8>> {
    let (canvas, mut recorder) = (canvas(gpu, 8, descs.len() as u32)?, gpu.recorder()?);
    let mut pass = recorder.render(&cleared(&canvas))?;
    for (desc, y) in descs.iter().zip(0..) {
        pass.bind(&gpu.pipeline(desc.clone())?)?;
        pass.set_scissor([0, y], [8, 1]);
        pass.draw(vertices.clone(), 0..1)?;
    }
    recorder.submit()?;
    lit(&canvas)
}

#[gpu_test(needs(WideLines))]
fn a_line_is_as_wide_as_its_description_says(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
        let line = thin(gpu)?.topology(Topology::Lines);
        let descs = [3.0, 1.0, 3.0, 5.0].map(|width| line.clone().line_width(width));
        assert_eq!(rows(gpu, &descs, 0..2)?, [0b0001_1100, 0b0000_1000, 0b0001_1100, 0b0011_1110]);
        assert_eq!(gpu.pipelines().stats().pipelines.built, 2, "wide lines share a pipeline");
        assert_error!(
            gpu.pipeline(line.line_width(1e9)),
            Error::Pipeline(_),
            "line_width",
            "supported: "
        );
        Ok(())
    })
}

/// No software driver has it, so this checks that RADV takes it and validation agrees.
#[gpu_test(radv, needs(ConservativeRaster))]
fn a_sliver_lights_the_pixels_that_it_touches_only_when_overestimated(t: &Test) -> TestResult {
    let (gpu, modes) =
        (t.gpu()?, [Conservative::Off, Conservative::Overestimate, Conservative::Underestimate]);
    let sliver = thin(&gpu)?;
    let drawn = rows(&gpu, &modes.map(|mode| sliver.clone().conservative(mode)), 2..5)?;
    assert_eq!(drawn, [0, 0b0100_0000, 0]);
    Ok(())
}

#[gpu_test(needs(DepthBounds))]
fn depth_bounds_pass_by_the_depth_that_is_stored(t: &Test) -> TestResult {
    // Pixel N has a depth of N / 8.
    let ramp = format!(
        "{COVER} @fragment fn ramp(@builtin(position) at: vec4f) -> @builtin(frag_depth) f32 {{
            return floor(at.x) / 8;
        }}"
    );
    in_every_form(t, |gpu| {
        let ramp = Desc::new(&gpu.program(ProgramSource::wgsl("ramp", &ramp))?);
        let (canvas, mut recorder) = (canvas(gpu, 8, 5)?, gpu.recorder()?);
        let depth = attachment(gpu, TextureDesc::d2(Format::D32, 8, 5))?;
        let mut pass = recorder.render(&cleared(&canvas).depth(&depth, Load::Clear(1.0)))?;
        pass.bind(&gpu.pipeline(ramp.depth(Depth::LESS))?)?;
        pass.draw(0..3, 0..1)?;

        let plain = paint(gpu.pipelines())?;
        let (near, far) =
            (plain.clone().depth_bounds(0.125, 0.25), plain.clone().depth_bounds(0.45, 1.0));
        for (desc, y) in [&near, &plain, &near, &far, &near].into_iter().zip(0..) {
            pass.bind(&gpu.pipeline(desc.clone())?)?;
            if y == 4 {
                pass.set_depth_bounds(0.0, 0.1)?;
            }
            pass.push(&WHITE)?;
            pass.set_scissor([0, y], [8, 1]);
            pass.draw(0..3, 0..1)?;
        }
        recorder.submit()?;
        assert_eq!(lit(&canvas)?, [0b0110_0000, 0xff, 0b0110_0000, 0b0000_1111, 0b1000_0000]);
        Ok(())
    })
}
