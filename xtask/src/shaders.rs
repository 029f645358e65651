//! `shaders`: compiles the demo's shaders in every variant, and those of the tests and examples.

use std::process::Command;

use crate::provision::{Provisions, or_installed};
use crate::workspace::{CommandExt, Workspace, program};

pub(crate) fn run(workspace: &Workspace) -> anyhow::Result<()> {
    let built = workspace.cargo(["build", "-pkiln-demo", "-pkiln-cli"]).artifacts()?;
    let demo = Command::new(program(&built, "kiln-demo")?).arg("--check-shaders").run();

    let mut compile = Command::new(program(&built, "kiln")?);
    compile.args(["compile", "crates", "--out"]).arg(workspace.target.join("shaders"));
    compile.envs(or_installed("glslang", Provisions::new(workspace).shader_tools()));
    compile.current_dir(&workspace.root).run().and(demo)
}
