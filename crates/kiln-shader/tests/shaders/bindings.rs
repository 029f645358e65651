//! What reflection makes of the ways in which shaders really declare resources.

use kiln_shader::{
    ProgramSource, Requirement, ShaderProgram,
    desc::{
        BindingCount, BindingKind, SampleKind, ScalarKind, ShaderStage,
        TextureDimension::{self, Cube, D2},
    },
};
use spirv::{Capability, Op};

use crate::support::*;

fn texture(dimension: TextureDimension, sample: SampleKind) -> BindingKind {
    BindingKind::Texture { dimension, sample, multisampled: false }
}

fn kinds(program: &ShaderProgram, binding: usize, element: u32) -> Vec<BindingKind> {
    program.bindings()[binding].kinds_of(element).collect()
}

fn graphics(vertex: &str, fragment: &str) -> ShaderProgram {
    let stage = |stage, text| ProgramSource::glsl("test", stage, format!("#version 450\n{text}"));
    build(stage(ShaderStage::Vertex, vertex).and(stage(ShaderStage::Fragment, fragment)))
}

#[test]
fn a_table_may_be_viewed_in_several_shapes() {
    let glsl = glsl_compute(
        "layout(set = 1, binding = 0) uniform texture2D flats[];
        layout(set = 1, binding = 0) uniform utextureCube cubes[];
        void main() { textureSize(flats[gl_WorkGroupID.x], 0) + textureSize(cubes[3], 0); }",
    );
    let program = build(glsl);
    assert_eq!(program.bindings()[0].count, BindingCount::Unsized);
    assert_eq!(program.bindings()[0].names, ["flats", "cubes"]);
    let expected = [texture(D2, SampleKind::Float), texture(Cube, SampleKind::Uint)];
    assert_eq!(kinds(&program, 0, 7), expected);
}

#[test]
fn one_texture_cannot_have_two_shapes() {
    let error = fail(glsl_compute(
        "layout(binding = 0) uniform sampler2D a; layout(binding = 0) uniform samplerCube b;
        void main() { textureSize(a, 0) + textureSize(b, 0); }",
    ));
    assert_says(&error, "a second resource, of another type");
}

#[test]
fn an_array_may_hold_shadow_maps_beside_colours() {
    let sampling = |colour: &str, shadow: &str| {
        build(glsl_compute(&format!(
            "layout(binding = 0) uniform texture2D t[3]; layout(binding = 1) uniform sampler s[3];
            void main() {{
                uint i = gl_WorkGroupID.x;
                textureLod(sampler2D(t[{colour}], s[{colour}]), vec2(0), 0);
                textureLod(sampler2DShadow(t[{shadow}], s[{shadow}]), vec3(0), 0);
            }}"
        )))
    };
    let (colour, depth) = (texture(D2, SampleKind::Float), texture(D2, SampleKind::Depth));
    let first_two = |program| [kinds(&program, 0, 0), kinds(&program, 0, 1)];
    assert_eq!(first_two(sampling("0", "1")), [[colour], [depth]]);
    assert_eq!(first_two(sampling("i", "1")), [[colour], [depth]]);
    assert_eq!(first_two(sampling("0", "i")), [[colour], [depth]]);
    assert_eq!(first_two(sampling("1", "1")), [[colour], [depth]]);
    assert_eq!(first_two(sampling("i", "i + 1")), [[depth, colour], [depth, colour]]);
    let samplers = [0, 1].map(|element| kinds(&sampling("0", "1"), 1, element));
    assert_eq!(samplers, [false, true].map(|comparison| [BindingKind::Sampler { comparison }]));
}

#[test]
fn a_texture_that_one_stage_compares_is_depth_in_all() {
    let declared =
        "layout(binding = 0) uniform texture2D t; layout(binding = 1) uniform sampler s;";
    let program = graphics(
        &format!("{declared} void main() {{ texelFetch(sampler2D(t, s), ivec2(0), 0); }}"),
        &format!("{declared} void main() {{ texture(sampler2DShadow(t, s), vec3(0)); }}"),
    );
    assert_eq!(kinds(&program, 0, 0), [texture(D2, SampleKind::Depth)]);
}

#[test]
fn a_storage_image_with_no_format_says_how_it_is_used() {
    let program = build(glsl_compute(
        "#extension GL_EXT_shader_image_load_formatted : require
        layout(binding = 0) uniform iimage2D source; layout(binding = 1) uniform uimage2D target;
        layout(binding = 2, r32f) uniform image2D declared;
        void main() { imageStore(target, imageSize(declared), uvec4(imageLoad(source, ivec2(0)))); }",
    ));
    let uses = program
        .bindings()
        .iter()
        .map(|it| it.formatless.map(|it| (it.kind, it.is_read, it.is_written)));
    let expected =
        [Some((ScalarKind::Sint, true, false)), Some((ScalarKind::Uint, false, true)), None];
    assert_eq!(Vec::from_iter(uses), expected);
}

#[test]
fn declared_and_unused_bindings_are_named() {
    assert_eq!(build(wgsl(crate::wgsl::MATERIAL)).unused_bindings(), ["unused"]);
    let declared = "layout(binding = 0) uniform Camera { vec4 eye; };
        layout(binding = 1) uniform sampler2D maps[2]; layout(binding = 2) uniform Fog { vec4 tint; };";
    let program = graphics(
        &format!("{declared} void main() {{ gl_Position = eye; }}"),
        &format!("{declared} void main() {{}}"),
    );
    assert_eq!(program.unused_bindings(), ["Fog", "maps"]);
}

#[test]
fn an_unused_input_attachment_does_not_reach_the_driver() {
    let program = graphics(
        "void main() {}",
        "layout(input_attachment_index = 0, binding = 0) uniform subpassInput unused;
        layout(input_attachment_index = 1, binding = 1) uniform subpassInputMS several[2];
        layout(binding = 2) uniform sampler2D used;
        void main() { texture(used, vec2(0)); }",
    );
    validate(&program);
    assert_eq!(find(program.modules()[1].words(), Op::Capability), [[Capability::Shader as u32]]);
    assert_eq!(program.bindings().len(), 1);
}

#[test]
fn stages_that_read_the_same_push_constants_differently_are_found() {
    let conflict = |fragment: &str| {
        let program = graphics(
            "layout(push_constant) uniform P { vec4 shift; vec4 unread; };
            void main() { gl_Position = shift; }",
            &format!(
                "layout(push_constant) uniform P {{ {fragment} }};
            layout(location = 0) out vec4 o; void main() {{ o = vec4(tint); }}"
            ),
        );
        program.push_constant_conflict().map(|it| it.to_string())
    };
    assert_eq!(conflict("layout(offset = 16) vec4 tint;"), None);
    assert_eq!(conflict("uvec4 padding; float tint;"), None);
    let message = conflict("float a, tint;").unwrap();
    assert_says(&message, "vertex stage reads bytes 0..16 of the push constants as `shift`");
    assert_says(&message, "fragment stage reads bytes 4..8 as a different `tint`");

    let text = "struct Push { shift: vec4f, tint: vec4f }
        var<immediate> push: Push; var<immediate> tint: vec4f;
        @vertex fn vs() -> @builtin(position) vec4f { let whole = push; return whole.shift; }
        @fragment fn fs() -> @location(0) vec4f { return TINT; }";
    let has_conflict =
        |tint| build(wgsl(text).define_value("TINT", tint)).push_constant_conflict().is_some();
    assert_eq!([has_conflict("push.tint"), has_conflict("tint")], [false, true]);
}

/// A compute shader with more in its preamble, its execution modes and its decorations.
fn assembled(preamble: &str, modes: &str, decorations: &str) -> ShaderProgram {
    build(assemble(&format!(
        r#"OpCapability Shader {preamble} OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main "main" OpExecutionMode %main LocalSize 1 1 1 {modes}
        OpDecorate %Block Block OpMemberDecorate %Block 0 Offset 0 {decorations}
        OpDecorate %buffer DescriptorSet 0 OpDecorate %buffer Binding 0
        %void = OpTypeVoid %fn = OpTypeFunction %void %uint = OpTypeInt 32 0
        %Block = OpTypeStruct %uint %pointer = OpTypePointer StorageBuffer %Block
        %buffer = OpVariable %pointer StorageBuffer
        %main = OpFunction %void None %fn %start = OpLabel OpReturn OpFunctionEnd"#
    )))
}

#[test]
fn the_reflection_that_dxc_adds_is_removed() {
    let program = assembled(
        r#"OpExtension "SPV_GOOGLE_hlsl_functionality1" OpExtension "SPV_GOOGLE_user_type""#,
        "",
        r#"OpDecorateString %buffer UserTypeGOOGLE "structuredbuffer:<uint>"
        OpMemberDecorateString %Block 0 UserSemantic "COLOR"
        OpDecorateId %buffer CounterBuffer %buffer"#,
    );
    assert_eq!(program.hash(), assembled("", "", "").hash());
}

#[test]
fn float_controls_require_their_properties() {
    let requirements = |other_width: u32| {
        let program = assembled(
            r#"OpCapability DenormPreserve OpCapability DenormFlushToZero
            OpExtension "SPV_KHR_float_controls""#,
            &format!(
                "OpExecutionMode %main DenormPreserve 16
                OpExecutionMode %main DenormFlushToZero {other_width}"
            ),
            "",
        );
        validate(&program);
        program.requirements().to_vec()
    };
    use Requirement::*;
    assert_eq!(
        requirements(32),
        [DenormPreserveFloat16, DenormFlushToZeroFloat32, DenormIndependence32]
    );
    assert_eq!(
        requirements(64),
        [DenormPreserveFloat16, DenormFlushToZeroFloat64, DenormIndependenceAll]
    );
}
