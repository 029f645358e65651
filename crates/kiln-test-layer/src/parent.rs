//! The layer's side of running under a program that another process started and is watching.

use std::{
    env, fs, mem,
    path::{Path, PathBuf},
    process,
    sync::OnceLock,
};

use serde::{Deserialize, Serialize};

use crate::{settings::Settings, state};

/// Names the folder that a parent shares with its child.
pub(crate) const FOLDER_VARIABLE: &str = "KILN_TEST_LAYER";
pub(crate) const CONFIG_FILE: &str = "config";
pub(crate) const REPORT_FILE: &str = "report";

#[derive(Serialize, Deserialize)]
pub(crate) struct ChildConfig {
    pub library: PathBuf,
    pub settings: Settings,
}

/// The folder shared with the parent, once its settings are in force.
fn folder() -> Option<&'static Path> {
    static FOLDER: OnceLock<Option<PathBuf>> = OnceLock::new();
    let folder = FOLDER.get_or_init(|| {
        let folder = PathBuf::from(env::var_os(FOLDER_VARIABLE)?);
        let json = fs::read(folder.join(CONFIG_FILE)).expect("the parent wrote the settings");
        let config: ChildConfig =
            serde_json::from_slice(&json).expect("the parent has this version");
        // The loader unloads a layer with its last instance, which would reset the counts.
        // SAFETY: the library is this one, so nothing is initialised again.
        mem::forget(unsafe { libloading::Library::new(&config.library) });
        state::configure(|settings| *settings = config.settings.with_environment());
        Some(folder)
    });
    folder.as_deref()
}

/// Takes the parent's settings, if there is a parent.
pub(crate) fn apply_settings() {
    folder();
}

/// Leaves a report for the parent. With nobody to read one, a read of uncached memory is fatal.
pub(crate) fn report() {
    if let Some(folder) = folder() {
        let json = serde_json::to_vec(&state::report()).expect("a report is plain data");
        fs::write(folder.join(REPORT_FILE), json).expect("the parent's folder is writable");
    } else if !state::lock().is_installed
        && let pages @ 1.. = state::report().uncached_pages_read
    {
        eprintln!("error: the CPU read {pages} pages of uncached memory");
        process::exit(1);
    }
}
