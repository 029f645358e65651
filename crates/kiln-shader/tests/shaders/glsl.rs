//! GLSL, through the real glslang.

use kiln_shader::{
    Error, LinkError, ProgramSource, Requirement, ShaderCache, ShaderCacheOptions, Shaders,
    StageVariable,
    desc::{BindingCount, BindingKind, Constant, ShaderStage, ShaderStages, Topology},
};

use crate::{child, saved_files::encodings, support::*};

const MAIN: &str = "layout(local_size_x = W) in;\nvoid main() {}\n";

fn stages() -> Shaders {
    Shaders::folder(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shaders/stages"))
}

pub(crate) fn terrain() -> ProgramSource {
    let load = |stage| stages().load(format!("terrain.{stage}"));
    ["frag", "geom", "tese", "tesc", "vert"]
        .map(load)
        .into_iter()
        .reduce(ProgramSource::and)
        .unwrap()
}

/// A compute shader that is as wide as the `W` that `lines`, from line 2, declare.
fn declaring(lines: &str, headers: &[(&str, &str)]) -> ProgramSource {
    let text = format!("#version 450\n{lines}\n{MAIN}");
    Shaders::embedded(headers.iter().copied()).glsl("test.comp", ShaderStage::Compute, text)
}

fn places(variables: &[StageVariable]) -> Vec<(u32, &str, u32)> {
    variables.iter().map(|it| (it.location, &*it.name, it.components)).collect()
}

#[test]
fn five_stages_make_one_program() {
    let program = build(terrain());
    validate(&program);
    assert_eq!(program.stages(), ShaderStages::GRAPHICS);
    assert_eq!(
        program.requirements(),
        [Requirement::GeometryShader, Requirement::TessellationShader]
    );
    assert_eq!(program.push_constant_size(), 28);
    assert_eq!(
        (program.constants()[0].id, program.constants()[0].default),
        (4, Constant::from(8.0))
    );

    let columns = [1, 2, 3].map(|location| (location, "placement", 2));
    let inputs = [&[(0, "position", 3)], &columns[..], &[(4, "layer", 1)]].concat();
    assert_eq!(places(program.vertex_inputs()), inputs);
    let outputs = |stage| places(&program.module(stage).unwrap().reflection().outputs);
    assert_eq!(outputs(ShaderStage::TessControl), [(0, "corner_uv", 2), (1, "detail", 1)]);
    assert_eq!(outputs(ShaderStage::Geometry), [(2, "light", 1), (3, "tint", 3)]);

    let bindings = program.bindings().iter();
    let found: Vec<_> = bindings.map(|it| (it.name(), it.stages, it.count, it.min_size)).collect();
    let expected = [
        ("heights", ShaderStages::TESS_EVALUATION, BindingCount::One, 0),
        ("Fog", ShaderStages::FRAGMENT, BindingCount::One, 52),
        ("cascades", ShaderStages::FRAGMENT, BindingCount::Array(4), 0),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_constant_may_size_the_workgroup() {
    let program = build(stages().load("erode.comp"));
    assert_eq!(program.workgroup_size(), Some([8, 4, 1]));
    assert_eq!(program.modules()[0].reflection().workgroup_size_constants, [Some(2), None, None]);
    assert_eq!(program.bindings()[0].kind, BindingKind::StorageBuffer { writable: false });
    assert!(matches!(program.bindings()[1].kind, BindingKind::StorageImage { writable: true, .. }));
}

#[test]
fn tessellation_needs_both_its_stages() {
    let error = fail(terrain().without(ShaderStage::TessControl));
    assert_says(&error, "no tessellation control stage");
}

#[test]
fn a_geometry_shader_must_take_what_tessellation_makes() {
    let link = |domain: &str| {
        let text = include_str!("stages/terrain.tese").replace("triangles", domain);
        let evaluation = ProgramSource::glsl("a.tese", ShaderStage::TessEvaluation, text);
        ShaderCache::default()
            .program(terrain().without(ShaderStage::TessEvaluation).and(evaluation))
    };
    assert_eq!(link("quads").unwrap().signature().geometry_input, Some(Topology::Triangles));
    for (domain, expected) in
        [("isolines", Topology::Lines), ("quads, point_mode", Topology::Points)]
    {
        let Err(Error::Link { problem: LinkError::UnmatchedPrimitives { made, taken }, .. }) =
            link(domain)
        else {
            panic!("{domain} fed a shader that takes triangles");
        };
        assert_eq!((made, taken), (expected, Topology::Triangles));
    }
}

#[test]
fn outputs_that_share_a_location_are_one_colour_in_the_signature() {
    let text = "#version 450
        layout(location = 1) out vec2 normal;
        layout(location = 1, component = 2) out float roughness;
        void main() { normal = vec2(0.0); roughness = 1.0; }";
    let source = wgsl(VERTEX).and(ProgramSource::glsl("a.frag", ShaderStage::Fragment, text));
    let outputs = build(source).signature().fragment_outputs;
    assert_eq!(Vec::from_iter(outputs.iter().map(|it| (it.location, it.components))), [(1, 3)]);
}

#[test]
fn a_resource_that_kiln_cannot_bind_is_named() {
    let text = "#version 450
        layout(binding = 3) uniform sampler1DArray ramps;
        layout(location = 0) out vec4 color;
        void main() { color = texture(ramps, vec2(0)); }";
    let source = wgsl(VERTEX).and(ProgramSource::glsl("a.frag", ShaderStage::Fragment, text));
    assert_says(&fail(source), "`ramps` (group 0, binding 3) is an array of 1D textures");
}

#[test]
fn defines_reach_includes() {
    let header = ("w.glsl", "#ifdef WIDE\n#define W (N * 2)\n#else\n#define W N\n#endif");
    let source = declaring("#include \"w.glsl\"", &[header]).define_value("N", 3);
    assert_eq!(width(&build(source.clone())), 3);
    assert_eq!(width(&build(source.define("WIDE"))), 6);
}

#[test]
fn a_mistake_is_placed_in_the_file_that_has_it() {
    let headers = [("bad.glsl", "// One.\n\nconst int W = oops;"), ("w.glsl", "\n\n#define W 1")];
    let error = fail(declaring("#include \"bad.glsl\"", &headers));
    assert_eq!(place(&error), ("bad.glsl", 3));
    assert_says(&error, "'oops' : undeclared identifier");

    let after = declaring("#include <w.glsl>\nint a = oops;", &headers).define("A").define("B");
    assert_eq!(place(&fail(after)), ("test.comp", 3));
}

#[test]
fn a_missing_include_only_counts_in_a_branch_that_is_taken() {
    let source = declaring("#define W 2\n#ifdef A\n#include \"gone.glsl\"\n#endif", &[]);
    assert_eq!(width(&build(source.clone())), 2);
    assert_says(&fail(source.define("A")), "test.comp:4: cannot find `gone.glsl`");
}

#[test]
fn a_cycle_is_an_error_unless_a_guard_ends_it() {
    let back = ("b.glsl", "#include \"a.glsl\"");
    let error = fail(declaring(back.1, &[("a.glsl", "#include \"b.glsl\""), back]));
    assert_says(&error, "import cycle test.comp -> a.glsl -> b.glsl -> a.glsl");

    let guarded = ("a.glsl", "#pragma once\n#include \"b.glsl\"\nconst int W = 4;");
    assert_eq!(width(&build(declaring(back.1, &[guarded, back]))), 4);
}

#[test]
fn guarded_headers_may_all_include_each_other() {
    let header = |n: u32| {
        let includes: String = (0..n).map(|other| format!("#include \"{other}.glsl\"\n")).collect();
        let body = format!("{includes}const int V{n} = {n};\n");
        let text = match n % 2 {
            0 => format!("#pragma once\n{body}"),
            _ => format!("#ifndef H{n}\n#define H{n}\n{body}#endif\n"),
        };
        (format!("{n}.glsl"), text)
    };
    let text = format!("#version 450\n#include \"39.glsl\"\n#define W (V39 - V30)\n{MAIN}");
    let source = Shaders::embedded((0..40).map(header)).glsl("a", ShaderStage::Compute, text);
    assert_eq!(width(&build(source)), 9);
}

#[test]
fn a_guarded_header_comes_again_if_it_may_not_have_counted() {
    let headers = [
        ("w.glsl", "#ifndef W_H\n#define W_H\n#undef W\n#define W 5\n#endif"),
        ("outer.glsl", "#ifndef OUTER\n#define OUTER\n#include \"w.glsl\"\n#endif"),
        ("twice.glsl", "#ifndef SEEN\n#define SEEN\n#else\n#define W 5\n#endif"),
    ];
    for lines in [
        "#if 0\n#include \"w.glsl\"\n#endif\n#include \"w.glsl\"",
        "#if 0\n#include \"w.glsl\"\n#else\n#include \"w.glsl\"\n#endif",
        "#include \"w.glsl\"\n#undef W\n#undef W_H\n#include \"w.glsl\"",
        "#define OUTER\n#include \"outer.glsl\"\n#include \"w.glsl\"",
        "#include \"twice.glsl\"\n#include \"twice.glsl\"",
    ] {
        assert_eq!(width(&build(declaring(lines, &headers))), 5, "{lines}");
    }
}

#[test]
fn a_comment_that_spans_lines_does_not_end_a_directive() {
    assert_eq!(width(&build(declaring("#define W 1 /* spans\n two lines */ + 2", &[]))), 3);
}

#[test]
fn pragma_once_counts_where_it_is_reached() {
    let counted = ("w.glsl", "#ifdef ONCE\n#pragma once\n#endif\n+ 1");
    let source = declaring(
        "#pragma once\nconst int W = 0\n#include <w.glsl>\n#include <w.glsl>\n;",
        &[counted],
    );
    assert_eq!(width(&build(source.clone())), 2);
    assert_eq!(width(&build(source.define("ONCE"))), 1);
}

#[test]
fn a_shader_that_reads_its_line_numbers_still_has_its_mistakes_placed() {
    let header = [("w.glsl", "\n\nconst int H = __LINE__;")];
    let lines = "\n#include \"w.glsl\"\n#line 50\n\nconst int W = H + __LINE__;";
    assert_eq!(width(&build(declaring(lines, &header).define("A"))), 54);
    assert_eq!(
        place(&fail(declaring(&format!("{lines}\nint a = oops;"), &header))),
        ("test.comp", 7)
    );
}

#[test]
fn macros_that_multiply_are_refused_where_they_are_used() {
    let doubling = |body: &str| -> String {
        let line = |n: u32| {
            format!(
                "#define {}\n",
                body.replace('N', &n.to_string()).replace('M', &(n - 1).to_string())
            )
        };
        (1..=40).map(line).collect()
    };
    let plain = doubling("AN AM + AM");
    for (macros, used) in [
        (plain.as_str(), "A40"),
        (&doubling("FN(x) FM(FM(x))"), "F40\n(1)"),
        (&format!("#define JOIN(a, b) a ## b\n{plain}"), "JOIN(A, 40)"),
        ("#define TWICE(x) x + x\n", &format!("{}1{}", "TWICE(".repeat(40), ")".repeat(40))),
    ] {
        let error = fail(declaring(&format!("{macros}const int W = {used};"), &[]));
        assert_says(&error, "macros expand to more than");
        assert!(place(&error).1 > macros.lines().count() as u32 + 1, "{error}");
    }
    let nested = format!("#define F(x) x\nconst int W = {}1{};", "F(".repeat(300), ")".repeat(300));
    assert_says(&fail(declaring(&nested, &[])), "macros nest more than");

    let unused =
        format!("{plain}#define A0 1\n#if A0 > 2 || !defined(A40)\nA40\n#endif\n#define W (A3)");
    assert_eq!(width(&build(declaring(&unused, &[]))), 8);
}

#[cfg(target_os = "linux")]
#[test]
fn a_compiler_that_takes_too_much_memory_is_stopped() {
    let doubling: String = (1..=40)
        .map(|n| (n, n - 1))
        .map(|(n, m)| {
            format!("struct S{n} {{ S{m} a, b; }}; const S{n} c{n} = S{n}(c{m}, c{m});\n")
        })
        .collect();
    let lines = format!(
        "struct S0 {{ mat4 m[4]; }}; const S0 c0 = S0(mat4[](mat4(1), mat4(1), mat4(1), mat4(1)));\n{doubling}"
    );
    assert_says(&fail(declaring(&lines, &[])), "bytes of memory");
}

#[test]
fn headers_of_one_name_in_two_folders_are_two_headers() {
    let engine = Shaders::embedded([("all.h", "#include <w.h>"), ("w.h", "#pragma once\n+ 2")]);
    let game = Shaders::embedded([("w.h", "#pragma once\n+ 1")]).including(&engine);
    let text =
        format!("#version 450\nconst int W = 0\n#include <w.h>\n#include <all.h>\n;\n{MAIN}");
    assert_eq!(width(&build(game.glsl("a", ShaderStage::Compute, text))), 3);
}

#[test]
fn every_encoding_is_the_same_text_to_the_compiler() {
    let (folder, cache) = (Folder::new(&[]), ShaderCache::default());
    for (name, bytes) in encodings("// Café\n#version 450\n// é\nint a = oops;\n") {
        folder.write("a.comp", bytes);
        let error = cache.program(folder.shaders.load("a.comp")).unwrap_err();
        assert_eq!(place(&error), ("a.comp", 4), "{name}");
    }
    assert_eq!(cache.stats().compiler_runs, 1);
}

#[test]
fn without_glslang_only_precompiled_variants_load() {
    let source = |width: u32| declaring("", &[]).define_value("W", width);
    if let Some(folder) = child::folder() {
        let cache = ShaderCache::new(ShaderCacheOptions::default().precompiled(folder));
        assert_eq!(width(&cache.program(source(2)).unwrap()), 2);
        let error = cache.program(source(3)).unwrap_err();
        assert!(matches!(error, Error::NoCompiler { .. }));
        return assert_says(&error, "KILN_GLSLANG");
    }
    let folder = tempfile::tempdir().unwrap();
    ShaderCache::new(ShaderCacheOptions::default().dir(folder.path())).program(source(2)).unwrap();
    child::run(child::command(folder.path()).env("KILN_GLSLANG", folder.path().join("missing")));
}
