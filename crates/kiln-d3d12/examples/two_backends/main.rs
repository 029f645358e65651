//! One textured, depth-tested, bindless scene, from one WGSL file and one set of descriptions, on
//! Vulkan and on Direct3D 12. Given a folder, it saves both pictures there.

#[cfg(windows)]
#[allow(unsafe_code, reason = "it records Direct3D 12 commands")]
mod d3d12;
#[cfg(windows)]
#[allow(unsafe_code, dead_code, reason = "it plays an engine, which the tests use more of")]
mod engine;
#[cfg(windows)]
mod scene;
#[cfg(windows)]
mod vulkan;

#[cfg(windows)]
fn main() -> anyhow::Result<()> {
    let on_vulkan = vulkan::draw(&kiln_vulkan::Gpu::new(Default::default())?)?;
    let on_d3d12 = d3d12::draw(&d3d12::open(&kiln_d3d12::Device::open()?, Default::default())?)?;

    if let Some(folder) = std::env::args_os().nth(1).map(std::path::PathBuf::from) {
        for (name, pixels) in [("vulkan.png", &on_vulkan), ("d3d12.png", &on_d3d12)] {
            let (bytes, size) = (pixels.as_flattened(), scene::SIZE);
            image::save_buffer(folder.join(name), bytes, size, size, image::ColorType::Rgba8)?;
        }
    }
    let channels = on_vulkan.as_flattened().iter().zip(on_d3d12.as_flattened());
    let difference = channels.map(|(a, b)| a.abs_diff(*b)).max().unwrap_or_default();
    println!("The two pictures differ by at most {difference} of 255.");
    anyhow::ensure!(difference <= 1, "that is more than rounding");
    Ok(())
}

#[cfg(not(windows))]
fn main() -> Result<(), &'static str> {
    Err("Direct3D 12 needs Windows; `cargo xtask test --windows two_backends` runs this under Wine")
}
