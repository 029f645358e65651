//! Compiled SPIR-V from one run to the next.

use std::{fs, path::Path};

use kiln_shader::{ProgramSource, ShaderCache, ShaderCacheOptions, ShaderProgram, ShaderStats};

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
