//! Several viewports, and the direction of Y.

use kiln_vulkan::YAxis;

use super::support::*;

#[gpu_test(needs(ViewportArrays))]
fn a_shader_chooses_among_viewports_each_with_a_scissor(t: &Test) -> TestResult {
    const VERTEX: &str = "
        #extension GL_ARB_shader_viewport_layer_array : require
        layout(location = 0) flat out vec4 tint;
        void main() {
            gl_Position = vec4(vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2) * 2 - 1, 0, 1);
            gl_ViewportIndex = gl_InstanceIndex;
            tint = vec4(equal(ivec3(gl_InstanceIndex), ivec3(0, 1, 2)), 1);
        }";
    const FRAGMENT: &str = "
        layout(location = 0) flat in vec4 tint;
        layout(location = 0) out vec4 color;
        void main() { color = tint; }";
    let gpu = t.gpu()?;
    let stages = [(ShaderStage::Vertex, VERTEX), (ShaderStage::Fragment, FRAGMENT)];
    let (pipeline, scratch) = (gpu.pipeline(glsl(&gpu, &stages)?)?, words(&gpu, &[0])?);
    let viewports = [0.0, 2.0, 4.0].map(|x| Viewport::new([x, 0.0], [2.0, 1.0]));
    let row = draw_row(&gpu, 7, |pass| {
        pass.bind(&pipeline)?;
        pass.set_viewports(&viewports)?;
        pass.set_scissors(&[([1, 0], [9, 9]), ([0, 0], [3, 1])])?;
        assert_error!(pass.set_viewports(&[]), Error::Command(CommandError::BadViewport));
        assert_error!(pass.set_viewports(&[viewports[0]; 99]), Error::Command(_), "viewports");
        pass.draw(0..3, 0..1)?;
        store(&gpu, pass, &scratch, 1)?;
        pass.draw(0..3, 1..3)?;
        pass.set_viewport(Viewport::new([6.0, 0.0], [1.0; 2]))?;
        Ok(dab(pass, 6)?)
    })?;
    assert_row(&row, &[BLACK, RED, GREEN, BLACK, BLUE, BLUE, RED]);
    Ok(())
}

const SHOW: &str = "
    layout(binding = 0) uniform sampler2D picture;
    layout(location = 0) in vec2 uv;
    layout(location = 0) out vec4 color;
    void main() { color = texture(picture, uv); }";

#[gpu_test]
fn with_y_down_a_ported_fullscreen_triangle_is_upright_and_faces_as_in_vulkan(
    t: &Test,
) -> TestResult {
    let gpu = t.gpu()?;
    // In Vulkan this triangle is clockwise, so those who draw it cull front faces.
    let show = gpu.pipeline(fullscreen(&gpu, SHOW)?.cull(Cull::Front))?;
    let unculled = gpu.pipeline(fullscreen(&gpu, SHOW)?)?;
    let source = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 1, 2))?;
    source.write(&[unorm(RED), unorm(BLUE)])?;
    let (canvas, mut recorder) = (canvas(&gpu, 4, 4)?, gpu.recorder()?);
    recorder.set_y_axis(YAxis::Down);
    recorder.render(&cleared(&canvas))?;
    for (x, axis, pipeline) in [
        (0, Some(YAxis::Up), &unculled),
        (1, Some(YAxis::Up), &show),
        (2, None, &show),
        (3, None, &show),
    ] {
        let mut pass = recorder.next_pass()?;
        axis.into_iter().for_each(|axis| pass.set_y_axis(axis));
        pass.bind(pipeline)?;
        pass.texture(0, &source, &gpu.sampler(SamplerDesc::NEAREST)?)?;
        pass.set_scissor([x, 0], [1, if x == 3 { 2 } else { 4 }]);
        if x == 3 {
            pass.set_viewport(Viewport::new([0.0, 1.0], [4.0, 2.0]))?;
        }
        pass.draw(0..3, 0..1)?;
    }
    recorder.submit()?;
    let columns =
        [[BLUE, BLUE, RED, RED], [BLACK; 4], [RED, RED, BLUE, BLUE], [BLACK, RED, BLACK, BLACK]];
    picture(&canvas)?.assert_each(|x, y| unorm(columns[x as usize][y as usize]), 0);
    Ok(())
}

#[gpu_test]
fn with_y_down_a_ported_shadow_lookup_finds_its_caster(t: &Test) -> TestResult {
    // The caster fills the half of the light's clip space where Y is negative.
    const CASTER: &str = "void main() {
        gl_Position = vec4((gl_VertexIndex & 1) * 4 - 1, (gl_VertexIndex >> 1) * -4, 0.25, 1);
    }";
    // The two pixels lie at Y = -0.5 and +0.5 in that space, behind the caster.
    const LIGHT: &str = "
        layout(binding = 0) uniform sampler2DShadow shadows;
        layout(location = 0) out vec4 color;
        void main() {
            vec2 in_light = vec2(0, gl_FragCoord.x - 1);
            color = vec4(vec3(texture(shadows, vec3(in_light * 0.5 + 0.5, 0.5))), 1);
        }";
    let gpu = t.gpu()?;
    let cast = gpu.pipeline(glsl(&gpu, &[(ShaderStage::Vertex, CASTER)])?.depth(Depth::LESS))?;
    let light = gpu.pipeline(fullscreen(&gpu, LIGHT)?)?;
    let (map, row) = (attachment(&gpu, TextureDesc::d2(Format::D16, 4, 4))?, canvas(&gpu, 2, 1)?);
    for (axis, expected) in [(YAxis::Down, [BLACK, WHITE]), (YAxis::Up, [WHITE, BLACK])] {
        let mut recorder = gpu.recorder()?;
        recorder.set_y_axis(axis);
        let mut pass = recorder.render(&RenderTarget::new().depth(&map, Load::Clear(1.0)))?;
        pass.bind(&cast)?;
        pass.draw(0..3, 0..1)?;
        let mut pass = recorder.render(&cleared(&row))?;
        pass.bind(&light)?;
        pass.texture(0, &map, &gpu.sampler(SamplerDesc::NEAREST.compare(Compare::Less))?)?;
        pass.draw(0..3, 0..1)?;
        recorder.submit()?;
        assert_row(&row, &expected);
    }
    Ok(())
}
