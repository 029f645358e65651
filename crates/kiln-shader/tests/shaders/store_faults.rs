//! A store whose process shares its folder, is killed, or is refused by the system.

use std::process::{self, Child};

use kiln_shader::store::Store;

use crate::{child, store::NOTE, support::*};

#[test]
fn two_processes_lose_none_of_each_others_work() {
    const ROUNDS: usize = 25;
    if let Some(folder) = child::folder() {
        let (store, id) = (Store::new(&folder), process::id().to_le_bytes());
        let append = |saved: Option<Vec<u8>>| [saved.unwrap_or_default(), id.into()].concat();
        store.update(NOTE, b"arrived", append).unwrap();
        wait_until(|| store.load(NOTE, b"arrived").unwrap().len() == 2 * id.len());
        for _ in 0..ROUNDS {
            store.update(NOTE, b"log", append).unwrap();
            NOTE.update(folder.join("log"), append).unwrap();
            store.save(NOTE, b"contested", &id.repeat(1000)).unwrap();
            assert!(store.load(NOTE, b"contested").is_some());
        }
        return;
    }
    let dir = tempfile::tempdir().unwrap();
    let children = [(); 2].map(|()| child::command(dir.path()).spawn().unwrap());
    let ids = children.each_ref().map(|child| child.id().to_le_bytes());
    children.into_iter().for_each(child::finish);

    let in_store = Store::new(dir.path()).load(NOTE, b"log").unwrap();
    for log in [in_store, NOTE.read(dir.path().join("log")).unwrap()] {
        assert_eq!(ids.map(|id| log.chunks(4).filter(|it| *it == id).count()), [ROUNDS; 2]);
    }
}

/// Kills its process when dropped, so that a failing test leaves none behind.
struct Doomed(Child);

impl Drop for Doomed {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).expect("the child can be killed");
    }
}

#[test]
fn a_kill_during_a_save_leaves_a_whole_file_and_no_lock() {
    const BYTES: usize = 1 << 20;
    if let Some(folder) = child::folder() {
        let store = Store::new(folder);
        for fill in (0..=u8::MAX).cycle().take(10_000) {
            store.update(NOTE, b"key", |_| vec![fill; BYTES]).unwrap();
        }
        return;
    }
    let dir = tempfile::tempdir().unwrap();
    let store = Store::new(dir.path());
    let is_writing = || {
        let files = files_in(dir.path());
        files.iter().any(|file| file.extension().is_some_and(|it| it == "kiln-unfinished"))
    };
    store.save(NOTE, b"key", &vec![0; BYTES]).unwrap();
    // A kill may land between two saves, so repeat until one has left a write unfinished.
    wait_until(|| {
        let child = Doomed(child::command(dir.path()).spawn().unwrap());
        wait_until(is_writing);
        drop(child);
        let payload = store.load(NOTE, b"key").expect("the file is intact");
        assert!(payload == vec![payload[0]; BYTES]);
        is_writing()
    });
    store.update(NOTE, b"key", |_| b"after".into()).unwrap();
    assert_eq!(store.load(NOTE, b"key").unwrap(), b"after");
}

#[cfg(unix)]
mod refused {
    use std::{
        env,
        fs::{self, Permissions},
        io::ErrorKind,
        os::unix::{
            fs::{MetadataExt, PermissionsExt},
            process::CommandExt,
        },
        path::Path,
        process::Command,
    };

    use kiln_shader::store::StoreError;

    use super::*;

    /// Every way to write fails with `kind`, and what was saved stays, with nothing new beside it.
    fn saves_fail_and_lose_nothing(folder: &Path, kind: ErrorKind) {
        let (store, before) = (Store::new(folder), files_in(folder));
        let payload = vec![1; 500_000];
        for result in [
            store.save(NOTE, b"key", &payload),
            store.save(NOTE, b"new", &payload),
            store.update(NOTE, b"key", |_| payload.clone()),
        ] {
            assert!(matches!(&result, Err(StoreError::Io { cause, .. }) if cause.kind() == kind));
        }
        assert_eq!(store.load(NOTE, b"key").unwrap(), b"saved");
        assert_eq!(files_in(folder), before);
    }

    fn fill(folder: &Path) {
        Store::new(folder).update(NOTE, b"key", |_| b"saved".into()).unwrap();
    }

    /// A limit on the size of files makes the system refuse a write part way, as a full disk does.
    #[test]
    fn a_full_disk_loses_nothing() {
        if let Some(folder) = child::folder() {
            return saves_fail_and_lose_nothing(&folder, ErrorKind::FileTooLarge);
        }
        let dir = tempfile::tempdir().unwrap();
        fill(dir.path());
        child::run(&mut child::command_after(r#"trap "" XFSZ; ulimit -f 64"#, dir.path()));
    }

    #[test]
    fn a_read_only_folder_loses_nothing() {
        const NOBODY: u32 = 65_534;
        if let Some(folder) = child::folder() {
            return saves_fail_and_lose_nothing(&folder, ErrorKind::PermissionDenied);
        }
        let dir = tempfile::tempdir().unwrap();
        let set_mode = |path: &Path, mode| {
            fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
        };
        fill(dir.path());
        let mut command = child::command(dir.path());
        // Permissions do not stop root. Another user may not be able to reach the build folder.
        if dir.path().metadata().unwrap().uid() == 0 {
            let program = dir.path().join("test");
            let copied = Command::new("cp").arg(env::current_exe().unwrap()).arg(&program).status();
            assert!(copied.unwrap().success());
            command = child::command_through(Command::new(program), dir.path());
            command.uid(NOBODY).gid(NOBODY);
        }
        files_in(dir.path()).iter().for_each(|file| set_mode(file, 0o555));
        set_mode(dir.path(), 0o555);
        child::run(&mut command);
        set_mode(dir.path(), 0o755);
    }
}
