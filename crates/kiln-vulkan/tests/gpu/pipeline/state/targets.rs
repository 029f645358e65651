//! The half of a key that the pass supplies.

use crate::pipeline::support::*;

fn texel(texture: &Texture) -> TestResult<Vec<u8>> {
    Ok(texture.read()?.wait()?)
}

#[gpu_test]
fn one_material_gets_a_pipeline_for_each_target(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
        let material = gpu.pipeline(paint(gpu.pipelines())?.blend(Blend::ADDITIVE))?;
        let bgra = TextureDesc::d2(Format::Bgra8Unorm, 1, 1);
        let (single, resolved) = (canvas(gpu, 1, 1)?, attachment(gpu, bgra.clone())?);
        let multiple = attachment(gpu, bgra.samples(Samples::X4))?;
        let targets = [cleared(&single), cleared(&multiple).resolve(&resolved)];

        let mut recorder = gpu.recorder()?;
        for target in targets.clone().into_iter().chain(targets.map(RenderTarget::resumed)) {
            dab_with(&mut recorder.render(&target)?, &material, [0.4, 0.2, 0.0, 0.0], 0)?;
        }
        recorder.submit()?;
        assert_eq!([texel(&single)?, texel(&resolved)?], [[204, 102, 0, 255], [0, 102, 204, 255]]);

        let listed = gpu.pipelines().list().into_iter();
        let keys: Vec<_> = listed
            .filter(|it| it.form != PipelineForm::Baked)
            .map(|it| it.key.to_string())
            .collect();
        let [bgra, rgba] = &keys[..] else { panic!("{keys:?}") };
        assert!(bgra.contains("[Bgra8Unorm] x4") && rgba.contains("[Rgba8Unorm]"), "{keys:?}");
        assert_eq!(gpu.pipelines().stats().pipelines.built, 2);
        Ok(())
    })
}

const EIGHT_OUTPUTS: &str = "
    struct Outputs {
        @location(0) a: vec4f, @location(1) b: vec4f, @location(2) c: u32, @location(3) d: vec2i,
        @location(4) e: f32, @location(5) f: vec4f, @location(6) g: vec4f, @location(7) h: vec2f,
    }

    @fragment fn fill() -> Outputs {
        let color = vec4f(1, 0.2, 0, 1);
        return Outputs(color, color, 7, vec2i(-1, 2), 1.5, vec4f(1, 2, 0, -1), color, vec2f(0.4));
    }";

/// State for each attachment must be set again whenever a pass has more than the last.
#[gpu_test]
fn passes_with_none_one_and_eight_attachments_follow_each_other(t: &Test) -> TestResult {
    let expected: [(_, &[u8]); 8] = [
        (Format::Rgba8Unorm, &[255, 51, 0, 255]),
        (Format::Bgra8Srgb, &[0, srgb_byte(0.2), 255, 255]),
        (Format::R32Uint, &[7, 0, 0, 0]),
        (Format::Rg8Sint, &[255, 2]),
        // It is added to the one that was there.
        (Format::R16Float, &0x4100_u16.to_le_bytes()),
        (Format::Rgba16Float, &[0, 0x3c, 0, 0x40, 0, 0, 0, 0xbc]),
        // Only its green is written.
        (Format::Rg8Unorm, &[255, 51]),
        // The shader writes two of its four channels.
        (Format::Rgba8Unorm, &[102, 102, 255, 255]),
    ];
    in_every_form(t, |gpu| {
        let source = ProgramSource::wgsl("eight", format!("{COVER} {EIGHT_OUTPUTS}"));
        let eight = Desc::new(&gpu.program(source.clone())?).blend_at(4, Blend::ADDITIVE);
        let eight = gpu.pipeline(eight.write_mask_at(6, ColorMask::G))?;
        let none = Desc::new(&gpu.program(source.without(ShaderStage::Fragment))?);
        let none = gpu.pipeline(none.depth(Depth::LESS))?;
        let one = gpu.pipeline(paint(gpu.pipelines())?)?;

        let new = |format| attachment(gpu, TextureDesc::d2(format, 1, 1)).unwrap();
        let (depth, single, all) =
            (new(Format::D32), canvas(gpu, 1, 1)?, expected.map(|it| new(it.0)));
        let shadow = RenderTarget::new().depth(&depth, Load::Clear(1.0));
        let wide =
            all.iter().fold(RenderTarget::new(), |it, one| it.color(one, Load::Clear(WHITE)));
        let narrow = cleared(&single);
        // Eight never follow none, after which lavapipe 25.0 blends all attachments as the first.
        for passes in [[(&narrow, &one), (&wide, &eight)], [(&shadow, &none), (&narrow, &one)]] {
            let mut recorder = gpu.recorder()?;
            for (target, pipeline) in passes.repeat(2) {
                dab_with(&mut recorder.render(target)?, pipeline, GREEN, 0)?;
            }
            recorder.submit()?;
        }

        assert_eq!(depth.read()?.wait_as::<f32>()?, [0.0]);
        assert_row(&single, &[GREEN]);
        for (texture, (format, bytes)) in all.iter().zip(expected) {
            assert_eq!(texel(texture)?, bytes, "{format:?}");
        }
        Ok(())
    })
}

#[gpu_test]
fn a_view_mask_draws_to_each_of_its_layers(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
        // The triangle is not clipped, since lavapipe 22.3 draws those that are to one view only.
        let source = "
            @vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
                return vec4f(f32(i) - 1, f32(i & 1) * 2 - 1, 0, 1);
            }
            @fragment fn fill(@builtin(view_index) view: u32) -> @location(0) vec4f {
                return vec4f(1 - f32(view), f32(view), 0, 1);
            }";
        let pipeline =
            gpu.pipeline(Desc::new(&gpu.program(ProgramSource::wgsl("eyes", source))?))?;
        let eyes = attachment(gpu, TextureDesc::d2(Format::Rgba8Unorm, 1, 1).array(2))?;
        let flat = canvas(gpu, 1, 1)?;
        let mut recorder = gpu.recorder()?;
        for target in [cleared(&flat), cleared(&eyes).multiview(0b11)] {
            dab_with(&mut recorder.render(&target)?, &pipeline, WHITE, 0)?;
        }
        recorder.submit()?;
        assert_row(&flat, &[RED]);
        assert_eq!(texel(&eyes)?, [unorm(RED), unorm(GREEN)].concat());
        Ok(())
    })
}
