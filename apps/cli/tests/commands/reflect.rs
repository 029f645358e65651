//! `kiln reflect`.

use std::{fs, io};

use serde_json::{Value, json};

use crate::Project;

const SHADER: &str = "
    @id(1) override GAIN = 0.1;
    var<immediate> tint: vec4f;
    @group(0) @binding(0) var<uniform> view: mat4x4f;
    @group(0) @binding(16) var albedo: texture_2d<f32>;
    @group(0) @binding(16) var linear: sampler;
    @vertex fn vs(@location(2) at: vec4f) -> @builtin(position) vec4f { return view * at; }
    @fragment fn fs() -> @location(0) vec4f {
        return textureSample(albedo, linear, vec2f()) * tint * GAIN;
    }";

fn json(project: &Project, file: &str) -> Value {
    serde_json::from_str(&project.succeeds(&format!("reflect {file} --json"))).unwrap()
}

/// Compiles the fragment stage to `edited.spv`, with some of its bytes replaced.
fn edit_spirv(project: &Project, old: &[u8], new: &[u8]) {
    project.succeeds("compile a.wgsl --out .");
    let mut bytes = fs::read(project.path("a.wgsl.fs.spv")).unwrap();
    let start = bytes.windows(old.len()).position(|window| window == old).unwrap();
    bytes[start..][..new.len()].copy_from_slice(new);
    fs::write(project.path("edited.spv"), bytes).unwrap();
}

#[test]
fn text_has_a_table_for_each_entry_point() {
    let expected = "\
vertex `vs`
  group 0 binding 0  view  uniform buffer, 64 bytes
  input 2            at    vec4<f32>

fragment `fs`
  group 0 binding 16  albedo, linear  2d float texture with sampler
  push constants                      16 bytes
  output 0                            vec4<f32>
  constant 1          GAIN            f32 = 0.1
";
    assert_eq!(Project::new(&[("a.wgsl", SHADER)]).succeeds("reflect a.wgsl"), expected);
}

#[test]
fn json_is_the_same_from_source_and_from_spirv() {
    let fragment = json!({
        "name": "fs",
        "stage": "fragment",
        "bindings": [{
            "group": 0, "binding": 16, "names": ["albedo", "linear"], "count": 1,
            "kind": "combined_texture", "dimension": "2d", "sample": "float", "multisampled": false,
        }],
        "push_constant_size": 16,
        "inputs": [],
        "outputs": [{
            "location": 0, "name": "", "type": "vec4<f32>", "first_component": 0, "blend_source": 0,
        }],
        "constants": [{ "id": 1, "name": "GAIN", "type": "f32", "default": 0.1 }],
        "workgroup_size": null,
        "requirements": [],
    });
    let project = Project::new(&[("a.wgsl", SHADER)]);
    assert_eq!(json(&project, "a.wgsl")["entry_points"][1], fragment);
    project.succeeds("compile a.wgsl --out .");
    assert_eq!(
        json(&project, "a.wgsl.fs.spv"),
        json!({ "version": 1, "entry_points": [fragment] })
    );
}

#[test]
fn glsl_takes_defines_and_shows_what_it_needs() {
    let text = "#version 450
        layout(local_size_x = N) in;
        layout(binding = 0) buffer Sums { double sums[]; };
        void main() { sums[0] = 1.0; }";
    let report = json(&Project::new(&[("a.comp", text)]), "a.comp -D N=32");
    let entry = &report["entry_points"][0];
    assert_eq!(entry["workgroup_size"], json!([32, 1, 1]));
    assert_eq!(entry["requirements"], json!(["shaderFloat64"]));
    assert_eq!(entry["bindings"][0]["writable"], true);
}

#[test]
fn wide_constants_keep_their_types_and_values() {
    let text = "#version 450
        #extension GL_ARB_gpu_shader_int64 : require
        layout(constant_id = 0) const int64_t LOW = -5000000000L;
        layout(constant_id = 1) const uint64_t HIGH = 5000000000UL;
        layout(constant_id = 2) const double FINE = 0.1LF;
        layout(binding = 0) buffer Sum { double sum; };
        void main() { sum = double(LOW) + double(HIGH) + FINE; }";
    let report = json(&Project::new(&[("a.comp", text)]), "a.comp");
    let expected = json!([
        { "id": 0, "name": "LOW", "type": "i64", "default": -5_000_000_000_i64 },
        { "id": 1, "name": "HIGH", "type": "u64", "default": 5_000_000_000_u64 },
        { "id": 2, "name": "FINE", "type": "f64", "default": 0.1 },
    ]);
    assert_eq!(report["entry_points"][0]["constants"], expected);
}

#[test]
fn a_name_stays_text() {
    let project = Project::new(&[("a.wgsl", SHADER)]);
    edit_spirv(&project, b"albedo", b"\"\\\n\x1B[H");
    let names = &json(&project, "edited.spv")["entry_points"][0]["bindings"][0]["names"];
    assert_eq!(names[0], "\"\\\n\x1B[H");
    assert!(project.succeeds("reflect edited.spv").contains(r#""\\n\u{1b}[H, linear"#));
}

#[test]
fn what_cannot_be_reflected_gives_one_message() {
    let project = Project::new(&[("a.wgsl", SHADER), ("empty.spv", ""), ("a.metal", "")]);
    // `OpEntryPoint` of any length, from the fragment model to NVIDIA's own mesh model.
    project.succeeds("compile a.wgsl --out .");
    let bytes = fs::read(project.path("a.wgsl.fs.spv")).unwrap();
    let entry = bytes.windows(8).find(|it| it[..2] == [15, 0] && it[4..] == [4, 0, 0, 0]).unwrap();
    edit_spirv(&project, entry, &[&entry[..4], &5268_u32.to_le_bytes()].concat());

    for (file, message) in [
        ("edited.spv", "`fs` is for the MeshNV stage"),
        ("empty.spv", "empty.spv: invalid SPIR-V"),
        ("a.metal", "unknown kind of shader"),
        ("gone.wgsl", "cannot read gone.wgsl"),
        (".", "is a folder"),
    ] {
        let errors = project.fails(&format!("reflect {file}"));
        assert!(errors.contains(message) && errors.lines().count() == 1, "{errors}");
    }
}

#[test]
fn a_reader_that_has_left_is_no_error() {
    let project = Project::new(&[("a.wgsl", SHADER)]);
    let (_, writer) = io::pipe().unwrap();
    let output = project.command("reflect a.wgsl").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn direct3d_registers_need_no_compiler() {
    let project = Project::new(&[("a.wgsl", SHADER), ("short.dxil", "DXBC")]);
    let report = json(&project, "a.wgsl --backend d3d12");
    let registers = report["entry_points"][1]["registers"].as_array().unwrap();
    let found =
        Vec::from_iter(registers.iter().map(|it| format!("{} {}", it["name"], it["register"])));
    assert_eq!(found[..2], [r#""albedo" "t16""#, r#""linear" "s16""#]);
    assert!(json(&project, "a.wgsl")["entry_points"][1].get("registers").is_none());
    assert!(project.fails("reflect short.dxil").contains("short.dxil: unusable DXIL"));
}
