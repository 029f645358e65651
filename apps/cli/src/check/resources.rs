//! Self-tests of optional formats, samplers and ways to reach a resource.

use kiln_vulkan::desc::Reduction;
use kiln_vulkan::prelude::*;
use kiln_vulkan::{
    Access, StorageImage, StructureBuild, StructureDesc, StructureGeometry, StructureInstance,
    Transition,
};

use super::canvas::{BLUE, GREEN, Pixel, RED, TEXTURE, compare, expect_row, painter, spirv};
use super::draws::cover;

pub(super) fn device_address(gpu: &Gpu) -> anyhow::Result<()> {
    let program = gpu.program(cover().and(spirv!("pointer.frag")))?;
    let row = gpu.buffer_from("row", BufferKind::Fixed, &[RED, GREEN, BLUE])?;
    expect_row(gpu, &[GREEN, BLUE], |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
        pass.push(&(row.address()? + 4))?;
        pass.draw(0..3, 0..1)
    })
}

/// Fails unless the first row of `texture` begins with `expected`.
pub(super) fn expect_texels(
    gpu: &Gpu,
    texture: &Texture,
    expected: &[Pixel],
) -> anyhow::Result<()> {
    let declaration = "@group(0) @binding(0) var image: texture_2d<f32>;";
    let program = painter(gpu, declaration, "textureLoad(image, vec2u(at.xy), 0)")?;
    expect_row(gpu, expected, |pass| {
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
        pass.image(0, texture)?;
        pass.draw(0..3, 0..1)
    })
}

pub(super) fn expect_block(
    gpu: &Gpu,
    format: Format,
    block: &[u8],
    expected: &[Pixel],
) -> anyhow::Result<()> {
    let texture = gpu.texture(TextureDesc::d2(format, 4, 4))?;
    texture.write(block)?;
    expect_texels(gpu, &texture, expected)
}

/// A void-extent block has one colour, of 16 bits a channel.
pub(super) fn astc(gpu: &Gpu) -> anyhow::Result<()> {
    let block =
        [0xFDFC_u16, 0xFFFF, 0xFFFF, 0xFFFF, 0x3333, 0xCCCC, 0, 0xFFFF].map(u16::to_le_bytes);
    expect_block(gpu, Format::Astc4x4Unorm, block.as_flattened(), &[[51, 204, 0, 255]])
}

/// A block's halves each have a colour of 4 bits a channel, to which every texel here adds 2.
pub(super) fn etc2(gpu: &Gpu) -> anyhow::Result<()> {
    let (left, right) = ([255, 2, 2, 255], [2, 2, 255, 255]);
    expect_block(
        gpu,
        Format::Etc2Rgb8Unorm,
        &[0xF0, 0, 0x0F, 0, 0, 0, 0, 0],
        &[left, left, right, right],
    )
}

pub(super) fn min_max(gpu: &Gpu) -> anyhow::Result<()> {
    let texture = gpu.texture(TextureDesc::d2(Format::R32Float, 2, 2))?;
    texture.write(&[0.4_f32, 0.2, 0.8, 0.6])?;
    let program = painter(gpu, TEXTURE, "textureSampleLevel(image, filtered, vec2f(0.5), 0)")?;
    [(Reduction::Min, 51), (Reduction::Max, 204)].into_iter().try_for_each(|(reduction, red)| {
        expect_row(gpu, &[[red, 0, 0, 255]], |pass| {
            pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
            pass.texture(0, &texture, &gpu.sampler(SamplerDesc::LINEAR.reduction(reduction))?)?;
            pass.draw(0..3, 0..1)
        })
    })
}

/// Neighbouring invocations write different images.
pub(super) fn storage_image_table(gpu: &Gpu) -> anyhow::Result<()> {
    const SOURCE: &str = "
        @group(1) @binding(0) var images: binding_array<texture_storage_2d<rgba8unorm, write>>;
        var<immediate> indices: vec2u;
        @compute @workgroup_size(2) fn paint(@builtin(local_invocation_index) i: u32) {
            textureStore(images[indices[i]], vec2(0), vec4f(f32(1 - i), f32(i), 0, 1));
        }";
    let program = gpu.program(ProgramSource::wgsl("self-test", SOURCE))?;
    let image =
        || gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 1, 1).usage(TextureUsage::STORAGE));
    let (tables, images) = (gpu.bindless()?, [image()?, image()?]);
    let index = |image: &Texture| tables.index(tables.add(&StorageImage(image.clone()))?);
    let indices = [index(&images[0])?, index(&images[1])?];
    let written = Access::storage_write(ShaderStages::COMPUTE);
    let mut recorder = gpu.recorder()?;
    recorder.bind_compute(&gpu.compute_pipeline(ComputePipelineDesc::new(&program))?)?;
    recorder.set(1, &tables)?;
    recorder.use_resources(&images.each_ref().map(|image| Transition::texture(image, written)))?;
    recorder.push(&indices)?;
    recorder.dispatch([1; 3])?;
    recorder.submit()?;
    compare(&[images[0].read()?.wait_as()?, images[1].read()?.wait_as()?].concat(), &[RED, GREEN])
}

/// The first pixel's ray hits a triangle, and the second's passes it by.
pub(super) fn ray_query(gpu: &Gpu) -> anyhow::Result<()> {
    const TRACE: &str = "
        enable wgpu_ray_query;
        @group(0) @binding(0) var scene: acceleration_structure;
        fn trace(x: f32) -> vec4f {
            var query: ray_query;
            rayQueryInitialize(&query, scene, RayDesc(0, 0xFF, 0, 9, vec3f(x, 0.1, 0), vec3f(0, 0, 1)));
            while rayQueryProceed(&query) {}
            let misses = rayQueryGetCommittedIntersection(&query).kind == RAY_QUERY_INTERSECTION_NONE;
            return select(vec4f(0, 1, 0, 1), vec4f(1, 0, 0, 1), misses);
        }";
    let program = painter(gpu, TRACE, "trace(at.x)")?;
    let corners = [[0.0_f32, 0.0, 1.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]];
    let corners = gpu.buffer_from("triangle", BufferKind::Static, &corners)?;
    let geometry =
        [StructureGeometry::triangles(&corners, VertexFormat::Float32x3, 12).opaque(true)];
    let triangle = gpu.acceleration_structure(StructureDesc::bottom_level(&geometry))?;
    let scene = gpu.acceleration_structure(StructureDesc::top_level(1))?;
    expect_row(gpu, &[GREEN, RED], |pass| {
        pass.build_structures(&[StructureBuild::new(&triangle, &geometry)])?;
        pass.build_structures(&[StructureBuild::new(
            &scene,
            &[StructureInstance::new(&triangle)],
        )])?;
        pass.bind(&gpu.pipeline(GraphicsPipelineDesc::new(&program))?)?;
        pass.structure(0, &scene)?;
        pass.draw(0..3, 0..1)
    })
}
