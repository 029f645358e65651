//! Each rule of normalisation, by example.

use super::*;

/// The key on a device that bakes everything.
fn key(desc: &Desc) -> GraphicsKey<&'static str> {
    desc.key(&signature(), &screen(), DynamicStates::empty()).unwrap().0
}

#[test]
fn state_that_the_target_has_no_use_for_is_erased() {
    let busy = mesh()
        .name("busy")
        .depth(Depth::LESS)
        .depth_bias(DepthBias::new(1.0, 2.0))
        .stencil(Stencil::write(1))
        .blend_at(1, Blend::ALPHA)
        .blend_constant([1.0; 4])
        .primitive_restart(true)
        .sample_shading(true)
        .sample_mask(1);
    assert_eq!(key(&busy), key(&mesh()));
}

#[test]
fn attributes_and_buffers_that_the_shader_ignores_are_erased() {
    let fat = positions().attribute(1, VertexFormat::Float32x2);
    let colors = VertexLayout::per_instance().attribute(2, VertexFormat::Unorm8x4);
    let given = Desc::new(&"mesh").vertex_buffer(fat).vertex_buffer(colors.clone());
    assert_eq!(key(&given).vertex_buffers, [positions().stride(20)]);

    let second_slot = Desc::new(&"mesh").vertex_buffer(colors).vertex_buffer(positions());
    assert_eq!(key(&second_slot).vertex_buffers, [VertexLayout::default(), positions()]);
}

#[test]
fn constants_count_only_where_they_change_the_shader() {
    assert_eq!(key(&mesh().constant("TAPS", 4_u32).constant("ABSENT", true)), key(&mesh()));
    let overridden = mesh().constant("TAPS", 1_u32).constant(3, 9_u32);
    assert_eq!(key(&overridden).constants, [(3, 9_u32.into())]);
}

#[test]
fn a_constant_counts_if_any_stage_has_another_default() {
    let split = signature().constant("TAPS", 3, 8_u32);
    let desc = mesh().constant("TAPS", 4_u32);
    let (key, _) = desc.key(&split, &screen(), DynamicStates::empty()).unwrap();
    assert_eq!(key.constants, [(3, 4_u32.into())]);
}

#[test]
fn attachments_that_the_shader_does_not_write_are_left_alone() {
    let target = screen().color(Format::R32Uint);
    let (key, _) =
        mesh().blend(Blend::ALPHA).key(&signature(), &target, DynamicStates::empty()).unwrap();
    assert_eq!(key.state.colors[0].blend, Blend::ALPHA);
    assert_eq!(key.state.colors[1].write_mask, ColorMask::NONE);
}

#[test]
fn the_class_of_a_topology_stays_in_the_key_unless_the_device_lifts_that() {
    let key = |topology, dynamic| {
        mesh().topology(topology).key(&signature(), &screen(), dynamic).unwrap().0
    };
    let (some, all) = (DynamicStates::BASELINE, DynamicStates::all());
    assert_eq!(key(Topology::Triangles, some), key(Topology::TriangleFan, some));
    assert_ne!(key(Topology::Triangles, some), key(Topology::Lines, some));
    assert_eq!(key(Topology::Triangles, all), key(Topology::Lines, all));
}

#[test]
fn a_target_with_more_attachments_needs_their_state_set() {
    let block = |target| mesh().key(&signature(), &target, DynamicStates::all()).unwrap().1;
    assert_eq!(
        block(screen().color(Format::R8Unorm)).changes_from(&block(screen())),
        DynamicStates::BLEND_ENABLE | DynamicStates::BLEND_EQUATION | DynamicStates::WRITE_MASK
    );
}

#[test]
fn incompatible_targets_say_how() {
    let (ours, theirs) =
        (screen(), TargetDesc::new().color(Format::Bgra8Unorm).samples(Samples::X4));
    assert!(ours.is_compatible(&screen()) && !ours.is_compatible(&theirs));
    let said: Vec<_> = ours.diff(&theirs).iter().map(ToString::to_string).collect();
    assert_eq!(
        said,
        ["target.colors[0] is Rgba8Unorm, not Bgra8Unorm", "target.samples is X1, not X4"]
    );
}

#[test]
fn a_key_prints_only_what_is_unusual() {
    assert_eq!(
        key(&mesh().wireframe(true).constant("TAPS", 2_u32)).to_string(),
        "mesh -> [Rgba8Unorm], constants[3] = 2, \
         vertex_buffers[0] = (12 bytes per Vertex; 0: Float32x3 at 0), wireframe = true"
    );
}

#[test]
fn compute_keys_ignore_names_and_defaults() {
    let signature = ProgramSignature::new(ShaderStages::COMPUTE).constant("N", 0, 1_i32);
    let key = |desc: ComputePipelineDesc<u8>| desc.key(&signature).unwrap();
    let plain = ComputePipelineDesc::new(&0);
    assert_eq!(key(plain.clone().name("x").constant("N", 1)), key(plain.clone()));
    assert_ne!(key(plain.clone().constant("N", 2)), key(plain));
}

#[test]
fn a_miss_names_the_rarer_state_that_differs() {
    let target = screen().depth(Format::D32);
    let key = |desc: Desc| desc.key(&signature(), &target, DynamicStates::all()).unwrap().0;
    let lines = mesh().topology(Topology::Lines);
    let rare = lines.clone().logic_op(LogicOp::Xor).depth_bounds(0.1, 0.2).line_width(3.0);
    let fields = key(rare.clone()).diff(&key(lines)).into_iter().map(|it| it.field);
    assert_eq!(Vec::from_iter(fields), ["logic_op", "depth_bounds", "line_width"]);
    assert_eq!(key(rare.clone().depth_bounds(0.3, 0.4).line_width(5.0)), key(rare));
    let conservative = key(mesh().conservative(Conservative::Overestimate));
    assert_eq!(
        conservative.diff(&key(mesh()))[0].to_string(),
        "conservative is Overestimate, not Off"
    );
}

#[test]
fn a_mesh_shader_has_no_vertex_state_so_the_next_draw_sets_it_again() {
    let meshlets = ProgramSignature::new(ShaderStages::MESH);
    let split =
        |desc: Desc, signature| desc.key(signature, &screen(), DynamicStates::all()).unwrap();
    let (key, block) =
        split(mesh().topology(Topology::LineStrip).primitive_restart(true), &meshlets);
    assert_eq!(key, split(Desc::new(&"mesh"), &meshlets).0);
    let (vertex_state, vertices) =
        (DynamicStates::TOPOLOGY | DynamicStates::PRIMITIVE_RESTART, signature());
    let (_, next) = split(mesh(), &vertices);
    assert!(next.changes_from(&block).contains(vertex_state));
    assert!(!block.changes_from(&next).intersects(vertex_state));
}

#[test]
fn stages_sort_in_the_order_that_they_run() {
    use ShaderStage::*;
    let mut stages = [Fragment, Mesh, Compute, Task, Vertex];
    stages.sort();
    assert_eq!(stages, [Vertex, Task, Mesh, Fragment, Compute]);
}
