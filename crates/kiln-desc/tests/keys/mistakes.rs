//! Each mistake is refused with its own error.

use super::*;

#[track_caller]
fn refusal(desc: Desc, signature: ProgramSignature, target: TargetDesc) -> DescError {
    desc.key(&signature, &target, DynamicStates::all()).unwrap_err()
}

#[test]
fn vertex_layouts_that_do_not_fit() {
    let with = |layout| refusal(Desc::new(&"mesh").vertex_buffer(layout), signature(), screen());
    let (empty, float3) = (VertexLayout::per_vertex, VertexFormat::Float32x3);
    assert_eq!(with(empty()), DescError::MissingAttribute { name: "position".into(), location: 0 });
    assert_eq!(
        with(positions().attribute(0, float3)),
        DescError::DuplicateAttribute { location: 0 }
    );
    assert!(matches!(
        with(empty().attribute(0, VertexFormat::Uint32)),
        DescError::AttributeType { .. }
    ));
    assert!(matches!(
        with(positions().stride(14)),
        DescError::MisalignedAttribute { alignment: 4, .. }
    ));
    assert!(matches!(with(positions().stride(8)), DescError::AttributePastStride { end: 12, .. }));
    assert!(matches!(
        with(empty().attribute_at(0, float3, u32::MAX)),
        DescError::MisalignedAttribute { .. }
    ));
}

#[test]
fn topologies_that_do_not_fit() {
    let with = |topology, signature| refusal(mesh().topology(topology), signature, screen());
    let mut tessellated = signature();
    tessellated.stages |= ShaderStages::TESSELLATION;
    let mut takes_lines = signature();
    takes_lines.stages |= ShaderStages::GEOMETRY;
    takes_lines.geometry_input = Some(Topology::Lines);

    assert_eq!(with(Topology::Patches(3), signature()), DescError::TessellationRequired);
    assert_eq!(with(Topology::Points, signature()), DescError::PointSizeRequired);
    assert_eq!(with(Topology::Patches(0), tessellated.clone()), DescError::EmptyPatch);
    assert!(matches!(with(Topology::Lines, tessellated), DescError::PatchesRequired { .. }));
    assert!(mesh().topology(Topology::LineStrip).normalized(&takes_lines).is_ok());
    assert!(matches!(with(Topology::LinesAdjacency, takes_lines), DescError::GeometryInput { .. }));
}

#[test]
fn targets_that_do_not_fit() {
    let with = |target| refusal(mesh(), signature(), target);
    let empty = TargetDesc::new;
    assert!(matches!(
        with(empty().depth(Format::D32)),
        DescError::MissingAttachment { attachments: 0, .. }
    ));
    assert!(matches!(with(empty().color(Format::R32Uint)), DescError::OutputType { .. }));
    assert!(matches!(
        with(screen().color(Format::Bc7Srgb)),
        DescError::NotAColorFormat { index: 1, .. }
    ));
    assert!(matches!(with(screen().depth(Format::R32Float)), DescError::NotADepthFormat { .. }));
    assert_eq!(
        with([Format::R8Unorm; 9].into_iter().fold(empty(), TargetDesc::color)),
        DescError::NoSuchAttachment { index: 8 }
    );
    assert_eq!(
        refusal(
            mesh(),
            signature().restricted_to(TargetKinds::HDR | TargetKinds::G_BUFFER),
            screen()
        )
        .to_string(),
        "target: the program is restricted to HDR | G_BUFFER targets and this one is LDR; draw it in another pass"
    );
}

#[test]
fn blending_that_cannot_work() {
    let writing = |kind, components| {
        ProgramSignature::new(ShaderStages::VERTEX | ShaderStages::FRAGMENT)
            .output("out", 0, kind, components)
    };
    let (alpha, ids) = (mesh().blend(Blend::ALPHA), TargetDesc::new().color(Format::R32Uint));
    assert!(matches!(
        refusal(alpha.clone(), writing(ScalarKind::Uint, 4), ids),
        DescError::IntegerBlend { .. }
    ));
    assert!(matches!(
        refusal(alpha, writing(ScalarKind::Float, 3), screen()),
        DescError::BlendWithoutAlpha { .. }
    ));
    assert_eq!(
        refusal(mesh().alpha_to_coverage(true), writing(ScalarKind::Float, 3), screen()),
        DescError::CoverageWithoutAlpha
    );
}

#[test]
fn values_out_of_range() {
    let with = |desc| refusal(desc, signature(), screen());
    assert_eq!(with(mesh().blend_at(8, Blend::ALPHA)), DescError::NoSuchAttachment { index: 8 });
    assert_eq!(
        with(mesh().depth_bias(DepthBias::new(f32::NAN, 0.0))),
        DescError::NotFinite { field: "depth_bias" }
    );
    assert!(matches!(with(mesh().constant("TAPS", 1.0)), DescError::ConstantType { .. }));
}

#[test]
fn programs_of_the_wrong_kind() {
    assert_eq!(
        refusal(mesh(), ProgramSignature::new(ShaderStages::COMPUTE), screen()),
        DescError::NotGraphics
    );
    assert_eq!(ComputePipelineDesc::new(&0).key(&signature()), Err(DescError::NotCompute));
}

#[test]
fn second_sources_and_logic_ops_that_would_do_nothing() {
    let dual = mesh().blend(Blend::DUAL_SOURCE);
    assert_eq!(
        refusal(dual.clone(), signature(), screen()),
        DescError::MissingSecondSource { index: 0 }
    );
    let short = signature().second_output("cover", 3);
    assert!(matches!(
        refusal(dual.clone(), short.clone(), screen()),
        DescError::ShortSecondSource { .. }
    ));
    assert!(
        dual.clone()
            .write_mask(ColorMask::RGB)
            .key(&short, &screen(), DynamicStates::all())
            .is_ok()
    );
    let two = signature().second_output("cover", 4).output("extra", 1, ScalarKind::Float, 4);
    assert_eq!(
        refusal(dual, two, screen().color(Format::R8Unorm)),
        DescError::MissingSecondSource { index: 1 }
    );

    let xor = mesh().logic_op(LogicOp::Xor);
    assert_eq!(
        refusal(xor.clone().blend(Blend::ALPHA), signature(), screen()),
        DescError::LogicOpWithBlend { index: 0 }
    );
    for format in [Format::Rgba8Srgb, Format::Rg11B10Float] {
        let refused = refusal(xor.clone(), signature(), TargetDesc::new().color(format));
        assert_eq!(refused, DescError::LogicOpFormat { index: 0, format });
    }
}

#[test]
fn bounds_and_widths_out_of_range() {
    let with = |desc| refusal(desc, signature(), screen());
    for (min, max) in [(0.6, 0.5), (-0.1, 0.5), (0.5, 1.1), (f32::NAN, 1.0)] {
        assert!(matches!(
            with(mesh().depth_bounds(min, max)),
            DescError::InvalidDepthBounds { .. }
        ));
    }
    assert!(matches!(with(mesh().line_width(0.0)), DescError::InvalidLineWidth { .. }));
    assert_eq!(with(mesh().line_width(f32::NAN)), DescError::NotFinite { field: "line_width" });
}

#[test]
fn input_attachments_that_the_target_lacks() {
    let reading = |index, kind, multisampled| {
        signature().input_attachment("scene", index, kind, multisampled)
    };
    let target =
        screen().color(Format::R8Sint).color(Format::R8Unorm).depth(Format::D32S8).inputs(0b1100);
    let with = |signature| refusal(mesh(), signature, target.clone());
    for (index, kind) in (0..).zip([ScalarKind::Float, ScalarKind::Float, ScalarKind::Uint]) {
        assert!(mesh().key(&reading(index, kind, false), &target, DynamicStates::all()).is_ok());
        assert!(matches!(
            with(reading(index, ScalarKind::Sint, false)),
            DescError::InputAttachmentType { .. }
        ));
        assert!(matches!(
            with(reading(index, kind, true)),
            DescError::InputAttachmentSamples { .. }
        ));
    }
    assert!(matches!(
        with(reading(3, ScalarKind::Float, false)),
        DescError::MissingInputAttachment { inputs: 3, .. }
    ));
    let refused = refusal(mesh(), reading(0, ScalarKind::Float, false), screen());
    assert!(matches!(refused, DescError::MissingInputAttachment { inputs: 0, .. }));
    assert!(matches!(
        screen().inputs(0b10).validate(),
        Err(DescError::InputWithoutAttachment { .. })
    ));
}
