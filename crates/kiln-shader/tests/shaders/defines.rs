//! Defines and conditions in WGSL.

use kiln_shader::{Error, ProgramSource};

use crate::support::*;

/// A shader that is as wide as the `W` that `lines` declare.
fn declaring(lines: &str) -> ProgramSource {
    wgsl(format!("{lines}\n{}", compute("W")))
}

#[test]
fn the_first_branch_that_holds_is_taken() {
    let source = declaring(
        "#ifdef A
            #ifndef B
                const W = 1;
            #else
                const W = 2;
            #endif
        #elif LEVEL >= 2 && !defined(B)
            const W = 3;
        #elif LEVEL
            const W = 4;
        #else
            const W = 5;
        #endif",
    );
    let variants = [
        source.clone().define("A").define_value("LEVEL", 2),
        source.clone().define("A").define("B"),
        source.clone().define_value("LEVEL", 2),
        source.clone().define_value("LEVEL", 2).define("B"),
        source.define_if("A", false),
    ];
    assert_eq!(variants.map(|variant| width(&build(variant))), [1, 2, 3, 4, 5]);
}

#[test]
fn a_value_replaces_whole_names_only() {
    let source = declaring("const NN = 10; const W = NN-N;").define_value("N", -3);
    assert_eq!(width(&build(source)), 13);
}

#[test]
fn a_whole_float_stays_a_float() {
    let source = declaring("const W = u32(SCALE / 2 * 4);").define_value("SCALE", 1.0);
    assert_eq!(width(&build(source)), 2);
}

#[test]
fn a_file_can_give_a_default() {
    let source = declaring("#ifndef N\n#define N 4\n#endif\n#define W (N * 2)");
    assert_eq!(width(&build(source.clone())), 8);
    assert_eq!(width(&build(source.define_value("N", 5))), 10);
}

#[test]
fn comments_and_skipped_branches_hold_no_directives() {
    let source = declaring("/*\n#error no\n*/\n// #endif\n#if 0\n#nonsense\n#endif\nconst W = 3;");
    assert_eq!(width(&build(source)), 3);
}

#[test]
fn a_misused_directive_is_reported_on_its_line() {
    let cases = [
        ("\n#ifdef A", "has no `#endif`"),
        ("\n#endif", "has no `#if`"),
        ("#if 1\n#else A\n#endif", "use `#elif`"),
        ("\n#if 1 +\n#endif", "unexpected `+`"),
        ("\n#include \"a.wgsl\"", "unknown directive"),
        ("\n#define F(x) x", "no parameters"),
        ("#define A 1\n#define A 2", "#ifndef A"),
        ("\n#error choose a quality", "choose a quality"),
        ("\n/* half saved", "never closed"),
    ];
    for (text, message) in cases {
        let error = fail(wgsl(text));
        assert_eq!(place(&error), ("test.wgsl", 2), "{text}");
        assert_says(&error, message);
    }
}

#[test]
fn a_define_cannot_add_lines_or_end_the_text() {
    let valued = |value| wgsl(VERTEX).define_value("A", value);
    for source in [wgsl(VERTEX).define("A B"), valued("1\n#error"), valued("1\0")] {
        assert!(matches!(fail(source), Error::InvalidDefine { .. }));
    }
}

#[test]
fn a_directive_may_span_lines() {
    let lines = "#if defined(A) && \\\n  !defined(B)\n#define W (1 + \\\n 2)\n#endif";
    assert_eq!(width(&build(declaring(lines).define("A"))), 3);

    let late =
        "const A = 1; enable\n f16; const B = 2h;\ndiagnostic(\n off,\n derivative_uniformity\n);
        @diagnostic(off, derivative_uniformity) fn f() {}\noverride\n W = u32(B);";
    assert_eq!(width(&build(declaring(late).define_value("W", 5))), 5);
    let error = fail(declaring("enable\n f16; const W = oops;"));
    assert_says(&error, "test.wgsl:2:17: ");
}
