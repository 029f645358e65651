//! `kiln compile`.

use std::fs;

use kiln_vulkan::shader::{Module, ShaderCache, ShaderCacheOptions, Shaders};

use crate::Project;

const BLUR: &str = "#import \"lib/width.wgsl\"\n@compute @workgroup_size(W) fn main() {}";
const WIDTH: &str = "#ifdef WIDE\nconst W = N * 10;\n#else\nconst W = N;\n#endif";
const GLSL: &str = "#version 450\nlayout(local_size_x = 7) in;\nvoid main() {}";

fn project() -> Project {
    Project::new(&[("src/blur.wgsl", BLUR), ("src/lib/width.wgsl", WIDTH)])
}

fn width(project: &Project, file: &str) -> u32 {
    let modules = Module::from_bytes(&fs::read(project.path(file)).unwrap()).unwrap();
    modules[0].reflection().workgroup_size.unwrap()[0]
}

#[test]
fn a_folder_compiles_to_a_file_for_each_entry_point() {
    let project = Project::new(&[
        ("src/blur.wgsl", BLUR),
        ("src/lib/width.wgsl", WIDTH),
        ("src/地形/erode.comp", GLSL),
        ("src/old.spv", "Not compiled again."),
    ]);
    let summary = project.succeeds("compile src --out out -D N=3");
    assert_eq!(summary, "2 files: 2 modules (2 compiled, 0 cached)\n");
    assert_eq!(project.files_in("out"), ["blur.wgsl.main.spv", "地形"]);
    assert_eq!(width(&project, "out/blur.wgsl.main.spv"), 3);
    assert_eq!(width(&project, "out/地形/erode.comp.spv"), 7);
}

#[test]
fn every_combination_of_what_varies_is_compiled() {
    let project = project();
    project.succeeds("compile src/blur.wgsl --out out --vary WIDE --vary N=2,8/2");
    let variants = ["+N=2", "+N=8%2F2", "+WIDE+N=2", "+WIDE+N=8%2F2"];
    let widths = variants.map(|it| width(&project, &format!("out/blur.wgsl{it}.main.spv")));
    assert_eq!((widths, project.files_in("out").len()), ([2, 4, 20, 40], 4));

    let too_many = project.fails(&format!("compile src{}", " --vary A".repeat(17)));
    assert!(too_many.contains("more than 65536 variants"), "{too_many}");
}

#[test]
fn each_mistake_is_reported_once_with_its_file_line_and_variant() {
    let project = Project::new(&[
        ("src/blur.wgsl", BLUR),
        ("src/lib/width.wgsl", &WIDTH.replace("10", "ten")),
        ("src/sky.frag", "#version 450\n\nvoid main() { oops; }"),
    ]);
    let errors = project.fails("compile src --out out --vary WIDE --vary N=1,2");
    let lines: Vec<_> = errors.lines().collect();
    assert!(lines[0].starts_with("error: src/lib/width.wgsl:2:15: "), "{errors}");
    assert_eq!(lines[2], "    compiling blur.wgsl -D WIDE -D N=1");
    assert_eq!(errors.matches("error: src/sky.frag:3: ").count(), 1, "{errors}");
    assert_eq!(lines.last(), Some(&"error: 6 of 8 shaders did not compile"));
    assert_eq!(project.files_in("out").len(), 2);
}

#[test]
fn a_filled_cache_serves_a_game_that_embeds_the_same_files() {
    let project = project();
    let arguments = "compile src --cache-dir shipped -D N=3 --vary WIDE";
    assert!(project.succeeds(arguments).ends_with("(2 compiled, 0 cached)\n"));
    assert!(project.succeeds(arguments).ends_with("(0 compiled, 2 cached)\n"));

    let cache =
        ShaderCache::new(ShaderCacheOptions::default().precompiled(project.path("shipped")));
    let shaders = Shaders::embedded([("blur.wgsl", BLUR), ("lib/width.wgsl", WIDTH)]);
    let program = cache.program(shaders.load("blur.wgsl").define("WIDE").define_value("N", 3));
    assert_eq!(program.unwrap().workgroup_size(), Some([30, 1, 1]));
    assert_eq!(cache.stats().compiler_runs, 0);
}

#[test]
fn a_root_lets_imports_come_from_above() {
    let project = Project::new(&[("src/post/blur.wgsl", BLUR), ("src/lib/width.wgsl", WIDTH)]);
    assert!(project.fails("compile src/post -D N=1").contains("cannot find `lib/width.wgsl`"));
    for path in ["src/post", "./src/post/blur.wgsl"] {
        project.succeeds(&format!("compile {path} --root src --out out -D N=5"));
        assert_eq!(width(&project, "out/post/blur.wgsl.main.spv"), 5);
    }
    assert!(project.fails("compile src/post --root src/lib").contains("is not inside src/lib"));
}

#[test]
fn one_output_never_replaces_another() {
    let project = Project::new(&[("a/x.comp", GLSL), ("b/x.comp", &GLSL.replace('7', "8"))]);
    assert!(project.fails("compile a b --out out").contains("both be saved as out/x.comp.spv"));
    project.succeeds("compile a b --out out --root .");
    assert_eq!(["out/a/x.comp.spv", "out/b/x.comp.spv"].map(|it| width(&project, it)), [7, 8]);
}

#[test]
fn nothing_to_read_or_nowhere_to_write_is_an_error() {
    let project = project();
    for (arguments, message) in [
        ("missing", "cannot read missing"),
        ("src/lib", "holds no WGSL or GLSL with an entry point"),
        ("src/lib/width.wgsl", "no function is @vertex, @fragment or @compute"),
        ("src --out src/blur.wgsl", "cannot write src/blur.wgsl/"),
        ("src --cache-dir src/blur.wgsl", "the cache folder could not be written"),
    ] {
        let errors = project.fails(&format!("compile {arguments} -D N=1"));
        assert!(errors.contains(message), "{errors}");
    }
}

#[test]
fn a_folders_slang_is_compiled_only_on_request() {
    let slang = "[shader(\"compute\")] [numthreads(9, 1, 1)] void fill() {}";
    let project = Project::new(&[("src/a.comp", GLSL), ("src/b.slang", slang)]);
    project.succeeds("compile src --out out");
    assert_eq!(project.files_in("out"), ["a.comp.spv"]);
    project.succeeds("compile src --out out --slang");
    assert_eq!(width(&project, "out/b.slang.fill.spv"), 9);
}
