use super::{program, state};
use crate::capabilities::{Attachment, Capabilities};
use crate::desc::*;
use crate::error::Subject;
use crate::shader::dxil::ShaderModel;
use crate::shader::{ProgramSource, ShaderCache, ShaderProgram};

/// A device with the least that Direct3D 12 allows, or with everything.
fn device(has_options: bool) -> Capabilities {
    let attachment = |blends| Attachment { blends, samples: 1 | 4 };
    Capabilities {
        name: String::new(),
        shader_model: ShaderModel(6, 0),
        resource_binding_tier: 1,
        pipeline_library: false,
        triangle_fans: has_options,
        logic_ops: has_options,
        conservative_raster: has_options,
        missing_features: Vec::new(),
        attachments: [
            (Format::Rgba8Unorm, attachment(true)),
            (Format::Rgba8Uint, attachment(false)),
            (Format::Rgba32Float, attachment(false)),
        ]
        .into(),
    }
}

fn wgsl(text: &str) -> ShaderProgram {
    ShaderCache::default().program(ProgramSource::wgsl("test", text)).unwrap()
}

#[track_caller]
fn assert_says(result: crate::error::Result<()>, words: Option<&str>) {
    match (result.map_err(|error| error.to_string()), words) {
        (Ok(()), None) => {}
        (Err(error), Some(words)) if error.contains(words) => {}
        (result, words) => panic!("{result:?} should be {words:?}"),
    }
}

#[test]
fn state_that_direct3d_lacks_is_refused_by_name() {
    let program = wgsl("@vertex fn v() -> @builtin(position) vec4f { return vec4f(); }");
    let it = || GraphicsPipelineDesc::new(&());
    let [unorm, uint, float] = [Format::Rgba8Unorm, Format::Rgba8Uint, Format::Rgba32Float];
    let conservative = || it().conservative(Conservative::Overestimate);
    for (desc, format, with_least, with_all) in [
        (
            it().cull(Cull::Back).blend(Blend::ALPHA).depth_bias(DepthBias::new(-3.0, 0.5)),
            unorm,
            None,
            None,
        ),
        (it().topology(Topology::TriangleFan), unorm, Some("TriangleFan"), None),
        (conservative(), unorm, Some("device lacks"), None),
        (conservative().wireframe(true), unorm, Some("device lacks"), Some("filled triangles")),
        (
            it().conservative(Conservative::Underestimate),
            unorm,
            Some("`conservative`"),
            Some("overestimates"),
        ),
        (it().logic_op(LogicOp::Xor), uint, Some("device lacks"), None),
        (it().logic_op(LogicOp::Xor), unorm, Some("`logic_op`"), Some("unsigned integers")),
    ] {
        let target = TargetDesc::new().color(format);
        for (device, words) in [(device(false), with_least), (device(true), with_all)] {
            assert_says(
                state::check_state(&device, Subject(&"it"), &program, &desc.state, &target),
                words,
            );
        }
    }
    for (desc, words) in [
        (it().depth_bias(DepthBias::new(1.5, 0.0)), "whole number"),
        (it().depth_bias(DepthBias::new(3e9, 0.0)), "whole number"),
        (it().sample_shading(true), "`sample_shading`"),
        (it().depth_bounds(0.0, 0.5), "`depth_bounds`"),
        (it().line_width(2.0), "`line_width`"),
        (it().topology(Topology::Patches(33)), "the limit is 32"),
        (it().blend(Blend::ALPHA), "cannot blend Rgba32Float"),
    ] {
        let target = TargetDesc::new().color(float);
        assert_says(
            state::check_state(&device(true), Subject(&"it"), &program, &desc.state, &target),
            Some(words),
        );
    }
}

#[test]
fn a_target_needs_formats_and_samples_that_the_device_has() {
    let rgba = || TargetDesc::new().color(Format::Rgba8Unorm);
    for (target, words) in [
        (rgba().samples(Samples::X4), None),
        (TargetDesc::new(), None),
        (rgba().samples(Samples::X2), Some("with 2 samples")),
        (rgba().color(Format::Rgb8Unorm), Some("Rgb8Unorm is not supported")),
        (rgba().depth(Format::D16), Some("D16 is not supported")),
        (rgba().view_mask(3), Some("`view_mask`")),
        (TargetDesc::new().samples(Samples::X4), Some("needs an attachment")),
    ] {
        assert_says(state::check_target(&device(true), &target), words);
    }
}

#[test]
fn attributes_are_aligned_as_wholes() {
    let at = |offset, stride| {
        VertexLayout::per_vertex().attribute_at(0, VertexFormat::Unorm8x4, offset).stride(stride)
    };
    for (buffers, words) in [
        (vec![at(4, 2048); 32], None),
        (vec![at(2, 8)], Some("multiples of 4")),
        (vec![at(0, 6)], Some("multiples of 4")),
        (vec![at(0, 2052)], Some("the limit is 2048")),
        (vec![at(2048, 0)], Some("the limit is 2048")),
        (vec![at(0, 4); 33], Some("the limit is 32")),
    ] {
        assert_says(state::check_vertex_buffers(Subject(&"it"), &buffers), words);
    }
}

#[test]
fn a_workgroup_has_direct3ds_limits() {
    for (size, words, refusal) in [
        ("16, 1, 64", 8192, None),
        ("32, 33", 1, Some("size is 1056")),
        ("1, 1, 65", 1, Some("depth is 65")),
        ("1", 8193, Some("memory")),
    ] {
        let program = wgsl(&format!(
            "var<workgroup> a: array<u32, {words}>; @compute @workgroup_size({size}) fn c() {{ a[0] = 1; }}"
        ));
        assert_says(program::check(&device(false), &program), refusal);
    }
}
