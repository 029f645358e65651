//! The least that an engine has around Kiln: a queue, one command list, heaps and resources.

mod structs;

use std::mem::ManuallyDrop;
use std::{ptr, slice};

use anyhow::{Context, Result};
use bytemuck::Pod;
use kiln_d3d12::desc::TargetDesc;
use kiln_d3d12::windows::Win32::Foundation::{HANDLE, RECT};
use kiln_d3d12::windows::Win32::Graphics::{Direct3D12::*, Dxgi::Common::*};
use kiln_d3d12::windows::core::Interface;

use self::structs::{borrow, buffer_desc, dxgi, in_buffer, in_texture, map, texture_desc};

const ROW_ALIGNMENT: usize = D3D12_TEXTURE_DATA_PITCH_ALIGNMENT as usize;

/// A resource, and the state that it rests in.
pub(crate) struct Resource(pub ID3D12Resource, D3D12_RESOURCE_STATES);

pub(crate) struct Engine {
    pub list: ID3D12GraphicsCommandList,
    device: ID3D12Device,
    queue: ID3D12CommandQueue,
    allocator: ID3D12CommandAllocator,
    /// By `D3D12_DESCRIPTOR_HEAP_TYPE`: views, samplers, render targets and depth.
    heaps: Vec<ID3D12DescriptorHeap>,
    /// Whatever a list may use.
    resources: Vec<ID3D12Resource>,
}

// In every `unsafe` block below, the list is recording, each description is valid, and `resources`
// keeps what the list uses alive.
#[allow(clippy::undocumented_unsafe_blocks, reason = "they all have the reason above")]
impl Engine {
    pub(crate) fn new(device: &ID3D12Device) -> Result<Self> {
        let heap = |ty| {
            let flags = D3D12_DESCRIPTOR_HEAP_FLAGS((ty < D3D12_DESCRIPTOR_HEAP_TYPE_RTV.0).into());
            let ty = D3D12_DESCRIPTOR_HEAP_TYPE(ty);
            let desc = D3D12_DESCRIPTOR_HEAP_DESC {
                Type: ty,
                NumDescriptors: 2048,
                Flags: flags,
                NodeMask: 0,
            };
            unsafe { device.CreateDescriptorHeap(&desc) }
        };
        let allocator = unsafe { device.CreateCommandAllocator(D3D12_COMMAND_LIST_TYPE_DIRECT) }?;
        let engine = Self {
            list: unsafe {
                device.CreateCommandList(0, D3D12_COMMAND_LIST_TYPE_DIRECT, &allocator, None)
            }?,
            queue: unsafe { device.CreateCommandQueue(&Default::default()) }?,
            heaps: (0..4).map(heap).collect::<Result<_, _>>()?,
            resources: Vec::new(),
            device: device.clone(),
            allocator,
        };
        engine.set_heaps();
        Ok(engine)
    }

    pub(crate) fn views_from(&self, slot: u32) -> D3D12_GPU_DESCRIPTOR_HANDLE {
        self.gpu_handle(D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, slot)
    }

    pub(crate) fn samplers_from(&self, slot: u32) -> D3D12_GPU_DESCRIPTOR_HANDLE {
        self.gpu_handle(D3D12_DESCRIPTOR_HEAP_TYPE_SAMPLER, slot)
    }

    /// The address of a copy of `data`.
    pub(crate) fn upload<T: Pod>(&mut self, data: &[T]) -> Result<u64> {
        Ok(unsafe { self.staging(bytemuck::cast_slice(data))?.GetGPUVirtualAddress() })
    }

    pub(crate) fn vertices<T: Pod>(&mut self, data: &[T]) -> Result<D3D12_VERTEX_BUFFER_VIEW> {
        let (size, stride) = (size_of_val(data) as u32, size_of::<T>() as u32);
        Ok(D3D12_VERTEX_BUFFER_VIEW {
            BufferLocation: self.upload(data)?,
            SizeInBytes: size,
            StrideInBytes: stride,
        })
    }

    pub(crate) fn constants_at<T: Pod>(&mut self, slot: u32, data: &[T]) -> Result<()> {
        let view = D3D12_CONSTANT_BUFFER_VIEW_DESC {
            BufferLocation: self.upload(data)?,
            SizeInBytes: 256,
        };
        unsafe { self.device.CreateConstantBufferView(Some(&view), self.view_handle(slot)) };
        Ok(())
    }

    /// A square texture.
    pub(crate) fn texture_at(&mut self, slot: u32, size: u32, texels: &[[u8; 4]]) -> Result<()> {
        let desc = texture_desc(DXGI_FORMAT_R8G8B8A8_UNORM, [size; 2]);
        let texture = self.create(D3D12_HEAP_TYPE_DEFAULT, desc, D3D12_RESOURCE_STATE_COPY_DEST)?;
        let mut rows = Vec::new();
        for row in texels.chunks(size as usize) {
            rows.extend(row.as_flattened());
            rows.resize(rows.len().next_multiple_of(ROW_ALIGNMENT), 0);
        }
        let staging = self.staging(&rows)?;
        let (from, to) = (in_buffer(&staging, self.footprint(&desc).0), in_texture(&texture.0));
        unsafe { self.list.CopyTextureRegion(&to, 0, 0, 0, &from, None) };
        self.transition(&texture.0, texture.1, D3D12_RESOURCE_STATE_ALL_SHADER_RESOURCE);
        unsafe { self.device.CreateShaderResourceView(&texture.0, None, self.view_handle(slot)) };
        Ok(())
    }

    /// A sampler that takes the nearest texel.
    pub(crate) fn sampler_at(&self, slot: u32, wrap: D3D12_TEXTURE_ADDRESS_MODE) {
        let desc = D3D12_SAMPLER_DESC {
            AddressU: wrap,
            AddressV: wrap,
            AddressW: wrap,
            ..Default::default()
        };
        let handle = self.cpu_handle(D3D12_DESCRIPTOR_HEAP_TYPE_SAMPLER, slot);
        unsafe { self.device.CreateSampler(&desc, handle) };
    }

    /// A buffer of zeros that shaders can write.
    pub(crate) fn storage_at(&mut self, slot: u32, words: u32) -> Result<Resource> {
        let flags = D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS;
        let desc = D3D12_RESOURCE_DESC { Flags: flags, ..buffer_desc(4 * words as usize) };
        let buffer = self.create(D3D12_HEAP_TYPE_DEFAULT, desc, D3D12_RESOURCE_STATE_COMMON)?.0;
        self.transition(
            &buffer,
            D3D12_RESOURCE_STATE_COMMON,
            D3D12_RESOURCE_STATE_UNORDERED_ACCESS,
        );
        let raw = D3D12_BUFFER_UAV {
            NumElements: words,
            Flags: D3D12_BUFFER_UAV_FLAG_RAW,
            ..Default::default()
        };
        let view = D3D12_UNORDERED_ACCESS_VIEW_DESC {
            Format: DXGI_FORMAT_R32_TYPELESS,
            ViewDimension: D3D12_UAV_DIMENSION_BUFFER,
            Anonymous: D3D12_UNORDERED_ACCESS_VIEW_DESC_0 { Buffer: raw },
        };
        unsafe {
            self.device.CreateUnorderedAccessView(
                &buffer,
                None,
                Some(&view),
                self.view_handle(slot),
            )
        };
        Ok(Resource(buffer, D3D12_RESOURCE_STATE_UNORDERED_ACCESS))
    }

    /// Makes, clears and sets a target's attachments, and returns them with depth last.
    pub(crate) fn begin(
        &mut self,
        target: &TargetDesc,
        size: [u32; 2],
        color: [f32; 4],
        (depth, stencil): (f32, u8),
    ) -> Result<Vec<Resource>> {
        let mut attachments = Vec::new();
        let colors = self.cpu_handle(D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 0);
        let depth_view = self.cpu_handle(D3D12_DESCRIPTOR_HEAP_TYPE_DSV, 0);
        for (index, &format) in (0..).zip(target.colors.iter().chain(&target.depth)) {
            let mut desc = texture_desc(dxgi(format)?, size);
            desc.SampleDesc.Count = target.samples.count();
            let state;
            (desc.Flags, state) = match format.has_depth() {
                true => (D3D12_RESOURCE_FLAG_ALLOW_DEPTH_STENCIL, D3D12_RESOURCE_STATE_DEPTH_WRITE),
                false => {
                    (D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET, D3D12_RESOURCE_STATE_RENDER_TARGET)
                }
            };
            let texture =
                &attachments.push_mut(self.create(D3D12_HEAP_TYPE_DEFAULT, desc, state)?).0;
            if format.has_depth() {
                let both = D3D12_CLEAR_FLAG_DEPTH | D3D12_CLEAR_FLAG_STENCIL;
                let flags = if format.has_stencil() { both } else { D3D12_CLEAR_FLAG_DEPTH };
                unsafe { self.device.CreateDepthStencilView(texture, None, depth_view) };
                unsafe { self.list.ClearDepthStencilView(depth_view, flags, depth, stencil, None) };
            } else {
                let view = self.cpu_handle(D3D12_DESCRIPTOR_HEAP_TYPE_RTV, index);
                unsafe { self.device.CreateRenderTargetView(texture, None, view) };
                unsafe { self.list.ClearRenderTargetView(view, &color, None) };
            }
        }
        let depth_view = target.depth.map(|_| &raw const depth_view);
        unsafe {
            self.list.OMSetRenderTargets(
                target.colors.len() as u32,
                Some(&colors),
                true,
                depth_view,
            )
        };
        self.draw_within([0, 0], size);
        Ok(attachments)
    }

    /// Sets the viewport and the scissor.
    pub(crate) fn draw_within(&self, [x, y]: [u32; 2], [width, height]: [u32; 2]) {
        let viewport = D3D12_VIEWPORT {
            TopLeftX: x as f32,
            TopLeftY: y as f32,
            Width: width as f32,
            Height: height as f32,
            MinDepth: 0.0,
            MaxDepth: 1.0,
        };
        let [left, top, right, bottom] = [x, y, x + width, y + height].map(u32::cast_signed);
        unsafe { self.list.RSSetViewports(&[viewport]) };
        unsafe { self.list.RSSetScissorRects(&[RECT { left, top, right, bottom }]) };
    }

    /// Runs the list, and returns a resource's bytes, resolved if need be.
    pub(crate) fn read(&mut self, Resource(source, state): &Resource) -> Result<Vec<u8>> {
        let desc = unsafe { source.GetDesc() };
        if desc.SampleDesc.Count > 1 {
            let single = texture_desc(desc.Format, [desc.Width as u32, desc.Height]);
            let resolved =
                self.create(D3D12_HEAP_TYPE_DEFAULT, single, D3D12_RESOURCE_STATE_RESOLVE_DEST)?;
            self.transition(source, *state, D3D12_RESOURCE_STATE_RESOLVE_SOURCE);
            unsafe { self.list.ResolveSubresource(&resolved.0, 0, source, 0, desc.Format) };
            self.transition(source, D3D12_RESOURCE_STATE_RESOLVE_SOURCE, *state);
            return self.read(&resolved);
        }
        let (footprint, row_bytes) = self.footprint(&desc);
        let pitch = footprint.Footprint.RowPitch as usize;
        let size = pitch * desc.Height as usize;
        let copy = self
            .create(D3D12_HEAP_TYPE_READBACK, buffer_desc(size), D3D12_RESOURCE_STATE_COPY_DEST)?
            .0;
        self.transition(source, *state, D3D12_RESOURCE_STATE_COPY_SOURCE);
        if desc.Dimension == D3D12_RESOURCE_DIMENSION_BUFFER {
            unsafe { self.list.CopyBufferRegion(&copy, 0, source, 0, desc.Width) };
        } else {
            let (to, from) = (in_buffer(&copy, footprint), in_texture(source));
            unsafe { self.list.CopyTextureRegion(&to, 0, 0, 0, &from, None) };
        }
        self.transition(source, D3D12_RESOURCE_STATE_COPY_SOURCE, *state);
        self.finish()?;
        let bytes = unsafe { slice::from_raw_parts(map(&copy)?, size) };
        Ok(bytes.chunks(pitch).flat_map(|row| &row[..row_bytes]).copied().collect())
    }

    /// Runs the list, waits for it, and begins another.
    pub(crate) fn finish(&mut self) -> Result<()> {
        unsafe {
            self.list.Close()?;
            self.queue.ExecuteCommandLists(&[Some(self.list.cast()?)]);
            let fence: ID3D12Fence = self.device.CreateFence(0, D3D12_FENCE_FLAG_NONE)?;
            self.queue.Signal(&fence, 1)?;
            // With no event, it blocks.
            fence.SetEventOnCompletion(1, HANDLE::default())?;
            self.allocator.Reset()?;
            self.list.Reset(&self.allocator, None)?;
        }
        self.set_heaps();
        Ok(())
    }

    fn set_heaps(&self) {
        unsafe { self.list.SetDescriptorHeaps(&[0, 1].map(|ty| Some(self.heaps[ty].clone()))) };
    }

    fn view_handle(&self, slot: u32) -> D3D12_CPU_DESCRIPTOR_HANDLE {
        self.cpu_handle(D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, slot)
    }

    fn cpu_handle(&self, ty: D3D12_DESCRIPTOR_HEAP_TYPE, slot: u32) -> D3D12_CPU_DESCRIPTOR_HANDLE {
        let mut handle = unsafe { self.heaps[ty.0 as usize].GetCPUDescriptorHandleForHeapStart() };
        handle.ptr += (slot * unsafe { self.device.GetDescriptorHandleIncrementSize(ty) }) as usize;
        handle
    }

    fn gpu_handle(&self, ty: D3D12_DESCRIPTOR_HEAP_TYPE, slot: u32) -> D3D12_GPU_DESCRIPTOR_HANDLE {
        let mut handle = unsafe { self.heaps[ty.0 as usize].GetGPUDescriptorHandleForHeapStart() };
        handle.ptr += u64::from(slot * unsafe { self.device.GetDescriptorHandleIncrementSize(ty) });
        handle
    }

    fn staging(&mut self, bytes: &[u8]) -> Result<ID3D12Resource> {
        let desc = buffer_desc(bytes.len().next_multiple_of(256));
        let buffer =
            self.create(D3D12_HEAP_TYPE_UPLOAD, desc, D3D12_RESOURCE_STATE_GENERIC_READ)?.0;
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), map(&buffer)?, bytes.len()) };
        Ok(buffer)
    }

    fn create(
        &mut self,
        heap: D3D12_HEAP_TYPE,
        desc: D3D12_RESOURCE_DESC,
        state: D3D12_RESOURCE_STATES,
    ) -> Result<Resource> {
        let (heap, mut made) = (D3D12_HEAP_PROPERTIES { Type: heap, ..Default::default() }, None);
        unsafe {
            self.device.CreateCommittedResource(
                &heap,
                D3D12_HEAP_FLAG_NONE,
                &desc,
                state,
                None,
                &mut made,
            )
        }?;
        Ok(Resource(self.resources.push_mut(made.context("no resource")?).clone(), state))
    }

    /// How a resource lies in a buffer, and the bytes of each row that are not padding.
    fn footprint(&self, desc: &D3D12_RESOURCE_DESC) -> (D3D12_PLACED_SUBRESOURCE_FOOTPRINT, usize) {
        let (mut footprint, mut row) = (Default::default(), 0);
        unsafe {
            self.device.GetCopyableFootprints(
                desc,
                0,
                1,
                0,
                Some(&mut footprint),
                None,
                Some(&mut row),
                None,
            )
        };
        (footprint, row as usize)
    }

    fn transition(
        &self,
        resource: &ID3D12Resource,
        from: D3D12_RESOURCE_STATES,
        to: D3D12_RESOURCE_STATES,
    ) {
        let transition = ManuallyDrop::new(D3D12_RESOURCE_TRANSITION_BARRIER {
            pResource: borrow(resource),
            Subresource: D3D12_RESOURCE_BARRIER_ALL_SUBRESOURCES,
            StateBefore: from,
            StateAfter: to,
        });
        let transition = D3D12_RESOURCE_BARRIER_0 { Transition: transition };
        unsafe {
            self.list.ResourceBarrier(&[D3D12_RESOURCE_BARRIER {
                Anonymous: transition,
                ..Default::default()
            }])
        };
    }
}
