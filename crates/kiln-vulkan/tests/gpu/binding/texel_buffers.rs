//! Buffers that shaders see as texels.

use super::job::{job, run, seen_by};
use crate::support::*;

#[gpu_test]
fn a_texel_buffer_converts_its_format_and_follows_its_buffer(t: &Test) -> TestResult {
    for gpu in with_and_without_push_descriptors(t)? {
        let declared = "layout(binding = 1) uniform samplerBuffer alone;
            layout(set = 1, binding = 0) uniform utextureBuffer in_set;
            layout(push_constant) uniform Pushed { uint at; };";
        let body = "seen[at] = uint(texelFetch(alone, 1).g * 1000) + textureSize(alone);
            seen[at + 1] = texelFetch(in_set, 1).b;";
        let (read, set) = (job(&gpu, declared, body)?, gpu.bind_set("texels"));
        let buffer = gpu.buffer_from("texels", BufferKind::Stream, &[[0_u8; 4], [0, 255, 3, 0]])?;
        set.texel_buffer(0, &buffer, Format::Rgba8Uint)?;
        let seen = seen_by(&gpu, |commands| {
            commands.texel_buffer(1, &buffer, Format::Rgba8Unorm)?;
            commands.set(1, &set)?;
            run(commands, &read)?;
            // Two bytes too few for a fourth texel.
            buffer.write(&[0_u8, 0, 0, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0])?;
            commands.push(&2_u32)?;
            run(commands, &read)
        })?;
        assert_eq!(seen, [1002, 3, 3, 9]);
    }
    Ok(())
}

#[gpu_test]
fn a_storage_texel_buffer_is_written_and_then_read(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let declared = "layout(binding = 1, rgba8) uniform imageBuffer texels;";
    let body = "imageStore(texels, 1, imageLoad(texels, 0).abgr);
        imageStore(texels, 0, vec4(1, 0, 0, 0));";
    let swap = job(&gpu, declared, body)?;
    let buffer = gpu.buffer_from("texels", BufferKind::Storage, &[[0_u8; 4]; 2])?;
    seen_by(&gpu, |commands| {
        commands.texel_buffer(1, &buffer, Format::Rgba8Unorm)?;
        (0..2).try_for_each(|_| run(commands, &swap))
    })?;
    assert_eq!(buffer.slice(3..).read()?.wait()?, [0, 0, 0, 0, 255]);
    Ok(())
}

#[gpu_test]
fn a_texel_buffer_that_does_not_fit_is_refused(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let read =
        job(&gpu, "layout(binding = 1) uniform textureBuffer t;", "seen[0] = textureSize(t);")?;
    let declared = "layout(binding = 1, r32f) uniform imageBuffer t;";
    let write = job(&gpu, declared, "imageStore(t, 0, vec4(1));")?;
    let buffer = gpu.buffer(BufferDesc::new(BufferKind::Storage, 64))?;
    let constant = gpu.buffer(BufferDesc::new(BufferKind::Static, 64))?;
    let mut recorder = gpu.recorder()?;
    for (pipeline, slice, format, words) in [
        (&read, buffer.slice(..), Format::Rgba8Uint, "needs Float"),
        (&read, buffer.slice(1..), Format::Rgba8Unorm, "multiple of"),
        (&read, buffer.slice(..3), Format::Rgba8Unorm, "0 texels"),
        (&read, buffer.slice(..), Format::Bc1Unorm, "a texel buffer"),
        (&write, buffer.slice(..), Format::Rgba8Unorm, "declares R32Float"),
        (&write, constant.slice(..), Format::R32Float, "BufferKind::Storage"),
    ] {
        recorder.texel_buffer(1, slice, format)?;
        assert_error!(run(&mut recorder, pipeline), Error::Binding(_) | Error::Resource(_), words);
    }
    recorder.buffer(1, &buffer)?;
    assert_error!(run(&mut recorder, &read), Error::Binding(_), "`texel_buffer`");
    Ok(())
}
