//! `d3d12.dll` for Wine, over the Linux build of a vkd3d that reads DXIL.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::parts::{Parts, VKD3D_SUITE};
use super::wine::Wine;
use crate::workspace::CommandExt;

const SOURCE: &str = include_str!("d3d12.c");
const IMPORTS: [&str; 4] = ["CloseHandle", "CreateThread", "SetEvent", "WaitForSingleObject"];
const EXPORTS: [&str; 4] = [
    "D3D12CreateDevice",
    "D3D12GetDebugInterface",
    "D3D12SerializeRootSignature",
    "D3D12SerializeVersionedRootSignature",
];

/// The folder for `WINEDLLPATH`.
pub(super) fn library(parts: &Parts, wine: &Wine) -> anyhow::Result<PathBuf> {
    parts.get("vkd3d", |into| {
        let work = tempfile::tempdir_in(into)?;
        parts.unpack(Some(VKD3D_SUITE), &["libvkd3d-headers"], work.path())?;
        parts.unpack(None, &["libvulkan-dev"], work.path())?;
        let imports = IMPORTS.map(|name| format!("@ stdcall {name}()\n"));
        let exports = EXPORTS.map(|name| format!("@ stdcall {name}() export_{name}\n"));
        fs::write(work.path().join("kernel32.spec"), imports.concat())?;
        fs::write(work.path().join("d3d12.spec"), exports.concat())?;
        fs::write(work.path().join("d3d12.c"), SOURCE)?;

        let command = |program: PathBuf, arguments: &str| {
            let mut command = Command::new(program);
            command.args(arguments.split(' ')).current_dir(&work);
            command
        };
        let gcc = |arguments| command("gcc".into(), arguments);
        let winebuild = |arguments| command(wine.programs().join("winebuild"), arguments);
        gcc("-O -fPIC -Iusr/include/vkd3d -Iusr/include -c d3d12.c").run()?;
        winebuild("--implib -m64 -fPIC -E kernel32.spec -o kernel32.a").run()?;
        let mut exports = winebuild("--dll -m64 -fPIC -e DllMain -E d3d12.spec -F d3d12.dll");
        exports.args(["-o", "exports.o", "d3d12.o", "kernel32.a"]).run()?;

        fs::create_dir(into.join("x86_64-unix"))?;
        let mut link = gcc("-shared -Wl,-Bsymbolic,-z,now exports.o d3d12.o kernel32.a");
        link.args(["libvkd3d.so.1", "libvkd3d-utils.so.1"].map(|it| wine.libraries().join(it)));
        link.arg("-o").arg(into.join("x86_64-unix/d3d12.dll.so")).run()
    })
}
