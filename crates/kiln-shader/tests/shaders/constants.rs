//! SPIR-V's specialization constants at a pipeline's values.

use kiln_shader::{
    ProgramSource, ShaderProgram,
    desc::{BindingCount, Constant, ShaderStage},
};
use spirv::Op;

use crate::support::*;

const N: &str = "layout(constant_id = 0) const int N = 4;";

fn with_n(declarations: &str, body: &str) -> ShaderProgram {
    build(glsl_compute(&format!("{N}\n{declarations}\nvoid main() {{ {body} }}")))
}

#[test]
fn every_size_follows_the_constant() {
    let program = with_n(
        "layout(local_size_x_id = 0) in;
        layout(binding = 0) buffer Counts { uint first, counts[N]; };
        layout(binding = 1) uniform sampler2D maps[N + 1];
        layout(push_constant) uniform Push { uint pushed[N]; };
        struct Cell { uint a, b; };
        shared Cell cells[gl_WorkGroupSize.x * 2];",
        "counts[0] = cells[0].a + pushed[0] + textureSize(maps[N], 0).x;",
    );
    // The workgroup has a default of its own, so even N's default changes it.
    assert_eq!(width(&program), 1);
    for n in [1, 4, 9] {
        let sized = at(&program, &[("N", n as i32)]).unwrap();
        validate(&sized);
        assert_eq!(width(&sized), n);
        assert_eq!(sized.bindings()[0].min_size, u64::from(4 + 4 * n));
        assert_eq!(sized.bindings()[1].count, BindingCount::Array(n + 1));
        assert_eq!(sized.push_constant_size(), 4 * n);
        assert_eq!(sized.modules()[0].reflection().workgroup_memory, u64::from(16 * n));
        assert_eq!(sized.constants(), []);
    }
}

#[test]
fn a_length_is_evaluated_as_the_compiler_would() {
    let expressions = [
        "N / -2 + 9",
        "(N - 20) % 7",
        "(-N >> 1) + 20",
        "(uint(-N) >> 28) % 4u + 1u",
        "(N << 2 | 1) ^ (~N & 6)",
        "(N > 5) != !(N == 7) ? 3 : 2",
        "int(uint(N) <= 6u) + int(N - 9 < 0) + 1",
        "(ivec3(N, 2, 3) * ivec3(2)).zx.y",
        "int((int64_t(N) << 33) >> 32)",
    ];
    let arrays = expressions.iter().enumerate().map(|(index, length)| {
        format!("layout(binding = {index}) buffer B{index} {{ uint a{index}[{length}]; }};\n")
    });
    let writes: String = (0..expressions.len()).map(|index| format!("a{index}[0] = 0;")).collect();
    let text = format!("{}void main() {{ {writes} }}", String::from_iter(arrays));
    let sizes = |it: &ShaderProgram| Vec::from_iter(it.bindings().iter().map(|it| it.min_size));

    let specialized = at(&build(glsl_compute(&format!("{N}{text}"))), &[("N", 7)]).unwrap();
    // GLSL leaves the remainder of a negative number undefined, and SPIR-V does not.
    let folded = format!("const int N = 7;{}", text.replace("(N - 20) % 7", "1"));
    assert_eq!(sizes(&specialized), sizes(&build(glsl_compute(&folded))));
}

#[test]
fn a_constant_that_sizes_nothing_is_left_to_the_driver() {
    let program = with_n("layout(binding = 0) buffer B { int o; };", "o = N;");
    assert!(at(&program, &[("N", 9)]).unwrap().is_same_build(&program));
}

#[test]
fn an_impossible_length_is_refused() {
    let program = with_n("shared uint tile[12 / N - 1];", "tile[0] = 1;");
    for (n, problem) in [(12, "0 elements"), (-4, "-4 elements"), (0, "undefined")] {
        let error = at(&program, &[("N", n)]).unwrap_err();
        assert_says(&error, &format!("with N = {n}: "));
        assert_says(&error, problem);
    }
}

#[test]
fn an_array_cannot_grow_into_what_follows_it() {
    let blocks = [
        ("layout(binding = 0) buffer B { uint a[N], last; };", "`a` would overlap `last`"),
        (
            "struct S { uint a[N]; }; layout(binding = 0) buffer B { uint last; S s[]; };",
            "the next",
        ),
    ];
    for (block, problem) in blocks {
        let program = with_n(block, "last = 1;");
        validate(&at(&program, &[("N", 3)]).unwrap());
        assert_says(&at(&program, &[("N", 5)]).unwrap_err(), problem);
    }
}

#[test]
fn a_constant_of_any_width_takes_effect() {
    let literal = |ty: &str, value: Constant| {
        let declared = format!("layout(constant_id = 1) const {ty} X = {ty}(1); {ty} copy;");
        let program = at(&with_n(&declared, "copy = X;"), &[("X", value)])?;
        validate(&program);
        let constants = find(program.modules()[0].words(), Op::Constant);
        Ok::<_, kiln_shader::Error>(constants[0][2..].to_vec())
    };
    assert_eq!(literal("double", 0.5.into()).unwrap(), [0, 0x3FE0_0000]);
    assert_eq!(literal("double", Constant::from_f64(0.1)).unwrap(), [0x9999_999A, 0x3FB9_9999]);
    assert_eq!(literal("float16_t", (-2.0).into()).unwrap(), [0xC000]);
    assert_eq!(literal("int64_t", (-2).into()).unwrap(), [u32::MAX - 1, u32::MAX]);
    assert_eq!(literal("uint64_t", (5_u64 << 32).into()).unwrap(), [0, 5]);
    assert_eq!(literal("int8_t", (-128).into()).unwrap(), [-128_i32 as u32]);
    assert_eq!(literal("uint16_t", 65_535_u32.into()).unwrap(), [65_535]);
    for (ty, value) in [("int8_t", 128.into()), ("float16_t", 1e6.into())] {
        assert_says(&literal(ty, value).unwrap_err(), "bits of `X`");
    }
}

#[test]
fn a_name_is_set_in_every_stage_whatever_its_ids() {
    let stage = |stage, id, output: &str| {
        let text = format!(
            "#version 450\nlayout(constant_id = {id}) const float X = 1.0;
            layout(location = 0) out float o; void main() {{ {output} = X; }}"
        );
        ProgramSource::glsl("test", stage, text)
    };
    let program =
        build(stage(ShaderStage::Vertex, 1, "o").and(stage(ShaderStage::Fragment, 2, "o")));
    for module in at(&program, &[("X", 3.0)]).unwrap().modules() {
        assert_eq!(find(module.words(), Op::Constant)[0][2], 3.0_f32.to_bits());
    }
}
