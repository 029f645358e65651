//! Tells the Vulkan loader about the layer.

use std::{
    env,
    ffi::OsString,
    fs,
    io::{self, Write},
    path::Path,
};

const NAME: &str = "VK_LAYER_KILN_test";
const FILE: &str = "kiln_test_layer.json";

/// Writes a manifest for `library` into `folder`, and returns the variables that enable it.
pub(super) fn publish(library: &Path, folder: &Path) -> io::Result<[(&'static str, OsString); 2]> {
    let manifest = serde_json::json!({
        "file_format_version": "1.2.0",
        "layer": {
            "name": NAME,
            "type": "GLOBAL",
            "library_path": library,
            "api_version": "1.4.0",
            "implementation_version": "1",
            "description": env!("CARGO_PKG_DESCRIPTION"),
        },
    })
    .to_string();
    let path = folder.join(FILE);
    if fs::read_to_string(&path).ok().as_ref() != Some(&manifest) {
        // Other processes may be reading it.
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(manifest.as_bytes())?;
        file.persist(path)?;
    }

    // The loader ignores the second variable when the first is set.
    let search =
        if env::var_os("VK_LAYER_PATH").is_some() { "VK_LAYER_PATH" } else { "VK_ADD_LAYER_PATH" };
    let list = |variable, last: &Path| {
        let known = env::var_os(variable).unwrap_or_default();
        let is_ours = |entry: &Path| entry == last || entry.join(FILE).exists();
        let others = env::split_paths(&known).filter(|entry| entry != "" && !is_ours(entry));
        // Loaders order layers by one list or the other. Last is nearest the driver.
        env::join_paths(others.chain([last.into()])).map(|list| (variable, list))
    };
    Ok([
        list(search, folder).map_err(io::Error::other)?,
        list("VK_INSTANCE_LAYERS", Path::new(NAME)).map_err(io::Error::other)?,
    ])
}
