//! HLSL through DXC, and DXIL that is ready made.

use kiln_d3d12::shader::Module;

use super::canvas::*;
use super::wgsl::dispatch;

const STAGES: &str = r#"
struct V { float4 at : SV_Position; float4 color : COLOR; };
struct Factors { float edges[3] : SV_TessFactor; float inside : SV_InsideTessFactor; };

[shader("vertex")] V place(float4 at : POSITION, float4 color : COLOR) { V v = { at, color }; return v; }
#ifdef TESSELLATE
Factors factors() { Factors f = { 3, 3, 3, 3 }; return f; }
[shader("hull")] [domain("tri")] [partitioning("integer")] [outputtopology("triangle_cw")]
[outputcontrolpoints(3)] [patchconstantfunc("factors")]
V divide(InputPatch<V, 3> v, uint i : SV_OutputControlPointID) { return v[i]; }
[shader("domain")] [domain("tri")] V shape(Factors f, float3 w : SV_DomainLocation, const OutputPatch<V, 3> v) {
    V made = { v[0].at * w.x + v[1].at * w.y + v[2].at * w.z, v[0].color + float4(0, f.inside / 5, 0, 0) };
    return made;
}
#endif
#ifdef BLUE
[shader("geometry")] [maxvertexcount(3)] void tint(triangle V v[3], inout TriangleStream<V> stream) {
    for (int i = 0; i < 3; i++) { v[i].color.b = BLUE; stream.Append(v[i]); }
}
#endif
[shader("pixel")] float4 paint(V v) : SV_Target { return v.color; }"#;

#[gpu_test]
fn tessellation_and_geometry_stages_draw_and_warm_from_a_manifest(_: &Test) -> TestResult {
    let draw = |cache: &PipelineCache| {
        let (plain, mut canvas) = (ProgramSource::hlsl("stages", STAGES), Canvas::new(cache)?);
        let (divided, patches) = (plain.clone().define("TESSELLATE"), Topology::Patches(3));
        let descs = [
            desc(cache, plain.clone())?,
            desc(cache, plain.define_value("BLUE", 0.4))?,
            desc(cache, divided.clone())?.topology(patches),
            desc(cache, divided.define_value("BLUE", 0.8))?.topology(patches),
        ];
        (0..).zip(&descs).try_for_each(|(cell, desc)| canvas.draw(cell, desc, &cover(0.5, RED)))?;
        assert_fails(
            canvas.draw(5, &descs[2].clone().topology(Topology::Patches(4)), &cover(0.5, RED)),
            "takes 3 control points",
        );
        assert!(cache.pipeline(descs[1].clone().topology(Topology::Lines)).is_err());
        canvas.assert_cells(&[
            RED,
            [1.0, 0.0, 0.4, 1.0],
            [1.0, 0.6, 0.0, 1.0],
            [1.0, 0.6, 0.8, 1.0],
        ])
    };
    let (first, second) = (open()?, open()?);
    draw(&first)?;
    assert_eq!(
        second.warm_up(&Manifest::from_bytes(&first.manifest().to_bytes()?)?).wait().ready,
        4
    );
    assert_eq!(second.stats().compiler_runs, 0);
    draw(&second)?;
    assert_eq!(second.stats().pipelines.built, 4);
    Ok(())
}

#[gpu_test]
fn includes_come_from_the_library_and_errors_name_their_line(_: &Test) -> TestResult {
    let shaders = Shaders::embedded([
        (
            "work/fill.comp.hlsl",
            "#include \"../lib/value.hlsli\"\nRWByteAddressBuffer out_ : register(u2, space3);\n\
            [numthreads(2, 1, 1)] void main(uint i : SV_GroupIndex) { out_.Store(4 * i, value(i)); }",
        ),
        ("lib/value.hlsli", "// Three lines.\n\nuint value(uint i) { return BASE + i; }"),
    ]);
    let (cache, source) = (open()?, shaders.load("work/fill.comp.hlsl"));
    let program = cache.program(source.clone().define_value("BASE", 40))?;
    assert_eq!(program.interface().shader().workgroup_size(), Some([2, 1, 1]));
    assert_eq!(
        dispatch(&cache, ComputePipelineDesc::new(&program), "out_", [1; 3])?[..3],
        [40, 41, 0]
    );
    let error = cache.program(source).unwrap_err().to_string();
    assert!(error.contains("value.hlsli:3:29: use of undeclared identifier 'BASE'"), "{error}");
    assert_fails(
        cache.program(ProgramSource::hlsl("none", "void f() {}")),
        "no function is marked",
    );
    Ok(())
}

#[gpu_test]
fn stages_match_by_register_whatever_their_language(_: &Test) -> TestResult {
    let cache = open()?;
    let pixel = |inputs: &str| {
        ProgramSource::hlsl(
            "paint",
            format!(r#"[shader("pixel")] float4 paint({inputs}) : SV_Target {{ return c.grba; }}"#),
        )
    };
    let mut canvas = Canvas::new(&cache)?;
    let wgsl = || ProgramSource::wgsl("place", PLACE);
    canvas.draw(0, &desc(&cache, wgsl().and(pixel("float4 c : LOC0")))?, &cover(0.5, RED))?;
    let unwritten = desc(&cache, wgsl().and(pixel("float4 c : COLOR")))?;
    assert_fails(
        canvas.draw(1, &unwritten, &cover(0.5, RED)),
        "`COLOR0`, which the stage before does not write",
    );

    let hlsl = || ProgramSource::hlsl("stages", STAGES).without(ShaderStage::Fragment);
    assert_fails(cache.program(hlsl().and(pixel("float4 c : COLOR"))), "packs elsewhere");
    canvas.assert_cells(&[GREEN])
}

#[gpu_test]
fn dxil_loads_with_its_names_unless_the_device_cannot_run_it(_: &Test) -> TestResult {
    let compile = |body: &str| -> TestResult<Vec<u8>> {
        let text = format!(
            "RWByteAddressBuffer words : register(u1); [numthreads(1, 1, 1)] void fill() {{ {body} }}"
        );
        Ok(open()?.shaders().modules(&ProgramSource::hlsl("fill", text))?[0].to_bytes())
    };
    let (cache, dxil) = (open()?, compile("words.Store(4, 9);")?);
    let program = cache.program(ProgramSource::dxil("fill", dxil.clone()).entry("fill"))?;
    assert_eq!(dispatch(&cache, ComputePipelineDesc::new(&program), "words", [1; 3])?[..2], [0, 9]);
    assert_eq!(cache.stats().compiler_runs, 0);

    let mut unsigned = dxil.clone();
    unsigned[4..20].fill(0);
    assert_fails(cache.program(ProgramSource::dxil("unsigned", unsigned)), "not signed");
    let newer = compile("RWByteAddressBuffer it = ResourceDescriptorHeap[0]; it.Store(0, 1);")?;
    let loaded = cache.program(ProgramSource::dxil("newer", newer));
    match cache.device().capabilities().shader_model {
        ShaderModel(6, ..6) => assert_fails(loaded, "needs Shader Model 6.6"),
        _ => assert!(loaded.is_ok() || cache.device().capabilities().resource_binding_tier < 3),
    }

    // No damage may cause a panic or a hang.
    assert!((0..dxil.len()).all(|length| Module::from_bytes(&dxil[..length]).is_err()));
    let mut rng = fastrand::Rng::with_seed(0);
    let refused = (0..3000).filter(|_| {
        let mut damaged = dxil.clone();
        (0..3).for_each(|_| damaged[rng.usize(..dxil.len())] = rng.u8(..));
        Module::from_bytes(&damaged).is_err()
    });
    assert!(refused.count() > 0);
    Ok(())
}
