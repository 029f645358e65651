//! Bindings that a shader declares in unusual ways, and mistakes in filling them.

use crate::support::*;

/// Runs a GLSL compute shader that fills `uint seen[2]`, once `bind` has bound the rest.
fn run(
    gpu: &Gpu,
    declarations: &str,
    body: &str,
    bind: impl FnOnce(&mut Commands) -> kiln_vulkan::Result<()>,
) -> kiln_vulkan::Result<Vec<u32>> {
    let source = format!(
        "#version 460
        #extension GL_EXT_nonuniform_qualifier : enable
        #extension GL_EXT_samplerless_texture_functions : enable
        #extension GL_EXT_shader_image_load_formatted : enable
        layout(binding = 0) buffer Seen {{ uint seen[2]; }};
        {declarations}
        void main() {{ {body} }}"
    );
    let program = gpu.program(ProgramSource::glsl("job", ShaderStage::Compute, source))?;
    let (seen, mut recorder) =
        (gpu.buffer(BufferDesc::new(BufferKind::Storage, 8))?, gpu.recorder()?);
    recorder.bind_compute(&gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)?;
    recorder.buffer(0, &seen)?;
    bind(&mut recorder)?;
    recorder.dispatch([1; 3])?;
    recorder.submit()?;
    seen.read()?.wait_as()
}

#[gpu_test(needs(Bindless))]
fn one_table_holds_textures_of_two_shapes(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let tables = gpu.bindless()?;
    tables.add(&gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 2, 2))?)?;
    tables.add(&gpu.texture(TextureDesc::cube(Format::Rgba8Unorm, 4))?)?;
    let declared = "layout(set = 1, binding = 0) uniform texture2D flats[];
        layout(set = 1, binding = 0) uniform textureCube cubes[];";
    let body = "uint zero = seen[0];
        seen[0] = textureSize(flats[zero], 0).x; seen[1] = textureSize(cubes[zero + 1], 0).x;";
    assert_eq!(run(&gpu, declared, body, |commands| commands.set(1, &tables))?, [2, 4]);
    Ok(())
}

/// Without partially bound arrays, validation takes every element for a shadow map.
#[gpu_test(needs(Bindless))]
fn one_array_holds_colour_and_a_shadow_map(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let declared = "layout(binding = 1) uniform texture2D maps[2];
        layout(binding = 2) uniform sampler plain; layout(binding = 3) uniform samplerShadow less;";
    let body = "seen[0] = uint(255 * textureLod(sampler2D(maps[0], plain), vec2(0), 0).g);
        seen[1] = uint(textureLod(sampler2DShadow(maps[1], less), vec3(0, 0, 0.5), 0));";
    let (color, depth) = (solid(&gpu, GREEN)?, gpu.texture(TextureDesc::d2(Format::D16, 1, 1))?);
    let with = |shadow: &Texture| {
        run(&gpu, declared, body, |commands| {
            commands.image(1, &color)?;
            commands.image(Slot::new(0, 1).element(1), shadow)?;
            commands.sampler(3, &gpu.sampler(SamplerDesc::NEAREST.compare(Compare::Greater))?)
        })
    };
    assert_eq!(with(&depth)?, [255, 1]);
    assert_error!(with(&color), Error::Binding(BindingError::Mismatch { .. }), "[1]", "depth");
    Ok(())
}

#[gpu_test]
fn a_storage_image_with_no_format_must_hold_its_type_of_number(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (declared, body) = (
        "layout(binding = 1) writeonly uniform uimage2D counts;",
        "imageStore(counts, ivec2(0), uvec4(9));",
    );
    let image = |format| gpu.texture(TextureDesc::d2(format, 1, 1).usage(TextureUsage::STORAGE));
    for format in [Format::Rgba8Unorm, Format::R32Sint] {
        let refused = run(&gpu, declared, body, |commands| commands.image(1, &image(format)?));
        assert_error!(refused, Error::Binding(BindingError::Mismatch { .. }), "`counts`", "uint");
    }
    run(&gpu, declared, body, |_| Ok(()))?;
    let counts = image(Format::R32Uint)?;
    run(&gpu, declared, body, |commands| commands.image(1, &counts))?;
    assert_eq!(counts.read()?.wait_as::<u32>()?, [9]);
    Ok(())
}

#[gpu_test]
#[expect(unsafe_code, reason = "it asks Vulkan directly")]
fn it_is_read_only_in_the_formats_that_the_device_allows(t: &Test) -> TestResult {
    use kiln_vulkan::ToVk;
    use kiln_vulkan::ash::vk;
    let gpu = t.gpu()?;
    let (declared, body) = (
        "layout(binding = 1) readonly uniform image2D source;",
        "seen[0] = uint(imageLoad(source, ivec2(0)).r + 3);",
    );
    for format in [Format::Rgba8Unorm, Format::Bgra8Unorm, Format::R16Float, Format::Rg11B10Float] {
        let Ok(image) = gpu.texture(TextureDesc::d2(format, 1, 1).usage(TextureUsage::STORAGE))
        else {
            continue;
        };
        let (mut wide, device) = (vk::FormatProperties3::default(), gpu.device());
        let mut chain = vk::FormatProperties2::default().push_next(&mut wide);
        // SAFETY: the physical device belongs to the instance.
        unsafe {
            device.raw_instance().get_physical_device_format_properties2(
                device.raw_physical(),
                format.to_vk(),
                &mut chain,
            )
        };
        let seen = run(&gpu, declared, body, |commands| commands.image(1, &image));
        let reads = vk::FormatFeatureFlags2::STORAGE_READ_WITHOUT_FORMAT;
        let crashes =
            gpu.capabilities().quirks().any(|it| it.to_string().contains("no declared format"));
        match wide.optimal_tiling_features.contains(reads) && !crashes {
            true => assert_eq!(seen?[0], 3),
            false => assert_error!(seen, _, "ormat"),
        }
    }
    Ok(())
}

#[gpu_test]
fn an_element_past_the_end_of_its_array_is_a_mistake(t: &Test) -> TestResult {
    let (declared, body) =
        ("layout(binding = 1) uniform texture2D maps[2];", "seen[0] = textureSize(maps[1], 0).x;");
    let bind = |gpu: &Gpu, element| {
        let map = gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 5, 1))?;
        run(gpu, declared, body, |commands| commands.image(Slot::new(0, 1).element(element), &map))
    };
    let denying = denying_mistakes()?;
    assert_eq!(bind(&denying, 1)?[0], 5);
    assert_error!(bind(&denying, 2), _, "`maps`", "element 2", "only 2");
    assert_eq!(bind(&t.gpu()?, 2)?[0], 1, "by default the dummy is read");
    Ok(())
}

#[gpu_test]
fn binding_a_name_that_is_declared_and_unused_can_be_allowed(t: &Test) -> TestResult {
    let allowing = PipelineCacheOptions::default().allow_unused_bindings(true);
    for (gpu, is_allowed) in
        [(t.gpu()?, false), (Gpu::new(GpuOptions::default().pipelines(allowing))?, true)]
    {
        let paint = painter(
            &gpu,
            "@group(0) @binding(0) var detail: texture_2d<f32>;",
            "vec4f(0, 1, 0, 1)",
        )?;
        let (detail, set) = (solid(&gpu, RED)?, gpu.bind_set("set"));
        let row = draw_row(&gpu, 1, |pass| {
            pass.bind(&paint)?;
            assert_eq!(pass.image("detail", &detail).is_ok(), is_allowed);
            let in_set = paint.program().slot("detail").and_then(|slot| set.image(slot, &detail));
            assert_eq!(in_set.is_ok(), is_allowed);
            assert!(pass.image("detial", &detail).is_err());
            Ok(dab(pass, 0)?)
        })?;
        assert_row(&row, &[GREEN]);
    }
    Ok(())
}

#[gpu_test]
fn a_separate_sampler_may_filter_only_what_the_device_can(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let declared =
        "layout(binding = 1) uniform utexture2D ids; layout(binding = 2) uniform texture2D color;
        layout(binding = 3) uniform sampler samplers[2];";
    let body = "seen[0] = textureLod(usampler2D(ids, samplers[1]), vec2(0), 0).r;
        seen[1] = uint(textureLod(sampler2D(color, samplers[0]), vec2(0), 0).g);";
    let ids = gpu.texture(TextureDesc::d2(Format::R32Uint, 1, 1).name("ids"))?;
    ids.write(&[21_u32])?;
    let color = solid(&gpu, GREEN)?;
    let with = |samplers: [SamplerDesc; 2]| {
        run(&gpu, declared, body, |commands| {
            commands.image(1, &ids)?;
            commands.image(2, &color)?;
            commands.sampler(3, &gpu.sampler(samplers[0])?)?;
            commands.sampler(Slot::new(0, 3).element(1), &gpu.sampler(samplers[1])?)
        })
    };
    assert_error!(with([SamplerDesc::LINEAR; 2]), Error::Binding(_), "`ids`", "cannot filter");
    assert_eq!(with([SamplerDesc::LINEAR, SamplerDesc::NEAREST])?, [21, 1]);
    Ok(())
}
