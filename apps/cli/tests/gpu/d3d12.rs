//! `--backend d3d12`.

use std::fs;
use std::process::Command;

use kiln_testkit::prelude::*;
use kiln_vulkan::desc::Cull;

use super::{SHADER, kiln, record};

#[gpu_test]
fn info_describes_the_device(t: &Test) -> TestResult {
    let info = kiln(t, "info --backend d3d12")?.success()?.stdout;
    assert!(info.contains("Direct3D 12") && info.contains("shader model           6."), "{info}");
    Ok(())
}

#[gpu_test]
fn a_vulkan_manifest_warms_from_a_compiled_folder_with_no_compiler(t: &Test) -> TestResult {
    record(t, "recorded", |desc| desc.cull(Cull::Back))?;
    let warm_without_dxc = || {
        let mut kiln = Command::new(env!("CARGO_BIN_EXE_kiln"));
        kiln.args("manifest warm recorded --backend d3d12 --cache-dir shipped".split(' '));
        t.run(kiln.current_dir(t.dir()).env("KILN_DXC", "missing.dll"), &Settings::default())
    };
    let cold = warm_without_dxc()?.success()?.stdout;
    assert!(cold.contains("0 ready, 2 skipped") && cold.contains("KILN_DXC"), "{cold}");

    fs::write(t.dir().join("white.wgsl"), SHADER)?;
    kiln(t, "compile white.wgsl --backend d3d12 --cache-dir shipped")?.success()?;
    let warm = warm_without_dxc()?.success()?.stdout;
    assert!(warm.ends_with(": 2 ready, 0 skipped\n"), "{warm}");
    Ok(())
}

#[gpu_test]
fn compiled_dxil_reflects_with_its_registers(t: &Test) -> TestResult {
    let hlsl = r#"Texture2D maps[4] : register(t3, space2);
        [shader("pixel")] float4 paint() : SV_Target { return maps[1].Load(0); }"#;
    fs::create_dir(t.dir().join("shaders"))?;
    fs::write(t.dir().join("shaders/a.hlsl"), hlsl)?;
    fs::write(t.dir().join("shaders/b.wgsl"), SHADER)?;
    let compiled = kiln(t, "compile shaders --backend d3d12 --out out")?.success()?.stdout;
    assert!(compiled.starts_with("2 files: 3 modules"), "{compiled}");
    assert!(fs::read(t.dir().join("out/b.wgsl.vs.dxil"))?.starts_with(b"DXBC"));

    let report = kiln(t, "reflect out/a.hlsl.paint.dxil")?.success()?.stdout;
    assert!(report.starts_with("fragment `paint`") && report.contains("maps"), "{report}");
    assert!(report.contains("t3, space2, array of 4") && report.contains("Shader Model 6.0"));
    assert_eq!(kiln(t, "reflect shaders/a.hlsl --backend d3d12")?.success()?.stdout, report);
    Ok(())
}
