//! Acceleration structures that passes build and trace.

use kiln_graph::vulkan::{StructureBuild, StructureDesc, StructureGeometry, StructureInstance};

use crate::support::*;

const TRACE: &str = "#extension GL_EXT_ray_query : require
    layout(binding = 0) uniform accelerationStructureEXT scene;
    layout(binding = 1) buffer Hit { uint distance; };";
const LOOK_ALONG_Z: &str = "rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, 0, 1, vec3(0), 0, vec3(0, 0, 1), 100);
    while (rayQueryProceedEXT(query)) {}
    distance = uint(round(rayQueryGetIntersectionTEXT(query, true)));";

fn triangles(positions: &Buffer) -> [StructureGeometry<'_>; 1] {
    [StructureGeometry::triangles(positions, VertexFormat::Float32x3, 12)]
}

/// Twice: moves a triangle, builds both levels, and traces on the other queue and another thread.
fn build_and_trace(t: &Test) -> TestResult<(Vec<u32>, GraphStats)> {
    let studio = Studio::new(t)?;
    let (gpu, mut graph) =
        (&studio.gpu, RenderGraph::new(&studio.gpu, GraphOptions::default().reordering(true)));
    let (tracer, hits) =
        (&job(gpu, TRACE, LOOK_ALONG_Z)?, [storage(gpu, &[0])?, storage(gpu, &[0])?]);
    let room = storage(gpu, &[0; 9])?;
    let part =
        &gpu.acceleration_structure(StructureDesc::bottom_level(&triangles(&room)).refittable())?;
    let scene = &gpu.acceleration_structure(StructureDesc::top_level(1))?;

    let mut frame = graph.frame();
    for (z, hit) in [3.0_f32, 7.0].into_iter().zip(&hits) {
        let (positions, hit) = (frame.buffer("positions", 36), frame.import_buffer("hit", hit));
        frame.pass("move").copy_to(positions).async_compute().copy(move |pass| {
            let positions = pass.get(positions)?;
            pass.write_buffer(&positions, 0, &[-1.0, -1.0, z, 1.0, -1.0, z, 0.0, 1.0, z])
        });
        frame.pass("part").build(part).build_input(positions).async_compute().dispatch(
            move |pass| {
                let positions = pass.get(positions)?;
                let geometry = triangles(&positions);
                let build = StructureBuild::new(part, &geometry);
                pass.build_structures(&[if z > 3.0 { build.refit() } else { build }])
            },
        );
        frame.pass("scene").build(scene).async_compute().parallel().dispatch(move |pass| {
            pass.build_structures(&[StructureBuild::new(scene, &[StructureInstance::new(part)])])
        });
        (frame.pass("trace").compute_pipeline(tracer).trace(scene).write(hit).at(1).parallel())
            .dispatch(move |pass| {
                pass.structure(0, scene)?;
                pass.dispatch([1; 3])
            });
    }
    studio.submit_on_threads(frame)?;
    let stats = graph.stats();
    assert!(stats.transient_unaliased_bytes >= 2 * (part.scratch_size() + scene.scratch_size()));
    if gpu.capabilities().has(Capability::AsyncCompute) {
        assert!(
            graph.to_dot().contains("p3 -> p5 [color=red"),
            "a part is not rebuilt while it is traced"
        );
    }
    Ok(([words(&hits[0])?, words(&hits[1])?].concat(), stats))
}

#[gpu_test(needs(RayQuery))]
fn builds_take_turns_in_transient_scratch(t: &Test) -> TestResult {
    let (hits, stats) = build_and_trace(t)?;
    assert_eq!(hits, [3, 7]);
    assert!(stats.transient_bytes < stats.transient_unaliased_bytes, "{stats:?}");
    Ok(())
}

#[gpu_test(needs(RayQuery))]
fn builds_on_the_compute_queue_are_ordered_with_queries_on_the_main_one(t: &Test) -> TestResult {
    for seed in 0..3 {
        pose_queues(t, seed);
        assert_eq!(build_and_trace(t)?.0, [3, 7]);
    }
    Ok(())
}
