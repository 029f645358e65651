//! kiln-desc alone, keying somebody else's pipeline cache.
//!
//! The engine here has its own program ids and its own pipeline objects, and targets an API that
//! bakes nearly everything. Kiln's keys tell it which materials can share a pipeline.

use std::collections::HashMap;

use kiln_desc::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct ProgramId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct NativePipeline(usize);

#[derive(Default)]
struct EngineCache {
    pipelines: HashMap<GraphicsKey<ProgramId>, NativePipeline>,
}

impl EngineCache {
    /// All that this engine's API can set on a command list.
    const DYNAMIC: DynamicStates = DynamicStates::TOPOLOGY.union(DynamicStates::BLEND_CONSTANT);

    fn get(
        &mut self,
        desc: &GraphicsPipelineDesc<ProgramId>,
        signature: &ProgramSignature,
        target: &TargetDesc,
    ) -> Result<NativePipeline, DescError> {
        let (key, _set_while_drawing) = desc.key(signature, target, Self::DYNAMIC)?;
        if let Some(&pipeline) = self.pipelines.get(&key) {
            println!("{}: shares {pipeline:?}", desc.name);
            return Ok(pipeline);
        }
        let pipeline = NativePipeline(self.pipelines.len());
        println!("{}: compiles {pipeline:?}", desc.name);
        let nearest = self.pipelines.keys().map(|other| key.diff(other)).min_by_key(Vec::len);
        nearest.iter().flatten().for_each(|difference| println!("  because {difference}"));
        self.pipelines.insert(key, pipeline);
        Ok(pipeline)
    }
}

fn main() -> Result<(), DescError> {
    let signature = ProgramSignature::new(ShaderStages::VERTEX | ShaderStages::FRAGMENT)
        .input("position", 0, ScalarKind::Float, 2)
        .output("color", 0, ScalarKind::Float, 4);
    let screen = TargetDesc::new().color(Format::Bgra8Srgb);
    let vertex = VertexLayout::per_vertex().attribute(0, VertexFormat::Float32x2);
    let sprite = GraphicsPipelineDesc::new(&ProgramId(7)).name("sprite").vertex_buffer(vertex);

    let mut cache = EngineCache::default();
    let plain = cache.get(&sprite, &signature, &screen)?;

    // The screen has no depth buffer, and strips are set on the command list.
    let ribbon = sprite.clone().name("ribbon").depth(Depth::LESS).topology(Topology::TriangleStrip);
    assert_eq!(cache.get(&ribbon, &signature, &screen)?, plain);

    let culled = sprite.clone().name("culled").cull(Cull::Back);
    assert_ne!(cache.get(&culled, &signature, &screen)?, plain);

    let picking = TargetDesc::new().color(Format::R32Uint);
    let refusal = cache.get(&sprite, &signature, &picking).expect_err("floats are not ids");
    println!("sprite cannot draw to {picking}: {refusal}");
    Ok(())
}
