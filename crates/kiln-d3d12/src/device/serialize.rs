//! A layout as the blob that a device makes a root signature from.

use std::slice;

use windows::Win32::Graphics::Direct3D::ID3DBlob;
use windows::Win32::Graphics::Direct3D12::*;

use crate::error::{Error, Result};
use crate::root::{Argument, Range, RootLayout};
use crate::shader::dxil::RegisterClass;

/// `layout` is one of Kiln's own, in which every stage sees every parameter.
pub(super) fn serialize(
    layout: &RootLayout,
    samplers: &[D3D12_STATIC_SAMPLER_DESC],
) -> Result<Vec<u8>> {
    let arguments = || layout.parameters.iter().map(|(argument, _)| argument);
    let ranges = Vec::from_iter(arguments().map(|argument| match argument {
        Argument::Table(ranges) => ranges.iter().map(range).collect(),
        _ => Vec::new(),
    }));
    let parameters =
        Vec::from_iter(arguments().zip(&ranges).map(|(it, ranges)| parameter(it, ranges)));
    let flags = [
        (layout.allows_input_layout, D3D12_ROOT_SIGNATURE_FLAG_ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT),
        (layout.indexes_resource_heap, D3D12_ROOT_SIGNATURE_FLAG_CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED),
        (layout.indexes_sampler_heap, D3D12_ROOT_SIGNATURE_FLAG_SAMPLER_HEAP_DIRECTLY_INDEXED),
    ];
    let flags = flags.into_iter().filter(|(is_set, _)| *is_set);
    let desc = D3D12_VERSIONED_ROOT_SIGNATURE_DESC {
        Version: D3D_ROOT_SIGNATURE_VERSION_1_1,
        Anonymous: D3D12_VERSIONED_ROOT_SIGNATURE_DESC_0 {
            Desc_1_1: D3D12_ROOT_SIGNATURE_DESC1 {
                NumParameters: parameters.len() as u32,
                pParameters: parameters.as_ptr(),
                NumStaticSamplers: samplers.len() as u32,
                pStaticSamplers: samplers.as_ptr(),
                Flags: flags.fold(D3D12_ROOT_SIGNATURE_FLAG_NONE, |all, (_, flag)| all | flag),
            },
        },
    };
    let (mut blob, mut log) = (None, None);
    // SAFETY: all that `desc` points to outlives the call.
    let outcome = unsafe { D3D12SerializeVersionedRootSignature(&desc, &mut blob, Some(&mut log)) };
    outcome.map(|()| bytes(blob)).map_err(|error| {
        let log = String::from_utf8_lossy(&bytes(log)).trim_end_matches(['\0', '\n']).to_owned();
        Error::InvalidRootSignature { problem: format!("{log} ({})", error.code()) }
    })
}

fn range(range: &Range) -> D3D12_DESCRIPTOR_RANGE1 {
    // Kiln cannot know when an engine writes its descriptors or their data, so it promises nothing.
    let descriptors = D3D12_DESCRIPTOR_RANGE_FLAG_DESCRIPTORS_VOLATILE;
    let both = descriptors | D3D12_DESCRIPTOR_RANGE_FLAG_DATA_VOLATILE;
    let (ty, flags) = match range.first.class {
        RegisterClass::ConstantBuffer => (D3D12_DESCRIPTOR_RANGE_TYPE_CBV, both),
        RegisterClass::ShaderResource => (D3D12_DESCRIPTOR_RANGE_TYPE_SRV, both),
        RegisterClass::UnorderedAccess => (D3D12_DESCRIPTOR_RANGE_TYPE_UAV, both),
        RegisterClass::Sampler => (D3D12_DESCRIPTOR_RANGE_TYPE_SAMPLER, descriptors),
    };
    D3D12_DESCRIPTOR_RANGE1 {
        RangeType: ty,
        NumDescriptors: range.count.unwrap_or(u32::MAX),
        BaseShaderRegister: range.first.index,
        RegisterSpace: range.first.space,
        Flags: flags,
        OffsetInDescriptorsFromTableStart: range.offset,
    }
}

fn parameter(argument: &Argument, ranges: &[D3D12_DESCRIPTOR_RANGE1]) -> D3D12_ROOT_PARAMETER1 {
    let mut payload = D3D12_ROOT_PARAMETER1_0::default();
    let ty = match *argument {
        Argument::Table(_) => {
            payload.DescriptorTable = D3D12_ROOT_DESCRIPTOR_TABLE1 {
                NumDescriptorRanges: ranges.len() as u32,
                pDescriptorRanges: ranges.as_ptr(),
            };
            D3D12_ROOT_PARAMETER_TYPE_DESCRIPTOR_TABLE
        }
        // Kiln's own root descriptors are all constant buffers.
        Argument::Descriptor(register) => {
            payload.Descriptor = D3D12_ROOT_DESCRIPTOR1 {
                ShaderRegister: register.index,
                RegisterSpace: register.space,
                Flags: D3D12_ROOT_DESCRIPTOR_FLAG_DATA_VOLATILE,
            };
            D3D12_ROOT_PARAMETER_TYPE_CBV
        }
        Argument::Constants { register, words } => {
            payload.Constants = D3D12_ROOT_CONSTANTS {
                ShaderRegister: register.index,
                RegisterSpace: register.space,
                Num32BitValues: words,
            };
            D3D12_ROOT_PARAMETER_TYPE_32BIT_CONSTANTS
        }
    };
    let visibility = D3D12_SHADER_VISIBILITY_ALL;
    D3D12_ROOT_PARAMETER1 { ParameterType: ty, Anonymous: payload, ShaderVisibility: visibility }
}

fn bytes(blob: Option<ID3DBlob>) -> Vec<u8> {
    // SAFETY: a blob that is not empty owns that many bytes at that address.
    let copy = |blob: ID3DBlob| unsafe {
        let size = Some(blob.GetBufferSize()).filter(|&size| size > 0)?;
        Some(slice::from_raw_parts(blob.GetBufferPointer().cast(), size).to_vec())
    };
    blob.and_then(copy).unwrap_or_default()
}
