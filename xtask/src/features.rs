//! `features`: each library builds without a warning in every combination of its features.

use anyhow::ensure;

use crate::workspace::{CommandExt, LIBRARIES, Workspace};

/// What a shipping game must be able to leave out.
const OPTIONAL: [&str; 4] = ["naga", "winit", "notify", "ash-window"];

pub(crate) fn run(workspace: &Workspace) -> anyhow::Result<()> {
    for library in LIBRARIES {
        let alone = ["--package", library, "--no-default-features"];
        for name in workspace.all_dependencies(library, "--no-default-features")? {
            ensure!(!OPTIONAL.contains(&&*name), "{library} needs {name} even with no features");
        }

        let features = workspace.package(library)?.features.keys().map(String::as_str);
        for chosen in subsets(&features.filter(|name| *name != "default").collect::<Vec<_>>()) {
            eprintln!("== {library} [{chosen}]");
            let mut clippy = workspace.cargo(["clippy", "--quiet", "--features", &chosen]);
            clippy.args(alone).args(["--", "--deny=warnings"]).run()?;
        }
    }
    Ok(())
}

/// Each subset, as a list for `--features`.
fn subsets(features: &[&str]) -> Vec<String> {
    let subset = |bits: usize| {
        let chosen = (0..features.len()).filter(|index| bits >> index & 1 == 1);
        chosen.map(|index| features[index]).collect::<Vec<_>>().join(",")
    };
    (0..1 << features.len()).map(subset).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn subsets_run_from_none_to_all() {
        assert_eq!(super::subsets(&["a", "b"]), ["", "a", "b", "a,b"]);
    }
}
