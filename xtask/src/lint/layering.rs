//! Which crate may depend on which.

use anyhow::ensure;

use crate::workspace::{BACKEND, D3D12, DEMO_SHADERS, LIBRARIES, Workspace};

/// Crates that would bring a graphics API's types with them.
const GRAPHICS_APIS: [&str; 4] = ["ash", "ash-window", "gpu-allocator", "windows"];

pub(super) fn check(workspace: &Workspace) -> anyhow::Result<()> {
    for package in &workspace.packages {
        let dependencies = package.dependencies.iter();
        let own: Vec<_> = dependencies
            .filter(|dependency| {
                dependency.path.is_some() && dependency.kind.as_deref() != Some("dev")
            })
            .map(|dependency| dependency.name.as_str())
            .collect();
        let name = &package.name;
        ensure!(is_layered(name, &own), "{name} may not depend on {own:?}: see docs/testing.md");
    }
    for library in LIBRARIES.into_iter().take_while(|library| *library != BACKEND) {
        let all = workspace.all_dependencies(library, "--all-features")?;
        let apis: Vec<_> = all.iter().filter(|name| GRAPHICS_APIS.contains(&&***name)).collect();
        ensure!(apis.is_empty(), "{library} is below the backends, and may not need {apis:?}");
    }
    Ok(())
}

/// Whether `package` may have exactly these workspace crates as its dependencies.
fn is_layered(package: &str, dependencies: &[&str]) -> bool {
    let is_library = |name: &&str| LIBRARIES.contains(name);
    match (LIBRARIES.iter().position(|library| *library == package), package) {
        (Some(level), _) => dependencies == &LIBRARIES[level.saturating_sub(1)..level],
        (None, D3D12) => is_layered(BACKEND, dependencies),
        (None, "kiln-testkit") => true,
        (None, "kiln-test-layer" | DEMO_SHADERS) => dependencies.is_empty(),
        (None, _) => {
            let is_extra = |name: &&&str| [DEMO_SHADERS, D3D12].contains(name);
            let code: Vec<_> = dependencies.iter().filter(|name| !is_extra(name)).collect();
            code.len() <= 1 && code.into_iter().all(is_library)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crate_depends_on_the_one_below_and_no_other() {
        assert!(is_layered("kiln-desc", &[]));
        assert!(is_layered("kiln-cache", &["kiln-shader"]));
        assert!(is_layered("kiln-vulkan", &["kiln-cache"]));
        assert!(is_layered("kiln-demo", &[DEMO_SHADERS, "kiln-graph"]));
        assert!(is_layered(D3D12, &["kiln-cache"]) && !is_layered(D3D12, &["kiln-vulkan"]));
        assert!(is_layered("kiln-cli", &[D3D12, "kiln-vulkan"]));
        assert!(!is_layered("kiln-graph", &[D3D12, "kiln-vulkan"]));
        assert!(!is_layered("kiln-vulkan", &["kiln-cache", "kiln-shader"]));
        assert!(!is_layered("kiln-cache", &["kiln-vulkan"]));
        assert!(!is_layered("kiln-graph", &[DEMO_SHADERS, "kiln-vulkan"]));
        assert!(!is_layered("kiln-demo", &["kiln-testkit"]));
        assert!(!is_layered("kiln-test-layer", &["kiln-desc"]));
    }
}
