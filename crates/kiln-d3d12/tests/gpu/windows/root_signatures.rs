//! Root signatures from reflection, the bindless one, and an engine's own.

use std::sync::Arc;

use kiln_d3d12::windows::core::Interface;

use super::canvas::*;

const TINT: &str = "@group(0) @binding(0) var<uniform> tint: vec4f;";

#[gpu_test]
fn programs_with_the_same_registers_share_a_root_signature(_: &Test) -> TestResult {
    let cache = open()?;
    let root = |source| TestResult::Ok(Arc::clone(cache.program(source)?.interface().layout()));
    let tinted = root(painting(TINT, "tint"))?;
    assert!(Arc::ptr_eq(&tinted, &root(painting(TINT, "tint * it.color"))?));
    assert_ne!(tinted.raw().as_raw(), root(painting("", "it.color"))?.raw().as_raw());
    Ok(())
}

#[gpu_test]
fn every_kind_of_binding_is_where_the_cache_says(_: &Test) -> TestResult {
    let declarations = format!(
        "enable wgpu_binding_array; {TINT}
        @group(0) @binding(1) var plain: texture_2d<f32>;
        @group(0) @binding(1) var clamped: sampler;
        @group(1) @binding(0) var textures: binding_array<texture_2d<f32>>;
        @group(1) @binding(1) var samplers: binding_array<sampler, 2>;
        struct Push {{ scales: vec2f, texture: u32, how: u32 }}
        var<immediate> push: Push;"
    );
    let color = "tint + textureSample(plain, clamped, vec2(1.25, 0)) * push.scales[1]
        + textureSample(textures[push.texture], samplers[push.how], vec2(1.25, 0))";
    let cache = open()?;
    let desc = desc(&cache, painting(&declarations, color))?;
    let (pipeline, mut canvas) = (cache.pipeline(desc.clone())?, Canvas::new(&cache)?);
    canvas.bind(0, &pipeline, &cover(0.5, BLACK), DrawStart::ZERO)?;

    let engine = &mut canvas.engine;
    let table = |name| match cache.locate(&desc.program, name) {
        Ok(Location::Table { parameter, offset: 0 }) => parameter,
        other => panic!("`{name}` is at {other:?}"),
    };
    engine.texture_at(10, 2, &[[0; 4], [0, 200, 0, 0], [0; 4], [0; 4]])?;
    engine.texture_at(1020, 2, &[[0, 0, 204, 0], [0; 4], [0; 4], [0; 4]])?;
    engine.sampler_at(0, D3D12_TEXTURE_ADDRESS_MODE_CLAMP);
    engine.sampler_at(1, D3D12_TEXTURE_ADDRESS_MODE_WRAP);
    let tint = engine.upload(&[0.2_f32, 0.0, 0.0, 1.0])?;
    let push = [0, 0.51_f32.to_bits(), 1000, 1];
    let Some(Location::Constants { parameter, words: 4 }) =
        desc.program.interface().layout().push_constants()
    else {
        anyhow::bail!("the push constants are not four root constants");
    };
    // SAFETY: the list is recording, and each argument is of its parameter's kind.
    unsafe {
        let (list, uniform) =
            (&engine.list, cache.locate(&desc.program, "tint")?.parameter().unwrap());
        list.SetGraphicsRoot32BitConstants(parameter, 4, push.as_ptr().cast(), 0);
        list.SetGraphicsRootConstantBufferView(uniform, tint);
        list.SetGraphicsRootDescriptorTable(table("plain"), engine.views_from(10));
        list.SetGraphicsRootDescriptorTable(table("textures"), engine.views_from(20));
        list.SetGraphicsRootDescriptorTable(table("clamped"), engine.samplers_from(0));
        list.SetGraphicsRootDescriptorTable(table("samplers"), engine.samplers_from(0));
    }
    canvas.draw_bound(3);
    assert_fails(cache.locate(&desc.program, "tnit"), "`tint` is the nearest");
    canvas.assert_cells(&[[0.2, 0.4, 0.8, 1.0]])
}

#[gpu_test]
fn the_bindless_root_signature_serves_hlsl_and_names_what_does_not_fit(_: &Test) -> TestResult {
    let device = Device::open()?;
    let root = RootSignature::bindless(&device, &[])?;
    let cache = PipelineCache::with_root_signature(&device, Default::default(), &root)?;
    let hlsl = |declarations: &str| {
        let paint =
            r#"[shader("pixel")] float4 paint() : SV_Target { return all[index].Load(0); }"#;
        let place =
            r#"[shader("vertex")] float4 place(float4 at : POSITION) : SV_Position { return at; }"#;
        ProgramSource::hlsl("table", format!("{declarations} {place} {paint}"))
    };
    let fits = desc(
        &cache,
        hlsl("cbuffer Draw : register(b0) { uint index; }; Texture2D all[] : register(t0);"),
    )?;
    let found = ["Draw", "all"].map(|name| cache.locate(&fits.program, name).unwrap());
    assert_eq!(found, [0, 1].map(|offset| Location::Table { parameter: 0, offset }));

    let mut canvas = Canvas::new(&cache)?;
    canvas.engine.constants_at(0, &[700_u32])?;
    canvas.engine.texture_at(701, 1, &[bytes(GREEN)])?;
    canvas.bind(0, &cache.pipeline(fits)?, &cover(0.5, RED), DrawStart::ZERO)?;
    // SAFETY: the list is recording.
    unsafe { canvas.engine.list.SetGraphicsRootDescriptorTable(0, canvas.engine.views_from(0)) };
    canvas.draw_bound(3);
    canvas.assert_cells(&[GREEN])?;

    let elsewhere = hlsl("static uint index = 0; Texture2D all[] : register(t0, space1);");
    assert_fails(cache.program(elsewhere), "the fragment stage has `all` in register(t0, space1)");
    assert_fails(
        cache.program(painting("var<immediate> tint: vec4f;", "tint")),
        "register(b0, space999)",
    );
    Ok(())
}

#[gpu_test]
fn an_engines_own_root_signature_decides_where_things_are(_: &Test) -> TestResult {
    let embedded = |root: &str| -> TestResult<Vec<u8>> {
        let text = format!(r#"[RootSignature("{root}")] [shader("pixel")] void nothing() {{}}"#);
        Ok(open()?.shaders().modules(&ProgramSource::hlsl("root", text))?[0].to_bytes())
    };
    let device = Device::open()?;
    let cache_with = |root: &str| -> TestResult<PipelineCache> {
        let root = RootSignature::from_blob(&device, &embedded(root)?)?;
        Ok(PipelineCache::with_root_signature(&device, Default::default(), &root)?)
    };
    let cache = cache_with(
        "RootFlags(ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT), StaticSampler(s3), CBV(b1, visibility = SHADER_VISIBILITY_VERTEX), \
         RootConstants(num32BitConstants = 4, b0, visibility = SHADER_VISIBILITY_PIXEL)",
    )?;
    let tinted = desc(&cache, painting(TINT, "tint"))?;
    assert_eq!(
        cache.locate(&tinted.program, "tint")?,
        Location::Constants { parameter: 1, words: 4 }
    );
    let sampler = Register::new(RegisterClass::Sampler, 3, 0);
    let root = Arc::clone(tinted.program.interface().layout());
    assert_eq!(root.locate_register(ShaderStage::Fragment, sampler), Some(Location::StaticSampler));
    let mut canvas = Canvas::new(&cache)?;
    canvas.bind(0, &cache.pipeline(tinted)?, &cover(0.5, RED), DrawStart::ZERO)?;
    // SAFETY: the list is recording, and the parameter has four constants.
    unsafe { canvas.engine.list.SetGraphicsRoot32BitConstants(1, 4, GREEN.as_ptr().cast(), 0) };
    canvas.draw_bound(3);
    canvas.assert_cells(&[GREEN])?;

    assert_fails(
        cache.program(painting(&TINT.replace("binding(0)", "binding(1)"), "tint")),
        "hides from that stage",
    );
    assert_fails(cache_with("CBV(b0)")?.program(painting(TINT, "tint")), "ALLOW_INPUT_ASSEMBLER");
    assert_fails(RootSignature::from_blob(&device, b"DXBC rubbish"), "hold none");
    Ok(())
}
