//! `features`: each library builds without a warning with any choice of its features.

use std::collections::BTreeSet;

use anyhow::ensure;

use crate::workspace::{CommandExt, D3D12, LIBRARIES, Workspace};

/// What a shipping game must be able to leave out.
const OPTIONAL: [&str; 4] = ["naga", "winit", "notify", "ash-window"];

pub(crate) fn run(workspace: &Workspace) -> anyhow::Result<()> {
    for library in LIBRARIES.into_iter().chain([D3D12]) {
        let alone = ["--package", library, "--no-default-features"];
        for name in workspace.all_dependencies(library, "--no-default-features")? {
            ensure!(!OPTIONAL.contains(&&*name), "{library} needs {name} even with no features");
        }

        let features = workspace.package(library)?.features.iter();
        let (mut own, mut passed_on) = (Vec::new(), Vec::new());
        for (name, enables) in features.filter(|(name, _)| *name != "default") {
            let is_passed_on = matches!(&enables[..], [only] if only.starts_with("kiln-"));
            if is_passed_on { &mut passed_on } else { &mut own }.push(name.as_str());
        }
        for chosen in choices(&own, &passed_on) {
            eprintln!("== {library} [{chosen}]");
            let mut clippy = workspace.cargo(["clippy", "--quiet", "--features", &chosen]);
            clippy.args(alone).args(["--", "--deny=warnings"]).run()?;
        }
    }
    Ok(())
}

/// Every combination of a crate's own features. Those that it passes on are combined in the crate
/// below, so here they are tried alone and all together.
fn choices(own: &[&str], passed_on: &[&str]) -> BTreeSet<String> {
    let together = passed_on.join(",");
    let own = subsets(&[own, &[&together]].concat());
    let all = own.iter().map(|list| list.trim_end_matches(',')).chain(passed_on.iter().copied());
    all.map(str::to_owned).collect()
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

    #[test]
    fn features_that_are_passed_on_are_tried_alone_and_together() {
        let choices = |own, passed_on| Vec::from_iter(super::choices(own, passed_on));
        assert_eq!(choices(&["a"], &["x", "y"]), ["", "a", "a,x,y", "x", "x,y", "y"]);
        assert_eq!(choices(&["a"], &[]), ["", "a"]);
    }
}
