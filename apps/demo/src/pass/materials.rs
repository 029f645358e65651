//! Materials on the device: in the bindless table where there is one, else bound for each draw.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context, Result};
use bytemuck::Zeroable;
use image::{ImageBuffer, Rgba, imageops};
use kiln_graph::prelude::*;

use super::MaterialFlags;
use super::layout::{MapData, MaterialData};
use crate::scene::{self, Encoding, Image, Map, MaterialId, Sampling, Scene};

/// `material` in `material.wgsl`. Its maps are at bindings 1 to 5.
const MATERIAL_SLOT: Slot = Slot::new(0, 6);

pub(super) struct Materials {
    pub data: Vec<MaterialData>,
    textures: Vec<Texture>,
    samplers: HashMap<Sampling, Sampler>,
    maps: Vec<[Option<Map>; 5]>,
    table: Option<Table>,
}

/// The scene's places in the bindless table.
struct Table {
    bindless: Bindless,
    textures: Vec<Handle<Texture>>,
    samplers: HashMap<Sampling, Handle<Sampler>>,
}

impl Materials {
    pub(super) fn upload(gpu: &Gpu, scene: &Scene) -> Result<Self> {
        let maps: Vec<_> = scene.materials.iter().map(scene::Material::maps).collect();
        let textures = scene.images.iter().map(|image| upload_image(gpu, image));
        let textures = textures.collect::<Result<Vec<_>>>()?;
        let mut samplers = HashMap::new();
        for map in maps.iter().flatten().flatten() {
            samplers.insert(map.sampling, gpu.sampler(sampler_desc(map.sampling))?);
        }
        let has_table = gpu.capabilities().has(Capability::Bindless);
        let table = has_table.then(|| Table::new(gpu, &textures, &samplers)).transpose()?;

        let map_data = |map: Option<Map>| match (map, &table) {
            (Some(map), Some(table)) => table.locate(&map),
            (Some(map), None) => Ok(MapData::new(&map, 0, 0)),
            (None, _) => Ok(MapData::zeroed()),
        };
        let mut data = Vec::new();
        for material in &scene.materials {
            let [a, b, c, d, e] = material.maps().map(map_data);
            data.push(MaterialData::new(material, [a?, b?, c?, d?, e?]));
        }
        Ok(Self { data, textures, samplers, maps, table })
    }

    pub(super) fn is_bindless(&self) -> bool {
        self.table.is_some()
    }

    pub(super) fn bind_table(&self, pass: &mut Pass) -> PassResult {
        if let Some(table) = &self.table {
            pass.set(2, &table.bindless)?;
        }
        Ok(())
    }

    /// Binds by number, since a shader need not read every map that the material has.
    pub(super) fn bind(
        &self,
        pass: &mut Pass,
        material: MaterialId,
        flags: MaterialFlags,
    ) -> PassResult {
        pass.uniform(MATERIAL_SLOT, &self.data[material.0])?;
        if flags.bindless {
            return Ok(());
        }
        for (binding, map) in (1..).zip(&self.maps[material.0]) {
            if let Some(map) = map {
                pass.texture(
                    Slot::new(0, binding),
                    &self.textures[map.image.0],
                    &self.samplers[&map.sampling],
                )?;
            }
        }
        Ok(())
    }
}

impl Table {
    fn new(gpu: &Gpu, textures: &[Texture], samplers: &HashMap<Sampling, Sampler>) -> Result<Self> {
        let bindless = gpu.bindless()?;
        let textures =
            textures.iter().map(|texture| Ok(bindless.add(texture)?)).collect::<Result<_>>()?;
        let samplers =
            samplers.iter().map(|(&sampling, sampler)| Ok((sampling, bindless.add(sampler)?)));
        Ok(Self {
            textures,
            samplers: samplers.collect::<Result<_>>()?,
            bindless: bindless.clone(),
        })
    }

    fn locate(&self, map: &Map) -> Result<MapData> {
        let texture = self.bindless.index(self.textures[map.image.0])?;
        Ok(MapData::new(map, texture, self.bindless.index(self.samplers[&map.sampling])?))
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        // Removing fails only for a stale handle, and nobody else has these.
        self.textures.iter().for_each(|&texture| _ = self.bindless.remove(texture));
        self.samplers.values().for_each(|&sampler| _ = self.bindless.remove(sampler));
    }
}

fn upload_image(gpu: &Gpu, image: &Image) -> Result<Texture> {
    let format = match image.encoding {
        Encoding::Srgb => Format::Rgba8Srgb,
        Encoding::Linear => Format::Rgba8Unorm,
    };
    let image = shrunk(image, gpu.capabilities().limits().max_image_dimension2_d)?;
    let texture = gpu.texture(
        TextureDesc::d2(format, image.width, image.height).mips(Mips::Full).name(&image.name),
    )?;
    texture.write(&image.pixels)?;
    texture.generate_mips()?;
    Ok(texture)
}

/// The image, with neither side longer than `longest`.
fn shrunk(image: &Image, longest: u32) -> Result<Cow<'_, Image>> {
    let (width, height) = (image.width.min(longest), image.height.min(longest));
    if (width, height) == (image.width, image.height) {
        return Ok(Cow::Borrowed(image));
    }
    tracing::warn!(
        "`{}` is too large for this device, and is shown at {width}x{height}",
        image.name
    );
    let whole = ImageBuffer::<Rgba<u8>, _>::from_raw(image.width, image.height, &image.pixels[..]);
    let pixels = imageops::thumbnail(&whole.context("an image is short of pixels")?, width, height)
        .into_raw();
    Ok(Cow::Owned(Image {
        name: image.name.clone(),
        width,
        height,
        encoding: image.encoding,
        pixels,
    }))
}

fn sampler_desc(sampling: Sampling) -> SamplerDesc {
    let [magnify, minify] = [sampling.magnify, sampling.minify].map(|filter| match filter {
        scene::Filter::Nearest => Filter::Nearest,
        scene::Filter::Linear => Filter::Linear,
    });
    let mip = match sampling.mips {
        None => MipMode::None,
        Some(scene::Filter::Nearest) => MipMode::Nearest,
        Some(scene::Filter::Linear) => MipMode::Linear,
    };
    let [u, v] = sampling.wrap.map(|wrap| match wrap {
        scene::Wrap::Repeat => Wrap::Repeat,
        scene::Wrap::Mirror => Wrap::Mirror,
        scene::Wrap::Clamp => Wrap::Clamp,
    });
    SamplerDesc::LINEAR.filter(magnify, minify).mip(mip).wrap_each([u, v, Wrap::Repeat])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_image_too_large_for_the_device_is_averaged_down() {
        let pixels = [[10; 4], [30; 4], [100; 4], [200; 4]].concat();
        let image =
            Image { name: String::new(), width: 4, height: 1, encoding: Encoding::Linear, pixels };
        assert_eq!(shrunk(&image, 2).unwrap().pixels, [[20; 4], [150; 4]].concat());
    }
}
