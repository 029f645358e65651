//! Programs whose files change.

use std::fs;

use kiln_shader::{Error, Reload, ShaderCache, ShaderProgram, desc::ShaderStage};

use crate::{support::*, wgsl::MATERIAL};

/// A loaded program that takes its width from an import of an import.
struct Live {
    folder: Folder,
    cache: ShaderCache,
    first: ShaderProgram,
}

impl Live {
    fn new() -> Self {
        let folder = Folder::new(&[
            ("main.wgsl", &format!("#import \"lib/all.wgsl\"\n{}", compute("W"))),
            ("lib/all.wgsl", "#import \"w.wgsl\""),
            ("lib/w.wgsl", "const W = 1;"),
        ]);
        let cache = ShaderCache::default();
        Self { first: cache.program(folder.shaders.load("main.wgsl")).unwrap(), folder, cache }
    }

    fn current_width(&self) -> u32 {
        width(&self.cache.program(self.folder.shaders.load("main.wgsl")).unwrap())
    }

    fn save(&self, name: &str, text: &str) -> Result<ShaderProgram, Error> {
        self.folder.write(name, text);
        only(self.cache.reload()).result
    }
}

fn only(mut reloads: Vec<Reload>) -> Reload {
    assert_eq!(reloads.len(), 1, "{reloads:?}");
    reloads.remove(0)
}

#[test]
fn an_edited_import_rebuilds_just_the_programs_that_use_it() {
    let live = Live::new();
    live.folder.write("other.wgsl", VERTEX);
    live.cache.program(live.folder.shaders.load("other.wgsl")).unwrap();

    let rebuilt = live.save("lib/w.wgsl", "const W = 2;").unwrap();
    assert_eq!(rebuilt.id(), live.first.id());
    assert_eq!([width(&live.first), width(&rebuilt), live.current_width()], [1, 2, 2]);
    assert!(live.cache.reload().is_empty());
    assert_eq!(live.cache.stats().compiler_runs, 3);
}

#[test]
fn an_edited_comment_compiles_nothing() {
    let live = Live::new();
    live.folder.write("lib/w.wgsl", "// The width.\nconst W = 1; // In threads.");
    assert!(live.cache.reload().is_empty());
    assert_eq!(live.cache.stats().compiler_runs, 1);
}

#[test]
fn a_broken_file_keeps_the_last_good_build_and_is_reported_once() {
    let live = Live::new();
    assert_eq!(place(&live.save("lib/w.wgsl", "\nconst W = ;").unwrap_err()), ("w.wgsl", 2));
    assert!(live.cache.reload().is_empty());
    assert_eq!(live.current_width(), 1);
    assert_eq!(width(&live.save("lib/w.wgsl", "const W = 3;").unwrap()), 3);
}

#[test]
fn an_import_that_is_added_or_deleted_is_followed() {
    let live = Live::new();
    let missing = live.save("lib/all.wgsl", "#import \"new.wgsl\"").unwrap_err();
    assert!(matches!(missing, Error::MissingImport { .. }));
    assert_eq!(width(&live.save("lib/new.wgsl", "const W = 4;").unwrap()), 4);

    fs::remove_file(live.folder.dir.path().join("main.wgsl")).unwrap();
    assert_says(&only(live.cache.reload()).result.unwrap_err(), "main.wgsl: no such file");
    assert_eq!(live.current_width(), 4);
}

#[test]
fn a_file_saved_part_way_never_replaces_the_program() {
    let (folder, cache) = (Folder::new(&[("a.wgsl", MATERIAL)]), ShaderCache::default());
    let whole = cache.program(folder.shaders.load("a.wgsl")).unwrap();
    // The last cut leaves a valid file, which has lost its fragment stage.
    let cuts = (0..MATERIAL.len() - 2).step_by(101).chain(MATERIAL.find("@fragment"));
    let mut errors = Vec::new();
    for length in cuts {
        folder.write("a.wgsl", &MATERIAL[..length]);
        errors.extend(cache.reload().into_iter().map(|reload| reload.result.unwrap_err()));
    }
    assert!(errors.iter().all(|error| place(error).0 == "a.wgsl"));
    assert_says(&errors[0], "the shader is empty");
    assert_says(errors.last().unwrap(), "the fragment stage has come or gone");
    assert_eq!(cache.program(folder.shaders.load("a.wgsl")).unwrap().hash(), whole.hash());
}

#[test]
fn a_reload_may_change_the_layout() {
    let live = Live::new();
    let text = "@group(1) @binding(4) var<storage, read_write> total: u32;
        @compute @workgroup_size(1) fn main() { total = 1; }";
    let rebuilt = live.save("main.wgsl", text).unwrap();
    assert_eq!((live.first.bindings().len(), rebuilt.bindings()[0].name()), (0, "total"));
}

#[test]
fn spirv_reloads_too() {
    let (folder, cache) = (Folder::new(&[]), ShaderCache::default());
    let bytes =
        |width| build(wgsl(compute(width))).module(ShaderStage::Compute).unwrap().to_bytes();
    folder.write("a.spv", bytes("1"));
    cache.program(folder.shaders.load("a.spv")).unwrap();
    folder.write("a.spv", bytes("2"));
    assert_eq!(width(&only(cache.reload()).result.unwrap()), 2);
}

#[test]
fn the_latest_build_is_there_for_whoever_holds_an_older_one() {
    let live = Live::new();
    live.save("lib/w.wgsl", "const W = 2;").unwrap();
    live.cache.release_unused();
    assert_eq!(width(&live.cache.latest(live.first.id()).unwrap()), 2);
    assert_eq!(width(&live.save("lib/w.wgsl", "const W = 3;").unwrap()), 3);
}

/// A named pipe stands for an import, so that the reload lasts until the test ends it.
#[cfg(unix)]
#[test]
fn no_lookup_waits_for_a_reload() {
    use std::{io::Write, process::Command, sync::mpsc, thread, time::Duration};

    let live = Live::new();
    let import = live.folder.dir.path().join("lib/w.wgsl");
    fs::remove_file(&import).unwrap();
    assert!(Command::new("mkfifo").arg(&import).status().unwrap().success());
    thread::scope(|scope| {
        let reload = scope.spawn(|| live.cache.reload());
        let mut pipe = fs::File::create(&import).unwrap();
        let (found, is_found) = mpsc::channel();
        let live = &live;
        scope.spawn(move || {
            live.cache.release_unused();
            found.send([live.current_width(), width(&live.cache.latest(live.first.id()).unwrap())])
        });
        assert_eq!(is_found.recv_timeout(Duration::from_secs(120)), Ok([1, 1]));
        pipe.write_all(b"const W = 2;").unwrap();
        drop(pipe);
        assert_eq!(width(&only(reload.join().unwrap()).result.unwrap()), 2);
    });
}

#[cfg(feature = "watch")]
mod watching {
    use std::{thread, time::Duration};

    use kiln_shader::{Shaders, Watcher};

    use super::*;

    #[test]
    fn a_save_in_place_or_by_renaming_is_noticed() {
        let live = Live::new();
        let watcher = Watcher::new(&live.folder.shaders).unwrap();
        let reloads_to = |wanted| {
            wait_until(|| {
                watcher.changed()
                    && !live.cache.reload().is_empty()
                    && live.current_width() == wanted
            });
        };
        live.folder.write("lib/w.wgsl", "const W = 2;");
        reloads_to(2);

        let lib = live.folder.dir.path().join("lib");
        for width in [3, 4] {
            fs::write(lib.join(".w.swp"), format!("const W = {width};")).unwrap();
            fs::rename(lib.join(".w.swp"), lib.join("w.wgsl")).unwrap();
            reloads_to(width);
        }
    }

    /// Waits for `change` to be reported, and then for any further report of it.
    #[track_caller]
    fn notices(watcher: &Watcher, change: impl FnOnce()) {
        change();
        wait_until(|| watcher.changed());
        wait_until(|| {
            thread::sleep(Duration::from_millis(300));
            !watcher.changed()
        });
    }

    #[test]
    fn a_folder_that_is_made_again_is_still_watched() {
        let outer = Folder::new(&[("game/shaders/a.wgsl", "")]);
        let game = outer.dir.path().join("game");
        let watcher = Watcher::new(&Shaders::folder(game.join("shaders"))).unwrap();
        notices(&watcher, || fs::remove_dir_all(&game).unwrap());
        notices(&watcher, || outer.write("game/shaders/lib/a.wgsl", "made"));
        notices(&watcher, || outer.write("game/shaders/lib/a.wgsl", "edited"));

        // The system says nothing when a folder above the watched one is moved.
        notices(&watcher, || {
            fs::rename(&game, outer.dir.path().join("old")).unwrap();
            outer.write("game/shaders/a.wgsl", "made");
        });
        notices(&watcher, || outer.write("game/shaders/a.wgsl", "edited"));
    }

    #[cfg(unix)]
    #[test]
    fn links_are_followed() {
        let outer = Folder::new(&[("one/a.wgsl", ""), ("two/a.wgsl", ""), ("lib/b.wgsl", "")]);
        let link = |to: &str, from: &str| {
            let [to, from] = [to, from].map(|name| outer.dir.path().join(name));
            fs::remove_file(&from).ok();
            std::os::unix::fs::symlink(to, from).unwrap();
        };
        link("one", "root");
        link("file.wgsl", "one/linked.wgsl");
        link("one", "one/loop");
        let watcher = Watcher::new(&Shaders::folder(outer.dir.path().join("root"))).unwrap();
        notices(&watcher, || outer.write("file.wgsl", "made"));
        notices(&watcher, || outer.write("file.wgsl", "edited"));
        notices(&watcher, || link("lib", "one/lib"));
        notices(&watcher, || outer.write("lib/b.wgsl", "edited"));
        notices(&watcher, || link("two", "root"));
        notices(&watcher, || outer.write("two/a.wgsl", "edited"));
    }

    #[test]
    fn an_included_folder_is_watched_and_reloaded() {
        let (engine, cache) = (Folder::new(&[("w.wgsl", "const W = 1;")]), ShaderCache::default());
        let main = format!("#import \"w.wgsl\"\n{}", compute("W"));
        let shaders = Shaders::embedded([("a.wgsl", main)]).including(&engine.shaders);
        cache.program(shaders.load("a.wgsl")).unwrap();
        notices(&Watcher::new(&shaders).unwrap(), || engine.write("w.wgsl", "const W = 2;"));
        assert_eq!(width(&only(cache.reload()).result.unwrap()), 2);
    }

    #[test]
    fn reading_the_files_is_not_a_change() {
        let live = Live::new();
        let watcher = Watcher::new(&live.folder.shaders).unwrap();
        live.cache.reload();
        thread::sleep(Duration::from_millis(200));
        assert!(!watcher.changed());
    }

    #[test]
    fn only_a_folder_that_exists_can_be_watched() {
        let missing = Shaders::folder(tempfile::tempdir().unwrap().path().join("missing"));
        for shaders in [missing, Shaders::embedded([("a.wgsl", VERTEX)])] {
            assert!(matches!(Watcher::new(&shaders), Err(Error::Watch { .. })));
        }
    }
}
