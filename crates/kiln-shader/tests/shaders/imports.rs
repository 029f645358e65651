//! Imports in WGSL, and the libraries that they come from.

use kiln_shader::{Error, Shaders};

use crate::support::*;

fn importing(path: &str) -> String {
    format!("#import \"{path}\"\n{}", compute("W"))
}

#[test]
fn an_import_is_looked_for_beside_the_file_and_then_at_the_root() {
    let shaders = Shaders::embedded([
        ("near/main.wgsl", &*importing("w.wgsl")),
        ("near/w.wgsl", "const W = 2;"),
        ("far/main.wgsl", &importing("w.wgsl")),
        ("far/climbs.wgsl", &importing(r"..\near\w.wgsl")),
        ("w.wgsl", "const W = 3;"),
    ]);
    let names = ["near/main.wgsl", "far/main.wgsl", "far/climbs.wgsl"];
    assert_eq!(names.map(|name| width(&build(shaders.load(name)))), [2, 3, 2]);
    assert_eq!(width(&build(shaders.wgsl("generated", importing("w.wgsl")))), 3);
}

#[test]
fn a_file_that_two_others_import_is_included_once() {
    let shaders = Shaders::embedded([
        ("main.wgsl", &*format!("#import \"a.wgsl\"\n#import \"b.wgsl\"\n{}", compute("A + B"))),
        ("a.wgsl", "#import \"base.wgsl\"\nconst A = BASE;"),
        ("b.wgsl", "#import \"./base.wgsl\"\nconst B = BASE * N;"),
        ("base.wgsl", "const BASE = 2;"),
    ]);
    assert_eq!(width(&build(shaders.load("main.wgsl").define_value("N", 3))), 8);
}

#[test]
fn an_import_may_enable_an_extension() {
    let shaders = Shaders::embedded([
        ("main.wgsl", &*format!("const A = 1;\n{}", importing("half.wgsl"))),
        ("half.wgsl", "enable f16;\nconst W = u32(2h);"),
    ]);
    assert_eq!(width(&build(shaders.load("main.wgsl"))), 2);
}

#[test]
fn a_mistake_is_placed_in_the_file_that_has_it() {
    let folder = Folder::new(&[
        ("main.wgsl", &importing("lib/w.wgsl")),
        ("lib/w.wgsl", "// Widths.\n\nconst W = oops;"),
        ("late.wgsl", "#import \"fine.wgsl\"\nconst W = oops;"),
        ("fine.wgsl", "const A = 1;\nconst B = 2;\nconst C = 3;"),
    ]);
    assert_eq!(place(&fail(folder.shaders.load("main.wgsl"))), ("w.wgsl", 3));
    assert_eq!(place(&fail(folder.shaders.load("late.wgsl"))), ("late.wgsl", 2));
}

#[test]
fn a_missing_import_names_the_chain() {
    let shaders =
        Shaders::embedded([("a.wgsl", "#import \"b.wgsl\""), ("b.wgsl", "\n#import \"c.wgsl\"")]);
    let message = fail(shaders.load("a.wgsl")).to_string();
    assert_eq!(message, "b.wgsl:2: cannot find `c.wgsl` (imported by a.wgsl -> b.wgsl)");
}

#[test]
fn a_cycle_names_the_chain() {
    let shaders = Shaders::embedded([
        ("a.wgsl", "#import \"b.wgsl\""),
        ("b.wgsl", "#import \"c.wgsl\""),
        ("c.wgsl", "\n#import \"b.wgsl\""),
    ]);
    let error = fail(shaders.load("a.wgsl"));
    assert_says(&error, "c.wgsl:2: import cycle a.wgsl -> b.wgsl -> c.wgsl -> b.wgsl");
}

#[test]
fn nothing_is_read_from_outside_the_library() {
    let folder =
        Folder::new(&[("w.wgsl", "const W = 1;"), ("in/main.wgsl", &importing("../w.wgsl"))]);
    let inner = Shaders::folder(folder.dir.path().join("in"));
    assert_says(&fail(inner.load("main.wgsl")), "outside the shader library");
    assert!(matches!(fail(inner.load("../w.wgsl")), Error::OutsideLibrary { .. }));
}

#[test]
fn a_file_that_is_missing_or_of_no_language_is_named() {
    let folder = Folder::new(&[("a.txt", VERTEX)]);
    assert_says(&fail(folder.shaders.load("b.wgsl")), "b.wgsl: no such file");
    assert_says(&fail(folder.shaders.load("a.txt")), "a.txt: unknown kind of shader");
}

#[test]
fn a_library_lists_its_shaders_and_knows_which_are_only_imported() {
    let folder = Folder::new(&[
        ("lib/math.wgsl", "#error needs a host\n// @vertex\n"),
        ("main.WGSL", &format!("#import \"lib/math.wgsl\"\n#ifdef A\n{VERTEX}#endif")),
        ("wrapper.wgsl", "#define A\n#import \"main.WGSL\""),
        ("broken.wgsl", "#import \"gone.wgsl\""),
        ("sky.frag.glsl", ""),
        ("common.glsl", ""),
        (".hidden.wgsl", ""),
    ]);
    let mut files = folder.shaders.files().unwrap();
    assert_eq!(
        files,
        ["broken.wgsl", "lib/math.wgsl", "main.WGSL", "sky.frag.glsl", "wrapper.wgsl"]
    );
    files.retain(|name| folder.shaders.is_import_only(name));
    assert_eq!(files, ["lib/math.wgsl"]);
}

#[test]
fn an_import_looks_beside_its_file_and_then_in_each_folder() {
    let engine = Shaders::embedded([
        ("pbr.wgsl", "#import \"w.wgsl\""),
        ("w.wgsl", "const W = 2;"),
        ("only.wgsl", "const W = 4;"),
    ]);
    let last = Shaders::embedded([("only.wgsl", "const W = 5;"), ("last.wgsl", "const W = 6;")]);
    let game = Shaders::embedded([("w.wgsl", "const W = 3;")]).including(&engine).including(&last);
    let width_from = |path| width(&build(game.wgsl("main", importing(path))));
    assert_eq!(["w.wgsl", "pbr.wgsl", "only.wgsl", "last.wgsl"].map(width_from), [3, 2, 4, 6]);
    assert_eq!(game.files().unwrap(), ["w.wgsl"]);
    assert_ne!(game, game.including(&last));
}

#[test]
fn a_file_that_two_folders_reach_is_imported_once() {
    let main = format!("#import \"lib/w.wgsl\"\n{}", importing("w.wgsl"));
    let folder = Folder::new(&[("main.wgsl", &main), ("lib/w.wgsl", "const W = 2;")]);
    let shaders = folder.shaders.including(&Shaders::folder(folder.dir.path().join("lib")));
    assert_eq!(width(&build(shaders.load("main.wgsl"))), 2);
}
