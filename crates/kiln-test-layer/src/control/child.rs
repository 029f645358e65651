//! The layer in another process: settings go in by an environment variable, a report comes back
//! in a file.

use std::{
    env, fs, io, mem,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::OnceLock,
};

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::manifest;
use crate::{Report, Settings, state};

/// Names the folder that a parent shares with its child.
const FOLDER_VARIABLE: &str = "KILN_TEST_LAYER";
/// Names this crate's shared library, if it has been built already.
const LIBRARY_VARIABLE: &str = "KILN_TEST_LAYER_LIBRARY";
const ORDERS_FILE: &str = "orders";
const REPORT_FILE: &str = "report";

#[derive(Serialize, Deserialize)]
struct Orders {
    library: PathBuf,
    settings: Settings,
}

/// The layer under a program that knows nothing of it.
pub struct ChildLayer {
    folder: TempDir,
}

impl ChildLayer {
    /// Sets the environment of `command` so that it runs on the layer.
    pub fn attach(command: &mut Command, settings: &Settings) -> io::Result<Self> {
        let folder = tempfile::tempdir()?;
        let orders = Orders { library: shared_library()?, settings: settings.clone() };
        fs::write(folder.path().join(ORDERS_FILE), serde_json::to_vec(&orders)?)?;
        command.envs(manifest::publish(&orders.library, folder.path())?);
        command.env(FOLDER_VARIABLE, folder.path());
        Ok(Self { folder })
    }

    /// The child's report, as of when it last created or destroyed an instance. It is empty if the
    /// child did neither.
    pub fn report(&self) -> io::Result<Report> {
        match fs::read(self.folder.path().join(REPORT_FILE)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Report::default()),
            json => Ok(serde_json::from_slice(&json?)?),
        }
    }
}

/// This crate as a shared library. Cargo does not build one for a dependency, so it is asked to.
fn shared_library() -> io::Result<PathBuf> {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    if let Some(path) = env::var_os(LIBRARY_VARIABLE).map(PathBuf::from).or(BUILT.get().cloned()) {
        return Ok(path);
    }
    let output = Command::new(env!("CARGO"))
        .args([
            "rustc",
            "--quiet",
            "--crate-type=cdylib",
            "--message-format=json-render-diagnostics",
        ])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stderr(Stdio::inherit())
        .output()?;
    let library = serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter::<serde_json::Value>()
        .map_while(Result::ok)
        .filter(|message| message["target"]["crate_types"][0] == "cdylib")
        .find_map(|artifact| artifact["filenames"][0].as_str().map(PathBuf::from))
        .ok_or_else(|| io::Error::other("cargo could not build the layer as a shared library"))?;
    Ok(BUILT.get_or_init(|| library).clone())
}

/// The folder shared with the parent, after its orders have been carried out.
fn parent_folder() -> Option<&'static Path> {
    static FOLDER: OnceLock<Option<PathBuf>> = OnceLock::new();
    let folder = FOLDER.get_or_init(|| {
        let folder = PathBuf::from(env::var_os(FOLDER_VARIABLE)?);
        let json = fs::read(folder.join(ORDERS_FILE)).expect("the parent wrote its orders");
        let orders: Orders = serde_json::from_slice(&json).expect("the parent has this version");
        // The loader unloads a layer with its last instance, which would reset the counts.
        // SAFETY: the library is this one, so nothing is initialised again.
        mem::forget(unsafe { libloading::Library::new(&orders.library) });
        state::configure(|settings| *settings = orders.settings);
        Some(folder)
    });
    folder.as_deref()
}

pub(crate) fn obey_parent() {
    parent_folder();
}

pub(crate) fn report_to_parent() {
    if let Some(folder) = parent_folder() {
        let json = serde_json::to_vec(&state::report()).expect("a report is plain data");
        fs::write(folder.join(REPORT_FILE), json).expect("the parent's folder is writable");
    }
}
