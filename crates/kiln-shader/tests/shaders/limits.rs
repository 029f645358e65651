//! What is refused for its size.

use std::fs::File;

use kiln_shader::{Error, Module, ProgramSource, Shaders, limits::*};

use crate::{spirv::fragment, support::*};

fn exceeded(source: ProgramSource) -> (&'static str, usize) {
    match fail(source) {
        Error::Limit { what, limit, .. } => (what, limit),
        other => panic!("not a limit: {other}"),
    }
}

/// Runs `test` in 512 MiB of address space, where the system can enforce that.
fn under_a_memory_cap(test: impl FnOnce()) {
    #[cfg(target_os = "linux")]
    if crate::child::folder().is_none() {
        return crate::child::run(&mut crate::child::command_after(
            "ulimit -v 524288",
            ".".as_ref(),
        ));
    }
    test();
}

/// `0.wgsl`, which reaches its entry point through `files` files.
fn chain(files: usize) -> ProgramSource {
    let text =
        |n| if n + 1 == files { compute("1") } else { format!("#import \"{}.wgsl\"", n + 1) };
    Shaders::embedded((0..files).map(|n| (format!("{n}.wgsl"), text(n)))).load("0.wgsl")
}

#[test]
fn a_huge_file_is_refused_without_being_read_whole() {
    under_a_memory_cap(|| {
        let folder = Folder::new(&[]);
        for (name, limit) in [("a.wgsl", MAX_SOURCE_BYTES), ("a.spv", MAX_SPIRV_BYTES)] {
            // Where files can be sparse, it is larger than any memory.
            let length = if cfg!(unix) { 1 << 40 } else { limit as u64 + 1 };
            File::create(folder.dir.path().join(name)).unwrap().set_len(length).unwrap();
            assert_eq!(exceeded(folder.shaders.load(name)), ("bytes", limit));
        }
        assert_eq!(exceeded(wgsl(" ".repeat(MAX_SOURCE_BYTES + 1))), ("bytes", MAX_SOURCE_BYTES));
    });
}

#[test]
fn imports_nest_as_far_as_the_limit() {
    assert_eq!(width(&build(chain(MAX_IMPORT_DEPTH))), 1);
    assert_eq!(exceeded(chain(MAX_IMPORT_DEPTH + 1)), ("levels of imports", MAX_IMPORT_DEPTH));
}

#[test]
fn includes_that_double_at_each_level_are_refused() {
    under_a_memory_cap(|| {
        let level = |n| (format!("{n}.glsl"), format!("#include \"{}.glsl\"\n", n + 1).repeat(2));
        let files = (0..40).map(level).chain([("a.comp".into(), "#include \"0.glsl\"".into())]);
        assert_eq!(exceeded(Shaders::embedded(files).load("a.comp")), ("imports", MAX_IMPORTS));
    });
}

#[test]
fn a_long_comment_cannot_be_included_without_end() {
    under_a_memory_cap(|| {
        let comment = format!("//{}\n", "a".repeat(1 << 20));
        let shaders = Shaders::embedded([
            ("a.comp", "#include \"b.glsl\"\n".repeat(100)),
            ("b.glsl", comment),
        ]);
        assert_eq!(exceeded(shaders.load("a.comp")), ("bytes of imports", MAX_IMPORTED_BYTES));
    });
}

#[test]
fn defines_cannot_grow_a_shader_without_end() {
    under_a_memory_cap(|| {
        let doubling: String = (0..40).map(|n| format!("#define A{} A{n} A{n}\n", n + 1)).collect();
        assert_says(&fail(wgsl(doubling)), "is longer than 4096 bytes");

        let repeated = wgsl("A ".repeat(10_000)).define_value("A", "a".repeat(10_000));
        assert_eq!(exceeded(repeated), ("bytes once expanded", MAX_SOURCE_BYTES));
    });
}

#[test]
fn an_expression_may_be_nearly_as_deep_as_the_limit() {
    let negated = |times| wgsl(format!("\nconst W = {}5;\n{}", "~".repeat(times), compute("W")));
    assert_eq!(width(&build(negated(MAX_EXPRESSION_DEPTH - 2))), 5);
    let error = fail(negated(1_000_000));
    assert_eq!(place(&error), ("test.wgsl", 2));
    assert_says(&error, "operations in a chain");
}

#[test]
fn every_kind_of_chain_counts_toward_the_limit() {
    for link in ["<<1u", "==o", ">=o", "+array<u32, 1>(o)[0]"] {
        let text = format!("var<private> o: u32;\nfn f() {{ _ = o{}; }}", link.repeat(5000));
        let error = fail(wgsl(text));
        assert_eq!(place(&error), ("test.wgsl", 2));
        assert_says(&error, "operations in a chain");
    }
}

/// `count` lines, each made from the numbers of itself and of the line before.
fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|n| line(n, n - 1) + "\n").collect()
}

#[test]
fn wgsl_that_would_exhaust_naga_is_refused() {
    let doubling = lines(40, |n, m| format!("const a{n} = array(a{m}, a{m});"));
    let structs = lines(40, |n, m| format!("struct S{n} {{ a: S{m}, b: S{m} }}"));
    under_a_memory_cap(|| {
        for text in [
            format!("{doubling} const a0 = 1;"),
            format!("fn f() {{ const a0 = 1; {doubling} }}"),
            format!("{structs} alias S0 = u32;"),
            "const N = 1 << 14; alias T = array<u32, N * N>; const a = -T();".into(),
            "@group(0) @binding(0) var<uniform> a: array<mat2x2f, 100000000>;".into(),
        ] {
            assert_says(&fail(wgsl(text)), "expand to more than 1048576 values");
        }
        let chain = lines(MAX_DECLARATIONS + 1, |n, m| format!("const a{m}=a{n};"));
        assert_says(&fail(wgsl(chain)), "more than 16384 declarations");
    });
}

#[test]
fn large_but_ordinary_wgsl_is_not_mistaken_for_it() {
    let text = format!(
        "const a0 = vec2(1); {} const TABLE = array({});
        @group(0) @binding(0) var<storage> huge: array<mat2x2f, 10000000>;
        fn f(i: u32) {{ {} }} {}",
        lines(100, |n, m| format!("const a{n} = max(a{m}, a{m}) * a{m};")),
        "vec4f(),".repeat(1000),
        "_ = TABLE[i % 4];".repeat(400),
        compute("a100.x"),
    );
    assert_eq!(width(&build(wgsl(text))), 1);
}

#[test]
fn entry_points_are_counted() {
    let entry = |n| format!("@compute @workgroup_size(1) fn main{n}() {{}}\n");
    let text: String = (0..=MAX_ENTRY_POINTS).map(entry).collect();
    assert_says(&fail(wgsl(text)), "more than 256 entry points");
}

#[test]
fn a_stage_has_a_limited_number_of_locations() {
    let outputs = |count: usize| {
        let fields: String = (0..count).map(|n| format!("@location({n}) a{n}: f32,")).collect();
        wgsl(format!(
            "struct Out {{ @builtin(position) at: vec4f, {fields} }}
            @vertex fn vs() -> Out {{ return Out(); }}"
        ))
    };
    assert_eq!(
        build(outputs(MAX_LOCATIONS)).modules()[0].reflection().outputs.len(),
        MAX_LOCATIONS
    );
    assert_says(&fail(outputs(MAX_LOCATIONS + 1)), "more than 256 locations");
}

#[test]
fn no_number_in_a_module_sizes_an_allocation() {
    under_a_memory_cap(|| {
        let mut words = fragment().words().to_vec();
        let mut refused = 0;
        // The header's bound on ids, and then each operand in turn.
        for index in 3..words.len() {
            let original = std::mem::replace(&mut words[index], u32::MAX - 1);
            refused += usize::from(Module::from_words(&words).is_err());
            words[index] = original;
        }
        assert!((1..words.len() - 3).contains(&refused), "{refused} were refused");
    });
}

#[test]
fn spirv_in_memory_has_the_limit_of_a_file() {
    let error = Module::from_words(&vec![0; MAX_SPIRV_BYTES / 4 + 1]).unwrap_err();
    assert!(matches!(error, Error::Limit { limit: MAX_SPIRV_BYTES, .. }), "{error}");
}
