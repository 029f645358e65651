//! WGSL overrides at a pipeline's values.

use kiln_shader::{
    Error, ProgramSource, ShaderCache, ShaderCacheOptions, ShaderProgram,
    desc::{BindingCount, Constant, ConstantRef},
};

use crate::support::*;

const DERIVED: &str = "override A = 2u; override B = A * 10; override UNUSED = 1;
    @compute @workgroup_size(B, A) fn main() {}";

fn defaults(program: &ShaderProgram) -> Vec<(&str, Constant)> {
    let mut all = Vec::from_iter(program.constants().iter().map(|it| (&*it.name, it.default)));
    all.sort();
    all
}

#[test]
fn an_override_reaches_all_that_derives_from_it() {
    let program = build(wgsl(DERIVED));
    assert_eq!(defaults(&program), [("A", 2_u32.into()), ("B", 20_u32.into())]);
    let size = |values: &[(&str, u32)]| at(&program, values).unwrap().workgroup_size().unwrap();
    assert_eq!(size(&[("A", 3)]), [30, 3, 1]);
    assert_eq!(size(&[("B", 7)]), [7, 2, 1]);
    assert_eq!(size(&[("A", 3), ("B", 20)]), [20, 3, 1]);
    assert_eq!(size(&[("A", 3), ("A", 4)]), [40, 4, 1]);
}

#[test]
fn what_the_driver_can_do_is_left_to_it() {
    let text = "override A = 2u; override B = A * 10; var<workgroup> out: u32;
        @compute @workgroup_size(1) fn main() { out = A + B; }";
    let program = build(wgsl(text));
    for values in [&[][..], &[("B", 5_u32)], &[("A", 2), ("B", 5)], &[("MISSPELT", 1)]] {
        assert!(at(&program, values).unwrap().is_same_build(&program), "{values:?}");
    }
    assert!(at(&program, &[("A", 3.0)]).unwrap().is_same_build(&program));
    assert_eq!(defaults(&at(&program, &[("A", 3_u32)]).unwrap()), [("B", 30_u32.into())]);
}

#[test]
fn sizes_are_reflected_at_the_new_values() {
    let program = build(wgsl(
        "override N = 2; var<workgroup> tile: array<vec4f, N * 2>;
        @group(0) @binding(0) var maps: binding_array<texture_2d<f32>, N>;
        @compute @workgroup_size(1) fn main() { tile[0] = textureLoad(maps[1], vec2u(), 0); }",
    ));
    let larger = at(&program, &[("N", 5)]).unwrap();
    validate(&larger);
    assert_eq!(larger.bindings()[0].count, BindingCount::Array(5));
    assert_eq!(larger.modules()[0].reflection().workgroup_memory, 160);
    assert_eq!((larger.id(), larger.name()), (program.id(), program.name()));
}

#[test]
fn an_override_of_any_width_takes_effect() {
    let text = "enable f16; enable wgpu_f64; enable wgpu_int16;
        override H = 1.5h; override D = 0.1lf; override S = i16(); override ZERO = bool();
        var<workgroup> out: f64;
        @compute @workgroup_size(u32(H * 2h)) fn main() { out = D * f64(S) + f64(ZERO); }";
    let program = build(wgsl(text));
    validate(&program);
    let expected = [
        ("D", Constant::from_f64(0.1)),
        ("H", 1.5.into()),
        ("S", 0.into()),
        ("ZERO", false.into()),
    ];
    assert_eq!(defaults(&program), expected);

    let set = at::<Constant>(&program, &[("H", 4.0.into()), ("D", 0.5.into()), ("S", 77.into())])
        .unwrap();
    validate(&set);
    let constants = find(set.modules()[0].words(), spirv::Op::Constant);
    let has = |literal: &[u32]| constants.iter().any(|it| it[2..] == *literal);
    assert!(width(&set) == 8 && has(&[0, 0x3FE0_0000]) && has(&[77]));
    assert_says(&at(&program, &[("H", 1e9)]).unwrap_err(), "with H = 1000000000.0: ");
}

#[test]
fn a_size_with_no_default_must_be_set() {
    let program = build(wgsl(format!("override N: u32;\n{}", compute("N - 1"))));
    assert_eq!(width(&at(&program, &[("N", 65_u32)]).unwrap()), 64);
    for values in [&[][..], &[("N", 65)]] {
        assert_says(&at(&program, values).unwrap_err(), "`N` is needed at compile time");
    }
    assert_says(&at(&program, &[("N", 1_u32)]).unwrap_err(), "with N = 1: ");

    let error = fail(wgsl(format!("\noverride N: u32;\n{}", compute("N / 5000"))));
    assert_eq!(place(&error), ("test.wgsl", 2));
    assert_says(&error, "define_value");
}

#[test]
fn each_set_of_values_is_compiled_once_and_shared_with_defines() {
    let dir = tempfile::tempdir().unwrap();
    let text = "override X = 1.0; override Y = X * 2;
        @vertex fn vs() -> @builtin(position) vec4f { return vec4f(Y); }
        @fragment fn fs() -> @location(0) vec4f { return vec4f(X); }";
    let run = || {
        let cache = ShaderCache::new(ShaderCacheOptions::default().dir(dir.path()));
        let program = cache.program(wgsl(text)).unwrap();
        let [first, second] =
            [(); 2].map(|()| cache.specialize(&program, &[("X".into(), 0.1.into())]).unwrap());
        assert!(first.is_same_build(&second));
        let defined = cache.program(wgsl(text).define_value("X", 0.1_f32)).unwrap();
        assert_eq!(defined.hash(), first.hash());
        cache.stats().compiler_runs
    };
    assert_eq!([run(), run()], [2, 0]);
}

#[test]
fn spirv_without_its_source_says_why_an_override_cannot_be_set() {
    let loaded = build(ProgramSource::spirv("a.spv", build(wgsl(DERIVED)).modules()[0].to_bytes()));
    assert_eq!(width(&at(&loaded, &[("A", 2_u32)]).unwrap()), 20);
    let error = at(&loaded, &[("A", 3_u32)]).unwrap_err();
    assert!(matches!(error, Error::NoCompiler { .. }));
    assert_says(&error, "`A` was compiled into this SPIR-V");
}

#[test]
fn what_is_declared_and_unused_is_listed() {
    let text = format!("@id(9) override SPARE = 1; override FIXED = 1;\n{DERIVED}");
    let program = build(wgsl(text).define_value("FIXED", 2));
    assert_eq!(program.unused_constants(), ["SPARE".into(), ConstantRef::Id(9), "UNUSED".into()]);
}

#[test]
fn an_edit_that_shows_only_at_other_values_is_a_change() {
    let (folder, cache) = (Folder::new(&[("a.wgsl", DERIVED)]), ShaderCache::default());
    let width_at_3 = |program: &ShaderProgram| {
        width(&cache.specialize(program, &[("A".into(), 3_u32.into())]).unwrap())
    };
    let before = cache.program(folder.shaders.load("a.wgsl")).unwrap();
    assert_eq!(width_at_3(&before), 30);
    folder.write("a.wgsl", DERIVED.replace("A * 10", "A * A * 5"));
    assert_eq!(width_at_3(&cache.reload().remove(0).result.unwrap()), 45);
}

#[test]
fn a_specialized_program_is_released_with_its_last_holder() {
    let cache = ShaderCache::default();
    let specialize = || {
        let program = cache.program(wgsl(DERIVED)).unwrap();
        cache.specialize(&program, &[("A".into(), 3_u32.into())]).unwrap()
    };
    let held = specialize();
    cache.release_unused();
    assert!(specialize().is_same_build(&held));

    let id = held.id();
    drop(held);
    cache.release_unused();
    assert!(cache.latest(id).is_none());
    specialize();
    assert_eq!(cache.stats().compiler_runs, 4);
}
