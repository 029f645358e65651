//! Slang and HLSL, through the real slangc.

use kiln_shader::{
    Error, ShaderCache, ShaderCacheOptions, Shaders,
    desc::{BindingKind, ShaderStage, ShaderStages},
};

use crate::{child, support::*};

const MAIN: &str = "[shader(\"compute\")] [numthreads(W, 1, 1)] void main() {}\n";

const MESH: &str = r#"
    struct Varyings { float4 clip : SV_Position; float2 uv; }
    [[vk::constant_id(3)]] const float GAIN = 2;
    ConstantBuffer<float4x4> view; Sampler2D albedo; Texture2D spare;
    [shader("vertex")] Varyings vs(float3 position) { return { mul(view, float4(position, 1)), 0 }; }
    [shader("fragment")] float4 fs(Varyings v) : SV_Target { return albedo.Sample(v.uv) * GAIN; }"#;

#[test]
fn a_file_gives_all_its_entry_points_in_this_run_and_the_next() {
    let source = Shaders::embedded([("mesh.slang", MESH)]).load("mesh.slang");
    if let Some(folder) = child::folder() {
        let cache = ShaderCache::new(ShaderCacheOptions::default().precompiled(folder));
        assert_eq!(cache.program(&source).unwrap().modules().len(), 2);
        let error = cache.program(source.define("OTHER")).unwrap_err();
        assert!(matches!(error, Error::NoCompiler { .. }));
        return assert_says(&error, "needs slangc on the path, or named by KILN_SLANGC");
    }
    let dir = tempfile::tempdir().unwrap();
    let cache = ShaderCache::new(ShaderCacheOptions::default().dir(dir.path()));
    let program = cache.program(source).unwrap();
    validate(&program);
    let used = Vec::from_iter(program.bindings().iter().map(|it| (it.name(), it.stages)));
    assert_eq!(used, [("view", ShaderStages::VERTEX), ("albedo", ShaderStages::FRAGMENT)]);
    assert_eq!(program.unused_bindings(), ["spare"]);
    assert_eq!((program.modules()[1].entry_point(), &*program.constants()[0].name), ("fs", "GAIN"));
    child::run(child::command(dir.path()).env("KILN_SLANGC", dir.path().join("missing")));
}

#[test]
fn hlsl_may_name_its_stage_in_its_file_name() {
    let text = "Texture2D map : register(t1); SamplerState smooth : register(s1);
        float4 main() : SV_Target { return map.Sample(smooth, 0); }";
    let program =
        build(wgsl(VERTEX).and(Shaders::embedded([("a.frag.hlsl", text)]).load("a.frag.hlsl")));
    assert_eq!(program.modules()[1].stage(), ShaderStage::Fragment);
    assert!(matches!(program.bindings()[0].kind, BindingKind::CombinedTexture { .. }));
}

#[test]
fn imports_and_includes_get_defines_and_are_reloaded() {
    let main = format!(
        "import /* of */ lib.my_sizes;\n#include <w.h>\n#if 0\n#include \"gone.h\"\n#endif\n{MAIN}"
    );
    let folder = Folder::new(&[
        ("my shaders/a.slang", &main),
        ("lib/my-sizes.slang", "module my_sizes; __include \"parts/base\";"),
        ("lib/parts/base.slang", "implementing my_sizes; public static const int BASE = N;"),
    ]);
    let shaders = folder.shaders.including(&Shaders::embedded([("w.h", "#define W (BASE * 2)")]));
    assert_eq!(shaders.slang_files().unwrap(), ["my shaders/a.slang"]);
    assert!(shaders.files().unwrap().is_empty());

    let cache = ShaderCache::default();
    let source = shaders.load("my shaders/a.slang").define_value("N", "(1 + 2)");
    assert_eq!(width(&cache.program(source).unwrap()), 6);
    folder.write(
        "lib/parts/base.slang",
        "implementing my_sizes;\n\npublic static const int BASE = oops;",
    );
    let error = cache.reload().remove(0).result.unwrap_err();
    assert_eq!(place(&error), ("base.slang", 3));
    assert_says(&error, "undefined identifier 'oops'");
    folder
        .write("lib/parts/base.slang", "implementing my_sizes; public static const int BASE = 5;");
    assert_eq!(width(&cache.reload().remove(0).result.unwrap()), 10);
}

#[test]
#[cfg_attr(windows, ignore = "under Wine slangc is Linux's, which cannot follow a Windows path")]
fn nothing_is_taken_from_outside_the_library() {
    let outside = Folder::new(&[("w.h", "#define W 2")]);
    let text = format!("#include {:?}\n{MAIN}", outside.dir.path().join("w.h"));
    let error = fail(Shaders::embedded([("a.hlsl", text)]).load("a.hlsl"));
    assert_says(&error, "w.h` is outside the shader library");
}
