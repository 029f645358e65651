//! Draws that read their own pass's attachments.

use super::support::*;

fn input(gpu: &Gpu, format: Format) -> TestResult<Texture> {
    attachment(gpu, TextureDesc::d2(format, 3, 1).usage(TextureUsage::INPUT_ATTACHMENT))
}

const BRIGHTEN: &str = "
    layout(input_attachment_index = 0, binding = 0) uniform subpassInput before;
    layout(location = 0) out vec4 color;
    void main() { color = subpassLoad(before) * 2 + vec4(1.0 / 255); }";

#[gpu_test(needs(LocalRead))]
fn each_draw_reads_what_the_one_before_it_wrote(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        let (brighten, scratch) = (gpu.pipeline(fullscreen(&gpu, BRIGHTEN)?)?, words(&gpu, &[0])?);
        let (color, mut recorder) = (input(&gpu, Format::Rgba8Unorm)?, gpu.recorder()?);
        let target = RenderTarget::new().color(&color, Load::Clear(TRANSPARENT)).input_attachment();
        let mut pass = recorder.render(&target)?;
        pass.bind(&brighten)?;
        pass.draw(0..3, 0..1)?;
        let barriers = pass.stats().barriers;
        pass.draw(0..3, 0..1)?;
        // The target decides what an input's slot holds.
        pass.image(0, &solid(&gpu, WHITE)?)?;
        dab(&mut pass, 1)?;
        assert_eq!((pass.stats().scopes, pass.stats().barriers), (1, barriers + 2));
        store(&gpu, &mut pass, &scratch, 1)?;
        dab(&mut pass, 1)?;
        recorder.submit()?;
        assert_eq!(color.read()?.wait_as::<[u8; 4]>()?, [[3; 4], [15; 4], [3; 4]]);
    }
    Ok(())
}

#[gpu_test(needs(LocalRead))]
fn lights_read_colour_depth_and_stencil_after_one_barrier(t: &Test) -> TestResult {
    const SURFACE: &str = "
        layout(location = 1) out vec4 albedo;
        void main() { albedo = vec4(0.2); gl_FragDepth = 0.6; }";
    const LIGHT: &str = "
        layout(input_attachment_index = 0, binding = 0) uniform subpassInput albedo;
        layout(input_attachment_index = 1, binding = 1) uniform subpassInput depth;
        layout(input_attachment_index = 2, binding = 2) uniform usubpassInput stencil;
        layout(location = 0) out vec4 color;
        void main() {
            color = vec4(subpassLoad(albedo).r, subpassLoad(depth).r, subpassLoad(stencil).r / 255.0, 1);
        }";
    let gpu = t.gpu()?;
    let surface = fullscreen(&gpu, SURFACE)?.depth(Depth::LESS).stencil(Stencil::write(77));
    let (surface, light) = (gpu.pipeline(surface)?, gpu.pipeline(fullscreen(&gpu, LIGHT)?)?);
    let (albedo, depth) = (input(&gpu, Format::Rgba8Unorm)?, input(&gpu, Format::D32S8)?);
    let (lit, mut recorder) = (canvas(&gpu, 3, 1)?, gpu.recorder()?);
    let target = cleared(&lit).color(&albedo, Load::Clear(BLACK)).input_attachment();
    let target = target.store(Store::Discard).depth(&depth, Load::Clear(1.0)).input_attachment();
    let mut pass = recorder.render(&target)?;
    pass.bind(&surface)?;
    dab(&mut pass, 0)?;
    let barriers = pass.stats().barriers;
    pass.bind(&light)?;
    dab(&mut pass, 0)?;
    dab(&mut pass, 1)?;
    assert_eq!(pass.stats().barriers, barriers + 1);
    // This must not overtake the light that read the pixel.
    pass.bind(&surface)?;
    dab(&mut pass, 1)?;
    assert_eq!((pass.stats().scopes, pass.stats().barriers), (1, barriers + 2));
    recorder.submit()?;
    assert_eq!(
        lit.read()?.wait_as::<[u8; 4]>()?,
        [[51, 153, 77, 255], [0, 255, 0, 255], [0, 0, 0, 255]]
    );
    Ok(())
}

#[gpu_test(needs(LocalRead))]
fn only_the_marked_attachments_are_numbered(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let brighten = gpu.pipeline(fullscreen(&gpu, BRIGHTEN)?)?;
    let (lit, color) = (canvas(&gpu, 3, 1)?, input(&gpu, Format::Rgba8Unorm)?);
    let (unread, depth) = (input(&gpu, Format::D32S8)?, input(&gpu, Format::D32)?);
    let mut recorder = gpu.recorder()?;
    let kept = || RenderTarget::new().color(&lit, Load::Keep);
    // Depth comes last, in whatever order the target was built.
    let targets = [
        kept()
            .depth(&unread, Load::Clear(1.0))
            .color(&color, Load::Clear([0.2; 4]))
            .input_attachment(),
        kept().depth(&depth, Load::Clear(0.4)).input_attachment().color(&color, Load::Keep),
    ];
    for (x, target) in (0..).zip(&targets) {
        let mut pass = recorder.render(target)?;
        pass.bind(&brighten)?;
        dab(&mut pass, x)?;
    }
    recorder.submit()?;
    assert_eq!(picture(&lit)?.pixels().map(|[red, ..]| red).collect::<Vec<_>>(), [103, 205, 0]);
    Ok(())
}

#[gpu_test(needs(LocalRead))]
fn an_input_that_the_target_does_not_offer_is_named(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let second = gpu.pipeline(fullscreen(&gpu, &BRIGHTEN.replace("index = 0", "index = 1"))?)?;
    let (plain, color) = (canvas(&gpu, 3, 1)?, input(&gpu, Format::Rgba8Unorm)?);
    let mut recorder = gpu.recorder()?;
    let unusable = cleared(&plain).input_attachment();
    assert_error!(recorder.render(&unusable), Error::Command(_), "canvas", "INPUT_ATTACHMENT");
    let mut pass =
        recorder.render(&cleared(&plain).color(&color, Load::Keep).input_attachment())?;
    assert_error!(pass.bind(&second).and_then(|()| pass.draw(0..3, 0..1)), _, "input attachment");
    recorder.submit()?;
    assert_row(&plain, &[BLACK; 3]);

    let gpu = gpu_without(Capability::LocalRead)?;
    let (color, mut recorder) = (input(&gpu, Format::Rgba8Unorm)?, gpu.recorder()?);
    assert_error!(
        recorder.render(&cleared(&color).input_attachment()),
        Error::MissingCapabilities { .. }
    );
    Ok(())
}
