//! The cache folder, and the ways that files and disks go wrong.

use std::fs;
use std::path::{Path, PathBuf};

use kiln_vulkan::shader::store::FileFormat;

use super::support::*;

/// The length of the header that Vulkan puts on a driver's cache.
const VULKAN_HEADER: usize = 32;

/// A software driver's cache is empty, so the layer gives it these contents.
fn supply_payload(t: &Test, length: usize) -> Vec<u8> {
    let payload: Vec<_> = (0..length).map(|index| (index % 251) as u8).collect();
    t.layer().configure(|settings| settings.cache_payload.clone_from(&payload));
    payload
}

/// Opens a cache, builds these pipelines and saves. Returns what the driver's cache started from.
fn run(t: &Test, options: PipelineCacheOptions, numbers: &[u32]) -> TestResult<Vec<u8>> {
    t.layer().reset();
    let cache = open(SHORTCUTS, options)?;
    let started_from = t.layer().report().initial_caches.concat();
    for &number in numbers {
        request(&cache, &numbered(&cache, number)?)?.wait()?;
    }
    cache.save()?;
    Ok(started_from)
}

fn files(dir: &Path, name_part: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.file_name().unwrap().to_string_lossy().contains(name_part)).collect()
}

fn recorded(dir: &Path) -> TestResult<usize> {
    Ok(Manifest::load(dir.join(Manifest::FILE_NAME))?.len())
}

#[gpu_test]
fn a_second_run_finds_its_spirv_its_drivers_cache_and_its_manifest(t: &Test) -> TestResult {
    let (payload, dir) = (supply_payload(t, 1000), t.dir().join("new folder/キャッシュ"));
    let cold = open(SHORTCUTS, defaults().dir(&dir))?;
    assert!(cold.saved_manifest().is_empty());
    build(&cold, paint(&cold)?, &rgba())?;
    let (manifest, compiler_runs) = (cold.manifest(), cold.stats().compiler_runs);
    drop(cold);

    t.layer().reset();
    let warm = open(SHORTCUTS, defaults().dir(&dir))?;
    paint(&warm)?;
    assert_eq!((compiler_runs, warm.stats().compiler_runs), (1, 0));
    assert_eq!(t.layer().report().initial_caches[0][VULKAN_HEADER..], payload);
    assert_eq!((warm.saved_manifest(), manifest.len()), (manifest, 1));
    Ok(())
}

#[gpu_test]
fn a_damaged_blob_never_reaches_the_driver(t: &Test) -> TestResult {
    let (payload, options) = (supply_payload(t, 1000), defaults().dir(t.dir()));
    run(t, options.clone(), &[0])?;
    let [path] = &files(t.dir(), "drivercache")[..] else { panic!("there is not one blob") };
    let good = fs::read(path)?;
    let mut altered = good.clone();
    altered[good.len() - 500] ^= 1;
    let bare = &good[good.len() - payload.len() - VULKAN_HEADER..];

    for damaged in [&good[..good.len() - 1], &good[..10], &[], &altered, bare] {
        fs::write(path, damaged)?;
        t.layer().reset();
        run(t, options.clone(), &[0])?;
        assert!(t.layer().report().initial_caches.iter().all(Vec::is_empty));
        assert_eq!(fs::read(path)?, good, "the cold run saves a good one again");
    }
    assert!(run(t, options, &[])?.ends_with(&payload));
    Ok(())
}

#[gpu_test]
fn a_damaged_manifest_costs_only_its_warm_up(t: &Test) -> TestResult {
    run(t, defaults().dir(t.dir()), &[0, 1])?;
    let path = t.dir().join(Manifest::FILE_NAME);
    let good = fs::read(&path)?;
    for damaged in [&good[..good.len() / 2], &[], b"{}"] {
        fs::write(&path, damaged)?;
        assert!(Manifest::load(&path).unwrap_err().to_string().contains(Manifest::FILE_NAME));
        assert!(open(&[], defaults().dir(t.dir()))?.saved_manifest().is_empty());
        run(t, defaults().dir(t.dir()), &[2])?;
        assert_eq!(recorded(t.dir())?, 1);
    }
    Ok(())
}

#[gpu_test]
fn a_manifest_from_a_later_version_is_left_alone(t: &Test) -> TestResult {
    let path = t.dir().join(Manifest::FILE_NAME);
    let later = FileFormat::new("manifest", 1000, 100);
    later.write(&path, b"from the future")?;
    let error = run(t, defaults().dir(t.dir()), &[0]).unwrap_err().to_string();
    assert!(error.contains("1000"), "{error}");
    assert_eq!(later.read(&path)?, b"from the future");
    Ok(())
}

#[gpu_test]
fn processes_that_share_a_folder_lose_nothing(t: &Test) -> TestResult {
    const EACH: u32 = 12;
    if let Some(argument) = child_argument() {
        let first: u32 = argument.file_name().unwrap().to_string_lossy().parse()?;
        let cache = open(SHORTCUTS, defaults().dir(argument.parent().unwrap()))?;
        for number in first..first + EACH {
            request(&cache, &numbered(&cache, number)?)?.wait()?;
            cache.save()?;
        }
        return Ok(());
    }
    let spawn = |first: u32| child(t.dir().join(first.to_string())).unwrap().spawn().unwrap();
    for mut process in [100, 200, 300].map(spawn) {
        assert!(process.wait()?.success());
    }
    assert_eq!(recorded(t.dir())?, 3 * EACH as usize);
    Ok(())
}

#[gpu_test]
fn the_folder_stays_under_its_cap(t: &Test) -> TestResult {
    const CAP: u64 = 40_000;
    let size = || files(t.dir(), "").iter().map(|f| fs::metadata(f).unwrap().len()).sum::<u64>();
    supply_payload(t, 5_000);
    let cache = open(SHORTCUTS, defaults().dir(t.dir()).max_bytes(CAP))?;
    let mut spirv_bytes = 0;
    for number in 0..60 {
        let text = PAINT.replace("0xffffffff", &format!("{}", 1000 + number));
        let program = cache.program(ProgramSource::wgsl("paint", text))?;
        let interface = program.interface();
        spirv_bytes +=
            interface.shader().modules().iter().map(|m| m.to_bytes().len()).sum::<usize>();
        build(&cache, Desc::new(&program), &rgba())?;
        cache.save()?;
        assert!(size() <= CAP, "{} bytes after {number} programs", size());
    }
    assert!(spirv_bytes as u64 > 2 * CAP && size() > CAP / 2);
    assert!((1..60).contains(&recorded(t.dir())?));
    Ok(())
}

#[gpu_test]
fn a_blob_that_outgrows_the_cap_starts_afresh(t: &Test) -> TestResult {
    let options = defaults().dir(t.dir()).max_bytes(100_000);
    supply_payload(t, 1_000);
    run(t, options.clone(), &[0])?;
    supply_payload(t, 200_000);
    assert!(!run(t, options.clone(), &[1])?.is_empty());
    let payload = supply_payload(t, 2_000);
    assert!(run(t, options.clone(), &[2])?.is_empty());
    assert!(run(t, options, &[])?.ends_with(&payload));
    Ok(())
}

#[cfg(unix)]
mod failed_saves {
    use std::os::unix::fs::PermissionsExt;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, ExitStatus};

    use super::*;

    const SAVED_BYTES: usize = 1_000;

    /// Finds what was saved, builds a new pipeline, and fails to save a blob of 8 MB.
    fn fail_to_save(t: &Test, cache: &PipelineCache) -> TestResult {
        assert_eq!(cache.saved_manifest().len(), 2);
        request(cache, &numbered(cache, 2)?)?.wait()?;
        assert_eq!(cache.stats().compiler_runs, 0);
        supply_payload(t, 8_000_000);
        let error = cache.save().unwrap_err();
        assert!(matches!(error, Error::Pipeline(PipelineError::File(_))), "{error}");
        Ok(())
    }

    fn saved_folder(t: &Test) -> TestResult<PathBuf> {
        supply_payload(t, SAVED_BYTES);
        let dir = t.dir().join("cache");
        run(t, defaults().dir(&dir), &[0, 1]).map(|_| dir)
    }

    fn assert_intact(t: &Test, dir: &Path) -> TestResult {
        assert!(recorded(dir)? >= 2);
        assert_eq!(run(t, defaults().dir(dir), &[])?.len(), VULKAN_HEADER + SAVED_BYTES);
        Ok(())
    }

    /// Runs the child with no file allowed beyond a few megabytes. Writing more kills it, unless
    /// `setup` ignores the signal, and then the write fails as on a full disk.
    fn run_with_small_files(t: &Test, dir: &Path, setup: &str) -> TestResult<ExitStatus> {
        let child = child(dir)?;
        let script = format!("{setup}; ulimit -c 0; ulimit -f 4000; exec \"$0\"");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).arg(child.get_program()).env("TMPDIR", t.dir());
        Ok(shell
            .envs(child.get_envs().filter_map(|(name, value)| Some((name, value?))))
            .status()?)
    }

    #[gpu_test]
    fn a_kill_during_a_save_loses_nothing_that_was_saved(t: &Test) -> TestResult {
        if !kiln_testkit::layer::executes_commands() {
            return t.skip("the kernel shim needs a large file");
        }
        if let Some(dir) = child_argument() {
            return fail_to_save(t, &open(SHORTCUTS, defaults().dir(dir))?);
        }
        let dir = saved_folder(t)?;
        assert!(run_with_small_files(t, &dir, ":")?.signal().is_some());
        assert_eq!(files(&dir, "unfinished").len(), 1, "it died in the middle of a write");
        assert_intact(t, &dir)?;
        // Its lock died with it.
        run(t, defaults().dir(&dir), &[3]).map(drop)
    }

    #[gpu_test]
    fn a_full_disk_loses_nothing_that_was_saved(t: &Test) -> TestResult {
        if !kiln_testkit::layer::executes_commands() {
            return t.skip("the kernel shim needs a large file");
        }
        if let Some(dir) = child_argument() {
            return fail_to_save(t, &open(SHORTCUTS, defaults().dir(dir))?);
        }
        let dir = saved_folder(t)?;
        assert!(run_with_small_files(t, &dir, "trap '' XFSZ")?.success());
        assert!(files(&dir, "unfinished").is_empty());
        assert_intact(t, &dir)
    }

    /// Permissions do not bind root, so root runs `work` as nobody.
    #[expect(unsafe_code, reason = "the standard library cannot change the user")]
    fn without_privileges<T>(work: impl FnOnce() -> T) -> T {
        unsafe extern "C" {
            safe fn geteuid() -> u32;
            safe fn seteuid(user: u32) -> i32;
        }
        if geteuid() != 0 {
            return work();
        }
        assert_eq!(seteuid(65_534), 0);
        let result = work();
        assert_eq!(seteuid(0), 0);
        result
    }

    #[gpu_test]
    fn a_read_only_folder_is_still_read(t: &Test) -> TestResult {
        let (dir, device) = (saved_folder(t)?, t.device()?);
        let set_mode =
            |path: &Path, mode| fs::set_permissions(path, PermissionsExt::from_mode(mode));
        set_mode(t.dir(), 0o755)?;
        set_mode(&dir, 0o555)?;
        without_privileges(|| {
            let cache = PipelineCache::new(&device, defaults().dir(&dir))?;
            fail_to_save(t, &cache)?;
            mesh(&cache).map(drop)
        })?;
        set_mode(&dir, 0o755)?;
        assert_eq!(recorded(&dir)?, 2);
        assert_intact(t, &dir)
    }
}
