//! Compiled SPIR-V from one run to the next.

use std::{fs, path::Path};

use kiln_shader::{
    ContentHash, ProgramSource, ShaderCache, ShaderCacheOptions, ShaderProgram, ShaderStats,
    store::{FileFormat, Store},
};

use crate::{support::*, wgsl::MATERIAL};

/// Builds a program with a new cache, as the next run of a game would.
fn run(cache_dir: &Path, source: ProgramSource) -> (ShaderProgram, ShaderStats) {
    let cache = ShaderCache::new(ShaderCacheOptions::default().dir(cache_dir));
    (cache.program(source).unwrap(), cache.stats())
}

#[test]
fn a_second_run_calls_no_compiler() {
    let dir = tempfile::tempdir().unwrap();
    let (cold, cold_stats) = run(dir.path(), wgsl(MATERIAL));
    let (warm, warm_stats) = run(dir.path(), wgsl(MATERIAL));
    assert_eq!((cold_stats.compiler_runs, cold_stats.disk_hits), (1, 0));
    assert_eq!((warm_stats.compiler_runs, warm_stats.disk_hits), (0, 1));
    assert_eq!((warm.hash(), warm.constants()), (cold.hash(), cold.constants()));
}

#[test]
fn an_edited_import_or_another_override_misses() {
    let main = format!("#import \"w.wgsl\"\n{}", compute("W"));
    let folder = Folder::new(&[("a.wgsl", &main), ("w.wgsl", "override W = 2;")]);
    let (dir, source) = (folder.dir.path().join("cache"), folder.shaders.load("a.wgsl"));
    assert_eq!(width(&run(&dir, source.clone()).0), 2);
    assert_eq!(width(&run(&dir, source.clone().define_value("W", 4)).0), 4);
    folder.write("w.wgsl", "override W = 3;");
    assert_eq!(width(&run(&dir, source).0), 3);
}

#[test]
fn a_damaged_file_costs_one_compile() {
    let dir = tempfile::tempdir().unwrap();
    run(dir.path(), wgsl(compute("5")));
    let file = files_in(dir.path()).remove(0);
    let intact = fs::read(&file).unwrap();
    let mut altered = intact.clone();
    altered[intact.len() - 9] ^= 1;
    for damaged in [&[][..], &intact[..intact.len() / 2], &altered] {
        fs::write(&file, damaged).unwrap();
        let (program, stats) = run(dir.path(), wgsl(compute("5")));
        assert_eq!((width(&program), stats.compiler_runs), (5, 1));
        assert_eq!(fs::read(&file).unwrap(), intact);
    }
}

#[test]
fn a_folder_that_cannot_be_made_costs_only_the_save() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (program, stats) = run(&file.path().join("cache"), wgsl(compute("5")));
    assert_eq!((width(&program), stats.failed_saves), (5, 1));
}

#[test]
fn a_precompiled_folder_is_read_and_never_added_to() {
    let shipped = tempfile::tempdir().unwrap();
    run(shipped.path(), wgsl(compute("1")));
    let cache = ShaderCache::new(ShaderCacheOptions::default().precompiled(shipped.path()));
    for width in ["1", "2"] {
        cache.program(wgsl(compute(width))).unwrap();
    }
    assert_eq!((cache.stats().disk_hits, cache.stats().compiler_runs), (1, 1));
    assert_eq!(files_in(shipped.path()).len(), 1);
}

#[test]
fn a_programs_name_never_reaches_a_file_name() {
    let parent = tempfile::tempdir().unwrap();
    let dir = parent.path().join("cache");
    run(&dir, ProgramSource::wgsl("../escape\0/CON:*?", VERTEX).define("escape"));
    let name = files_in(&dir)[0].file_name().unwrap().to_str().unwrap().to_owned();
    let hash = name.strip_prefix("spirv-").and_then(|name| name.strip_suffix(".kiln-cache"));
    assert!(hash.unwrap().chars().all(|c| c.is_ascii_hexdigit()), "{name}");
    assert_eq!(files_in(parent.path()), [dir]);
}

/// Stores `program` as version 0.1.0 would have for an expanded text.
fn store_as_first_release(dir: &Path, extension: &str, text: &str, program: &ShaderProgram) {
    let hash = |items: &[&[u8]]| {
        let framed = items.iter().flat_map(|it| [&(it.len() as u64).to_le_bytes(), *it].concat());
        ContentHash::of(&Vec::from_iter(framed))
    };
    let text = hash(&[extension.as_bytes(), text.as_bytes(), b"{}"]);
    let key = hash(&[b"kiln-shader 0.1.0 revision 2", text.as_bytes()]);
    let module = program.modules()[0].to_bytes();
    let payload = [&(module.len() as u32).to_le_bytes(), &module[..]].concat();
    Store::new(dir).save(FileFormat::new("spirv", 1, 1 << 20), key.as_bytes(), &payload).unwrap();
}

#[test]
fn a_compiler_replaces_what_an_earlier_version_stored() {
    let dir = tempfile::tempdir().unwrap();
    store_as_first_release(dir.path(), "wgsl", &compute("5"), &build(wgsl(compute("9"))));
    assert_eq!(width(&run(dir.path(), wgsl(compute("5"))).0), 5);
}

#[cfg(feature = "glsl")]
#[test]
fn without_a_compiler_what_an_earlier_version_stored_still_loads() {
    use crate::child;

    // That version ended the directive at the comment's line break, so its text is not today's.
    let text = "#version 450\n#define A /* a\n*/ int a;\nvoid main() {}";
    let source = ProgramSource::glsl("a.comp", kiln_shader::desc::ShaderStage::Compute, text);
    if let Some(folder) = child::folder() {
        return assert_eq!(width(&run(&folder, source).0), 9);
    }
    let dir = tempfile::tempdir().unwrap();
    let expanded = "#version 450\n#define A\n   int a;\nvoid main() {}\n";
    store_as_first_release(dir.path(), "comp", expanded, &build(wgsl(compute("9"))));
    child::run(child::command(dir.path()).env("KILN_GLSLANG", dir.path().join("missing")));
    assert_eq!(width(&run(dir.path(), source).0), 1);
}
