//! Direct3D's structures, filled in.

use std::mem::{ManuallyDrop, transmute_copy};
use std::ptr;

use anyhow::{Result, bail};
use kiln_d3d12::desc::Format;
use kiln_d3d12::windows::Win32::Graphics::{Direct3D12::*, Dxgi::Common::*};

pub(super) fn dxgi(format: Format) -> Result<DXGI_FORMAT> {
    Ok(match format {
        Format::Rgba8Unorm => DXGI_FORMAT_R8G8B8A8_UNORM,
        Format::Rgba8Srgb => DXGI_FORMAT_R8G8B8A8_UNORM_SRGB,
        Format::Rgba8Uint => DXGI_FORMAT_R8G8B8A8_UINT,
        Format::Bgra8Unorm => DXGI_FORMAT_B8G8R8A8_UNORM,
        Format::Rgba32Float => DXGI_FORMAT_R32G32B32A32_FLOAT,
        Format::D16 => DXGI_FORMAT_D16_UNORM,
        Format::D32 => DXGI_FORMAT_D32_FLOAT,
        Format::D32S8 => DXGI_FORMAT_D32_FLOAT_S8X24_UINT,
        _ => bail!("this engine has no {format:?}"),
    })
}

pub(super) fn texture_desc(format: DXGI_FORMAT, [width, height]: [u32; 2]) -> D3D12_RESOURCE_DESC {
    D3D12_RESOURCE_DESC {
        Dimension: D3D12_RESOURCE_DIMENSION_TEXTURE2D,
        Width: width.into(),
        Height: height,
        DepthOrArraySize: 1,
        MipLevels: 1,
        Format: format,
        SampleDesc: DXGI_SAMPLE_DESC { Count: 1, Quality: 0 },
        ..Default::default()
    }
}

pub(super) fn buffer_desc(size: usize) -> D3D12_RESOURCE_DESC {
    let (dimension, layout) = (D3D12_RESOURCE_DIMENSION_BUFFER, D3D12_TEXTURE_LAYOUT_ROW_MAJOR);
    D3D12_RESOURCE_DESC {
        Dimension: dimension,
        Layout: layout,
        ..texture_desc(DXGI_FORMAT_UNKNOWN, [size as u32, 1])
    }
}

pub(super) fn in_texture(texture: &ID3D12Resource) -> D3D12_TEXTURE_COPY_LOCATION {
    let place = D3D12_TEXTURE_COPY_LOCATION_0 { SubresourceIndex: 0 };
    let ty = D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX;
    D3D12_TEXTURE_COPY_LOCATION { pResource: borrow(texture), Type: ty, Anonymous: place }
}

pub(super) fn in_buffer(
    buffer: &ID3D12Resource,
    footprint: D3D12_PLACED_SUBRESOURCE_FOOTPRINT,
) -> D3D12_TEXTURE_COPY_LOCATION {
    let place = D3D12_TEXTURE_COPY_LOCATION_0 { PlacedFootprint: footprint };
    let ty = D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT;
    D3D12_TEXTURE_COPY_LOCATION { pResource: borrow(buffer), Type: ty, Anonymous: place }
}

pub(super) fn borrow(resource: &ID3D12Resource) -> ManuallyDrop<Option<ID3D12Resource>> {
    // SAFETY: both are one pointer, and the copy is never dropped.
    unsafe { transmute_copy(resource) }
}

pub(super) fn map(buffer: &ID3D12Resource) -> Result<*mut u8> {
    let mut address = ptr::null_mut();
    // SAFETY: it only writes the address. A buffer may stay mapped.
    unsafe { buffer.Map(0, None, Some(&mut address)) }?;
    Ok(address.cast())
}
