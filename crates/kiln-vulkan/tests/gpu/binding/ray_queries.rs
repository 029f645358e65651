//! Acceleration structures, and the rays that search them.

use kiln_vulkan::{
    AccelerationStructure, StructureBuild, StructureDesc, StructureGeometry, StructureInstance,
};

use super::job::{job, run, seen_by};
use crate::support::*;

/// `trace(x)` looks along Z from (x, 0, 0). It gives 100 times the id of the instance that it hits
/// plus the distance, or 0. A box is hit at 9, and of what is not opaque, only triangle 1.
const TRACE: &str = "
    #extension GL_EXT_ray_query : require
    layout(set = 1, binding = 0) uniform accelerationStructureEXT scene;
    uint trace(uint x) {
        rayQueryEXT query;
        rayQueryInitializeEXT(query, scene, 0, 1, vec3(x, 0, 0), 0, vec3(0, 0, 1), 100);
        while (rayQueryProceedEXT(query)) {
            if (rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionAABBEXT)
                rayQueryGenerateIntersectionEXT(query, 9);
            else if (rayQueryGetIntersectionPrimitiveIndexEXT(query, false) == 1)
                rayQueryConfirmIntersectionEXT(query);
        }
        if (rayQueryGetIntersectionTypeEXT(query, true) == 0) return 0;
        return 100 * rayQueryGetIntersectionInstanceCustomIndexEXT(query, true)
            + uint(round(rayQueryGetIntersectionTEXT(query, true)));
    }";
const SCENE: Slot = Slot::new(1, 0);

/// Traces from x = 0 to 3.
fn tracer(gpu: &Gpu) -> kiln_vulkan::Result<ComputePipeline> {
    job(gpu, TRACE, "for (uint x = 0; x < 4; x++) seen[x] = trace(x);")
}

/// A small triangle around (0, 0, z).
fn triangle(z: f32) -> [[f32; 3]; 3] {
    [[-0.4, -0.4, z], [0.4, -0.4, z], [0.0, 0.4, z]]
}

fn triangles(positions: &Buffer) -> StructureGeometry<'_> {
    StructureGeometry::triangles(positions, VertexFormat::Float32x3, 12)
}

fn at(x: u32, structure: &AccelerationStructure) -> StructureInstance<'_> {
    let rows = [[1.0, 0.0, 0.0, x as f32], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
    StructureInstance::new(structure).transform(rows).id(x + 1)
}

/// Records the build of a new structure of one triangle.
fn part(gpu: &Gpu, commands: &mut Commands, z: f32) -> kiln_vulkan::Result<AccelerationStructure> {
    let positions = gpu.buffer_from("positions", BufferKind::Static, &triangle(z))?;
    let geometry = [triangles(&positions)];
    let desc = StructureDesc::bottom_level(&geometry).name("part").compactable();
    let structure = gpu.acceleration_structure(desc)?;
    commands.build_structures(&[StructureBuild::new(&structure, &geometry)])?;
    Ok(structure)
}

#[gpu_test(needs(RayQuery))]
fn rays_find_triangles_and_boxes_where_their_instances_put_them(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let positions =
        gpu.buffer_from("positions", BufferKind::Stream, &[2.0, 3.0, 5.0].map(triangle))?;
    let indices = gpu.buffer_from("indices", BufferKind::Static, &[3_u16, 4, 5, 6, 7, 8])?;
    let corners =
        gpu.buffer_from("box", BufferKind::Static, &[-0.4_f32, -0.4, 8.0, 0.4, 0.4, 10.0])?;
    let indexed = triangles(&positions).indices(&indices, IndexFormat::U16);
    let geometries =
        [[triangles(&positions)], [indexed.opaque(false)], [StructureGeometry::boxes(&corners)]];
    let make = |geometry| gpu.acceleration_structure(StructureDesc::bottom_level(geometry));
    let parts = geometries.iter().map(|it| make(it)).collect::<Result<Vec<_>, _>>()?;
    let instances =
        [at(0, &parts[0]), at(1, &parts[1]), at(2, &parts[2]), at(3, &parts[0]).mask(2)];
    let scene = gpu.acceleration_structure(StructureDesc::top_level(8))?;

    // The top level comes first in the call, and is still built last.
    let mut builds = vec![StructureBuild::new(&scene, &instances)];
    builds.extend(parts.iter().zip(&geometries).map(|(part, it)| StructureBuild::new(part, it)));
    let seen = seen_by(&gpu, |commands| {
        commands.build_structures(&builds)?;
        // The builds have seen the old contents.
        positions.write(&[triangle(7.0); 3])?;
        commands.structure(SCENE, &scene)?;
        run(commands, &tracer(&gpu)?)
    })?;
    assert_eq!(seen, [102, 205, 309, 0]);
    Ok(())
}

#[gpu_test(needs(RayQuery))]
fn a_refit_follows_vertices_that_a_shader_has_moved(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let positions = gpu.buffer_from("positions", BufferKind::Storage, &triangle(2.0))?;
    let declared = "layout(binding = 1) buffer Positions { float all[9]; };";
    let push_back = job(&gpu, declared, "for (int i = 2; i < 9; i += 3) all[i] += 3;")?;
    let geometry = [triangles(&positions)];
    let part = gpu.acceleration_structure(StructureDesc::bottom_level(&geometry).refittable())?;
    let scene =
        gpu.acceleration_structure(StructureDesc::top_level(1).refittable().fast_build())?;

    // The scratch is a heap's, as in a render graph, and not aligned.
    let middle = 4 + part.scratch_size();
    let desc = BufferDesc::new(BufferKind::Storage, middle + scene.scratch_size());
    let scratch = gpu.heap(gpu.buffer_requirements(&desc)?)?.buffer(0, &desc)?;
    let seen = seen_by(&gpu, |commands| {
        commands.structure(SCENE, &scene)?;
        commands.buffer(1, &positions)?;
        for x in [0, 2] {
            run(commands, &push_back)?;
            let instances = [at(x, &part)];
            let builds = [
                StructureBuild::new(&part, &geometry).scratch(scratch.slice(4..middle)),
                StructureBuild::new(&scene, &instances).scratch(scratch.slice(middle..)),
            ];
            commands.build_structures(&builds.map(|it| if x == 0 { it } else { it.refit() }))?;
            run(commands, &tracer(&gpu)?)?;
        }
        Ok(())
    })?;
    assert_eq!(seen, [0, 0, 308, 0]);
    Ok(())
}

#[gpu_test(needs(RayQuery))]
fn a_compacted_structure_is_no_larger_and_holds_the_same(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let mut recorder = gpu.recorder()?;
    let original = part(&gpu, &mut recorder, 4.0)?;
    let measured = recorder.compacted_size(&original)?;
    recorder.submit()?;
    let (compacted, size) = (measured.allocate()?, original.size());
    assert!(compacted.size() <= size && compacted.size() == measured.wait()?);

    let scene = gpu.acceleration_structure(StructureDesc::top_level(1))?;
    let seen = seen_by(&gpu, |commands| {
        assert_error!(
            commands.compact_structure(&measured, &scene),
            Error::Resource(_),
            "allocate"
        );
        commands.compact_structure(&measured, &compacted)?;
        let moved = gpu.buffer_from("moved", BufferKind::Static, &triangle(6.0))?;
        commands.build_structures(&[
            StructureBuild::new(&original, &[triangles(&moved)]),
            StructureBuild::new(&scene, &[at(1, &compacted)]),
        ])?;
        assert_error!(
            commands.compact_structure(&measured, &compacted),
            Error::Resource(_),
            "since"
        );
        commands.structure(SCENE, &scene)?;
        run(commands, &tracer(&gpu)?)
    })?;
    assert_eq!(seen, [0, 204, 0, 0]);
    Ok(())
}

#[gpu_test(needs(RayQuery))]
fn a_top_level_structure_keeps_the_parts_of_its_last_submitted_build(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (scene, set) =
        (gpu.acceleration_structure(StructureDesc::top_level(1))?, gpu.bind_set("scene"));
    set.structure(0, &scene)?;
    let rebuilt = |x| -> kiln_vulkan::Result<Recorder> {
        let mut recorder = gpu.recorder()?;
        let part = part(&gpu, &mut recorder, 3.0)?;
        recorder.build_structures(&[StructureBuild::new(&scene, &[at(x, &part)])])?;
        Ok(recorder)
    };
    let (first, second) = (rebuilt(0)?, rebuilt(1)?);
    second.submit()?;
    first.submit()?;
    (0..3).try_for_each(|_| rebuilt(2).map(drop))?;
    gpu.wait_idle()?;
    let kept = scene.parts();

    let seen = seen_by(&gpu, |commands| commands.set(1, &set).and(run(commands, &tracer(&gpu)?)))?;
    assert_eq!((seen, kept.len()), (vec![103, 0, 0, 0], 1));
    Ok(())
}

#[gpu_test(needs(RayQuery))]
fn a_part_is_freed_once_the_build_that_replaces_it_has_run(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (scene, mut recorder) =
        (gpu.acceleration_structure(StructureDesc::top_level(1))?, gpu.recorder()?);
    let part = part(&gpu, &mut recorder, 3.0)?;
    recorder.build_structures(&[StructureBuild::new(&scene, &[at(0, &part)])])?;
    let (memory, size) = (recorder.raw_buffer(part.buffer())?.buffer, part.size());
    recorder.submit()?;
    drop(part);

    // Memory that is free goes to one of the next buffers of its size.
    let is_free = || -> TestResult<bool> {
        gpu.wait_idle()?;
        let new = (0..8).map(|_| gpu.buffer(BufferDesc::new(BufferKind::Storage, size)));
        let (new, mut recorder) = (new.collect::<Result<Vec<_>, _>>()?, gpu.recorder()?);
        Ok(new.iter().any(|it| recorder.raw_buffer(it).is_ok_and(|span| span.buffer == memory)))
    };
    assert!(!is_free()?);
    let (none, mut recorder): ([StructureInstance<'_>; 0], _) = ([], gpu.recorder()?);
    recorder.build_structures(&[StructureBuild::new(&scene, &none)])?;
    recorder.submit()?;
    assert!(is_free()?);
    Ok(())
}

#[gpu_test(needs(RayQuery))]
fn vertex_and_fragment_shaders_trace_rays(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let trace = TRACE.replace("set = 1, ", "");
    let vertex = format!(
        "#version 460 {trace}
        layout(location = 0) flat out uint first;
        void main() {{
            first = trace(0);
            gl_Position = vec4((gl_VertexIndex & 1) * 4 - 1, (gl_VertexIndex >> 1) * 4 - 1, 0, 1);
        }}"
    );
    let fragment = format!(
        "#version 460 {trace}
        layout(location = 0) flat in uint first;
        layout(location = 0) out vec4 color;
        void main() {{ color = vec4(first == 103, trace(uint(gl_FragCoord.x)) == 203, 0, 1); }}"
    );
    let source = ProgramSource::glsl("rays.vert", ShaderStage::Vertex, vertex)
        .and(ProgramSource::glsl("rays.frag", ShaderStage::Fragment, fragment));
    let pipeline = gpu.pipeline(GraphicsPipelineDesc::new(&gpu.program(source)?))?;
    let scene = gpu.acceleration_structure(StructureDesc::top_level(2))?;
    let row = draw_row(&gpu, 3, |pass| {
        let part = part(&gpu, pass, 3.0)?;
        pass.bind(&pipeline)?;
        pass.structure("scene", &scene)?;
        let both = [at(0, &part), at(1, &part)];
        for (x, instances) in [(0, &both[..]), (1, &both[1..]), (2, &both[..0])] {
            pass.build_structures(&[StructureBuild::new(&scene, instances)])?;
            dab(pass, x)?;
        }
        Ok(())
    })?;
    assert_row(&row, &[RED, GREEN, BLACK]);
    Ok(())
}

#[gpu_test(needs(RayQuery))]
fn mistakes_with_structures_are_refused_with_their_fix(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (trace, mut recorder) = (tracer(&gpu)?, gpu.recorder()?);
    let built = part(&gpu, &mut recorder, 1.0)?;
    let abandoned = part(&gpu, &mut *gpu.recorder()?, 1.0)?;
    let scene = gpu.acceleration_structure(StructureDesc::top_level(1).refittable())?;
    for (structure, words) in [(&scene, "build it first"), (&built, "top-level")] {
        recorder.structure(SCENE, structure)?;
        assert_error!(run(&mut recorder, &trace), Error::Binding(_), words);
    }

    let positions = gpu.buffer_from("positions", BufferKind::Static, &[triangle(1.0); 500])?;
    let scratch = gpu.buffer(BufferDesc::new(BufferKind::Storage, 1 << 20))?;
    let cut =
        |range| StructureGeometry::triangles(positions.slice(range), VertexFormat::Float32x3, 12);
    let (one, instance) = ([cut(0..36)], [at(0, &built)]);
    let (bottom, top) = (StructureBuild::new(&built, &one), StructureBuild::new(&scene, &instance));
    for (builds, words) in [
        (&[top.refit()][..], "build it first"),
        (&[bottom.refit()], "`refittable`"),
        (&[top, top], "twice"),
        (&[StructureBuild::new(&scene, &one)], "takes instances"),
        (&[StructureBuild::new(&scene, &[at(0, &abandoned)])], "build it first"),
        (&[StructureBuild::new(&scene, &[at(0, &scene)])], "bottom-level"),
        (&[StructureBuild::new(&scene, &[at(1 << 24, &built)])], "24 bits"),
        (&[StructureBuild::new(&built, &[triangles(&positions)])], "more room"),
        (&[StructureBuild::new(&built, &[cut(0..24)])], "three vertices"),
        (&[StructureBuild::new(&built, &[cut(2..38)])], "multiple of 4"),
        (&[bottom.scratch(&positions)], "BufferKind::Storage"),
        (&[bottom.scratch(scratch.slice(1..2))], "bytes of scratch"),
        (&[bottom.scratch(&scratch), top.scratch(&scratch)], "of its own"),
    ] {
        assert_error!(recorder.build_structures(builds), Error::Resource(_), words);
    }
    recorder.build_structures(&[top])?;
    let none = StructureBuild::new(&scene, &instance[..0]).refit();
    assert_error!(recorder.build_structures(&[none]), Error::Resource(_), "have changed");
    assert_error!(recorder.compacted_size(&scene), Error::Resource(_), "`compactable`");
    let mixed = [one[0], StructureGeometry::boxes(positions.slice(..24))];
    let refused = gpu.acceleration_structure(StructureDesc::bottom_level(&mixed));
    assert_error!(refused, Error::Resource(_), "all triangles or all boxes");
    recorder.submit()?;
    Ok(())
}

#[gpu_test]
fn without_the_capability_structures_are_refused(_: &Test) -> TestResult {
    let device = DeviceOptions::default().disable(Capability::RayQuery);
    let gpu = Gpu::new(GpuOptions::default().device(device))?;
    let refused = gpu.acceleration_structure(StructureDesc::top_level(1));
    assert_error!(refused, Error::MissingCapabilities { .. }, "ray-query");
    assert_error!(tracer(&gpu), _, "ray-query");
    Ok(())
}
