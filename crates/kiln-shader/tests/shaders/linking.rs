//! Choosing entry points, and stages that do not fit each other.

use kiln_shader::{Error, LinkError, ProgramSource, Requirement, desc::ShaderStage};

use crate::support::*;

const SEVERAL: &str = "
    @vertex fn vs() -> @builtin(position) vec4f { return vec4f(); }
    @fragment fn lit() -> @location(0) vec4f { return vec4f(1.0); }
    @fragment fn unlit() -> @location(0) vec4f { return vec4f(); }
    @compute @workgroup_size(1) fn cull() {}";

const WRITES_VEC3: &str = "
    struct Out { @builtin(position) clip: vec4f, @location(0) color: vec3f }
    @vertex fn vs() -> Out { return Out(); }";

fn entry_points(source: ProgramSource) -> Vec<String> {
    build(source).modules().iter().map(|module| module.entry_point().to_owned()).collect()
}

fn problem(source: ProgramSource) -> LinkError {
    match fail(source) {
        Error::Link { problem, .. } => problem,
        other => panic!("not a link error: {other}"),
    }
}

#[test]
fn picking_an_entry_point_brings_the_stages_that_go_with_it() {
    assert_eq!(entry_points(wgsl(SEVERAL).entry("unlit")), ["vs", "unlit"]);
    assert_eq!(entry_points(wgsl(SEVERAL).entry("cull")), ["cull"]);

    let depth_only = wgsl(SEVERAL).entry("vs").without(ShaderStage::Fragment);
    assert_eq!(entry_points(depth_only.clone()), ["vs"]);
    assert_eq!(entry_points(depth_only.and(wgsl("@fragment fn other() {}"))), ["vs", "other"]);
}

#[test]
fn an_unclear_choice_lists_the_candidates() {
    assert_says(&fail(wgsl(SEVERAL)), "several fragment entry points (lit, unlit)");
    assert_says(&fail(wgsl(SEVERAL).entry("main")), "there are: vs, lit, unlit, cull");
    assert!(matches!(
        problem(wgsl(VERTEX).and(wgsl(compute("1")))),
        LinkError::ComputeWithGraphics
    ));
    assert_says(&fail(wgsl("@fragment fn fs() {}")), "no vertex stage");
}

#[test]
fn an_input_needs_an_output_of_its_type() {
    let reading = |input: &str| wgsl(format!("{WRITES_VEC3} @fragment fn fs({input}) {{}}"));
    assert_eq!(build(reading("@location(0) tint: vec3f")).requirements(), []);
    assert_eq!(
        build(reading("@location(0) tint: vec2f")).requirements(),
        [Requirement::Maintenance4]
    );
    for input in [
        "@location(1) tint: vec3f",
        "@location(0) tint: vec4f",
        "@location(0) @interpolate(flat) tint: vec3u",
    ] {
        assert_says(&fail(reading(input)), "the fragment stage reads `tint`");
    }
}

#[test]
fn stages_must_agree_about_a_binding() {
    let vertex = "@group(0) @binding(2) var<uniform> offset: vec4f;
        @vertex fn vs() -> @builtin(position) vec4f { return offset; }";
    let fragment = "@group(0) @binding(2) var<storage> tint: vec4f;
        @fragment fn fs() -> @location(0) vec4f { return tint; }";
    assert_says(&fail(wgsl(vertex).and(wgsl(fragment))), "group 0 binding 2 is `offset`");
}

#[test]
fn stages_must_agree_about_a_constant() {
    let vertex = "@id(3) override X: f32;
        @vertex fn vs() -> @builtin(position) vec4f { return vec4f(X); }";
    let fragment = "@id(3) override Y: u32; @fragment fn fs() -> @location(0) u32 { return Y; }";
    assert!(matches!(
        problem(wgsl(vertex).and(wgsl(fragment))),
        LinkError::ConstantConflict { id: 3 }
    ));
}
