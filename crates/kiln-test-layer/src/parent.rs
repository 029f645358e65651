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
pub(crate) const ORDERS_FILE: &str = "orders";
pub(crate) const REPORT_FILE: &str = "report";

#[derive(Serialize, Deserialize)]
pub(crate) struct Orders {
    pub library: PathBuf,
    pub settings: Settings,
}

/// The folder shared with the parent, after its orders have been carried out.
fn folder() -> Option<&'static Path> {
    static FOLDER: OnceLock<Option<PathBuf>> = OnceLock::new();
    let folder = FOLDER.get_or_init(|| {
        let folder = PathBuf::from(env::var_os(FOLDER_VARIABLE)?);
        let json = fs::read(folder.join(ORDERS_FILE)).expect("the parent wrote its orders");
        let orders: Orders = serde_json::from_slice(&json).expect("the parent has this version");
        // The loader unloads a layer with its last instance, which would reset the counts.
        // SAFETY: the library is this one, so nothing is initialised again.
        mem::forget(unsafe { libloading::Library::new(&orders.library) });
        state::configure(|settings| *settings = orders.settings.with_environment());
        Some(folder)
    });
    folder.as_deref()
}

/// Takes the parent's settings, if there is a parent.
pub(crate) fn obey() {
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
