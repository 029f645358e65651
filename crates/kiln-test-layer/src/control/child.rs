//! The layer in another process: settings go in by an environment variable, a report comes back
//! in a file.

use std::{
    env, fs, io,
    path::PathBuf,
    process::{Command, Stdio},
    sync::OnceLock,
};

use tempfile::TempDir;

use super::manifest;
use crate::{
    parent::{CONFIG_FILE, ChildConfig, FOLDER_VARIABLE, REPORT_FILE},
    report::Report,
    settings::Settings,
};

/// Names this crate's shared library, if it has been built already.
const LIBRARY_VARIABLE: &str = "KILN_TEST_LAYER_LIBRARY";

/// The layer under a program that knows nothing of it.
pub struct ChildLayer {
    folder: TempDir,
}

impl ChildLayer {
    /// Sets the environment of `command` so that it runs on the layer.
    pub fn attach(command: &mut Command, settings: &Settings) -> io::Result<Self> {
        let folder = tempfile::tempdir()?;
        let config = ChildConfig { library: shared_library()?, settings: settings.clone() };
        fs::write(folder.path().join(CONFIG_FILE), serde_json::to_vec(&config)?)?;
        command.envs(manifest::publish(&config.library, folder.path())?);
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
