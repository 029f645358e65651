//! The scene on Vulkan, where Kiln also has the resources and the commands.

use kiln_vulkan::prelude::*;

use super::scene::{self, SIZE, TEXTURE_SIZE};

pub(crate) fn draw(gpu: &Gpu) -> anyhow::Result<Vec<[u8; 4]>> {
    let descriptions = scene::descriptions(|source| gpu.program(source))?;

    let tables = gpu.bindless()?;
    for index in 0..scene::TEXTURES {
        let texture =
            gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, TEXTURE_SIZE, TEXTURE_SIZE))?;
        texture.write(&scene::texels(index))?;
        anyhow::ensure!(tables.index(tables.add(&texture)?)? == index, "the table was not empty");
    }
    let cards = gpu.buffer_from("cards", BufferKind::Static, &scene::CARDS)?;
    let attachment =
        |format| gpu.texture(TextureDesc::d2(format, SIZE, SIZE).usage(TextureUsage::ATTACHMENT));
    let (color, depth) = (attachment(scene::COLOR_FORMAT)?, attachment(scene::DEPTH_FORMAT)?);

    let mut recorder = gpu.recorder()?;
    let target = RenderTarget::new().color(&color, Load::Clear(scene::BACKGROUND));
    let mut pass = recorder.render(&target.depth(&depth, Load::Clear(1.0)))?;
    for (desc, batch) in descriptions.into_iter().zip(scene::BATCHES) {
        pass.bind(&gpu.pipeline(desc)?)?;
        pass.uniform("camera", &scene::CAMERA)?;
        pass.sampler("nearest", &gpu.sampler(SamplerDesc::NEAREST)?)?;
        pass.set(1, &tables)?;
        pass.vertex_buffer(0, &cards)?;
        pass.draw(0..4, batch)?;
    }
    recorder.submit()?;
    Ok(color.read()?.wait_as()?)
}
