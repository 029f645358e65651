//! Choosing a program's entry points among those of its files.

use kiln_desc::{ShaderStage, ShaderStages};

use crate::{error::LinkError, module::Module, source::Part};

/// The modules that `parts` ask for, given what each part's file offers, with the index of each
/// one's part.
pub(crate) fn select(
    parts: &[Part],
    offered: &[Vec<Module>],
) -> Result<Vec<(usize, Module)>, LinkError> {
    let all = || offered.iter().flatten();
    let mut wanted = parts.iter().flat_map(|part| &part.entry_points);
    if let Some(name) = wanted.find(|&name| all().all(|module| module.entry_point() != name)) {
        let available = all().map(|module| module.entry_point().to_owned()).collect();
        return Err(LinkError::NoSuchEntryPoint { name: name.clone(), available });
    }

    let mut selected = Vec::new();
    for (index, (part, modules)) in parts.iter().zip(offered).enumerate() {
        let is_picked = |module: &&Module| part.entry_points.contains(module.entry_point());
        let picked: Vec<_> = modules.iter().filter(is_picked).collect();
        let is_displaced = |module: &Module| {
            picked.iter().any(|pick| {
                pick.stage() == module.stage() || !can_share_a_program(pick.stage(), module.stage())
            })
        };
        let kept = modules.iter().filter(|module| is_picked(module) || !is_displaced(module));
        let kept = kept.filter(|module| !part.left_out.contains(module.stage().into()));
        selected.extend(kept.map(|module| (index, module.clone())));
    }
    Ok(selected)
}

fn can_share_a_program(one: ShaderStage, other: ShaderStage) -> bool {
    let both = ShaderStages::from(one) | other.into();
    [ShaderStages::GRAPHICS, ShaderStages::MESH_SHADING | ShaderStages::FRAGMENT]
        .iter()
        .any(|kind| kind.contains(both))
}
