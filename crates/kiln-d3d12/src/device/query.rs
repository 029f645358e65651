//! Asking a device what it is, and what it can do. A question that it does not know means no.

use windows::Win32::Graphics::Direct3D12::*;
use windows::Win32::Graphics::Dxgi::{
    CreateDXGIFactory1, IDXGIAdapter1, IDXGIDevice, IDXGIFactory4,
};
use windows::core::Interface;

use crate::capabilities::{Attachment, Capabilities, ShaderFeature};
use crate::convert::format;
use crate::desc::{Format, Samples};
use crate::shader::dxil::ShaderModel;

pub(super) struct Adapter {
    pub name: String,
    pub identity: Vec<u8>,
}

/// The runtime checks a pipeline library against the adapter and driver itself. The identity only
/// keeps two of them from overwriting each other's, so it may be unknown.
pub(super) fn adapter(device: &ID3D12Device) -> Adapter {
    // SAFETY: each of these only reads what it is given, and returns an owned value.
    let ask = || unsafe {
        let factory: IDXGIFactory4 = CreateDXGIFactory1()?;
        let adapter: IDXGIAdapter1 = factory.EnumAdapterByLuid(device.GetAdapterLuid())?;
        let driver = adapter.CheckInterfaceSupport(&IDXGIDevice::IID).unwrap_or_default();
        adapter.GetDesc1().map(|desc| (desc, driver))
    };
    let Ok((desc, driver)) = ask() else {
        return Adapter { name: "An adapter that DXGI does not list".into(), identity: Vec::new() };
    };
    // The LUID is left out, since it changes whenever Windows starts.
    let ids = [desc.VendorId, desc.DeviceId, desc.SubSysId, desc.Revision].map(u32::to_le_bytes);
    let name = desc.Description.split(|&unit| unit == 0).next().unwrap_or_default();
    Adapter {
        name: String::from_utf16_lossy(name),
        identity: [ids.as_flattened(), &driver.to_le_bytes()].concat(),
    }
}

/// The structure of a question that starts from zeros.
macro_rules! options {
    ($device:ident, $feature:ident, $data:ident) => {
        // SAFETY: the structure is the feature's own.
        unsafe { ask($device, $feature, $data::default()) }.unwrap_or_default()
    };
}

pub(super) fn capabilities(device: &ID3D12Device, name: String) -> Capabilities {
    let base = options!(device, D3D12_FEATURE_D3D12_OPTIONS, D3D12_FEATURE_DATA_D3D12_OPTIONS);
    let one = options!(device, D3D12_FEATURE_D3D12_OPTIONS1, D3D12_FEATURE_DATA_D3D12_OPTIONS1);
    let three = options!(device, D3D12_FEATURE_D3D12_OPTIONS3, D3D12_FEATURE_DATA_D3D12_OPTIONS3);
    let four = options!(device, D3D12_FEATURE_D3D12_OPTIONS4, D3D12_FEATURE_DATA_D3D12_OPTIONS4);
    let five = options!(device, D3D12_FEATURE_D3D12_OPTIONS5, D3D12_FEATURE_DATA_D3D12_OPTIONS5);
    let fans = options!(device, D3D12_FEATURE_D3D12_OPTIONS15, D3D12_FEATURE_DATA_D3D12_OPTIONS15);
    let cache = options!(device, D3D12_FEATURE_SHADER_CACHE, D3D12_FEATURE_DATA_SHADER_CACHE);

    let tier = base.ResourceBindingTier.0.cast_unsigned();
    let features = [
        (ShaderFeature::Doubles, base.DoublePrecisionFloatShaderOps),
        (ShaderFeature::StencilReference, base.PSSpecifiedStencilRefSupported),
        (ShaderFeature::TypedLoadsOfMoreFormats, base.TypedUAVLoadAdditionalFormats),
        (ShaderFeature::RasterizerOrderedViews, base.ROVsSupported),
        (ShaderFeature::WaveOperations, one.WaveOps),
        (ShaderFeature::Int64, one.Int64ShaderOps),
        (ShaderFeature::Barycentrics, three.BarycentricsSupported),
        (ShaderFeature::Native16BitTypes, four.Native16BitShaderOpsSupported),
        (ShaderFeature::RayQueries, (five.RaytracingTier.0 >= D3D12_RAYTRACING_TIER_1_1.0).into()),
        (ShaderFeature::ResourceHeapIndexing, (tier >= 3).into()),
        (ShaderFeature::SamplerHeapIndexing, (tier >= 3).into()),
    ];
    let missing = features.into_iter().filter(|(_, is_there)| !is_there.as_bool());
    Capabilities {
        name,
        shader_model: shader_model(device),
        resource_binding_tier: tier,
        pipeline_library: cache.SupportFlags.contains(D3D12_SHADER_CACHE_SUPPORT_LIBRARY),
        triangle_fans: fans.TriangleFanSupported.as_bool(),
        logic_ops: base.OutputMergerLogicOp.as_bool(),
        conservative_raster: base.ConservativeRasterizationTier.0 > 0,
        missing_features: missing.map(|(feature, _)| feature).collect(),
        attachments: Format::ALL
            .iter()
            .filter_map(|&it| Some((it, attachment(device, it)?)))
            .collect(),
    }
}

/// A runtime refuses to be asked about a model that is newer than itself.
fn shader_model(device: &ID3D12Device) -> ShaderModel {
    let highest = (0x60..=0x69).rev().find_map(|model| {
        let data = D3D12_FEATURE_DATA_SHADER_MODEL { HighestShaderModel: D3D_SHADER_MODEL(model) };
        // SAFETY: the structure is the feature's own.
        unsafe { ask(device, D3D12_FEATURE_SHADER_MODEL, data) }
    });
    let model = highest.map_or(D3D_SHADER_MODEL_5_1, |data| data.HighestShaderModel).0 as u8;
    ShaderModel(model >> 4, model & 0xF)
}

fn attachment(device: &ID3D12Device, format: Format) -> Option<Attachment> {
    let format = format::attachment(format)?;
    let data = D3D12_FEATURE_DATA_FORMAT_SUPPORT { Format: format, ..Default::default() };
    // SAFETY: the structure is the feature's own.
    let support = unsafe { ask(device, D3D12_FEATURE_FORMAT_SUPPORT, data) }?;
    let has_samples = |&count: &u32| {
        let data = D3D12_FEATURE_DATA_MULTISAMPLE_QUALITY_LEVELS {
            Format: format,
            SampleCount: count,
            ..Default::default()
        };
        // SAFETY: as above.
        let levels = unsafe { ask(device, D3D12_FEATURE_MULTISAMPLE_QUALITY_LEVELS, data) };
        count == 1 || levels.is_some_and(|it| it.NumQualityLevels > 0)
    };
    let has = |flag| support.Support1.contains(flag);
    let can_draw =
        has(D3D12_FORMAT_SUPPORT1_RENDER_TARGET) || has(D3D12_FORMAT_SUPPORT1_DEPTH_STENCIL);
    can_draw.then(|| Attachment {
        blends: has(D3D12_FORMAT_SUPPORT1_BLENDABLE),
        samples: Samples::ALL.iter().map(|it| it.count()).filter(has_samples).sum(),
    })
}

/// # Safety
/// `T` is the structure that belongs to `feature`.
unsafe fn ask<T>(device: &ID3D12Device, feature: D3D12_FEATURE, mut data: T) -> Option<T> {
    let size = size_of::<T>() as u32;
    // SAFETY: by the caller's promise, it reads and writes a valid `T`.
    unsafe { device.CheckFeatureSupport(feature, (&raw mut data).cast(), size) }.ok().map(|()| data)
}
