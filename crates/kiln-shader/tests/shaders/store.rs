//! Checksummed files, and folders of them under a cap.

use std::{
    fs::{self, File},
    path::Path,
    time::{Duration, SystemTime},
};

use kiln_shader::store::{FileFormat, FormatError, Store, StoreError};

use crate::support::*;

pub(crate) const NOTE: FileFormat = FileFormat::new("note", 2, 1 << 20);

fn age(path: &Path, hours: u64) {
    let then = SystemTime::now() - Duration::from_secs(hours * 3600);
    File::options().write(true).open(path).unwrap().set_modified(then).unwrap();
}

#[test]
fn the_header_is_as_documented() {
    let bytes = NOTE.encode(b"abc").unwrap();
    assert_eq!(&bytes[..32], b"KILNnote\0\0\0\0\0\0\0\0\0\0\0\0\x02\0\0\0\x03\0\0\0\0\0\0\0");
    assert_eq!(&bytes[64..], b"abc");
}

#[test]
fn every_truncation_and_every_flipped_bit_is_noticed() {
    let bytes = NOTE.encode(b"a payload").unwrap();
    assert_eq!(NOTE.decode(&bytes), Ok(&b"a payload"[..]));
    for length in 0..bytes.len() {
        assert_eq!(NOTE.decode(&bytes[..length]), Err(FormatError::Damaged), "{length} bytes");
    }
    for bit in 0..bytes.len() * 8 {
        let mut altered = bytes.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        assert!(NOTE.decode(&altered).is_err(), "bit {bit}");
    }
    assert_eq!(NOTE.decode(&[&bytes[..], b"\n"].concat()), Err(FormatError::Damaged));
}

#[test]
fn another_format_or_version_is_told_apart() {
    let encode = |name, version| FileFormat::new(name, version, 0).encode(b"").unwrap();
    assert_eq!(
        NOTE.decode(&encode("other", 2)),
        Err(FormatError::WrongFormat { expected: "note" })
    );
    assert_eq!(
        NOTE.decode(&encode("note", 3)),
        Err(FormatError::WrongVersion { found: 3, expected: 2 })
    );
}

#[test]
fn an_update_replaces_an_older_version_and_spares_a_newer() {
    let dir = tempfile::tempdir().unwrap();
    let (path, newer) = (dir.path().join("notes"), FileFormat::new("note", 3, 100));
    FileFormat::new("note", 1, 100).write(&path, b"old").unwrap();
    NOTE.update(&path, |saved| saved.unwrap_or(b"fresh".into())).unwrap();
    assert_eq!(NOTE.read(&path).unwrap(), b"fresh");

    newer.write(&path, b"new").unwrap();
    assert!(NOTE.update(&path, |_| Vec::new()).is_err());
    assert_eq!(newer.read(&path).unwrap(), b"new");
}

#[test]
fn a_format_may_read_and_merge_older_versions() {
    let dir = tempfile::tempdir().unwrap();
    let (path, newer) = (dir.path().join("notes"), FileFormat::new("note", 3, 100));
    NOTE.write(&path, b"old").unwrap();
    let append = |saved: Option<Vec<u8>>| [saved.unwrap(), b" and new".into()].concat();
    newer.also_reading(2).update(&path, append).unwrap();
    assert_eq!(newer.read(&path).unwrap(), b"old and new");

    let oldest = FileFormat::new("note", 1, 100).encode(b"").unwrap();
    assert!(newer.also_reading(2).decode(&oldest).is_err());
}

#[test]
fn an_oversized_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(2 << 20).unwrap();
    let error = NOTE.read(file.path()).unwrap_err();
    assert!(matches!(error, StoreError::Format { problem: FormatError::TooLarge { .. }, .. }));
}

#[test]
fn any_key_stays_inside_the_folder() {
    let dir = tempfile::tempdir().unwrap();
    let (store, format) = (Store::new(dir.path()), FileFormat::new("../up", 1, 10_000));
    let keys = [&b""[..], b"../../a", b"/a", b"a\0b", b"NUL", b"nul", &[0xFF; 5000]];
    keys.iter().for_each(|key| store.save(format, key, key).unwrap());
    assert_eq!(keys.map(|key| store.load(format, key).unwrap()), keys);
    assert_eq!(files_in(dir.path()).len(), keys.len());
}

#[test]
fn a_file_under_another_keys_name_is_a_miss() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::new(dir.path());
    store.save(NOTE, b"a", b"payload").unwrap();
    fs::copy(store.path(NOTE, b"a"), store.path(NOTE, b"b")).unwrap();
    assert_eq!(store.load(NOTE, b"b"), None);
}

#[test]
fn the_folder_never_exceeds_its_cap() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::new(dir.path()).max_bytes(20_000);
    let total = || files_in(dir.path()).iter().map(|it| it.metadata().unwrap().len()).sum::<u64>();
    for key in 0..100 {
        store.save(NOTE, &[key], &vec![key; usize::from(key) * 37 % 1500]).unwrap();
        assert!(store.load(NOTE, &[key]).is_some() && total() <= 20_000, "{} bytes", total());
    }
    let full = total();
    assert!(full > 15_000, "only {full} bytes were kept");

    assert!(store.save(NOTE, b"larger than the cap", &[0; 20_000]).is_err());
    assert_eq!(total(), full);
}

#[test]
fn the_least_recently_used_file_goes_first() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::new(dir.path()).max_bytes(3_600);
    for (key, hours) in [(b"a", 3), (b"b", 2), (b"c", 1)] {
        store.save(NOTE, key, &[0; 1000]).unwrap();
        age(&store.path(NOTE, key), hours);
    }
    store.load(NOTE, b"a").unwrap();
    store.save(NOTE, b"d", &[0; 1000]).unwrap();
    let kept = [b"a", b"b", b"c", b"d"].map(|key| store.load(NOTE, key).is_some());
    assert_eq!(kept, [true, false, true, true]);
}

#[test]
fn eviction_sweeps_abandoned_writes_and_leaves_other_peoples_files() {
    let dir = tempfile::tempdir().unwrap();
    let files = [("1-0.kiln-unfinished", 1), ("2-0.kiln-unfinished", 0), ("save game.dat", 9)];
    let paths = files.map(|(name, hours)| {
        let path = dir.path().join(name);
        fs::write(&path, [0; 500]).unwrap();
        age(&path, hours);
        path
    });
    Store::new(dir.path()).max_bytes(100).save(NOTE, b"a", b"").unwrap();
    assert_eq!(paths.map(|path| path.exists()), [false, true, true]);
}
