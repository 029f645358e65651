//! The scene on Direct3D 12, where Kiln has the pipelines and an engine has the rest.

use std::sync::Arc;

use kiln_d3d12::desc::TargetDesc;
use kiln_d3d12::windows::Win32::Graphics::Direct3D12::*;
use kiln_d3d12::{
    Device, DrawStart, PipelineBinder, PipelineCache, PipelineCacheOptions, RootSignature,
};

use super::engine::Engine;
use super::scene::{self, SIZE, TEXTURE_SIZE};

/// The bindless root signature, with the one sampler that the shader has.
pub(crate) fn root_signature(device: &Device) -> kiln_d3d12::Result<Arc<RootSignature>> {
    let nearest = D3D12_STATIC_SAMPLER_DESC {
        Filter: D3D12_FILTER_MIN_MAG_MIP_POINT,
        AddressU: D3D12_TEXTURE_ADDRESS_MODE_CLAMP,
        AddressV: D3D12_TEXTURE_ADDRESS_MODE_CLAMP,
        AddressW: D3D12_TEXTURE_ADDRESS_MODE_CLAMP,
        ShaderRegister: 1,
        ..Default::default()
    };
    RootSignature::bindless(device, &[nearest])
}

pub(crate) fn open(
    device: &Device,
    options: PipelineCacheOptions,
) -> kiln_d3d12::Result<PipelineCache> {
    PipelineCache::with_root_signature(device, options, &root_signature(device)?)
}

pub(crate) fn draw(cache: &PipelineCache) -> anyhow::Result<Vec<[u8; 4]>> {
    let descriptions = scene::descriptions(|source| cache.program(source))?;
    let target = TargetDesc::new().color(scene::COLOR_FORMAT).depth(scene::DEPTH_FORMAT);

    // The heap starts with the camera, and the textures follow.
    let mut engine = Engine::new(cache.device().raw())?;
    engine.constants_at(0, &scene::CAMERA)?;
    for index in 0..scene::TEXTURES {
        engine.texture_at(1 + index, TEXTURE_SIZE, &scene::texels(index))?;
    }
    let cards = engine.vertices(&scene::CARDS)?;
    let attachments = engine.begin(&target, [SIZE; 2], scene::BACKGROUND, (1.0, 0))?;

    let pin = cache.device().pin();
    let mut binder = PipelineBinder::new(cache);
    binder.set_target(&cache.target(&target)?);
    for (desc, batch) in descriptions.into_iter().zip(scene::BATCHES) {
        let (list, mut cards) = (&engine.list, cards);
        // The bindless root signature has no constants to tell a shader where a draw starts.
        cards.BufferLocation += u64::from(batch.start * cards.StrideInBytes);
        cards.SizeInBytes -= batch.start * cards.StrideInBytes;
        // SAFETY: the list is recording, it has its heaps, and the pin outlasts it.
        unsafe {
            binder.select(&cache.pipeline(desc)?)?;
            let Some(bound) = binder.flush(list, DrawStart::ZERO)? else { continue };
            if bound.is_root_signature_new {
                list.SetGraphicsRootDescriptorTable(0, engine.views_from(0));
            }
            list.IASetVertexBuffers(0, Some(&[cards]));
            list.DrawInstanced(4, batch.end - batch.start, 0, 0);
        }
    }
    let pixels = engine.read(&attachments[0])?;
    drop(pin);
    Ok(bytemuck::cast_slice(&pixels).to_vec())
}
